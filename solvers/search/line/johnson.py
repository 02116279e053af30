"""Johnson's rule, which solves F2||Cmax and some cases of F3||Cmax in O(n log n) (Johnson 1954)."""

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.line.size_limits import two_machines


def johnson(first: Table, second: Table) -> list[int]:
    """Jobs quicker on the first machine, by that time; then the rest, by falling second time."""
    a, b = first.tolist(), second.tolist()
    return sorted(range(len(a)), key=lambda j: (0, a[j]) if a[j] <= b[j] else (1, -b[j]))


def johnson_order(line: FlowShopInstance) -> list[int]:
    """The time on a middle machine is added to both others. That order is the best if jobs never
    queue there, and within `johnson_limits` a queue does not delay it."""
    middle = line.times[:, 1:-1].sum(axis=1)
    return johnson(line.times[:, 0] + middle, line.times[:, -1] + middle)


def johnson_limits(line: FlowShopInstance) -> str | None:
    if line.machines != 3:
        return two_machines(line)
    first, middle, last = line.times.T
    is_below_a_machine = middle.max() <= max(first.min(), last.min())
    if is_below_a_machine or ((middle <= first) & (middle <= last)).all():
        return None
    return (
        f"{two_machines(line)}; it takes three only if no time on the second exceeds any on the "
        "first, or any on the third, or either of its own job's"
    )
