"""A line's changeovers, in indices and whole ticks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shopwright.models.line.recurrence import Table


@dataclass(frozen=True, eq=False)
class Changeovers:
    """`times[a, b, i]` passes on machine `i` between a job of family `a` and one of family `b`.

    `families` has each job's family, and each family in `names` has a job.
    """

    names: Sequence[str]
    families: Table
    times: Table

    @cached_property
    def machines(self) -> list[int]:
        """Those that have any."""
        return [int(i) for i in np.flatnonzero(self.times.any(axis=(0, 1)))]

    @cached_property
    def most(self) -> int:
        """No sequence has more, over all machines."""
        longest = self.times.max(axis=0)[self.families]
        return int(longest.sum() - longest.min(axis=0).sum())

    def between(self, job: int, following: int) -> list[int]:
        times: list[int] = self.times[self.families[job], self.families[following]].tolist()
        return times

    def after(self, job: int) -> Table:
        """A row for each job that could follow."""
        times: Table = self.times[self.families[job], self.families]
        return times

    def along(self, order: Sequence[int] | Table) -> Table:
        """A row for each position, with the changeovers before it."""
        families = self.families[order]
        times: Table = self.times[np.roll(families, 1), families]
        times[0] = 0
        return times

    def totals(self) -> Table:
        """From each job to each, over all machines."""
        times: Table = self.times.sum(axis=2)[np.ix_(self.families, self.families)]
        return times
