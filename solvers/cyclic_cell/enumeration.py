"""Brute force for the cyclic cell."""

from collections.abc import Iterator

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds


def all_rounds(cell: CyclicCellInstance) -> Iterator[Rounds]:
    """Each copy in turn goes behind any that is placed, or opens a machine."""

    def extend(orders: list[list[int]], placed: int) -> Iterator[Rounds]:
        if placed == cell.size:
            yield cell.evaluate(orders)
            return
        job = cell.part_set[placed]
        for w, order in enumerate(orders):
            for k in range(1, len(order) + 1):
                longer = [*order[:k], job, *order[k:]]
                yield from extend([*orders[:w], longer, *orders[w + 1 :]], placed + 1)
        if len(orders) < cell.machines:
            yield from extend([*orders, [job]], placed + 1)

    return extend([], 0)
