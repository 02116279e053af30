"""The value of a job shop's schedule, and its times where each operation can be appended."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwright.models.core.features import require_support
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.times import NEVER
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Choice

APPENDING_SUPPORTS = terms.ANY_OBJECTIVE | {
    *("release", "deadline", "pins", "lag", "transfer_batches"),
    *("setup", "family", "changeovers", "breaks", "resumable"),
}
"""With these, no operation has to wait for one that comes after it."""
EARLIEST_IS_BEST = (APPENDING_SUPPORTS - terms.ANY_OBJECTIVE) | terms.REGULAR_OBJECTIVES
"""With these, some order is optimal when each operation starts as early as it can."""

LEFT_OUT = -1
"""The machine of an operation whose job is not made."""


class Schedule(NamedTuple):
    """Each operation's machine and start."""

    machines: Sequence[int]
    starts: Sequence[int]
    objective: int
    turns: Sequence[int] | None = None
    """The operations in an order that fits, where those of time 0 may tie."""
    choices: Sequence[Choice | None] | None = None
    """Needed only where the machine does not say all. A job that is left out has none."""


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
    shop: Primitives,
    machines: Sequence[int],
    starts: Sequence[int],
    ends: Sequence[int],
    order: Sequence[int],
    choices: Sequence[Choice | None] | None = None,
) -> JobTimes:
    """With no more than some level of the objective asks for. `order` has the work that is done."""
    quantities = shop.objective.all_quantities
    times = shop.objective.ending_at(job_ends(shop, ends))
    left_out = {j for j in shop.optional if machines[shop.of_job[j][0]] == LEFT_OUT}
    if left_out:
        times = times._replace(
            dues=[NEVER if j in left_out else due for j, due in enumerate(times.dues)]
        )
    if terms.FLOW_TIME in quantities:
        times = times._replace(starts=[min(starts[i] for i in firsts) for firsts in shop.firsts])
    modes = {i: own.mode for i, own in enumerate(choices or ()) if own}
    if terms.IDLE in quantities:
        idle = [0] * len(shop.machines)
        for machine, (first, last) in machine_spans(machines, starts, ends).items():
            idle[machine] += last - first if machine not in (LEFT_OUT, shop.nowhere) else 0
        for i in (i for i in order if machines[i] != shop.nowhere):
            idle[machines[i]] -= modes[i].duration if modes else shop.times[i][machines[i]]
        times = times._replace(idle=idle)
    if terms.SETUP in quantities:
        setups, previous = [], dict[int, int]()
        for i in order:
            setups.append(shop.gap(machines[i], previous.get(machines[i]), i))
            previous[machines[i]] = i
        times = times._replace(setups=setups)
    if terms.COST in quantities:
        rejections = (shop.reject_costs.get(j, 0) for j in left_out)
        times = times._replace(costs=[*(mode.cost for mode in modes.values()), *rejections])
    return times


class PartialSchedule:
    """Appends operations to machines, each as early as it can start."""

    def __init__(self, shop: Primitives) -> None:
        require_support("timing a schedule", shop.features, APPENDING_SUPPORTS)
        self._shop = shop
        self.machines, self.starts, self.ends = ([0] * shop.size for _ in range(3))
        self.last: list[int | None] = [None] * len(shop.machines)
        self.turns: list[int] = []

    def ready(self, i: int, machine: int) -> int:
        """When the operation's window and its predecessors let it start."""
        ready = self._shop.releases[i]
        for arc in self._shop.arcs_into[i]:
            lag = self._shop.lag_on(arc, self.machines[arc.earlier], machine)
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

    def job_times(self) -> JobTimes:
        return job_times(self._shop, self.machines, self.starts, self.ends, self.turns)

    def schedule(self) -> Schedule | None:
        """`None` if a deadline is missed."""
        if any(map(int.__gt__, self.ends, self._shop.deadlines)):
            return None
        value = self._shop.objective.value(self.job_times())
        return Schedule(list(self.machines), list(self.starts), value, list(self.turns))


def timed(
    shop: Primitives, order: Iterable[int], machines: Sequence[int], not_before: Sequence[int] = ()
) -> PartialSchedule:
    """The earliest times for these machines and this order."""
    partial = PartialSchedule(shop)
    for i in order:
        partial.append(i, machines[i], not_before[i] if not_before else 0)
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
            end = min(end, starts[arc.later] - shop.lag_on(arc, machine, machines[arc.later]))
        starts[i] = shop.calendars[machine].latest(end, shop.times[i][machine], shop.resumable[i])
        following[machine] = i
    return starts
