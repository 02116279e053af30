"""The job shop's entry in the registry. Pyomo, OR-Tools and Numba are imported on first use."""

from shopwright.models.core.objective.terms import ANY_OBJECTIVE
from shopwright.models.job_shop import report
from shopwright.models.job_shop.check import check
from shopwright.models.job_shop.generate import generate
from shopwright.models.job_shop.instance import translate
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule, Schedule
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.job_shop import (
    bounds,
    construction,
    deadlines,
    local_search,
    strategy,
    tabu,
)
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.methods import auto, constructing, enumeration, searching
from shopwright.solvers.search.shop import size_limits
from shopwright.solvers.search.shop.enumeration import schedules
from shopwright.solvers.search.shop.giffler_thompson import RULES, Rule, dispatch

_Kind = Kind[JobShopInstance, Schedule]

_MODELS = ANY_OBJECTIVE | {
    *("release", "deadline", "pins", "lag", "max_lag", "transfer_batches"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
}
_SEARCHES = timing.APPENDING_SUPPORTS & local_search.SUPPORTS


def _mip_limits(shop: JobShopInstance) -> str | None:
    too_large = too_many(
        strategy.openings(shop), size_limits.MOST_MIP_BINARIES, "choices between breaks"
    )
    return too_large or size_limits.disjunctive_limits(shop)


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
    },
    supports=_SEARCHES,
    quick_conflict=deadlines.conflict,
    explain=deadlines.explain,
    construction=construction.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    cp_parameters=strategy.cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("a compiled search and CP-SAT together", strategy.auto, _SEARCHES & _MODELS),
        cp("interval model on CP-SAT", _MODELS, strategy.cp_limits),
        mip("disjunctive Pyomo model on HiGHS", _MODELS, _mip_limits),
        enumeration(
            "every schedule of a tiny shop",
            lambda shop: schedules(shop, PartialSchedule(shop)),
            timing.EARLIEST_IS_BEST,
            size_limits.enumeration_limits,
        ),
        Method(
            "tabu",
            "tabu search with path relinking, for the makespan or the lateness",
            searching(strategy.tabu_search, size_limits.patience),
            tabu.SUPPORTS,
        ),
        Method(
            "local_search",
            "a tuned dispatch rule, then guided annealing",
            strategy.local_search,
            _SEARCHES,
        ),
        Method(
            "lns",
            "large neighbourhood search on CP-SAT",
            strategy.by_neighbourhoods,
            _MODELS,
            strategy.neighbourhood_limits,
        ),
        *baselines("job_shop.baseline", _SEARCHES, size_limits.patience, machines=True),
        Method("giffler_thompson", "the best of the dispatch rules below", Kind.begin, _SEARCHES),
        *(_dispatch_rule(name, rule) for name, rule in RULES.items()),
    ],
)
