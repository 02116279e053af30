"""Reading the rows of a timetable: each operation's machine, mode, unit, resources and times."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from shopwright.models.core.errors import listed
from shopwright.models.core.times import Exact, Number
from shopwright.models.core.timetable import AnyEntry, Key
from shopwright.models.job_shop.checking import needs, people
from shopwright.models.job_shop.checking.rules import (
    NO_MACHINE,
    CheckerRules,
    Placement,
    as_amounts,
)


class RowReader:
    """Fills in what a row omits if there is no choice, and the people by first fit.

    A row that omits its unit is left with unit 0.
    """

    def __init__(
        self, rules: CheckerRules, moment: Callable[[Number], Exact], violations: list[str]
    ) -> None:
        self.slots: dict[Key, Placement] = {}
        self.leaves: dict[Key, Exact] = {}
        """Only those that the rows state."""
        self._rules, self._moment, self._violations = rules, moment, violations
        self._without_people: dict[Key, Exact | None] = {}
        """With the end that the row states."""

    def read(self, entries: Iterable[AnyEntry]) -> None:
        rules, slots = self._rules, self.slots
        for entry in entries:
            key = Key(entry.job, entry.operation)
            if key in rules.times and key not in slots:
                self._read(key, entry)
        if self._without_people:
            self._violations += people.first_fit(rules, slots, self._without_people)
            for key, end in self._without_people.items():
                slots[key] = self._ended(key, slots[key], end)
            self._without_people = {}

    def is_possible(self, key: Key, machine: str) -> bool:
        """If the machine cannot do the operation, that is a violation."""
        if machine not in self._rules.times[key]:
            self._violations.append(f"{key} is on {machine}, but needs {self._machines(key)}")
        return machine in self._rules.times[key]

    def _read(self, key: Key, entry: AnyEntry) -> None:
        start = self._moment(entry.start)
        end = None if entry.end is None else self._moment(entry.end)
        resources = getattr(entry, "resources", None)
        mode = getattr(entry, "mode", None)
        if mode is not None or self._rules.operations[key].modes:
            mode = self._mode(
                key, mode, Placement(start, start, entry.machine or ""), end, resources
            )
            if mode is None:
                return
        if (machine := self._machine(key, entry.machine, mode)) is None:
            return
        if start < 0:
            self._violations.append(
                f"{key} starts at {self._rules.at(start)}, before {self._rules.origin}"
            )
        unit = self._unit(key, machine, getattr(entry, "unit", None))
        slot = Placement(start, start if end is None else end, machine, unit, mode or 0)
        if (leave := getattr(entry, "leave", None)) is not None:
            self.leaves[key] = self._moment(leave)
        if resources or self._rules.resources:
            slot = self._with_resources(key, slot, resources)
            if resources is None and needs.open_skills(self._rules, key, slot):
                self.slots[key], self._without_people[key] = slot, end
                return
        self.slots[key] = self._ended(key, slot, end)

    def _ended(self, key: Key, slot: Placement, stated: Exact | None) -> Placement:
        if not self.is_possible(key, slot.machine):
            return slot
        expected = self._rules.end(key, slot, slot.start)
        if stated is not None and stated != expected:
            time = self._rules.time(key, slot)
            where = f" on {slot.machine}" * bool(slot.machine)
            mode = f" in mode {slot.mode}" * bool(slot.mode)
            paused = f", and with breaks ends at {self._rules.at(expected)}" * (
                expected != slot.start + time
            )
            self._violations.append(
                f"{key} runs from {self._rules.at(slot.start)} to {self._rules.at(stated)}, "
                f"but takes {self._rules.lasting(time)}{where}{mode}{paused}"
            )
        end = expected if stated is None else stated
        return slot if end == slot.end else Placement(slot.start, end, *slot[2:])

    def _machine(self, key: Key, stated: str | None, mode: int | None) -> str | None:
        if mode and (modes := self._rules.operations[key].modes):
            own = modes[mode - 1].machine or NO_MACHINE
            if stated and stated != own:
                self._violations.append(
                    f"{key} is on {stated}, but its mode {mode} needs {own or 'no machine'}"
                )
            return own
        if not stated and len(self._rules.times[key]) > 1:
            self._violations.append(f"{key} has no machine; it needs {self._machines(key)}")
            return None
        return stated or next(iter(self._rules.times[key]))

    def _machines(self, key: Key) -> str:
        return " or ".join(machine or "no machine" for machine in self._rules.times[key])

    def _unit(self, key: Key, machine: str, stated: int | None) -> int:
        count = self._rules.counts.get(machine, 1) if machine else 0
        if stated is None:
            return int(count == 1)
        if not 1 <= stated <= count:
            has = f"{machine} has {count}" if machine else "it runs on no machine"
            self._violations.append(f"{key} is on unit {stated}, but {has}")
            return int(count == 1)
        return stated

    def _with_resources(
        self, key: Key, slot: Placement, stated: Mapping[str, int] | None
    ) -> Placement:
        rules = self._rules
        if stated is None:
            return slot._replace(resources=as_amounts(needs.without_choice(rules, key, slot)))
        if fault := needs.mismatch(rules, key, slot, +Counter(stated)):
            self._violations.append(f"{key}, which starts at {self._rules.at(slot.start)}, {fault}")
        usable = rules.resources if rules.time(key, slot) else rules.stocks
        return slot._replace(resources=as_amounts({r: stated[r] for r in stated if r in usable}))

    def _mode(
        self,
        key: Key,
        stated: int | None,
        row: Placement,
        end: Exact | None,
        resources: Mapping[str, int] | None,
    ) -> int | None:
        """The stated mode, or else the only one that fits the rest of the row."""
        rules = self._rules
        modes = rules.operations[key].modes or ()
        if stated is not None:
            if 1 <= stated <= len(modes):
                return stated
            self._violations.append(
                f"{key} is in mode {stated}, but has {len(modes) or 'no modes'}"
            )
            return None
        if row.machine and not self.is_possible(key, row.machine):
            return None

        def ends_as_stated(slot: Placement) -> bool:
            known = needs.without_choice(rules, key, slot) if resources is None else resources
            return rules.end(key, slot._replace(resources=as_amounts(known)), slot.start) == end

        def has_its_resources(slot: Placement) -> bool:
            return resources is not None and not needs.mismatch(rules, key, slot, resources)

        fitting = [
            row._replace(machine=mode.machine or NO_MACHINE, mode=number)
            for number, mode in enumerate(modes, 1)
        ]
        fitting = [slot for slot in fitting if row.machine in (slot.machine, NO_MACHINE)]
        for fits in ends_as_stated, has_its_resources, lambda slot: slot.machine == row.machine:
            fitting = list(filter(fits, fitting)) or fitting
        if len({modes[slot.mode - 1] for slot in fitting}) == 1:
            return fitting[0].mode
        numbers = listed([str(slot.mode) for slot in fitting])
        self._violations.append(
            f"{key} has no 'mode', and its row does not tell if it is {numbers}"
        )
        return None
