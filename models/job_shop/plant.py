"""A job shop's fields in indices and whole ticks, and what they ask of two operations."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from shopwright.models.core.objectives import WEIGHTED, WITH_DUE_DATES, WITH_WAITING
from shopwright.models.core.times import Exact, Number, Scale
from shopwright.models.core.timetable import Key, Slot
from shopwright.models.job_shop.problem import (
    JobShop,
    batch_parts,
    dates,
    durations,
    flow_time_parts,
)
from shopwright.models.shop.calendar import NEVER, Calendar
from shopwright.models.shop.numbering import Numbering


class Past(NamedTuple):
    """The operations that started before `now`, in turn. No other starts before it."""

    now: Exact
    slots: Mapping[Key, Slot]


class Plant(Numbering):
    """Fields that do not bear on the objective are dropped. Family 0 is no family."""

    times: list[dict[int, int]]

    def __init__(self, problem: JobShop, past: Past | None = None) -> None:
        super().__init__(problem)
        self.problem, self.past, self.objective = problem, past, problem.objective
        self.waits = self.objective in WITH_WAITING
        numbers = {0, *dates(problem), *durations(problem)}
        kept = [] if past is None else [past.now, *(slot.start for slot in past.slots.values())]
        per_unit = Scale.of(numbers).ticks_per_unit * batch_parts(problem)
        per_unit = math.lcm(per_unit, *(moment.denominator for moment in kept))
        self.scale = Scale(per_unit * flow_time_parts(problem))
        ticks: dict[Number | None, int] = {number: self.scale.ticks(number) for number in numbers}
        self._read_operations(ticks)
        self._read_jobs(ticks)
        self._read_machines(ticks)
        self.started: list[int] = []
        if past is not None:
            self._keep(past)
        self.shortest = [min(times.values()) for times in self.times]
        self.flexible = any(len(times) > 1 for times in self.times)
        self.step = math.gcd(*ticks.values(), *self.releases, *self._batch_times()) or 1

    @cached_property
    def fields(self) -> list[str]:
        """What sets this shop apart from the textbook's makespan problem."""
        present = {
            "objective": self.objective != "makespan",
            "lag": any(self.lags),
            "setup": any(self.setups),
            "changeovers": any(self.changeovers),
            "release": any(self.releases) or bool(self.started),
            "deadline": any(job.deadline is not None for job in self.problem.jobs),
            "transfer_batches": max(self.batches) > 1,
            "breaks": any(self.calendars),
        }
        return [field for field, is_present in present.items() if is_present]

    def gap(self, machine: int, previous: int | None, i: int) -> int:
        """The setup and changeover just before operation `i`."""
        if previous is None or not (table := self.changeovers[machine]):
            return self.setups[i]
        return self.setups[i] + table.get((self.families[previous], self.families[i]), 0)

    def overlap(self, i: int, machine: int) -> int:
        """How much of its time on the machine lies outside one transfer batch."""
        time = self.times[i][machine]
        return time - time // self.batches[i]

    def delay(self, i: int, on: int, k: int, then_on: int) -> int:
        """From the end of `i` to the start of its successor `k`; negative where they overlap."""
        if on == then_on or self.batches[i] == 1:
            return self.lags[i]
        return self.lags[i] - min(self.overlap(i, on), self.overlap(k, then_on))

    def delays(self, i: int, k: int) -> dict[tuple[int, int], int]:
        """For each pair of their machines."""
        return {(a, b): self.delay(i, a, k, b) for a in self.times[i] for b in self.times[k]}

    def earliest(self, i: int, machine: int, ready: int) -> tuple[int, int]:
        """The first start from `ready` on that the breaks allow, and the end."""
        time = self.times[i][machine]
        if not (calendar := self.calendars[machine]).ends:
            return ready, ready + time
        return calendar.earliest(ready, time, self.resumable[i])

    def _read_operations(self, ticks: Mapping[Number | None, int]) -> None:
        jobs, index = self.problem.jobs, self._machine_index
        operations = [op for job in jobs for op in job.in_precedence_order()]
        self.times = [
            dict(sorted((index[machine], ticks[time]) for machine, time in op.times.items()))
            for op in operations
        ]
        lags = zip(operations, self.successors, strict=True)
        self.lags = [ticks[op.lag or 0] if successors else 0 for op, successors in lags]
        self.setups = [ticks[op.setup or 0] for op in operations]
        self.resumable = [bool(op.resumable) for op in operations]
        self._family_index: dict[str | None, int] = {None: 0}
        self.families = [
            self._family_index.setdefault(op.family, len(self._family_index)) for op in operations
        ]

    def _read_jobs(self, ticks: Mapping[Number | None, int]) -> None:
        jobs = self.problem.jobs
        self.releases = [ticks[jobs[j].release or 0] for j in self.jobs]
        self.deadlines = [ticks.get(jobs[j].deadline, NEVER) for j in self.jobs]
        self.batches = [jobs[j].transfer_batches or 1 for j in self.jobs]
        is_due, is_weighted = self.objective in WITH_DUE_DATES, self.objective in WEIGHTED
        self.dues = [ticks.get(job.due, NEVER) if is_due else NEVER for job in jobs]
        weights = [job.weight if is_weighted and job.weight is not None else 1 for job in jobs]
        self.weight_scale = Scale.of(weights)
        self.weights = list(map(self.weight_scale.ticks, weights))

    def _read_machines(self, ticks: Mapping[Number | None, int]) -> None:
        breaks = {machine.name: machine.breaks or () for machine in self.problem.machines or ()}
        self.calendars = [
            Calendar((ticks[begin], ticks[end]) for begin, end in breaks.get(name, ()))
            for name in self.machine_names
        ]
        self.changeovers: list[dict[tuple[int, int], int]] = [{} for _ in self.machine_names]
        candidates = self.candidates() if self.problem.changeovers else []
        for name, table in (self.problem.changeovers or {}).items():
            machine, number = self._machine_index[name], self._family_index.get
            present = {self.families[i] for i in candidates[machine]}
            self.changeovers[machine] = {
                (number(first, 0), number(second, 0)): ticks[time]
                for first, row in table.items()
                for second, time in row.items()
                if time and number(first) in present and number(second) in present
            }

    def _keep(self, past: Past) -> None:
        """An operation that has started gets one machine, and no room to move."""
        per_unit = self.scale.ticks_per_unit
        self.releases = [max(release, int(past.now * per_unit)) for release in self.releases]
        for key, (start, end, name) in past.slots.items():
            i, machine = self.index[key], self._machine_index[name]
            self.started.append(i)
            self.times[i] = {machine: self.times[i][machine]}
            self.releases[i], self.deadlines[i] = int(start * per_unit), int(end * per_unit)

    def _batch_times(self) -> set[int]:
        return {
            int(Fraction(time, batches))
            for times, batches in zip(self.times, self.batches, strict=True)
            if batches > 1
            for time in times.values()
        }
