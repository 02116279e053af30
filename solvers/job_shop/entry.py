"""The job shop's entry in the registry. Pyomo, OR-Tools and Numba are imported on first use."""

from collections.abc import Callable
from functools import partial

from shopwright.models.job_shop.check import check
from shopwright.models.job_shop.generate import generate
from shopwright.models.job_shop.instance import Schedule, Shop
from shopwright.models.job_shop.problem import JobShop
from shopwright.solvers import exact
from shopwright.solvers.job_shop import bounds, enumeration, strategy
from shopwright.solvers.job_shop.giffler_thompson import RULES, Rule, dispatch
from shopwright.solvers.kind import Kind, Method, lazily
from shopwright.solvers.run import Run

_Kind = Kind[Shop, Schedule]

_MOST_MIP_PAIRS = 200_000


def _mip_refusal(shop: Shop) -> str | None:
    pairs = sum(len(operations) * (len(operations) - 1) // 2 for operations in shop.candidates())
    if pairs > _MOST_MIP_PAIRS:
        return f"it would order {pairs:,} pairs of operations, and takes {_MOST_MIP_PAIRS:,}"
    return None


def _construct(shop: Shop, run: Run[Schedule]) -> None:
    for rule in RULES.values():
        run.offer(dispatch(shop, rule))
        if run.done:
            return


def _one_rule(rule: Rule) -> Callable[[_Kind, Shop, Run[Schedule]], None]:
    def solve(kind: _Kind, shop: Shop, run: Run[Schedule]) -> None:
        run.raise_bound(kind.lower_bound(shop))
        run.offer(dispatch(shop, rule))

    return solve


JOB_SHOP: _Kind = Kind(
    name="job_shop",
    problem=JobShop,
    check=check,
    check_seconds=5e-5,
    generate=generate,
    prepare=Shop,
    bounds={
        "longest_job": bounds.longest_job,
        "one_machine": bounds.one_machine,
        "machine_sets": bounds.machine_sets,
    },
    construct=_construct,
    improve=strategy.improve,
    build_mip=lazily("job_shop.mip", "JobShopMip"),
    build_cp=lazily("job_shop.cp", "JobShopCp"),
    cp_parameters=strategy.cp_parameters,
    methods=[
        Method("auto", "tabu search and CP-SAT together", strategy.auto, exact=True),
        Method("cp", "interval model on CP-SAT", exact.solve_cp, True, strategy.cp_refusal),
        Method("mip", "disjunctive Pyomo model on HiGHS", exact.solve_mip, True, _mip_refusal),
        Method(
            "enumerate",
            "every schedule of a tiny shop",
            partial(exact.solve_by_enumeration, enumeration.schedules),
            True,
            enumeration.refusal,
        ),
        Method("tabu", "tabu search with path relinking", strategy.tabu),
        Method("giffler_thompson", "the best of the dispatch rules below", Kind.begin),
        *(Method(name, rule.summary, _one_rule(rule)) for name, rule in RULES.items()),
    ],
)
