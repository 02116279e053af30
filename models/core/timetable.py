"""What the checkers of all kinds share: each operation once, on its machine, for its time."""

from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from shopwright.models.core.record import Name, Record
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.times import Exact, Moment, Number, exact, plain, rounded, within


class Entry(Record):
    """A line of a timetable. The checker fills in `end`, and `machine` if there is no choice."""

    job: Name
    operation: Name
    machine: Name | None = None
    start: Moment
    end: Moment | None = None


class Row(NamedTuple):
    """A line of a timetable that is not validated again, such as one that a checker renamed."""

    job: str
    operation: str
    machine: str | None
    start: Number
    end: Number | None
    unit: int | None = None
    mode: int | None = None
    resources: Mapping[str, int] | None = None


AnyEntry = Entry | Row | ScheduledOperation


class Key(NamedTuple):
    job: str
    operation: str

    def __str__(self) -> str:
        return f"{self.job}/{self.operation}"


class Slot(NamedTuple):
    start: Exact
    end: Exact
    machine: str


def miscounted(
    keys: Iterable[Key], known: Mapping[Key, object], left_out: Container[str] = ()
) -> list[str]:
    """The violations, unless the keys are the known ones, each once, less the jobs left out."""
    counts, found = Counter(keys), []
    for key, count in counts.items():
        if key not in known:
            found.append(f"{key} is not an operation of the problem")
        elif count > 1:
            found.append(f"{key} is scheduled {count} times")
    missing = (key for key in known if key not in counts and key.job not in left_out)
    return found + [f"{key} is not scheduled" for key in missing]


class Timetable:
    """`times` gives each operation's time on each machine that can do it.

    Where decisions are continuous, times may be off by `tolerance`. Without one they are read to
    six decimals and then compared exactly.
    """

    def __init__(self, times: Mapping[Key, Mapping[str, Exact]], tolerance: Exact = 0) -> None:
        self.times = times
        self.tolerance = tolerance
        self.slots: dict[Key, Slot] = {}
        self.violations: list[str] = []

    def moment(self, time: Number) -> Exact:
        return exact(time) if self.tolerance else rounded(time)

    def read(self, entries: Sequence[AnyEntry]) -> None:
        self.require_each_once(Key(entry.job, entry.operation) for entry in entries)
        self.place(entries)

    def place(self, entries: Sequence[AnyEntry]) -> None:
        for entry in entries:
            key = Key(entry.job, entry.operation)
            if key in self.times and key not in self.slots:
                self._place(key, entry)

    def require_each_once(self, keys: Iterable[Key]) -> None:
        self.violations += miscounted(keys, self.times)

    def require_order(self, earlier: Key, later: Key, reason: str = "") -> None:
        first, second = self.slots.get(earlier), self.slots.get(later)
        if first and second and second.start < first.end - self.tolerance:
            self.violations.append(
                f"{later} starts at {plain(second.start)}, "
                f"before {earlier}{reason} ends at {plain(first.end)}"
            )

    def time(self, key: Key, machine: str) -> Exact | None:
        """`None`, and a violation, if the machine cannot do the operation."""
        time = self.times[key].get(machine)
        if time is None:
            self.violations.append(f"{key} is on {machine}, but needs {self._machines(key)}")
        return time

    def operations(self, keys: Iterable[Key] | None = None) -> tuple[ScheduledOperation, ...]:
        """By default in the problem's order."""
        slots = ((key, self.slots[key]) for key in keys or self.times)
        return tuple(
            ScheduledOperation(job, operation, machine, plain(start), plain(end))
            for (job, operation), (start, end, machine) in slots
        )

    def _machines(self, key: Key) -> str:
        return " or ".join(self.times[key])

    def _place(self, key: Key, entry: AnyEntry) -> None:
        if entry.machine is None and len(self.times[key]) > 1:
            self.violations.append(f"{key} has no machine; it needs {self._machines(key)}")
            return
        machine = entry.machine or next(iter(self.times[key]))
        time = self.time(key, machine)
        start = self.moment(entry.start)
        expected = start if time is None else start + time
        end = expected if entry.end is None else self.moment(entry.end)
        if start < -self.tolerance:
            self.violations.append(f"{key} starts at {plain(start)}, before time 0")
        if time is not None and not within(end, expected, self.tolerance):
            self.violations.append(
                f"{key} runs from {plain(start)} to {plain(end)}, "
                f"but takes {plain(time)} on {machine}"
            )
        self.slots[key] = Slot(start, end, machine)
