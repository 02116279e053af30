"""How much changeovers, blocking and no-wait hold up a job that directly follows another."""

from collections.abc import Generator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.kernels import Floats, Ints, kernel

Singles = NDArray[np.float32]

_MOST_ENTRIES = 20_000_000
_ENTRIES_AT_ONCE = 200_000


class PairDelays(NamedTuple):
    """On machine `i`, a job of class `b` starts at least `table[b, i, a]` after the end of a job of
    class `a` directly before it. A class is a family, or where the jobs' times matter one job."""

    table: Singles
    classes: Table
    """By job."""
    counts: Table
    """The jobs in each class."""
    mean: float

    @property
    def most_repeats(self) -> Floats:
        """The share of any jobs of a class that can directly follow another of them."""
        return 1 - 1 / self.counts

    def by_class(self, by_job: Floats) -> Floats:
        """Each row's sums."""
        return np.array([np.bincount(self.classes, row) for row in by_job])


def pair_delays(line: FlowShopInstance) -> Generator[None, None, PairDelays | None]:
    """Yields now and then. There is no result if nothing is delayed or the table is too large."""
    changeovers, delays_before = line.changeovers, partial(_before_job, line)
    is_held = line.no_wait or 0 in line.buffers.values()
    if is_held and line.jobs * line.size <= _MOST_ENTRIES:
        classes = np.arange(line.jobs)
    elif changeovers and changeovers.times.size <= _MOST_ENTRIES:
        classes, delays_before = changeovers.families, partial(np.take, changeovers.times, axis=1)
    else:
        return None
    counts = np.bincount(classes)
    table, total = np.empty((len(counts), line.machines, len(counts)), np.float32), 0.0
    for b in range(len(counts)):
        table[b] = delays_before(b).T
        total += float(table[b].mean())
        if not b % (1 + _ENTRIES_AT_ONCE // table[b].size):
            yield
    return PairDelays(table, classes, counts, total / len(counts))


def _before_job(line: FlowShopInstance, b: int) -> Table:
    """A row for each job that could come before."""
    times, changeovers = line.times, line.changeovers
    setups = np.zeros_like(times)
    if changeovers:
        setups = changeovers.times[changeovers.families, changeovers.families[b]]
    if line.no_wait:
        lead = times.cumsum(axis=1) - (times[b].cumsum() - times[b])
        delays: Table = (lead + setups).max(axis=1, keepdims=True) - lead
        return delays
    # These machines are not free until the earlier job starts on the next.
    held = np.array([i for i, places in line.buffers.items() if not places])
    arrivals = setups[:, held] + times[b, held] - times[:, held + 1]
    setups[:, held + 1] = np.maximum(setups[:, held + 1], arrivals)
    return setups


def cheapest_entries(
    pairs: PairDelays, flows: Floats, leaving: Floats, repeating: Floats, before: Ints
) -> Floats:
    """For each row of `flows` by machine, and each class: the least weighted delay after any class,
    less that one's price in `leaving`. `before` gets that class. To follow itself, a class has to
    have several jobs and pay its price in `repeating`."""
    # Single precision is twice as fast. Less flow makes up for its rounding, and spares it the slow
    # numbers near 0.
    shrunk = flows * (flows > 1e-12) * (1 - (flows.shape[1] + 4) * 2.0**-23)
    entering, delays = np.empty_like(leaving), np.empty(len(pairs.counts), np.float32)
    repeating = np.where(pairs.counts > 1, repeating, np.inf)
    _enter(pairs.table, shrunk.astype(np.float32), leaving, repeating, delays, entering, before)
    return entering


@kernel
def _enter(
    table: Singles,
    flows: Singles,
    leaving: Floats,
    repeating: Floats,
    delays: Singles,
    entering: Floats,
    before: Ints,
) -> None:
    """The loops of `cheapest_entries`. O(rows * classes² * machines)."""
    classes, machines, _ = table.shape
    for b in range(classes):
        for row in range(len(flows)):
            for a in range(classes):
                delays[a] = 0
            for i in range(machines):
                flow = flows[row, i]
                for a in range(classes):
                    delays[a] += flow * table[b, i, a]
            least, best = delays[b] - leaving[row, b] + repeating[row, b], b
            for a in range(classes):
                cost = delays[a] - leaving[row, a]
                if cost < least and a != b:
                    least, best = cost, a
            entering[row, b], before[row, b] = least, best
