"""Putting one operation into the earliest gap of a partial schedule, and taking it out again."""

from collections import defaultdict
from typing import NamedTuple

from shopwright.models.core.times import NEVER
from shopwright.models.shop.allocation import allocate, uses_of
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice, Link, Mode
from shopwright.models.shop.timeline import Timeline
from shopwright.solvers.job_shop.serial.occupation import Profile, Queue


class Place(NamedTuple):
    choice: Choice
    start: int
    end: int
    queue: Queue | None

    def moment(self, is_end: bool) -> int:
        return self.end if is_end else self.start


class Delay(NamedTuple):
    """An operation that was placed too early for one that came after it."""

    operation: int
    until: int


class Insertions:
    """A part holds its unit only to its end, until its successor is placed."""

    def __init__(self, shop: JobShopInstance, recent: int) -> None:
        self._shop, self._recent = shop, recent
        self.places: dict[int, Place] = {}
        self._queues: list[list[Queue]] = [[] for _ in shop.machines]
        self._loads = [Profile(capacity, recent) for capacity in shop.capacities]
        self._breaks = [Calendar(resource.breaks or ()) for resource in shop.resources]
        self._buffers = {own.name: Profile(own.buffer, recent) for own in shop.machines}
        self._jobs = {j: Profile(1, shop.size) for j in shop.any_order}
        self._leaves: dict[int, int] = {}
        self._stays: dict[int, tuple[Profile, int, int]] = {}
        self._links: dict[int, list[Link]] = defaultdict(list)
        for link in shop.links:
            self._links[link.first].append(link)
            self._links[link.second].append(link)
        self._followed_by = {
            link.first: link.second for link in shop.links if link.machine == "next"
        }
        self._stays_on: set[int] = set()

    def earliest(self, i: int, mode: Mode, not_before: int) -> Place | None:
        """`None` if no time suits. The mode's demands are within the capacities."""
        shop, time = self._shop, max(not_before, self._ready(i, mode))
        queues = self._open_queues(i, mode.machine)
        if queues == []:
            return None
        if shop.latest_starts[i] == NEVER:
            floors = (min(self._loads[r].floor() for r in own) for own, _ in mode.demands)
            time = max(time, min((queue.floor() for queue in queues or ()), default=0), *floors)
        choice, job = Choice(mode), self._jobs.get(shop.jobs[i])
        while True:
            queue, (start, end) = None, shop.span(i, choice, time)
            if queues is not None:
                start, end, k = min(
                    (*self._fit(i, choice, own, time), k) for k, own in enumerate(queues)
                )
                queue = queues[k]
            if start > shop.latest_starts[i] or end > shop.deadlines[i]:
                return None
            uses, time = self._resources(mode, start, end)
            if job is not None:
                time = max(time, job.free(start, max(end, start + 1))[1])
            if time == start:
                return Place(choice._replace(uses=uses), start, end, queue)

    def add(self, i: int, place: Place) -> Delay | None:
        """If an earlier operation turns out to be too early, that one has to be placed again."""
        self.places[i], self._leaves[i] = place, place.end
        if (queue := place.queue) is not None:
            queue.insert(i, place.start)
            self._queues[queue.machine] += [queue] * (queue not in self._queues[queue.machine])
        self._hold(i, place, 1)
        leaving = map(self._leave, self._shop.predecessors[i])
        return self._exceeded_lag(i) or next(filter(None, leaving), None)

    def remember(self, i: int) -> None:
        """The operation has its final place."""
        choice, start, _, queue = self.places[i]
        for own in (queue, *(self._loads[r] for r, _ in choice.uses)):
            if own is not None and self._shop.latest_starts[i] == NEVER:
                own.starts.append(start)

    def remove(self, i: int) -> None:
        place = self.places.pop(i)
        if place.queue is not None:
            place.queue.remove(i, place.start)
        self._hold(i, place, -1)
        for p in filter(self.places.__contains__, self._shop.predecessors[i]):
            self._leaves[p] = self.places[p].end
            self._stays_on.discard(p)
            if stay := self._stays.pop(p, None):
                stay[0].add(*stay[1:], -1)

    def timeline(self) -> Timeline:
        shop, places = self._shop, self.places
        choices = [places[i].choice if i in places else None for i in range(shop.size)]
        starts = [places[i].start if i in places else 0 for i in range(shop.size)]
        ends = [places[i].end if i in places else 0 for i in range(shop.size)]
        return Timeline(shop, choices, starts, ends, sorted(places, key=lambda i: places[i][1:3]))

    def _ready(self, i: int, mode: Mode) -> int:
        shop, places = self._shop, self.places
        ready = shop.releases[i]
        for arc in shop.arcs_into[i]:
            before = places[arc.earlier]
            ready = max(ready, before.end + shop.lag(arc, before.choice.mode, mode))
        for other, other_end, own_end, least in self._waits(i, is_own=True):
            time = places[other].moment(other_end) + least
            ready = max(ready, self._start_to_end_at(i, Choice(mode), time) if own_end else time)
        return ready

    def _waits(self, i: int, is_own: bool) -> list[tuple[int, bool, bool, int]]:
        """By links, what the operation has to wait for, or else what has to wait for it: another
        operation that is placed, the moment of that one and its own, and the least time."""
        found = []
        for first, second, _, from_end, to_end, least, most, _ in self._links.get(i, ()):
            own = (second, to_end, from_end) if i == first else (first, from_end, to_end)
            lag = least if (i == second) == is_own else -most
            found += [(*own, lag)] * (own[0] in self.places and lag > -NEVER)
        return found

    def _start_to_end_at(self, i: int, choice: Choice, end: int) -> int:
        """The first start that ends no earlier than that."""
        calendar = self._shop.calendar(choice)
        return calendar.latest(end - 1, choice.mode.duration, self._shop.resumable[i]) + 1

    def _open_queues(self, i: int, m: int) -> list[Queue] | None:
        """The units that the links allow, with an unused one; `None` for work on no machine."""
        shop, links = self._shop, [link for link in self._links.get(i, ()) if link.machine]
        if m == shop.nowhere:
            return None if all(link.machine == "different" for link in links) else []
        queues = self._queues[m]
        if len(queues) < shop.machines[m].units:
            queues = [*queues, Queue(m, self._recent)]
        for link in links:
            other = link.first + link.second - i
            if other in self.places:
                is_apart = link.machine == "different"
                queues = [own for own in queues if (own is self.places[other].queue) != is_apart]
            elif (
                link.machine != "different"
                and m not in shop.times[other]
                and shop.is_certain(other)
            ) or (
                link.machine == "different"
                and list(shop.times[other]) == [m]
                and len(shop.times[i]) > 1
            ):
                return []
        return queues

    def _fit(self, i: int, choice: Choice, queue: Queue, time: int) -> tuple[int, int]:
        shop, m = self._shop, queue.machine
        while True:
            start, end = shop.span(i, choice, time)
            previous, following = queue.around(start)
            time = self._prepared(m, previous, i, 0 if previous is None else self._leaves[previous])
            if time > start:
                continue
            if following is None:
                return start, end
            time = self.places[following].start
            is_closed = previous in self._stays_on or self._followed_by.get(previous) == following  # type: ignore[arg-type]
            if not is_closed and self._prepared(m, i, following, end) <= time:
                return start, end

    def _prepared(self, m: int, previous: int | None, i: int, free: int) -> int:
        """When the unit is ready for `i`, if `previous` has left at `free`."""
        shop = self._shop
        if (gap := shop.gap(m, previous, i)) and shop.machines[m].setups_pause:
            return shop.calendars[m].earliest(free, gap, resumable=True)[1]
        return free + gap

    def _resources(
        self, mode: Mode, start: int, end: int
    ) -> tuple[tuple[tuple[int, int], ...], int]:
        """What it would use, and `start`; or else a later time, before which it cannot start."""
        if not mode.demands:
            return (), start
        free, until = {}, {}
        for r in {r for own, _ in mode.demands for r in own}:
            free[r], until[r] = self._loads[r].free(start, end)
            # A resumable operation's mode says whose breaks it pauses over.
            open_from = self._breaks[r].earliest(start, mode.duration, resumable=False)[0]
            if open_from > start and end - start == mode.duration:
                free[r], until[r] = 0, open_from
        if (supply := allocate(mode.demands, free)) is not None:
            return uses_of(supply), start
        lacking = [own for own, amount in mode.demands if sum(free[r] for r in own) < amount]
        return (), max(
            min(until[r] for r in own if until[r] > start) for own in lacking or [tuple(free)]
        )

    def _hold(self, i: int, place: Place, sign: int) -> None:
        for r, amount in place.choice.uses:
            if not self._shop.resources[r].is_stock:
                self._loads[r].add(place.start, place.end, sign * amount)
        if (job := self._jobs.get(self._shop.jobs[i])) is not None:
            job.add(place.start, max(place.end, place.start + 1), sign)

    def _exceeded_lag(self, i: int) -> Delay | None:
        shop, places, place = self._shop, self.places, self.places[i]
        waits = [
            (a.earlier, True, False, -a.max_lag) for a in shop.arcs_into[i] if a.max_lag < NEVER
        ]
        for other, other_end, own_end, least in (*waits, *self._waits(i, is_own=False)):
            if places[other].moment(other_end) < (time := place.moment(own_end) + least):
                return Delay(
                    other,
                    self._start_to_end_at(other, places[other].choice, time) if other_end else time,
                )
        next_to = (link for link in self._links.get(i, ()) if link.machine == "next")
        return next(filter(None, map(self._not_next, next_to)), None)

    def _not_next(self, link: Link) -> Delay | None:
        first, second = self.places.get(link.first), self.places.get(link.second)
        if first is None or second is None or first.queue is None:
            return None
        if (between := first.queue.after(link.first, first.start)) == link.second:
            return None
        if second.start <= first.start or between is None:
            return Delay(link.second, first.start + 1)
        return Delay(link.first, max(first.start + 1, self._leaves[between]))

    def _leave(self, p: int) -> Delay | None:
        """Now that its successor is placed, the part takes a buffer place or blocks its unit."""
        shop, (_, start, end, queue) = self._shop, self.places[p]
        if queue is None or shop.machines[queue.machine].buffer == NEVER:
            return None
        (k,), m = shop.successors[p], queue.machine
        following, moves_on = queue.after(p, start), self.places[k].start
        buffer = self._buffers[shop.machines[m].name]
        if following == k:
            self._stays_on.add(p)
            return None
        leave = end
        while leave < moves_on and not (room := buffer.free(leave, moves_on))[0]:
            leave = min(moves_on, room[1]) if buffer.capacity else moves_on
        if (
            following is not None
            and self._prepared(m, p, following, leave) > self.places[following].start
        ):
            return Delay(p, max(start + 1, self._leaves[following]))
        self._leaves[p] = leave
        if leave < moves_on:
            self._stays[p] = buffer, leave, moves_on
            buffer.add(leave, moves_on, 1)
        return None
