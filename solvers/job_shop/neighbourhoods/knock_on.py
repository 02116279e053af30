"""How the operations after a window shift when the first of them do.

With their orders kept, an operation shifts by as much as one that it waits for, less the slack in
between. That is exact for the earliest times of a shop without breaks or greatest lags. Elsewhere
it is an estimate, and the retiming of the whole schedule has the last word.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.models.core.times import NEVER
from shopwright.models.shop import network
from shopwright.models.shop.timeline import Timeline

FAR = 2**60
"""The slack between two operations of which neither waits for the other."""


class Slack(NamedTuple):
    """`earlier` can be put off by `ticks` before `later` has to follow."""

    earlier: int
    later: int
    ticks: int


class Slacks:
    """A schedule's slacks, with each operation counted as tight against what holds it back most."""

    def __init__(self, timeline: Timeline) -> None:
        shop, turns = timeline.shop, timeline.turns
        self.timeline = timeline
        self.head = [
            start - release for start, release in zip(timeline.starts, shop.releases, strict=True)
        ]
        """By how much each operation's release lets it start earlier."""
        pairs, least = _slacks(timeline), list(self.head)
        for i, k, ticks in pairs:
            if turns[i] < turns[k]:
                least[k] = min(least[k], ticks)
        self.head = [own - less for own, less in zip(self.head, least, strict=True)]
        self.pairs = [Slack(i, k, max(0, ticks - least[k])) for i, k, ticks in pairs]
        self.pairs.sort(key=lambda pair: turns[pair.later])


class KnockOn:
    """The shifts of the `later` operations, from those of the `sources` among them. The `earlier`
    ones stand still.

    `slack` has a row for each operation. Its columns are the sources, and then what stands still.
    """

    def __init__(
        self,
        slacks: Slacks,
        earlier: Collection[int],
        later: Collection[int],
        sources: Sequence[int],
    ) -> None:
        self._slacks, self._earlier, self._later = slacks, earlier, later
        self.slack: NDArray[np.int64] = np.full((len(slacks.head), len(sources) + 1), FAR)
        self.slack[:, -1] = slacks.head
        self.slack[sources, range(len(sources))] = 0
        for i, k, ticks in slacks.pairs:
            if k in later and i in later:
                np.minimum(self.slack[k], self.slack[i] + ticks, out=self.slack[k])
            elif k in later and i in earlier:
                self.slack[k, -1] = min(self.slack[k, -1], ticks)

    def shifts(self, of_sources: Sequence[int]) -> list[int]:
        """By operation. Only those of the later ones mean anything."""
        return (np.array([*of_sources, 0]) - self.slack).max(axis=1).tolist()  # type: ignore[no-any-return]

    def limits(self) -> list[int]:
        """How far each source can be put off before a later operation misses its window, or takes
        an earlier one with it."""
        timeline, later = self._slacks.timeline, self._later
        shop = timeline.shop
        room = [
            (i, ticks) for i, k, ticks in self._slacks.pairs if i in later and k in self._earlier
        ]
        for dates, times in (
            (shop.deadlines, timeline.ends),
            (shop.latest_starts, timeline.starts),
        ):
            room += [(i, dates[i] - times[i]) for i in later if dates[i] < NEVER]
        operations, ticks = np.array(room, np.int64).reshape(-1, 2).T
        return (self.slack[operations, :-1] + ticks[:, None]).min(axis=0, initial=FAR).tolist()  # type: ignore[no-any-return]


def _slacks(timeline: Timeline) -> list[Slack]:
    """An operation that waits for a part to leave also waits for whatever that part does."""
    times = timeline.starts, timeline.ends, timeline.ends
    waits, found = network.waits_of(timeline), []
    blocked_by = {w.later: w.earlier for w in waits if w.to_moment == network.LEAVE}
    for i, from_moment, k, to_moment, lag, _ in waits:
        if to_moment != network.LEAVE:
            ready = times[to_moment][k] - lag
            found.append(Slack(i, k, ready - times[from_moment][i]))
            if from_moment == network.LEAVE and i in blocked_by:
                found.append(Slack(blocked_by[i], k, ready - timeline.starts[blocked_by[i]]))
    return [own for own in found if own.earlier != own.later]
