"""The methods of the flow shop with resources, and its entry in the registry."""

import math
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from shopwright.models.core.features import features
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import plain
from shopwright.models.resource_flow_shop import report
from shopwright.models.resource_flow_shop.check import check
from shopwright.models.resource_flow_shop.generate import generate
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop
from shopwright.solvers.backends.methods import mip
from shopwright.solvers.core.kind import Bound, Kind, Method, lazily, method
from shopwright.solvers.core.portfolio import Mixture, Search, search_alone
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.resource_flow_shop import bounds, greedy, grid, janiak, johnson_tree
from shopwright.solvers.search.line import campbell_dudek_smith
from shopwright.solvers.search.line.size_limits import positional_limits
from shopwright.solvers.search.methods import MakeSearch, auto, enumeration, searching

_Kind = Kind[ResourceFlowShopInstance, Allocation]
_Run = Run[Allocation]

_ALL = features()

# Sizes, in jobs.
_WITHOUT_KERNELS = 5
_TINY = 7
_MOST_ENUMERATED = 7

_PROVABLE_OPERATIONS = 400
_WARM_START_ROUNDS = 150

_search = lazily("solvers.resource_flow_shop.search", "AlternatingSearch")
_two_ended = lazily("solvers.resource_flow_shop.two_ended", "search")
_sections = lazily("solvers.resource_flow_shop.sections", "search")
_all_orders = lazily("solvers.resource_flow_shop.allocation_lp", "all_orders")
_best_allocation = lazily("solvers.resource_flow_shop.allocation_lp", "best_allocation")
_min_cuts = lazily("solvers.resource_flow_shop.min_cut", "allocations")
_by_search = searching(_search, lambda line: min(line.jobs**3, math.factorial(line.jobs)))


