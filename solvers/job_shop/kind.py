"""The job shop's entry in the registry. Pyomo, OR-Tools and Numba are imported on first use."""

from collections.abc import Iterator

from shopwright.models.core.objective.terms import ANY_OBJECTIVE, REGULAR_OBJECTIVES
from shopwright.models.job_shop import chart, report
from shopwright.models.job_shop.check import check
from shopwright.models.job_shop.generate import generate
from shopwright.models.job_shop.instance import translate
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop import network, timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule, Schedule
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Limits, Method
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import (
    bounds,
    conflicts,
    construction,
    explanation,
    formulations,
    hybrid_line,
    limits,
    list_search,
    on_units,
    provers,
    reinsertion,
    searches,
    single_machine,
    strategy,
    tabu,
    working_time,
)
from shopwright.solvers.job_shop import enumeration as orders
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.methods import auto, constructing, enumeration, searching
from shopwright.solvers.search.shop import size_limits
from shopwright.solvers.search.shop.enumeration import schedules
from shopwright.solvers.search.shop.giffler_thompson import RULES, Rule, dispatch

_Kind = Kind[JobShopInstance, Schedule]

_MODELS = ANY_OBJECTIVE | {
    *("release", "deadline", "pins", "start", "lag", "max_lag", "transfer_batches", "links"),
    *("setup", "family", "changeovers", "breaks", "resumable", "machine family", "setup_in_breaks"),
    *("count", "buffer", "no_idle", "modes", "cost", "no machine", "needs", "stock"),
    *("any_order", "reject_cost", "one_of", "priorities"),
}
_SEARCHES = searches.ON_GRAPHS


def _all_schedules(shop: JobShopInstance) -> Iterator[Schedule | None]:
    if shop.features <= timing.APPENDING_SUPPORTS:
        return schedules(shop, PartialSchedule(shop))
    return orders.schedules(shop)


def _enumeration_limits(shop: JobShopInstance) -> str | None:
    if not all(quantity.is_regular for quantity in shop.objective.all_quantities):
        return "a later level of the objective can gain from waiting"
    if shop.features <= timing.APPENDING_SUPPORTS:
        return size_limits.enumeration_limits(shop)
    return orders.limits(shop)


def _beyond_graphs(own: Limits[JobShopInstance]) -> Limits[JobShopInstance]:
    """Such a search would add nothing to the others, and would still have to be compiled."""
    return lambda shop: (
        "local_search suits this shop better" if shop.features <= _SEARCHES else own(shop)
    )


def _serial(shop: JobShopInstance, run: Run[Schedule]) -> None:
    construction.serially(shop, run)
    if run.best is None:
        run.message = "no priority rule keeps all the shop's rules; auto looks further"


def _dispatch_rule(name: str, rule: Rule) -> Method[JobShopInstance, Schedule]:
    def offer(shop: JobShopInstance, run: Run[Schedule]) -> None:
        construction.offer(shop, run, dispatch(shop, rule))
        if run.best is None:
            run.message = construction.MISSED_DEADLINE

    return Method(name, rule.summary, constructing(offer), timing.APPENDING_SUPPORTS)


JOB_SHOP: _Kind = Kind(
    problem=JobShop,
    check=check,
    check_seconds=5e-5,
    generate=generate,
    prepare=translate,
    bounds={
        "one_job": Bound(bounds.one_job, bounds.SUPPORTS),
        "one_machine": Bound(bounds.one_machine, bounds.SUPPORTS),
        "machine_sets": Bound(bounds.machine_sets, bounds.SUPPORTS),
        "resource_sets": Bound(bounds.resource_sets, bounds.SUPPORTS),
    },
    supports=network.SUPPORTS,
    quick_conflict=conflicts.conflict,
    explain=explanation.explain,
    construction=construction.construct,
    search=searches.best,
    warm_start_iterations=strategy.warm_start_iterations,
    cp_parameters=strategy.cp_parameters,
    remarks=report.remarks,
    drawing=chart.drawing,
    methods=[
        auto(
            "a compiled search and CP-SAT together",
            working_time.where_possible(strategy.auto),
            network.SUPPORTS & _MODELS,
        ),
        cp("interval model on CP-SAT", _MODELS, limits.cp),
        mip(
            "disjunctive",
            "disjunctive Pyomo model on HiGHS",
            _MODELS,
            limits.mip,
            formulations.TIME_INDEXED,
        ),
        enumeration(
            "every schedule of a tiny shop",
            _all_schedules,
            (network.SUPPORTS - ANY_OBJECTIVE) | REGULAR_OBJECTIVES,
            _enumeration_limits,
        ),
        *single_machine.METHODS,
        *provers.METHODS,
        Method(
            "tabu",
            "tabu search with path relinking, for the makespan or the lateness",
            searching(searches.tabu_search, size_limits.patience),
            tabu.SUPPORTS,
            on_units.limits,
        ),
        Method(
            "local_search",
            "a tuned dispatch rule, then guided annealing",
            strategy.local_search,
            _SEARCHES,
        ),
        Method(
            "hybrid_line",
            "annealing on the order in which jobs enter a line of stages, then on the graph",
            searching(searches.job_orders, size_limits.patience),
            hybrid_line.SUPPORTS,
            hybrid_line.limits,
        ),
        Method(
            "list_search",
            "a genetic algorithm or annealing on priority lists",
            searching(searches.priority_lists, size_limits.patience),
            list_search.SUPPORTS,
            _beyond_graphs(list_search.limits),
        ),
        Method(
            "reinsertion",
            "iterated greedy with whole jobs, for blocking and greatest lags",
            searching(searches.job_reinsertion, size_limits.patience),
            reinsertion.SUPPORTS,
            _beyond_graphs(reinsertion.limits),
        ),
        Method(
            "lns",
            "large neighbourhood search on CP-SAT",
            strategy.by_neighbourhoods,
            _MODELS,
            limits.neighbourhoods,
        ),
        *baselines("job_shop.baseline", _SEARCHES, size_limits.patience, machines=True),
        Method(
            "giffler_thompson",
            "the best of the dispatch rules below",
            Kind.begin,
            timing.APPENDING_SUPPORTS,
        ),
        *(_dispatch_rule(name, rule) for name, rule in RULES.items()),
        Method(
            "serial",
            "each operation in the earliest gap, by a few priority rules",
            constructing(_serial),
            network.SUPPORTS,
        ),
    ],
)
