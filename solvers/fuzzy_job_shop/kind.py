"""The methods of the fuzzy job shop, and its entry in the registry."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from shopwright.models.core.times import Exact
from shopwright.models.fuzzy import report
from shopwright.models.fuzzy.scoring import EVERY_CRITERION, LINEAR, latest
from shopwright.models.fuzzy_job_shop.check import check
from shopwright.models.fuzzy_job_shop.generate import generate
from shopwright.models.fuzzy_job_shop.instance import (
    FuzzyJobShopInstance,
    FuzzyPartialSchedule,
    FuzzySchedule,
)
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.core.portfolio import Effort, Search
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.search import methods
from shopwright.solvers.search.baselines.methods import baseline_search, baselines
from shopwright.solvers.search.shop.enumeration import most_schedules, schedules
from shopwright.solvers.search.shop.giffler_thompson import RULES, Rule, dispatch
from shopwright.solvers.search.shop.size_limits import (
    disjunctive_limits,
    enumeration_limits,
    patience,
)

_BASELINE = "fuzzy_job_shop.baseline"

# Sizes, in operations.
_TINY = 30
_SMALL = 60
_PROVABLE = 120
_MOST_CP_PAIRS = 100_000
_CRISP_SHARE = 0.3
_WARM_START_ITERATIONS = 50_000

_Kind = Kind[FuzzyJobShopInstance, FuzzySchedule]


def _corner_by_corner(shop: FuzzyJobShopInstance) -> Exact:
    """From the crisp bounds of the four corners."""
    first_ends = list(zip(*(corner.first_ends for corner in shop.corner_shops), strict=True))
    job_ends = [latest(first_ends[i] for i in lasts) for lasts in shop.lasts]
    makespans = map(cache(JOB_SHOP.lower_bound), shop.corner_shops)
    return shop.scoring.bound(job_ends, tuple(map(int, makespans)))


def _construct(shop: FuzzyJobShopInstance, run: Run[FuzzySchedule]) -> None:
    """Dispatch rules on the expected times."""
    dues = {j: sum(due) for j, (due, *_) in shop.scoring.dated.items()}
    by_due = Rule("", lambda crisp, i, *_: dues.get(crisp.jobs[i], crisp.horizon) - crisp.tails[i])
    for rule in [by_due] * bool(dues) + [RULES[name] for name in ("mwkr", "fcfs", "spt")]:
        built = dispatch(shop.expected_shop, rule)
        run.offer(shop.evaluate(built.turns, built.machines))
        if run.done:
            return


def _all_schedules(shop: FuzzyJobShopInstance) -> Iterator[FuzzySchedule | None]:
    return schedules(shop, FuzzyPartialSchedule(shop))


def _auto(kind: _Kind, shop: FuzzyJobShopInstance, run: Run[FuzzySchedule]) -> None:
    kind.begin(shop, run)
    if shop.scoring.is_linear and len(shop.scoring.corners) == 1:
        _solve_expected_times(shop, run, "auto", 1)
        return
    if shop.scoring.objective == "makespan" and shop.size > _SMALL:
        # The crisp tabu search is far quicker, and its best is a good start for any ranking.
        _solve_expected_times(shop, run, "tabu", _CRISP_SHARE)
    if "cp" in kind.applicable(shop):
        share = int(shop.size <= _PROVABLE)
        effort = Effort(probe=shop.size <= _TINY, patience=200_000, proof_share=share)
        methods.search_beside_proof(kind, shop, run, effort)
    else:
        methods.search_or_enumerate(_search, _all_schedules, most_schedules(shop), shop, run)


def _warm_start_iterations(shop: FuzzyJobShopInstance) -> int:
    return _WARM_START_ITERATIONS if shop.size > _TINY else 0


def _cp_limits(shop: FuzzyJobShopInstance) -> str | None:
    return too_many(shop.pairs(), _MOST_CP_PAIRS, "pairs of operations") or overflow(
        4 * shop.size, shop.horizon
    )


def _solve_expected_times(
    shop: FuzzyJobShopInstance, run: Run[FuzzySchedule], method: str, share: float
) -> None:
    """Its bound holds too: a mean of longest paths is at least the longest of the paths' means."""
    crisp = shop.expected_shop
    run.checkpoint()
    inner = run.relaying(
        crisp,
        lambda plan: shop.evaluate(crisp.order(plan), plan.machines),
        bounds=shop.scoring.is_linear,
        share=share,
    )
    with suppress(Stopped):
        JOB_SHOP.solve(method, crisp, inner)


def _search(shop: FuzzyJobShopInstance, run: Run[FuzzySchedule]) -> Search:
    return baseline_search(_BASELINE, "annealing", shop, run, warm=True)


FUZZY_JOB_SHOP: _Kind = Kind(
    problem=FuzzyJobShop,
    check=check,
    check_seconds=1.2e-4,
    generate=generate,
    prepare=FuzzyJobShopInstance,
    bounds={"corner_by_corner": Bound(_corner_by_corner, EVERY_CRITERION)},
    supports=EVERY_CRITERION,
    construction=_construct,
    search=_search,
    warm_start_iterations=_warm_start_iterations,
    # Probing takes longer than it saves.
    cp_parameters=lambda *_: {"cp_model_probing_level": 0},
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        methods.auto("annealing, with CP-SAT or enumeration for a proof", _auto, EVERY_CRITERION),
        cp("the expected makespan on CP-SAT", LINEAR, _cp_limits),
        mip("disjunctive", "the expected makespan, disjunctive", LINEAR, disjunctive_limits),
        methods.enumeration(
            "every schedule of a tiny shop",
            _all_schedules,
            EVERY_CRITERION,
            enumeration_limits,
        ),
        *baselines(_BASELINE, EVERY_CRITERION, patience, machines=True),
        Method(
            "giffler_thompson", "dispatch rules on the expected times", Kind.begin, EVERY_CRITERION
        ),
    ],
)
