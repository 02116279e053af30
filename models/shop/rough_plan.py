"""About how long a shop's work takes, before its shifts have been expanded."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heapify, heappop, heappush, heapreplace, nsmallest

from shopwright.models.core.times import NEVER
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Mode
from shopwright.models.shop.working_hours import Timetables

_FIRST_WEEKS = 8
_MOST_UNITS = 200


class RoughPlan:
    """Each operation is appended as it becomes ready, wherever it ends first, with the longest
    changeover. Deadlines, greatest lags and buffers are ignored."""

    def __init__(self, shop: Primitives, timetables: Timetables) -> None:
        assert shop.dates is not None
        self._shop, self._timetables, self._last = shop, timetables, shop.dates.last
        self._known = _FIRST_WEEKS * shop.dates.week
        self._units = [[0] * min(own.units, _MOST_UNITS) for own in shop.machines]
        self._people = [[0] * min(own, _MOST_UNITS) for own in shop.capacities]
        self._changeovers = [max(own.values(), default=0) for own in shop.changeovers]
        self._job_ends = dict.fromkeys(shop.any_order, 0)

    def makespan(self) -> int:
        shop, following = self._shop, defaultdict(list)
        ready, waiting = list(shop.releases), [0] * shop.size
        for earlier, later, lag in self._lags():
            following[earlier].append((later, lag))
            waiting[later] += 1
        queue = [(ready[i], i) for i in range(shop.size) if not waiting[i]]
        heapify(queue)
        left, makespan = dict.fromkeys(range(shop.size)), 0
        while left:
            # Links may form a cycle.
            i = heappop(queue)[1] if queue else next(iter(left))
            del left[i]
            makespan = max(makespan, end := self._append(i, ready[i]))
            for later, lag in following[i]:
                ready[later], waiting[later] = max(ready[later], end + lag), waiting[later] - 1
                if not waiting[later] and later in left:
                    heappush(queue, (ready[later], later))
        return makespan

    def _lags(self) -> Iterator[tuple[int, int, int]]:
        yield from (arc[:3] for arc in self._shop.arcs)
        for link in self._shop.links:
            if link.most < 0:
                yield link.second, link.first, -link.most
            elif link.least > -NEVER:
                yield link.first, link.second, max(0, link.least)

    def _append(self, i: int, ready: int) -> int:
        shop, job = self._shop, self._shop.jobs[i]
        ready = max(ready, self._job_ends.get(job, 0))
        modes = (own for mode in shop.modes[i] for own in self._timetables.staffings(mode))
        ends = [(self._end(i, mode, ready), mode) for mode in modes]
        if not (ends := [own for own in ends if own[0] < NEVER]):
            return ready
        end, mode = min(ends)
        if mode.machine != shop.nowhere:
            heapreplace(self._units[mode.machine], end)
        for people, amount in self._held(mode):
            for _ in range(amount):
                heapreplace(people, end)
        if job in self._job_ends:
            self._job_ends[job] = end
        return end

    def _held(self, mode: Mode) -> Iterator[tuple[list[int], int]]:
        """For each demand, when the members of one of its pools are free, and how many it takes."""
        for resources, amount in mode.demands:
            pools = [self._people[r] for r in resources if not self._shop.resources[r].is_stock]
            if people := min(filter(None, pools), key=lambda own: own[0], default=None):
                yield people, min(amount, len(people))

    def _end(self, i: int, mode: Mode, ready: int) -> int:
        """`NEVER` if it fits only into an exceptional week, and none is left."""
        shop, timetables, m = self._shop, self._timetables, mode.machine
        free = [nsmallest(amount, people)[-1] for people, amount in self._held(mode)]
        preparation = shop.setups[i] + self._changeovers[m]
        set_up = self._units[m][0] + preparation
        if preparation and shop.machines[m].setups_pause:
            alone = frozenset([timetables.of_machine[m]])
            set_up = self._finish(alone, self._units[m][0], preparation, True, self._last)
        ready = max(ready, set_up, *free)
        is_usual = timetables.fits_every_week(mode, shop.resumable[i])
        limit = self._last if is_usual else timetables.every_kind_of_week + ready
        end = self._finish(timetables.crew(mode), ready, mode.duration, shop.resumable[i], limit)
        return end if is_usual or end < limit else NEVER

    def _finish(self, crew: frozenset[int], ready: int, time: int, pauses: bool, limit: int) -> int:
        while True:
            end = self._timetables.calendar(crew, self._known).earliest(ready, time, pauses)[1]
            if end < self._known or end >= limit:
                return end
            self._known *= 2
