"""Brute force for the cyclic cell."""

from collections.abc import Iterator

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.core.size_limits import too_many

_MOST_ENUMERATED = 9


def all_rounds(cell: CyclicCellInstance) -> Iterator[Rounds]:
    """Each copy in turn goes behind any that is placed, or opens a machine."""

    def extend(orders: list[list[int]], placed: int) -> Iterator[Rounds]:
        if placed == cell.size:
            yield cell.evaluate(orders + [[]] * (cell.machines - len(orders)))
            return
        job = cell.part_set[placed]
        for w, order in enumerate(orders):
            for k in range(1, len(order) + 1):
                yield from extend(
                    [*orders[:w], [*order[:k], job, *order[k:]], *orders[w + 1 :]], placed + 1
                )
        if len(orders) < cell.machines:
            yield from extend([*orders, [job]], placed + 1)

    return extend([], 0)


def enumeration_limits(cell: CyclicCellInstance) -> str | None:
    return too_many(cell.size, _MOST_ENUMERATED, "jobs a cycle")
