"""A job shop's rules in the user's names and exact numbers, for the checker and the slack."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from shopwright.models.core.times import Exact, Number, brief, exact, plain
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking import breaks
from shopwright.models.job_shop.checking.breaks import NO_BREAKS, Breaks, Span
from shopwright.models.job_shop.checking.shifts import breaks_by_owner
from shopwright.models.job_shop.consistency import linked_operations
from shopwright.models.job_shop.fields import Job, Link, Machine, Operation, Resource
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.orders import precedences

NO_MACHINE = ""
Unit = tuple[str, int]
Amounts = tuple[tuple[str, int], ...]


class Placement(NamedTuple):
    """When, where and how an operation runs. No field is `None`, so that placements sort."""

    start: Exact
    end: Exact
    machine: str
    """`NO_MACHINE` for work on none."""
    unit: int = 1
    """From 1; or 0 for work on no machine, and where no unit has been found."""
    mode: int = 0
    """From 1; or 0 for an operation without `modes`."""
    resources: Amounts = ()
    """Pairs of a name and an amount, stock included, by name."""

    def shares_unit(self, other: "Placement") -> bool:
        return bool(self.unit) and (self.machine, self.unit) == (other.machine, other.unit)


Placements = Mapping[Key, Placement]


def as_amounts(amounts: Mapping[str, int]) -> Amounts:
    return tuple(sorted(pair for pair in amounts.items() if pair[1]))


class CheckerRules:
    def __init__(self, problem: JobShop) -> None:
        self.problem = problem
        self.jobs: dict[str, Job] = {job.name: job for job in problem.jobs}
        self.machines: dict[str, Machine] = {m.name: m for m in problem.machines or ()}
        self.resources: dict[str, Resource] = {r.name: r for r in problem.resources or ()}
        self.operations: dict[Key, Operation] = {
            Key(job.name, operation.name): operation
            for job in problem.jobs
            for operation in job.operations
        }
        self.times = {key: _times(operation) for key, operation in self.operations.items()}
        """By machine. Where several modes share one, see `time`."""
        self.arcs = precedences(problem)
        self.buffers = problem.buffers if problem.blocking or self.machines else {}
        self.counts = {m.name: m.count for m in self.machines.values() if m.count}
        self.no_idle = {m.name for m in self.machines.values() if m.no_idle}
        self.stocks = {r.name: r.stock for r in self.resources.values() if r.stock is not None}
        self.optional_jobs = {
            job.name for job in problem.jobs if job.one_of or job.reject_cost is not None
        }
        pairs = linked_operations(problem.jobs, problem.links or ())
        self.links: list[tuple[Key, Key, Link]] = [
            (*pair, link) for pair, link in zip(pairs, problem.links or (), strict=True)
        ]
        self._texts: dict[Exact, str] = {}
        self.breaks = breaks_by_owner(problem)
        """Of the machines and the resources, whose names differ."""
        self._joined: dict[frozenset[Breaks], Breaks] = {}
        self._setup_breaks = {
            m.name: self.breaks[m.name]
            for m in self.machines.values()
            if m.name in self.breaks and m.setup_in_breaks is False
        }
        self._changeovers: Mapping[str, Mapping[str, Mapping[str, float]]]
        self._changeovers = problem.changeovers or {}

    @cached_property
    def has_setups(self) -> bool:
        return bool(self._changeovers) or any(o.setup for o in self.operations.values())

    @cached_property
    def successor(self) -> dict[Key, Key]:
        """For the limited buffers, where an operation has at most one."""
        return dict(self.arcs)

    @cached_property
    def directly_after(self) -> dict[Key, list[Key]]:
        """The operations that each has to follow directly, by a link `next`."""
        found = defaultdict(list)
        for first, second, link in self.links:
            if link.machine == "next":
                found[second].append(first)
        return dict(found)

    @cached_property
    def holders(self) -> dict[str, list[str]]:
        """The resources that have each skill."""
        found = defaultdict(list)
        for resource in self.resources.values():
            for skill in dict.fromkeys(resource.skills or ()):
                found[skill].append(resource.name)
        return dict(found)

    def text(self, time: Exact) -> str | None:
        """A time in ISO form, if there is a calendar."""
        if self.problem.calendar and time not in self._texts:
            self._texts[time] = self.problem.calendar.text(time)
        return self._texts.get(time)

    def at(self, time: Number | Exact) -> str:
        """A point in time in a message: a date, if there is a calendar."""
        calendar = self.problem.calendar
        return calendar.shown(time) if calendar else str(brief(plain(exact(time))))

    def lasting(self, time: Number | Exact) -> str:
        """A length of time in a message, with its unit if that is known."""
        calendar, length = self.problem.calendar, brief(plain(exact(time)))
        return (
            f"{length} {calendar.unit[: -1 if length == 1 else None]}" if calendar else str(length)
        )

    @property
    def origin(self) -> str:
        return f"the calendar's start, {self.at(0)}" if self.problem.calendar else "time 0"

    def capacity(self, resource: str) -> int:
        stated = self.resources[resource].capacity
        return 1 if stated is None else stated

    def place_name(self, slot: Placement) -> str:
        has_units = slot.unit and self.counts.get(slot.machine, 1) > 1
        return f"unit {slot.unit} of {slot.machine}" if has_units else slot.machine or "no machine"

    def time(self, key: Key, slot: Placement) -> Exact:
        if slot.mode and (modes := self.operations[key].modes):
            return exact(modes[slot.mode - 1].time)
        return self.times[key].get(slot.machine, 0)

    def cost(self, key: Key, slot: Placement) -> Exact:
        modes = self.operations[key].modes
        return exact(modes[slot.mode - 1].cost or 0) if modes else 0

    def needs(self, key: Key, slot: Placement) -> dict[str, int]:
        """Its own and its mode's, by resource or skill, whatever its time."""
        operation = self.operations[key]
        needs = Counter(operation.needs)
        if slot.mode and operation.modes:
            needs.update(operation.modes[slot.mode - 1].needs)
        return +needs

    def release(self, key: Key) -> Exact:
        """The first start that its job's release, its own and its pin allow."""
        operation = self.operations[key]
        return exact(
            max(0, self.jobs[key.job].release or 0, operation.release or 0, operation.start or 0)
        )

    def preparation(self, machine: str, previous: Key | None, key: Key) -> Exact:
        """The setup and changeover just before `key`."""
        operation = self.operations[key]
        setup = exact(operation.setup or 0)
        if machine not in self._changeovers:
            return setup
        before = self.machines.get(machine) if previous is None else self.operations[previous]
        row = self._changeovers[machine].get((before and before.family) or "", {})
        return setup + exact(row.get(operation.family or "", 0))

    def setup_breaks(self, machine: str) -> Breaks:
        """Those over which a setup pauses."""
        return self._setup_breaks.get(machine, NO_BREAKS)

    def setup_begin(self, previous: Key | None, key: Key, slot: Placement) -> Exact:
        """The last moment at which the setup and changeover for `key` can begin."""
        needed = self.preparation(slot.machine, previous, key)
        if slot.machine in self._setup_breaks:
            return breaks.before_work(self._setup_breaks[slot.machine], slot.start, needed)
        return slot.start - needed

    def delay(self, earlier: Key, first: Placement, later: Key, second: Placement) -> Exact:
        """From the end of an operation to its successor's start; negative where they overlap."""
        lag = exact(self.operations[earlier].lag or 0)
        batches = self.jobs[earlier.job].transfer_batches or 1
        if batches == 1 or first.shares_unit(second):
            return lag
        shorter = min(self.time(earlier, first), self.time(later, second))
        return lag - Fraction(batches - 1, batches) * shorter

    def max_lag(self, key: Key) -> Exact | None:
        operation = self.operations[key]
        if operation.max_lag is not None:
            return exact(operation.max_lag)
        return exact(operation.lag or 0) if self.problem.no_wait else None

    def break_owners(self, slot: Placement) -> Iterable[str]:
        """Its machine and resources, if they have breaks."""
        return filter(self.breaks.__contains__, (slot.machine, *dict(slot.resources)))

    def breaks_of(self, slot: Placement) -> Breaks:
        """Those of its machine and its resources together."""
        if not slot.resources:
            return self.breaks.get(slot.machine, NO_BREAKS)
        owners = frozenset(map(self.breaks.__getitem__, self.break_owners(slot)))
        if owners not in self._joined:
            self._joined[owners] = breaks.together(owners)
        return self._joined[owners]

    def end(self, key: Key, slot: Placement, start: Exact) -> Exact:
        """From that start. A resumable operation ends later by the breaks on its way."""
        time = self.time(key, slot)
        if self.breaks and self.operations[key].resumable:
            return breaks.after_work(self.breaks_of(slot), start, time)
        return start + time

    def break_in_the_way(self, key: Key, slot: Placement, own: Breaks) -> Span | None:
        return breaks.in_the_way(own, slot.start, slot.end, bool(self.operations[key].resumable))

    def moved(self, key: Key, slot: Placement, start: Exact) -> Placement:
        return Placement(start, self.end(key, slot, start), *slot[2:])

    def earliest(self, key: Key, slot: Placement, ready: Exact) -> Placement:
        """The first place from `ready` on that the breaks allow."""
        slot, own = self.moved(key, slot, ready), self.breaks_of(slot)
        while own and (obstacle := self.break_in_the_way(key, slot, own)):
            slot = self.moved(key, slot, obstacle[1])
        return slot

    def latest(self, key: Key, slot: Placement, end: Exact) -> Placement:
        """The last place that ends by `end`."""
        own, time = self.breaks_of(slot), self.time(key, slot)
        if not own:
            return Placement(end - time, end, *slot[2:])
        pauses = time and self.operations[key].resumable
        start = (breaks.before_work if pauses else breaks.last_opening)(own, end, time)
        return self.moved(key, slot, start)


def _times(operation: Operation) -> dict[str, Exact]:
    if operation.time is not None:
        return {operation.machine or NO_MACHINE: exact(operation.time)}
    if operation.modes:
        return {mode.machine or NO_MACHINE: exact(mode.time) for mode in operation.modes}
    return {machine: exact(time) for machine, time in operation.times.items()}
