"""A job shop as the records of `records.py`. Models, bounds and searches see nothing else."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, pairwise
from operator import attrgetter, countOf
from typing import Any

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.features import Features, features
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Scale, brief
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.graph import OperationGraph
from shopwright.models.shop.records import (
    NOWHERE,
    Arc,
    Choice,
    Dates,
    Expansion,
    Link,
    Machine,
    Mode,
    Operation,
    Pin,
    Resource,
)
from shopwright.models.shop.shared_breaks import SharedBreaks

# A refusal uses the manual's word where that is not the attribute's. Numbers for rows ask nothing.
_FEATURE_NAMES = {
    "batches": "transfer_batches",
    "demands": "needs",
    "units": "count",
    "latest_start": "start",
    "first_family": "machine family",
    "setups_pause": "setup_in_breaks",
    "is_stock": "stock",
    "listed": None,
    "unit": None,
    "of_units": None,
    "skills": None,
    "hours": None,
}


@dataclass(eq=False, repr=False)
class Primitives(OperationGraph):
    """The records, and the same as a list for each attribute, with the pins applied.

    `pins` are listed in the order in which they take their turns. The operations of a job in
    `any_order` never overlap. A job in `reject_costs` may be left out, and of each group in
    `one_of` exactly one job is made. `other_features` are the fields that were not translated.
    """

    scale: Scale
    job_names: Sequence[str]
    machines: Sequence[Machine]
    operations: Sequence[Operation]
    arcs: Sequence[Arc]
    objective: Objective
    pins: Sequence[Pin] = ()
    links: Sequence[Link] = ()
    resources: Sequence[Resource] = ()
    any_order: Sequence[int] = ()
    reject_costs: Mapping[int, int] = field(default_factory=dict)
    one_of: Sequence[Sequence[int]] = ()
    other_features: Features = frozenset()
    dates: Dates | None = None
    expansion: Expansion | None = None

    def __post_init__(self) -> None:
        operations, labels = self.operations, _labels(self.machines)
        super().__init__(
            self.job_names, labels, (o[:2] for o in operations), (arc[:2] for arc in self.arcs)
        )
        self.arcs_into: list[list[Arc]] = [[] for _ in operations]
        self.arcs_from: list[list[Arc]] = [[] for _ in operations]
        for arc in self.arcs:
            self.arcs_into[arc.later].append(arc)
            self.arcs_from[arc.earlier].append(arc)
        self.nowhere = next((m for m, own in enumerate(self.machines) if own == NOWHERE), None)
        self._breaks = SharedBreaks(self.machines, self.resources)
        self.calendars = self._breaks.of_machines
        self.changeovers = [machine.changeovers or {} for machine in self.machines]
        self.capacities = [sum(resource.members.values()) for resource in self.resources]
        self.optional = {*self.reject_costs, *(j for group in self.one_of for j in group)}
        self.modes = [o.modes for o in operations]
        self.releases = [o.release for o in operations]
        self.deadlines = [o.deadline for o in operations]
        self.latest_starts = [o.latest_start for o in operations]
        self.setups = [o.setup for o in operations]
        self.families = [o.family for o in operations]
        self.resumable = [o.resumable for o in operations]
        self.closes = self.expansion.until if self.expansion and self.expansion.is_closed else NEVER
        """The deadline that all operations have because the breaks end there."""
        self.pinned = [pin.operation for pin in self.pins]
        for i, mode, start, *_ in self.pins:
            self.modes[i], self.releases[i], self.latest_starts[i] = [mode], start, start
            self.deadlines[i] = self.span(i, Choice(mode), start)[1]
        self.times: list[dict[int, int]] = _shortest_on_each_machine(self.modes)
        self.shortest = [min(times.values()) for times in self.times]
        self.flexible = any(len(modes) > 1 for modes in self.modes)
        self.features = self.other_features | self.objective.features | features(*self._features())

    @cached_property
    def of_job(self) -> list[list[int]]:
        """Each job's operations."""
        found: list[list[int]] = [[] for _ in self.job_names]
        for i, j in enumerate(self.jobs):
            found[j].append(i)
        return found

    @cached_property
    def work_centres(self) -> dict[str, list[int]]:
        """The machines that stand for each of the user's machines."""
        found: dict[str, list[int]] = {}
        for m, machine in enumerate(self.machines):
            found.setdefault(machine.name, []).append(m)
        return found

    def centre_named(self, name: str) -> str:
        if not name or name not in self.work_centres:
            raise InputError(unknown("machine", name, filter(None, self.work_centres)))
        return name

    def gap(self, machine: int, previous: int | None, i: int) -> int:
        """The setup and changeover just before operation `i`."""
        if not (table := self.changeovers[machine]):
            return 0 if machine == self.nowhere else self.setups[i]
        family = (
            self.machines[machine].first_family if previous is None else self.families[previous]
        )
        return self.setups[i] + table.get((family, self.families[i]), 0)

    def lag(self, arc: Arc, mode: Mode, next_mode: Mode) -> int:
        """The least time from the earlier operation's end to the later one's start."""
        if arc.batches == 1 or mode.machine == next_mode.machine != self.nowhere:
            return arc.lag
        return arc.lag - min(mode.duration, next_mode.duration) // arc.batches * (arc.batches - 1)

    def lag_on(self, arc: Arc, machine: int, next_machine: int) -> int:
        """The same, where an operation has one mode on each machine."""
        if arc.batches == 1:
            return arc.lag
        return self.lag(
            arc, self.mode_on(arc.earlier, machine), self.mode_on(arc.later, next_machine)
        )

    def lags(self, arc: Arc) -> dict[tuple[Mode, Mode], int]:
        """The arc's least lag for each pair of its operations' modes; none if all are `lag`."""
        modes = self.modes[arc.earlier] if arc.batches > 1 else ()
        return {(a, b): self.lag(arc, a, b) for a in modes for b in self.modes[arc.later]}

    def mode_on(self, i: int, machine: int) -> Mode:
        modes = self.modes[i]
        return next(mode for mode in modes if mode.machine == machine) if modes[1:] else modes[0]

    def calendar(self, choice: Choice) -> Calendar:
        """The breaks of the machine and of the resources used, or that the mode is sure to use."""
        mode = choice.mode
        return self._breaks.of(choice) if mode.demands else self.calendars[mode.machine]

    def span(self, i: int, choice: Choice, ready: int) -> tuple[int, int]:
        """The first start from `ready` on that the breaks allow, and the end."""
        if not (calendar := self.calendar(choice)).ends:
            return ready, ready + choice.mode.duration
        return calendar.earliest(ready, choice.mode.duration, self.resumable[i])

    def earliest(self, i: int, machine: int, ready: int) -> tuple[int, int]:
        """The same in the quickest mode on that machine, going by the machine's breaks alone."""
        time = self.times[i][machine]
        if not (calendar := self.calendars[machine]).ends:
            return ready, ready + time
        return calendar.earliest(ready, time, self.resumable[i])

    def breaks(self) -> Iterator[tuple[int, int]]:
        """Of all machines and resources."""
        return chain.from_iterable(self._breaks.lists)

    def at(self, time: int) -> str:
        """A point in time in a message: a date, if there is a calendar."""
        return self.dates.shown(time) if self.dates else str(brief(self.scale.units(time)))

    def common_step(self) -> int:
        """The greatest common divisor of all times."""
        times = {*self.releases, *self.deadlines, *self.latest_starts, *self.setups}
        times.update(self.objective.dues, *self.breaks())
        times.update(mode.duration for modes in _distinct(self.modes) for mode in modes)
        times.update(abs(time) for link in self.links for time in (link.least, link.most))
        for arc in self.arcs:
            times.update((arc.lag, arc.max_lag), self.lags(arc).values() if arc.batches > 1 else ())
        for changeovers in self.changeovers:
            times.update(changeovers.values())
        return math.gcd(*times - {NEVER}) or 1

    def _features(self) -> Iterator[str]:
        modes = [mode for own in _distinct(o.modes for o in self.operations) for mode in own]
        machines = [machine for machine in self.machines if machine != NOWHERE]
        for records in (self.operations, modes, self.arcs, machines, self.resources):
            yield from _attributes_in_use(records)
        pinned, latest_pin = set(self.pinned), max((pin.start for pin in self.pins), default=-1)
        others = {
            "modes": sum(map(len, self.modes)) > sum(map(len, self.times)),
            "no machine": self.nowhere is not None,
            "links": self.links,
            "any_order": self.any_order,
            "reject_cost": self.reject_costs,
            "one_of": self.one_of,
            "pins": pinned,
            "start": any(r <= latest_pin for i, r in enumerate(self.releases) if i not in pinned),
            # What an arc can say, and no code expects it to.
            "arcs between jobs": any(
                i >= k or self.jobs[i] != self.jobs[k] for i, k, *_ in self.arcs
            ),
            "negative lag": any(arc.lag < 0 for arc in self.arcs),
        }
        yield from filter(others.get, others)


