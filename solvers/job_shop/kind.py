"""The job shop's entry in the registry. Pyomo, OR-Tools and Numba are imported on first use."""

from collections.abc import Callable

from shopwright.models.job_shop import report
from shopwright.models.job_shop.check import check
from shopwright.models.job_shop.generate import generate
from shopwright.models.job_shop.instance import Shop
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.numbering import Numbering
from shopwright.models.shop.timing import Schedule, Timer
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.core.refusals import too_many
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import bounds, construction, deadlines, strategy
from shopwright.solvers.search import exact
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.shop import enumeration
from shopwright.solvers.search.shop.giffler_thompson import RULES, Rule, dispatch

_Kind = Kind[Shop, Schedule]

_MOST_MIP_PAIRS = 200_000


def disjunctive_refusal(shop: Numbering) -> str | None:
    return too_many(shop.pairs(), _MOST_MIP_PAIRS, "pairs of operations")


def _mip_refusal(shop: Shop) -> str | None:
    too_large = too_many(strategy.openings(shop), _MOST_MIP_PAIRS, "choices between breaks")
    return too_large or disjunctive_refusal(shop)


def _enumeration_refusal(shop: Shop) -> str | None:
    if shop.waits:
        return f"it starts all work at once, and the 'objective' {shop.objective} may need waiting"
    return enumeration.refusal(shop)


def _one_rule(rule: Rule) -> Callable[[_Kind, Shop, Run[Schedule]], None]:
    def solve(kind: _Kind, shop: Shop, run: Run[Schedule]) -> None:
        run.raise_bound(kind.lower_bound(shop))
        construction.offer(shop, run, dispatch(shop, rule))
        if run.best is None:
            run.message = construction.MISSED_DEADLINE

    return solve


JOB_SHOP: _Kind = Kind(
    name="job_shop",
    problem=JobShop,
    check=check,
    check_seconds=5e-5,
    generate=generate,
    prepare=Shop,
    bounds={
        "one_job": bounds.one_job,
        "one_machine": bounds.one_machine,
        "machine_sets": bounds.machine_sets,
    },
    conflict=deadlines.conflict,
    explain=deadlines.explain,
    construct=construction.construct,
    improve=strategy.improve,
    build_mip=lazily("job_shop.mip", "JobShopMip"),
    build_cp=lazily("job_shop.cp", "JobShopCp"),
    cp_parameters=strategy.cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("a compiled search and CP-SAT together", strategy.auto),
        exact.cp("interval model on CP-SAT", strategy.cp_refusal),
        exact.mip("disjunctive Pyomo model on HiGHS", _mip_refusal),
        exact.enumeration(
            "every schedule of a tiny shop",
            lambda s: enumeration.schedules(s, Timer(s)),
            _enumeration_refusal,
        ),
        Method(
            "tabu",
            "tabu search with path relinking, for the makespan or the lateness",
            strategy.tabu,
            refusal=strategy.tabu_refusal,
        ),
        Method(
            "local_search", "a tuned dispatch rule, then guided annealing", strategy.local_search
        ),
        Method(
            "lns",
            "large neighbourhood search on CP-SAT",
            strategy.by_neighbourhoods,
            refusal=strategy.neighbourhood_refusal,
        ),
        *baselines("job_shop.baseline", lambda shop: 20 * shop.size**3, machines=True),
        Method("giffler_thompson", "the best of the dispatch rules below", Kind.begin),
        *(Method(name, rule.summary, _one_rule(rule)) for name, rule in RULES.items()),
    ],
)
