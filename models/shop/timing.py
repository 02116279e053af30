"""The times and the value of a job shop's decisions, in ticks."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from shopwright.models.job_shop.plant import Plant
from shopwright.models.shop.calendar import NEVER


class Schedule(NamedTuple):
    """Each operation's machine and start."""

    machines: Sequence[int]
    starts: Sequence[int]
    objective: int
    turns: Sequence[int] | None = None
    """The operations in an order that fits, where those of time 0 may tie."""


def job_ends(plant: Plant, ends: Sequence[int]) -> list[int]:
    return [max(ends[i] for i in lasts) for lasts in plant.lasts]


def value_of_jobs(plant: Plant, job_starts: Sequence[int], ends: Sequence[int]) -> int:
    """For all objectives but the idle time."""
    jobs = list(zip(plant.weights, job_starts, ends, plant.dues, strict=True))
    match plant.objective:
        case "max_lateness":
            return max(end - due for _, _, end, due in jobs)
        case "total_tardiness":
            return sum(weight * max(0, end - due) for weight, _, end, due in jobs)
        case "tardy_jobs":
            return sum(weight for weight, _, end, due in jobs if end > due)
        case "total_completion":
            return sum(weight * end for weight, _, end, _ in jobs)
        case "earliness_tardiness":
            return sum(weight * abs(end - due) for weight, _, end, due in jobs if due != NEVER)
        case "total_flow_time":
            return sum(weight * (end - start) for weight, start, end, _ in jobs)
        case "max_flow_time":
            return max(end - start for _, start, end, _ in jobs)
    return max(ends)


def value(plant: Plant, machines: Sequence[int], starts: Sequence[int], ends: Sequence[int]) -> int:
    if plant.objective != "total_idle":
        job_starts = [min(starts[i] for i in firsts) for firsts in plant.firsts]
        return value_of_jobs(plant, job_starts, job_ends(plant, ends))
    first, last = dict[int, int](), dict[int, int]()
    for machine, start, end in zip(machines, starts, ends, strict=True):
        first[machine] = min(start, first.get(machine, start))
        last[machine] = max(end, last.get(machine, end))
    work = sum(times[machine] for times, machine in zip(plant.times, machines, strict=True))
    return sum(last.values()) - sum(first.values()) - work


class Timer:
    """Appends operations to machines, each as early as it can start."""

    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.machines, self.starts, self.ends = ([0] * plant.size for _ in range(3))
        self.last: list[int | None] = [None] * len(plant.machine_names)
        self.turns: list[int] = []

    def ready(self, i: int, machine: int) -> int:
        """As far as its job goes."""
        plant, ready = self._plant, self._plant.releases[i]
        for k in plant.predecessors[i]:
            ready = max(ready, self.ends[k] + plant.delay(k, self.machines[k], i, machine))
        return ready

    def append(self, i: int, machine: int, not_before: int = 0) -> None:
        plant, last = self._plant, self.last[machine]
        free = plant.gap(machine, last, i) + (0 if last is None else self.ends[last])
        ready = max(self.ready(i, machine), free, not_before)
        self.starts[i], self.ends[i] = plant.earliest(i, machine, ready)
        self.machines[i], self.last[machine] = machine, i
        self.turns.append(i)

    def pop(self, previous: int | None) -> None:
        """Take back the last operation, which followed `previous` on its machine."""
        self.last[self.machines[self.turns.pop()]] = previous

    def schedule(self) -> Schedule | None:
        """`None` if a deadline is missed."""
        if any(map(int.__gt__, self.ends, self._plant.deadlines)):
            return None
        objective = value(self._plant, self.machines, self.starts, self.ends)
        return Schedule(list(self.machines), list(self.starts), objective, list(self.turns))


def timed(
    plant: Plant, order: Iterable[int], machines: Sequence[int], not_before: Sequence[int] = ()
) -> Timer:
    timer = Timer(plant)
    for i in order:
        timer.append(i, machines[i], not_before[i] if not_before else 0)
    return timer


def postponed(plant: Plant, timer: Timer) -> Timer:
    """Each operation as late as it can be without harm, for an objective that gains from waiting.

    Ends that count stay where they are, so this is a good timing and not always the best.
    """
    finish = job_ends(plant, timer.ends)
    if plant.objective == "earliness_tardiness":
        finish = [
            end if due == NEVER else max(end, due)
            for end, due in zip(finish, plant.dues, strict=True)
        ]
    elif plant.objective == "total_idle":
        finish = [NEVER] * len(finish)
    machines, starts = timer.machines, [0] * plant.size
    following: dict[int, int] = {}
    for i in reversed(timer.turns):
        machine, end = machines[i], min(plant.deadlines[i], finish[plant.jobs[i]])
        if (k := following.get(machine)) is not None:
            end = min(end, starts[k] - plant.gap(machine, i, k))
        elif plant.objective == "total_idle":
            end = timer.ends[i]
        for k in plant.successors[i]:
            end = min(end, starts[k] - plant.delay(i, machine, k, machines[k]))
        time, following[machine] = plant.times[i][machine], i
        starts[i] = plant.calendars[machine].latest(end, time, plant.resumable[i])
    return timed(plant, timer.turns, machines, starts)


def finished(plant: Plant, timer: Timer) -> Schedule | None:
    """The schedule, with waiting where that pays; `None` if a deadline is missed."""
    schedule = timer.schedule()
    if schedule is None or not plant.waits:
        return schedule
    later = postponed(plant, timer).schedule()
    return later if later is not None and later.objective < schedule.objective else schedule
