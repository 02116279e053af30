"""The registry entry of the flow shop with resources."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

from shopwright.models.core.features import features
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import plain
from shopwright.models.resource_flow_shop import report
from shopwright.models.resource_flow_shop.check import check
from shopwright.models.resource_flow_shop.generate import generate
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop
from shopwright.solvers.backends.methods import mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.resource_flow_shop import bounds, strategy, two_machines
from shopwright.solvers.search.line.size_limits import positional_limits
from shopwright.solvers.search.methods import auto, enumeration

_MOST_ENUMERATED_JOBS = 7


def _check(problem: ResourceFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """A bare sequence gets the best allocation there is for it, and that is then checked."""
    verdict = check(problem, solution)
    is_bare = isinstance(solution, Mapping) and all(
        solution.get(field) is None for field in ("operations", "resources")
    )
    if not is_bare or verdict.solution is None:
        return verdict
    from shopwright.solvers.resource_flow_shop.allocation_lp import best_allocation

    line = ResourceFlowShopInstance(problem)
    # HiGHS would fix the number of its threads for whichever thread calls it.
    with ThreadPoolExecutor(1) as elsewhere:
        plan = elsewhere.submit(best_allocation, line, line.order_of(verdict.solution)).result()
    return check(problem, line.solution(plan))


def _conflict(line: ResourceFlowShopInstance) -> str | None:
    for machine, budget, spare in zip(
        line.machine_names, line.problem.budgets, line.spare, strict=True
    ):
        if spare < 0:
            return f"the minimums on {machine} exceed its budget of {budget} by {plain(-spare)}"
    return None


def _one_budget(line: ResourceFlowShopInstance) -> bool:
    return len(line.budgeted) <= 1


_ALL = features()

RESOURCE_FLOW_SHOP: Kind[ResourceFlowShopInstance, Allocation] = Kind(
    problem=ResourceFlowShop,
    check=_check,
    check_seconds=2e-4,
    generate=generate,
    prepare=ResourceFlowShopInstance,
    quick_conflict=_conflict,
    bounds={
        "one_machine": Bound(bounds.one_machine, _ALL),
        "two_machines": Bound(bounds.two_machines, _ALL),
    },
    supports=_ALL,
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("search, branch and bound and the MIP together", strategy.auto, _ALL),
        mip("positional Pyomo model on HiGHS", _ALL, positional_limits),
        enumeration(
            "the LP of every sequence of a tiny shop",
            strategy.all_orders,
            _ALL,
            lambda line: too_many(line.jobs, _MOST_ENUMERATED_JOBS, "jobs"),
        ),
        Method(
            "branch_and_bound",
            "two-ended, with LP bounds",
            strategy.by_branch_and_bound,
            _ALL,
            exact=True,
        ),
        Method(
            "algorithm_1",
            "two machines, equal second times",
            strategy.by_algorithm_1,
            _ALL,
            two_machines.algorithm_1_limits,
            exact=True,
        ),
        Method(
            "algorithm_2",
            "two machines, equal first times and limits",
            strategy.by_algorithm_2,
            _ALL,
            two_machines.algorithm_2_limits,
            exact=True,
        ),
        Method(
            "johnson_like",
            "Janiak's heuristic for two machines",
            strategy.by_johnson_like,
            _ALL,
            two_machines.limits,
        ),
        Method("local_search", "sequence and allocation in turn", strategy.by_search, _ALL),
        Method(
            "lp", "allocation for a given order", strategy.by_lp, _ALL, keeps_order=lambda _: True
        ),
        Method(
            "min_cut",
            "the same by minimum cuts",
            strategy.by_min_cut,
            _ALL,
            keeps_order=_one_budget,
        ),
        Method(
            "greedy", "the same by a greedy pass", strategy.by_greedy, _ALL, keeps_order=_one_budget
        ),
    ],
)
