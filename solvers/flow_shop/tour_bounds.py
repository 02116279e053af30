"""The makespan of a line with changeovers or blocking, bounded by tours through the waiting jobs.

On each machine, the starts of two consecutive jobs are at least some distance apart, so the machine
needs at least the shortest path through its jobs. All machines see the same order. The mean of
several machines' distances therefore gives a bound too, and usually a better one, since an order
that suits one machine seldom suits the others.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Ints, inline, signed, unsigned
from shopwright.solvers.search.tours.subset_paths import MATRICES, MOST_CITIES, Paths, SubsetPaths

# Which machines each tour takes in, by their rank from the busiest. One more takes all.
_GROUPS = [0], [1], [2], [0, 1], [0, 2], [0, 1, 2], [0, 1, 2, 3]


class TourBounds(NamedTuple):
    """`groups[d, i]` is 1 if tour `d` takes in machine `i`. Without rows there is no bound."""

    groups: Ints
    paths: Paths


def tour_bounds(line: FlowShopInstance, is_wanted: bool) -> tuple[TourBounds, SubsetPaths]:
    """The table has to be filled before the bounds are used."""
    depends_on_order = line.changeovers or line.no_wait or 0 in line.buffers.values()
    if not (is_wanted and depends_on_order and 1 < line.jobs <= MOST_CITIES):
        table = SubsetPaths(np.zeros((0, 0, MATRICES), np.int64), np.zeros((0, MATRICES), np.int64))
        return TourBounds(np.zeros((0, line.machines), np.int64), table.paths), table
    distances, exits = _distances(line), line.times[:, ::-1].cumsum(axis=1)[:, ::-1]
    is_other = ~np.eye(line.jobs, dtype=bool)[:, :, None]
    loads = sum(distances.min(axis, where=is_other, initial=NEVER).sum(axis=0) for axis in (0, 1))
    ranked, groups = np.argsort(-loads), np.zeros((MATRICES, line.machines), np.int64)
    for group, ranks in zip(groups, [*_GROUPS, list(range(line.machines))], strict=True):
        group[ranked[np.minimum(ranks, line.machines - 1)]] = 1
    table = SubsetPaths(distances @ groups.T, exits @ groups.T)
    return TourBounds(groups, table.paths), table


def _distances(line: FlowShopInstance) -> Ints:
    """`[j, k, i]`: from the start of job `j` on machine `i` to that of `k` right behind it."""
    times, jobs = line.times, range(line.jobs)
    changeovers = np.zeros((line.jobs, *times.shape), np.int64)
    if line.changeovers:
        changeovers = np.array([line.changeovers.after(j) for j in jobs])
    distances: Ints = times[:, None] + changeovers
    if line.no_wait:
        arrivals = times.cumsum(axis=1) - times
        shifts = arrivals[None] - arrivals[:, None]
        distances = (distances - shifts).max(axis=2, keepdims=True) + shifts
    for i in (i for i, places in line.buffers.items() if not places):
        # Only when the first job starts on the next machine can the second have this one.
        distances[:, :, i + 1] = np.maximum(
            distances[:, :, i + 1], changeovers[:, :, i] + times[None, :, i]
        )
    return distances


@inline
def least_makespan(bounds: TourBounds, waiting: int, job: int, starts: Ints) -> int:
    """If `job` is the first of those `waiting`, and has these `starts`."""
    makespan = 0
    for d in range(len(bounds.groups)):
        total = signed(bounds.paths.lengths[unsigned(waiting), job, d]) << bounds.paths.shift
        machines = 0
        for i in range(len(starts)):
            total += bounds.groups[d, i] * starts[i]
            machines += bounds.groups[d, i]
        if total > makespan * machines:
            makespan = (total + machines - 1) // machines
    return makespan
