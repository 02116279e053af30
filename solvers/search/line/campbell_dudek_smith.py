"""A heuristic for F|prmu|Cmax from m - 1 two-machine problems (Campbell, Dudek and Smith 1970)."""

from collections.abc import Iterator

from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.line.johnson import johnson


def orders(times: Table) -> Iterator[list[int]]:
    """Johnson's order for the first k machines as one and the last k as another, for each k."""
    for k in range(1, max(2, times.shape[1])):
        yield johnson(times[:, :k].sum(axis=1), times[:, -k:].sum(axis=1))
