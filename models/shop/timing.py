"""The times and the value of a job shop's decisions, in ticks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwright.models.core.features import require_support
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.times import NEVER
from shopwright.models.shop.primitives import Arc, Primitives

APPENDING_SUPPORTS = terms.ANY_OBJECTIVE | {
    *("release", "deadline", "pins", "lag", "transfer_batches"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
}
"""With these, no operation has to wait for one that comes after it."""
EARLIEST_IS_BEST = (APPENDING_SUPPORTS - terms.ANY_OBJECTIVE) | terms.REGULAR_OBJECTIVES
"""With these, some order is optimal when each operation starts as early as it can."""
RETIMING_SUPPORTS = APPENDING_SUPPORTS | {"max_lag"}


class Schedule(NamedTuple):
    """Each operation's machine and start."""

    machines: Sequence[int]
    starts: Sequence[int]
    objective: int
    turns: Sequence[int] | None = None
    """The operations in an order that fits, where those of time 0 may tie."""


def job_ends(shop: Primitives, ends: Sequence[int]) -> list[int]:
    return [max(ends[i] for i in lasts) for lasts in shop.lasts]


def machine_spans(
    machines: Sequence[int], starts: Sequence[int], ends: Sequence[int]
) -> dict[int, tuple[int, int]]:
    """The first start and the last end of each machine that is used."""
    spans: dict[int, tuple[int, int]] = {}
    for machine, start, end in zip(machines, starts, ends, strict=True):
        first, last = spans.get(machine, (start, end))
        spans[machine] = min(first, start), max(last, end)
    return spans


def job_times(
    shop: Primitives, machines: Sequence[int], starts: Sequence[int], ends: Sequence[int]
) -> JobTimes:
    """With the starts and the idle times only if the objective asks for them."""
    times = shop.objective.ending_at(job_ends(shop, ends))
    if terms.FLOW_TIME in shop.objective.quantities:
        times = times._replace(starts=[min(starts[i] for i in firsts) for firsts in shop.firsts])
    if terms.IDLE in shop.objective.quantities:
        idle = [0] * len(shop.machines)
        for machine, (first, last) in machine_spans(machines, starts, ends).items():
            idle[machine] = last - first
        for own, machine in zip(shop.times, machines, strict=True):
            idle[machine] -= own[machine]
        times = times._replace(idle=idle)
    return times


class PartialSchedule:
    """Appends operations to machines, each as early as it can start."""

    def __init__(self, shop: Primitives) -> None:
        require_support("timing a schedule", shop.features, RETIMING_SUPPORTS)
        self._shop = shop
        self.machines, self.starts, self.ends = ([0] * shop.size for _ in range(3))
        self.last: list[int | None] = [None] * len(shop.machines)
        self.turns: list[int] = []

    def ready(self, i: int, machine: int) -> int:
        """When the operation's window and its predecessors let it start."""
        ready = self._shop.releases[i]
        for arc in self._shop.arcs_into[i]:
            lag = arc.lag_on(self.machines[arc.earlier], machine)
            ready = max(ready, self.ends[arc.earlier] + lag)
        return ready

    def append(self, i: int, machine: int, not_before: int = 0) -> None:
        shop, last = self._shop, self.last[machine]
        free = shop.gap(machine, last, i) + (0 if last is None else self.ends[last])
        ready = max(self.ready(i, machine), free, not_before)
        self.starts[i], self.ends[i] = shop.earliest(i, machine, ready)
        self.machines[i], self.last[machine] = machine, i
        self.turns.append(i)

    def pop(self, previous: int | None) -> None:
        """Take back the last operation, which followed `previous` on its machine."""
        self.last[self.machines[self.turns.pop()]] = previous

    def exceeded_lags(self) -> list[Arc]:
        arcs = self._shop.arcs_with_max_lag
        return [a for a in arcs if self.starts[a.later] - self.ends[a.earlier] > a.max_lag]

    def job_times(self) -> JobTimes:
        return job_times(self._shop, self.machines, self.starts, self.ends)

    def schedule(self) -> Schedule | None:
        """`None` if a deadline is missed, or a greatest lag exceeded."""
        if any(map(int.__gt__, self.ends, self._shop.deadlines)) or self.exceeded_lags():
            return None
        value = self._shop.objective.value(self.job_times())
        return Schedule(list(self.machines), list(self.starts), value, list(self.turns))


def timed(
    shop: Primitives, order: Iterable[int], machines: Sequence[int], not_before: Sequence[int] = ()
) -> PartialSchedule:
    """The earliest times for these machines and this order.

    An operation whose successor starts too long after it is put off, and the pass repeated. If that
    does not settle, the order has a cycle of positive length, and `schedule()` is `None`.
    """
    order, earliest = list(order), list(not_before) or [0] * shop.size
    breaks = sum(len(calendar.ends) for calendar in shop.calendars)
    for _ in range(1 + len(shop.arcs_with_max_lag) * (1 + 2 * breaks)):
        partial = PartialSchedule(shop)
        for i in order:
            partial.append(i, machines[i], earliest[i])
        if not (exceeded := partial.exceeded_lags()):
            break
        for arc in exceeded:
            too_soon = partial.starts[arc.later] - arc.max_lag - 1
            start = _latest_start(shop, arc.earlier, machines[arc.earlier], too_soon) + 1
            earliest[arc.earlier] = max(earliest[arc.earlier], start)
    return partial


def with_waiting(shop: Primitives, early: PartialSchedule) -> Schedule | None:
    """The schedule, with waiting where that pays; `None` if it is not feasible."""
    schedule = early.schedule()
    if schedule is None or shop.objective.is_regular:
        return schedule
    later = timed(shop, early.turns, early.machines, _latest_starts(shop, early)).schedule()
    return later if later is not None and later.objective < schedule.objective else schedule


def evaluate(shop: Primitives, order: Iterable[int], machines: Sequence[int]) -> Schedule | None:
    return with_waiting(shop, timed(shop, order, machines))


def _latest_starts(shop: Primitives, early: PartialSchedule) -> list[int]:
    """Each operation as late as it can be without harm to the objective.

    Ends that count stay where they are, so this is a good timing and not always the best.
    """
    times, counts_idle = early.job_times(), terms.IDLE in shop.objective.quantities
    finish = [
        int(end if latest == NEVER and not counts_idle else latest)
        for end, latest in zip(
            times.ends, terms.latest_job_ends(shop.objective.aggregates, times), strict=True
        )
    ]
    machines, starts = early.machines, [0] * shop.size
    following: dict[int, int] = {}
    for i in reversed(early.turns):
        machine, end = machines[i], min(shop.deadlines[i], finish[shop.jobs[i]])
        if (k := following.get(machine)) is not None:
            end = min(end, starts[k] - shop.gap(machine, i, k))
        elif counts_idle:
            end = early.ends[i]
        for arc in shop.arcs_from[i]:
            end = min(end, starts[arc.later] - arc.lag_on(machine, machines[arc.later]))
        starts[i], following[machine] = _latest_start(shop, i, machine, end), i
    return starts


def _latest_start(shop: Primitives, i: int, machine: int, end: int) -> int:
    return shop.calendars[machine].latest(end, shop.times[i][machine], shop.resumable[i])
