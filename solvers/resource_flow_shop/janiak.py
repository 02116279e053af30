"""Janiak's (1988) algorithms for two machines, a resource on the first, and equal rates.

Time saved early helps every later job, so a sequence's resource is best spent from the front.
"""

from collections.abc import Sequence
from fractions import Fraction

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance


def limits(line: ResourceFlowShopInstance) -> str | None:
    data = line.exact
    if line.machines != 2:
        return f"it is for two machines, and there are {line.machines}"
    if 1 in line.budgeted:
        second = line.machine_names[1]
        return f"only the first machine may have a resource to spend, but {second} has"
    if len(set(data.rates[data.max_extra[:, 0] > 0, 0])) > 1:
        return f"it needs equal 'rates' on {line.machine_names[0]}"
    return None


def algorithm_1_limits(line: ResourceFlowShopInstance) -> str | None:
    if limits(line) is None and len(set(line.exact.times[:, 1])) > 1:
        return f"it needs equal 'times' on {line.machine_names[1]}"
    return limits(line)


def algorithm_2_limits(line: ResourceFlowShopInstance) -> str | None:
    if limits(line) is None and len(set(line.exact.times[:, 0])) > 1:
        return f"it needs equal 'times' on {line.machine_names[0]}"
    if limits(line) is None and len(set(line.exact.max_extra[:, 0])) > 1:
        return f"it needs equal limits ('max_resource') on {line.machine_names[0]}"
    return limits(line)


def from_the_front(line: ResourceFlowShopInstance, order: Sequence[int]) -> Allocation:
    """Each job in turn gets as much as it can take. The best allocation for `order`, in O(n)."""
    return line.evaluate(order, line.exact.highest_rates_first(order))


def algorithm_1(line: ResourceFlowShopInstance, checkpoint: Checkpoint) -> Allocation:
    """Exact for equal second times: next comes the job that the budget left can make shortest."""
    return _by_least_time(line, checkpoint, both_ends=False)


def algorithm_2(line: ResourceFlowShopInstance) -> Allocation:
    """Exact for equal first times and limits: the longest second time first."""
    second = line.exact.times[:, 1]
    return from_the_front(line, sorted(range(line.jobs), key=lambda j: -second[j]))


def johnson_like(line: ResourceFlowShopInstance, checkpoint: Checkpoint) -> Allocation:
    """The least of all attainable first times and all second times decides who is placed next.

    A first time goes to the front, and a second to the back. At worst twice the optimum.
    """
    return _by_least_time(line, checkpoint, both_ends=True)


def _by_least_time(
    line: ResourceFlowShopInstance, checkpoint: Checkpoint, both_ends: bool
) -> Allocation:
    """O(n²) at worst, but the attainable times change only once the budget runs short."""
    times, rates, max_extra, budgets = line.exact
    left: Fraction = budgets[0]
    largest = max_extra[:, 0].max()
    front: list[int] = []
    back: list[int] = []
    queue: list[tuple[Fraction, int, int]] = []
    unplaced, stale = set(range(line.jobs)), True
    while unplaced:
        if stale:
            checkpoint()
            queue = [
                (times[j, 0] - rates[j, 0] * min(max_extra[j, 0], left), 0, j) for j in unplaced
            ]
            queue += [(times[j, 1], 1, j) for j in unplaced if both_ends]
            queue.sort(reverse=True)
        _, machine, j = queue.pop()
        stale = False
        if j in unplaced:
            unplaced.remove(j)
            (back if machine else front).append(j)
            if not machine and (spent := min(max_extra[j, 0], left)):
                left -= spent
                stale = left < largest
    return from_the_front(line, front + back[::-1])