def _attributes_in_use(records: Sequence[Any]) -> Iterator[str]:
    for name, default in records[0]._field_defaults.items() if records else ():
        feature = _FEATURE_NAMES.get(name, name)
        if feature and countOf(map(attrgetter(name), records), default) < len(records):
            yield feature


def _distinct(lists: Iterable[Sequence[Mode]]) -> Iterable[Sequence[Mode]]:
    """Operations that have the same modes mostly share one list of them."""
    return {id(modes): modes for modes in lists}.values()


def _shortest_on_each_machine(lists: Sequence[Sequence[Mode]]) -> list[dict[int, int]]:
    found: dict[int, dict[int, int]] = {}
    for modes in _distinct(lists):
        times = found[id(modes)] = {}
        for machine, duration, *_ in modes:
            times[machine] = min(duration, times.get(machine, duration))
    return [found[id(modes)] for modes in lists]


def _labels(machines: Sequence[Machine]) -> list[str]:
    """A name of its own for each machine, for the parts of a model: `lathe#2` for a second unit."""
    names = [machine.name for machine in machines]
    labels, taken = [], set(names)
    shared = {a for a, b in pairwise(names) if a == b}
    for machine in machines:
        label = machine.name
        if not label or label in shared:
            label = f"{label}#{machine.unit}" if label else "none"
            while label in taken:
                label += "#"
            taken.add(label)
        labels.append(label)
    return labels
