"""The least time that some work takes on the clock, whenever it is done.

These bounds hold beyond the end of any expansion, so they can prove a flow time or an idle time
for which a model would have to cover years.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.working_hours import Timetables

# No span counts for more, so that a year has an example of every span that counts.
_MOST_WEEKS = 4
# Pairs of an operation and a mode in one job, times weeks, that take a part of a second.
_MOST_EFFORT = 10_000


class Step(NamedTuple):
    """An operation, with the breaks and the duration of each way to do it, and the lag after it."""

    ways: Sequence[tuple[Calendar, int]]
    pauses: bool
    lag: int = 0

    def next_start(self, ready: int) -> int:
        return self.lag + min(own.earliest(ready, time, self.pauses)[1] for own, time in self.ways)

    def start_before(self, next_start: int) -> int:
        return max(own.latest(next_start - self.lag, time, self.pauses) for own, time in self.ways)


class LeastSpans:
    """Of a shop whose shifts have not been expanded. They are 0 if it is too large."""

    def __init__(self, shop: Primitives, timetables: Timetables) -> None:
        assert shop.dates is not None
        self._shop, self._timetables = shop, timetables
        self._longest = _MOST_WEEKS * shop.dates.week
        self._last_start = timetables.every_kind_of_week + self._longest
        self._until = self._last_start + self._longest
        pairs = sum(len(own) * len(shop.modes[i]) for own in shop.of_job for i in own)
        self._is_small = pairs * (self._until // shop.dates.week) <= _MOST_EFFORT
        self.of_job, self.on_machine = cache(self._of_job), cache(self._on_machine)

    def _of_job(self, name: str) -> int:
        """From its first start to its last end."""
        if not self._is_small:
            return 0
        return self._least(list(self._route(self._shop.job_names.index(name))))

    def _on_machine(self, name: str, work: int) -> int:
        """From the start to the end of so much work."""
        if not self._is_small:
            return 0
        machine = [own.name for own in self._shop.machines].index(name)
        crew = frozenset([self._timetables.of_machine[machine]])
        return self._least([Step([(self._timetables.calendar(crew, self._until), work)], True)])

    def _route(self, job: int) -> Iterator[Step]:
        """Operations of the job, each of which has to wait for the end of the one before."""
        shop, timetables = self._shop, self._timetables
        i: int | None = shop.firsts[job][0]
        while i is not None:
            modes = (own for mode in shop.modes[i] for own in timetables.staffings(mode))
            ways = [
                (timetables.calendar(timetables.crew(m), self._until), m.duration) for m in modes
            ]
            arc = next((own for own in shop.arcs_from[i] if own.batches == 1), None)
            yield Step(ways, shop.resumable[i], arc.lag if arc else 0)
            i = arc.later if arc else None

    def _least(self, steps: Sequence[Step]) -> int:
        """Steps can all be moved earlier at no loss, until one starts at 0 or when a break ends."""
        least = self._longest
        for k, step in enumerate(steps):
            for time in {0}.union(*(calendar.ends for calendar, _ in step.ways)):
                start = end = time
                for earlier in reversed(steps[:k]):
                    start = earlier.start_before(start)
                for later in steps[k:]:
                    end = later.next_start(end)
                if 0 <= start <= self._last_start:
                    least = min(least, end - start)
        return least
