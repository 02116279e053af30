"""The methods of the flow shop with resources, put together from its algorithms."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import islice, permutations

from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.backends.methods import prove_with_mip
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.resource_flow_shop import greedy, two_machines
from shopwright.solvers.resource_flow_shop.branch_and_bound import BranchAndBound
from shopwright.solvers.search.line import campbell_dudek_smith
from shopwright.solvers.search.line.size_limits import positional_limits
from shopwright.solvers.search.methods import searching

_Kind = Kind[ResourceFlowShopInstance, Allocation]
_Run = Run[Allocation]

_TINY = 7
_WARM_START_ROUNDS = 150


def construct(line: ResourceFlowShopInstance, run: _Run) -> None:
    extra = line.exact.highest_rates_first()
    run.offer(line.evaluate(range(line.jobs), extra))
    if two_machines.limits(line) is None:
        run.offer(two_machines.johnson_like(line, run.checkpoint))
        return
    for order in campbell_dudek_smith.orders(line.durations(extra).astype(float)):
        run.checkpoint()
        run.offer(line.evaluate(order, line.exact.highest_rates_first(order)))


def warm_start_iterations(line: ResourceFlowShopInstance) -> int:
    return _WARM_START_ROUNDS if line.jobs > _TINY and two_machines.limits(line) else 0


def auto(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    if line.jobs <= _TINY or two_machines.limits(line) is None:
        by_branch_and_bound(kind, line, run)
        return
    kind.begin(line, run)
    run.checkpoint()
    kind.improve(line, run)
    run.checkpoint()
    if run.settings.max_iterations is not None:
        _branch(line, run)
        return
    tasks = [partial(_branch_and_search, line, run)]
    if run.settings.workers > 1 and positional_limits(line) is None:
        tasks.append(partial(prove_with_mip, kind, line, run))
    run.in_parallel(tasks)


def _branch_and_search(line: ResourceFlowShopInstance, run: _Run) -> None:
    rounds = search(line, run).worker(1, None)
    for count in BranchAndBound(line, run).nodes():
        if count % 2:
            next(rounds)
        run.checkpoint()


def by_branch_and_bound(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    kind.begin(line, run)
    run.checkpoint()
    kind.improve(line, run)
    _branch(line, run)


def _branch(line: ResourceFlowShopInstance, run: _Run) -> None:
    run.checkpoint()
    for _ in islice(BranchAndBound(line, run).nodes(), run.settings.max_iterations):
        run.checkpoint()


def all_orders(line: ResourceFlowShopInstance) -> Iterator[Allocation | None]:
    """Each sequence's LP. Only one that may be the best so far is worth making exact."""
    from shopwright.solvers.resource_flow_shop.allocation_lp import relaxation

    least = math.inf
    for order in permutations(range(line.jobs)):
        makespan, extra = relaxation(line, order)
        yield line.from_floats(order, extra) if makespan < least else None
        least = min(least, makespan)


def by_algorithm_1(_: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    run.offer_optimum(two_machines.algorithm_1(line, run.checkpoint))


def by_algorithm_2(_: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    run.offer_optimum(two_machines.algorithm_2(line))


def by_johnson_like(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    run.offer(two_machines.johnson_like(line, run.checkpoint))
    run.raise_bound(kind.lower_bound(line))


def by_lp(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    from shopwright.solvers.resource_flow_shop.allocation_lp import best_allocation

    _allocate(kind, line, run, [best_allocation(line, _given_order(line, run))])


def by_min_cut(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
    from shopwright.solvers.resource_flow_shop import min_cut

    _allocate(kind, line, run, min_cut.allocations(line, _given_order(line, run)))


def by_greedy(kind: _Kind, line: ResourceFlowShopInstance, run: _Run) -> None:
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


def search(line: ResourceFlowShopInstance, run: _Run) -> Search:
    from shopwright.solvers.resource_flow_shop.search import AlternatingSearch

    return AlternatingSearch(line, run)


by_search = searching(search, lambda line: min(line.jobs**3, math.factorial(line.jobs)))
