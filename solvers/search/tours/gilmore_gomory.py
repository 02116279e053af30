"""The shortest tour when going from `j` to `k` costs `max(0, enter[k] - leave[j])`.

Match the cities in sorted order, which is the best assignment, and join its cycles by the cheapest
exchanges between neighbours in that order. O(n log n) (Gilmore and Gomory 1964).
"""

from collections.abc import Sequence


def gilmore_gomory(enter: Sequence[int], leave: Sequence[int]) -> list[int]:
    """An optimal tour that begins with city 0."""
    from networkx.utils import UnionFind

    by_leave = sorted(range(len(leave)), key=leave.__getitem__)
    successors = sorted(range(len(enter)), key=enter.__getitem__)
    cycles = UnionFind()
    for city, successor in zip(by_leave, successors, strict=True):
        cycles.union(city, successor)

    def exchange_cost(k: int) -> int:
        above = min(leave[by_leave[k + 1]], enter[successors[k + 1]])
        return max(0, above - max(leave[by_leave[k]], enter[successors[k]]))

    rising: list[int] = []
    falling: list[int] = []
    for k in sorted(range(len(leave) - 1), key=exchange_cost):
        if cycles[by_leave[k]] != cycles[by_leave[k + 1]]:
            cycles.union(by_leave[k], by_leave[k + 1])
            (rising if enter[successors[k]] >= leave[by_leave[k]] else falling).append(k)
    # Only in this order does each exchange cost what it would cost alone.
    for k in [*sorted(rising, reverse=True), *sorted(falling)]:
        successors[k], successors[k + 1] = successors[k + 1], successors[k]
    following = dict(zip(by_leave, successors, strict=True))
    tour = [0]
    while len(tour) < len(leave):
        tour.append(following[tour[-1]])
    return tour
