"""What a job shop's fields come down to: operations, modes, arcs and machines, in whole ticks.

Models, bounds and searches see these and never the user's fields. An attribute that has a default
is a feature: an instance that departs from the default is refused by all that do not list it.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from operator import attrgetter, countOf
from typing import Any, NamedTuple, Self

from shopwright.models.core.features import Features, features
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Scale
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.graph import OperationGraph

# A refusal uses the manual's word where that is not the attribute's.
_FEATURE_NAMES = {"lag_by_machines": "transfer_batches"}


class Mode(NamedTuple):
    """One way to do an operation."""

    machine: int
    duration: int


class Operation(NamedTuple):
    """It runs in one of its modes, within the window from `release` to `deadline`.

    Its machine needs `setup` just before it. `family` is its row and column in the machine's
    changeovers, and a `resumable` operation pauses over breaks.
    """

    job: int
    name: str
    modes: Sequence[Mode]
    release: int = 0
    deadline: int = NEVER
    setup: int = 0
    family: int = 0
    resumable: bool = False


class Arc(NamedTuple):
    """From the end of `earlier` to the start of `later` is at least `lag`, and at most `max_lag`.

    Where the two run on a pair of machines in `lag_by_machines`, that least lag holds instead. It
    may be negative, so that they overlap.
    """

    earlier: int
    later: int
    lag: int = 0
    max_lag: int = NEVER
    lag_by_machines: Mapping[tuple[int, int], int] | None = None

    def lag_on(self, machine: int, next_machine: int) -> int:
        if self.lag_by_machines is None:
            return self.lag
        return self.lag_by_machines.get((machine, next_machine), self.lag)


class Machine(NamedTuple):
    """A resource that does one operation at a time. `changeovers` are by pairs of families."""

    name: str
    breaks: Sequence[tuple[int, int]] | None = None
    changeovers: Mapping[tuple[int, int], int] | None = None


class Pin(NamedTuple):
    """An operation whose machine and start are given, whatever its window says."""

    operation: int
    machine: int
    start: int


@dataclass(eq=False, repr=False)
class Primitives(OperationGraph):
    """The primitives, and the same as a list for each attribute, with the pins applied.

    `pins` are listed in the order in which they take their turns. `other_features` are the fields
    that the translation has left out.
    """

    scale: Scale
    job_names: Sequence[str]
    machines: Sequence[Machine]
    operations: Sequence[Operation]
    arcs: Sequence[Arc]
    objective: Objective
    pins: Sequence[Pin] = ()
    other_features: Features = frozenset()

    def __post_init__(self) -> None:
        operations, names = self.operations, [machine.name for machine in self.machines]
        super().__init__(
            self.job_names, names, (o[:2] for o in operations), (arc[:2] for arc in self.arcs)
        )
        self.arcs_into: list[list[Arc]] = [[] for _ in operations]
        self.arcs_from: list[list[Arc]] = [[] for _ in operations]
        for arc in self.arcs:
            self.arcs_into[arc.later].append(arc)
            self.arcs_from[arc.earlier].append(arc)
        self.arcs_with_max_lag = [arc for arc in self.arcs if arc.max_lag < NEVER]
        self.calendars = [Calendar(machine.breaks or ()) for machine in self.machines]
        self.changeovers = [machine.changeovers or {} for machine in self.machines]
        self.times: list[dict[int, int]] = [dict(sorted(o.modes)) for o in operations]
        self.releases = [o.release for o in operations]
        self.deadlines = [o.deadline for o in operations]
        self.setups = [o.setup for o in operations]
        self.families = [o.family for o in operations]
        self.resumable = [o.resumable for o in operations]
        self.pinned = [pin.operation for pin in self.pins]
        self.features = self.other_features | self.objective.features | features(*self._features())
        for i, machine, start in self.pins:
            self.times[i] = {machine: self.times[i][machine]}
            self.releases[i], self.deadlines[i] = start, self.earliest(i, machine, start)[1]
        self.shortest = [min(times.values()) for times in self.times]
        self.flexible = any(len(times) > 1 for times in self.times)

    def gap(self, machine: int, previous: int | None, i: int) -> int:
        """The setup and changeover just before operation `i`."""
        if previous is None or not (table := self.changeovers[machine]):
            return self.setups[i]
        return self.setups[i] + table.get((self.families[previous], self.families[i]), 0)

    def lags(self, arc: Arc) -> dict[tuple[int, int], int]:
        """The arc's least lag for each pair of its operations' machines; none if all are `lag`."""
        machines = self.times[arc.earlier] if arc.lag_by_machines else ()
        return {(a, b): arc.lag_on(a, b) for a in machines for b in self.times[arc.later]}

    def earliest(self, i: int, machine: int, ready: int) -> tuple[int, int]:
        """The first start from `ready` on that the breaks allow, and the end."""
        time = self.times[i][machine]
        if not (calendar := self.calendars[machine]).ends:
            return ready, ready + time
        return calendar.earliest(ready, time, self.resumable[i])

    def common_step(self) -> int:
        """The greatest common divisor of all times."""
        times = {*self.releases, *self.deadlines, *self.setups, *self.objective.dues}
        times.update(time for own in self.times for time in own.values())
        for arc in self.arcs:
            times.update((arc.lag, arc.max_lag), (arc.lag_by_machines or {}).values())
        for calendar, changeovers in zip(self.calendars, self.changeovers, strict=True):
            times.update(calendar.begins, calendar.ends, changeovers.values())
        return math.gcd(*times - {NEVER}) or 1

    def of_jobs(self, jobs: Sequence[int]) -> Self:
        """The makespan problem of these jobs alone. They are in order, and have all the pins."""
        job_number = {j: k for k, j in enumerate(jobs)}
        kept = [i for i, j in enumerate(self.jobs) if j in job_number]
        number = {i: k for k, i in enumerate(kept)}
        return replace(
            self,
            job_names=[self.job_names[j] for j in jobs],
            operations=[self.operations[i]._replace(job=job_number[self.jobs[i]]) for i in kept],
            arcs=[
                arc._replace(earlier=number[arc.earlier], later=number[arc.later])
                for arc in self.arcs
                if arc.earlier in number
            ],
            objective=Objective.makespan(self.scale, len(jobs)),
            pins=[pin._replace(operation=number[pin.operation]) for pin in self.pins],
        )

    def _features(self) -> Iterator[str]:
        modes = [mode for operation in self.operations for mode in operation.modes]
        for records in (self.operations, modes, self.arcs, self.machines):
            yield from _attributes_in_use(records)
        pinned, latest_pin = set(self.pinned), max((pin.start for pin in self.pins), default=-1)
        # What the records can say, and all code so far assumes that they do not.
        beyond = {
            "modes": len(modes) > sum(map(len, self.times)),
            "links": any(i >= k or self.jobs[i] != self.jobs[k] for i, k, *_ in self.arcs),
            "negative lag": any(arc.lag < 0 for arc in self.arcs),
            "start": any(r <= latest_pin for i, r in enumerate(self.releases) if i not in pinned),
        }
        yield from filter(beyond.get, beyond)
        yield from ["pins"] * bool(pinned)


def _attributes_in_use(records: Sequence[Any]) -> Iterator[str]:
    for name, default in records[0]._field_defaults.items() if records else ():
        if countOf(map(attrgetter(name), records), default) < len(records):
            yield _FEATURE_NAMES.get(name, name)
