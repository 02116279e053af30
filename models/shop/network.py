"""The earliest times for a job shop's choices and orders, under any of its rules.

Once those are given, each rule says that one moment lies at least so long after another. The least
solution is a longest path, found by passes forward and backward as in Bellman and Ford's method.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from shopwright.models.core.features import require_support
from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.allocation import handovers
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Choice, Link
from shopwright.models.shop.timeline import Timeline, Unit
from shopwright.models.shop.timing import Schedule

SUPPORTS = timing.APPENDING_SUPPORTS | {
    *("max_lag", "start", "links", "any_order", "reject_cost", "one_of"),
    *("modes", "cost", "no machine", "needs", "stock", "priorities"),
    *("count", "machine family", "buffer", "no_idle", "setup_in_breaks"),
}

START, END, LEAVE = range(3)


class Wait(NamedTuple):
    """A moment of `later` is at least `lag` after a moment of `earlier`. If there is a `calendar`,
    its breaks do not count."""

    earlier: int
    from_moment: int
    later: int
    to_moment: int
    lag: int = 0
    calendar: Calendar | None = None


class Network:
    """`order` has the operations that are made. Few passes are needed if it is close to their
    order in time."""

    def __init__(
        self,
        shop: Primitives,
        choices: Sequence[Choice | None],
        queues: Mapping[Unit, Sequence[int]],
        order: Sequence[int],
    ) -> None:
        require_support("timing a schedule", shop.features, SUPPORTS)
        self._shop, self._choices, self._queues, self._order = shop, choices, queues, order
        self._choice = {i: own for i, own in enumerate(choices) if own is not None}
        self._calendars = {i: shop.calendar(own) for i, own in self._choice.items()}
        self._links = [
            k for k in shop.links if k.first in self._choice and k.second in self._choice
        ]
        self._releases = list(shop.releases)
        self.waits = [*self._routes(), *self._linked(), *self._units()]

    def is_consistent(self) -> bool:
        """Whether the choices keep the rules that no timing can mend."""
        shop, used = self._shop, Counter[int]()
        for r, amount in (use for own in self._choice.values() for use in own.uses):
            used[r] = used[r] + amount if shop.resources[r].is_stock else max(used[r], amount)
        places = {i: (unit, k) for unit, own in self._queues.items() for k, i in enumerate(own)}
        made = [shop.of_job[j][0] in self._choice for j in range(len(shop.job_names))]
        return (
            all(amount <= shop.capacities[r] for r, amount in used.items())
            and all(is_made or j in shop.optional for j, is_made in enumerate(made))
            and all(sum(made[j] for j in group) == 1 for group in shop.one_of)
            and all(_is_placed_as_linked(link, places) for link in self._links if link.machine)
        )

    def earliest(
        self, more: Iterable[Wait], not_before: Sequence[int] = (), passes: int = NEVER
    ) -> Timeline | None:
        """`None` if a window is missed, a cycle has positive length, or the `passes` run out."""
        shop, turns = self._shop, {i: turn for turn, i in enumerate(self._order)}
        into: dict[int, list[Wait]] = {i: [] for i in turns}
        out_of: dict[int, list[int]] = {i: [] for i in turns}
        backward = 0
        for wait in (*self.waits, *more):
            into[wait.later].append(wait)
            out_of[wait.earlier].append(wait.later)
            backward += turns[wait.earlier] >= turns[wait.later]
        times = [[0] * shop.size for _ in (START, END, LEAVE)]
        for i in turns:
            ready = max(self._releases[i], not_before[i] if not_before else 0)
            times[START][i], times[END][i] = self._span(i, ready)
        # Without breaks a longest path takes each backward wait once; a break can send it round.
        breaks = sum(len(own.ends) for own in {id(c): c for c in self._calendars.values()}.values())
        pending = set(turns)
        for number in range(min(passes, 3 + 2 * backward * (1 + 2 * breaks))):
            for i in reversed(self._order) if number % 2 else self._order:
                if i in pending:
                    pending.remove(i)
                    if self._put_off(i, into[i], times):
                        pending.update(out_of[i])
                    if times[END][i] > shop.deadlines[i] or times[START][i] > shop.latest_starts[i]:
                        return None
            if not pending:
                order = sorted(self._order, key=lambda i: (times[START][i], times[END][i]))
                return Timeline(shop, self._choices, times[START], times[END], order)
        return None

    def _put_off(self, i: int, waits: Iterable[Wait], times: list[list[int]]) -> bool:
        """Says whether any moment of the operation has moved."""
        before = [own[i] for own in times]
        least = list(before)
        for earlier, moment, _, own, lag, calendar in waits:
            since = times[moment][earlier]
            time = since + lag if calendar is None else calendar.earliest(since, lag, True)[1]
            if time > least[own]:
                least[own] = time
        start, end, leave = least
        if end > before[END]:
            duration, calendar = self._choice[i].mode.duration, self._calendars[i]
            start = max(start, calendar.latest(end - 1, duration, self._shop.resumable[i]) + 1)
        if start > before[START]:
            start, end = self._span(i, start)
        least = times[START][i], times[END][i], times[LEAVE][i] = [start, end, max(leave, end)]
        return least != before

    def _span(self, i: int, ready: int) -> tuple[int, int]:
        duration, calendar = self._choice[i].mode.duration, self._calendars[i]
        if not calendar.ends:
            return ready, ready + duration
        return calendar.earliest(ready, duration, self._shop.resumable[i])

    def _routes(self) -> Iterator[Wait]:
        shop, choice = self._shop, self._choice
        for arc in shop.arcs:
            if (i := arc.earlier) in choice:
                yield Wait(i, END, k := arc.later, START, shop.lag(arc, choice[i][0], choice[k][0]))
                if arc.max_lag < NEVER:
                    yield Wait(k, START, i, END, -arc.max_lag)

    def _linked(self) -> Iterator[Wait]:
        for first, second, _, from_end, to_end, least, most, _ in self._links:
            if least > -NEVER:
                yield Wait(first, int(from_end), second, int(to_end), least)
            if most < NEVER:
                yield Wait(second, int(to_end), first, int(from_end), -most)

    def _units(self) -> Iterator[Wait]:
        shop = self._shop
        for (m, _), queue in self._queues.items():
            machine = shop.machines[m]
            calendar = shop.calendars[m] if machine.setups_pause else None
            if queue and (ready := shop.gap(m, None, queue[0])):
                ready = ready if calendar is None else calendar.earliest(0, ready, True)[1]
                self._releases[queue[0]] = max(self._releases[queue[0]], ready)
            for i, k in pairwise(queue):
                gap = shop.gap(m, i, k)
                yield Wait(i, LEAVE, k, START, gap, calendar if gap else None)
                if machine.no_idle:
                    yield Wait(k, START, i, END, -gap)
                if not machine.buffer and shop.successors[i] not in ([], [k]):
                    yield blocking(shop, i)


def blocking(shop: Primitives, i: int) -> Wait:
    """The part stays on its unit until its next operation starts."""
    return Wait(shop.successors[i][0], START, i, LEAVE)


def taking_over_a_place(shop: Primitives, i: int, k: int) -> Wait:
    """Part `k` enters the buffer once part `i` has moved on."""
    return Wait(shop.successors[i][0], START, k, LEAVE)


def retimed(timeline: Timeline, starts: Iterable[Sequence[int]], passes: int) -> Iterator[Schedule]:
    """The same choices, orders and handovers, timed from each of `starts`, where that works out."""
    network = Network(timeline.shop, timeline.choices, timeline.queues, timeline.order)
    waits = list(_handovers(timeline))
    for not_before in starts if network.is_consistent() else ():
        if (found := network.earliest(waits, not_before, passes)) and (own := schedule_of(found)):
            yield own


def waits_of(timeline: Timeline) -> list[Wait]:
    """All that keeps a schedule feasible while its times move."""
    network = Network(timeline.shop, timeline.choices, timeline.queues, timeline.order)
    return [*network.waits, *_handovers(timeline)]


def schedule_of(timeline: Timeline) -> Schedule | None:
    """`None` if a more important level of the objective would get worse."""
    objective, times = timeline.shop.objective, timeline.job_times
    if not objective.admits(times):
        return None
    value = objective.value(times)
    return Schedule(timeline.machines, timeline.starts, value, timeline.order, timeline.choices)


def _handovers(timeline: Timeline) -> Iterator[Wait]:
    """They keep the capacities, the buffers and the open jobs, however the times move."""
    shop = timeline.shop
    for r, holdings in timeline.holdings.items():
        pairs = {} if shop.resources[r].is_stock else handovers(holdings, shop.capacities[r])
        yield from (Wait(i, END, k, START) for i, k in pairs if i is not None)
    for name, stays in timeline.stays.items():
        if places := shop.machines[shop.work_centres[name][0]].buffer:
            pairs = handovers(stays, places)
            yield from (taking_over_a_place(shop, i, k) for i, k in pairs if i is not None)
            with_place = {k for _, k in pairs}
            for i in (stay.operation for stay in stays):
                moves_on = Wait(i, LEAVE, shop.successors[i][0], START)
                yield moves_on if i in with_place else blocking(shop, i)
    for j in shop.any_order:
        own = sorted(
            filter(timeline.turns.__contains__, shop.of_job[j]), key=timeline.turns.__getitem__
        )
        yield from (Wait(i, END, k, START) for i, k in pairwise(own))


def _is_placed_as_linked(link: Link, places: Mapping[int, tuple[Unit, int]]) -> bool:
    first, second = places.get(link.first), places.get(link.second)
    if first is None or second is None or first[0] != second[0]:
        return link.machine == "different"
    return link.machine == "same" or (link.machine == "next" and second[1] == first[1] + 1)