def _check(problem: ResourceFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """A bare sequence gets the best allocation there is for it, and that is then checked."""
    verdict = check(problem, solution)
    is_bare = isinstance(solution, Mapping) and all(
        solution.get(field) is None for field in ("operations", "resources")
    )
    if not is_bare or verdict.solution is None:
        return verdict
    line = ResourceFlowShopInstance(problem)
    # HiGHS would fix the number of its threads for whichever thread calls it.
    with ThreadPoolExecutor(1) as elsewhere:
        plan = elsewhere.submit(_best_allocation, line, line.order_of(verdict.solution)).result()
    return check(problem, line.solution(plan))


def _conflict(line: ResourceFlowShopInstance) -> str | None:
    budgets = zip(line.machine_names, line.problem.budgets, line.spare, strict=True)
    for machine, budget, spare in budgets:
        if spare < 0:
            return f"the minimums on {machine} exceed its budget of {budget} by {plain(-spare)}"
    return None


def _enumeration_limits(line: ResourceFlowShopInstance) -> str | None:
    return too_many(line.jobs, _MOST_ENUMERATED, "jobs")


def _sections_limits(line: ResourceFlowShopInstance) -> str | None:
    return too_many(line.jobs, 100, "jobs") or too_many(line.machines, 10, "machines")


def _one_budget(line: ResourceFlowShopInstance) -> bool:
    return len(line.budgeted) <= 1


def _construct(line: ResourceFlowShopInstance, run: _Run) -> None:
    extra = line.exact.highest_rates_first()
    run.offer(line.evaluate(range(line.jobs), extra))
    if janiak.limits(line) is None:
        run.offer(janiak.johnson_like(line, run.checkpoint))
        return
    for order in campbell_dudek_smith.orders(line.durations(extra).astype(float)):
        run.checkpoint()
        run.offer(line.evaluate(order, line.exact.highest_rates_first(order)))


def _warm_start_iterations(line: ResourceFlowShopInstance) -> int:
    return _WARM_START_ROUNDS if line.jobs > _TINY and janiak.limits(line) else 0


def _tree(line: ResourceFlowShopInstance, run: _Run) -> Search:
    return (_two_ended if janiak.limits(line) else johnson_tree.search)(line, run)


def _from_warm_start(
    tree: MakeSearch[ResourceFlowShopInstance, Allocation],
    kind: _Kind,
    line: ResourceFlowShopInstance,
    run: _Run,
) -> None:
    kind.warm_start(line, run)
    search_alone(run, tree(line, run), math.inf)


def _auto(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    is_counted = run.settings.max_iterations is not None
    if line.jobs <= _WITHOUT_KERNELS and janiak.limits(line) and not _sections_limits(line):
        _from_warm_start(_sections, kind, line, run)
    elif line.jobs <= _TINY and janiak.limits(line) and not _sections_limits(line):
        kind.warm_start(line, run)
        search_alone(run, _tree(line, run), math.inf, partial(_sections, line, run))
    elif line.jobs <= _TINY or janiak.limits(line) is None or is_counted:
        _from_warm_start(_tree, kind, line, run)
    else:
        kind.begin(line, run)
        run.checkpoint()
        share = 0.85 if line.size <= _PROVABLE_OPERATIONS else 0.3
        searches = [(_search(line, run), 1 - share), (_tree(line, run), share)]
        search_alone(run, Mixture(searches), math.inf)


@method(
    "algorithm_1", "two machines, equal second times", _ALL, janiak.algorithm_1_limits, exact=True
)
def _algorithm_1(_: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    run.offer_optimum(janiak.algorithm_1(line, run.checkpoint))


@method(
    "algorithm_2",
    "two machines, equal first times and limits",
    _ALL,
    janiak.algorithm_2_limits,
    exact=True,
)
def _algorithm_2(_: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    run.offer_optimum(janiak.algorithm_2(line))


@method("johnson_like", "Janiak's heuristic for two machines", _ALL, janiak.limits)
def _johnson_like(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    run.offer(janiak.johnson_like(line, run.checkpoint))
    run.raise_bound(kind.lower_bound(line))


@method("lp", "allocation for a given order", _ALL, keeps_order=lambda _: True)
def _lp(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    _allocate(kind, line, run, [_best_allocation(line, _given_order(line, run))])


@method("min_cut", "the same by minimum cuts", _ALL, keeps_order=_one_budget)
def _min_cut(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    _allocate(kind, line, run, _min_cuts(line, _given_order(line, run)))


@method("greedy", "the same by a greedy pass", _ALL, keeps_order=_one_budget)
def _greedy(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    _allocate(kind, line, run, greedy.allocations(line, _given_order(line, run), run.checkpoint))


def _given_order(line: ResourceFlowShopInstance, run: _Run) -> Sequence[int]:
    return range(line.jobs) if run.initial is None else run.initial.jobs


def _allocate(
    kind: _Kind, line: ResourceFlowShopInstance, run: _Run, plans: Iterable[Allocation]
) -> None:
    run.message = "stopped before it had made the best of the given order"
    for plan in plans:
        run.offer(plan)
        run.checkpoint()
    run.message = None
    run.raise_bound(kind.lower_bound(line))


RESOURCE_FLOW_SHOP: _Kind = Kind(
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
    construction=_construct,
    search=_search,
    warm_start_iterations=_warm_start_iterations,
    on_grid=grid.on_grid,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("a search and branch and bound, in turn", _auto, _ALL),
        mip("positional", "positional Pyomo model on HiGHS", _ALL, positional_limits),
        grid.CP,
        enumeration(
            "the LP of every sequence of a tiny shop", _all_orders, _ALL, _enumeration_limits
        ),
        Method(
            "branch_and_bound",
            "two-ended, with LP bounds",
            partial(_from_warm_start, _tree),
            _ALL,
            exact=True,
        ),
        Method(
            "janiak",
            "Janiak's branch and bound, which moves jobs out of their sections",
            partial(_from_warm_start, _sections),
            _ALL,
            _sections_limits,
            exact=True,
        ),
        _algorithm_1,
        _algorithm_2,
        _johnson_like,
        Method("local_search", "sequence and allocation in turn", _by_search, _ALL),
        _lp,
        _min_cut,
        _greedy,
    ],
)
