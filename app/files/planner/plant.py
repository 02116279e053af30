"""The sheets `work centres` and `people`."""

import re
from dataclasses import dataclass, field
from typing import Any

from shopwright.files.planner.layout import EVERY
from shopwright.files.planner.names import Names
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables import cell_lists
from shopwright.files.tables.sheet import Cell, name_in, plain_word
from shopwright.models.core.errors import shown
from shopwright.models.core.limits import MOST_UNITS

_ALWAYS = ("always", "24_7", "24x7", "continuous", "nonstop")
_UNIT = re.compile(r"(.+?)[\s#/.(_-]*(?:(?:no|unit|machine)\.?\s*)?([0-9]{1,5})\)?")
_CREW = "; a person or crew has one row, with all its skills and shifts"


@dataclass
class Member:
    """A work centre of `count` machines, or a crew of `count` people.

    `spans` has its `breaks` and `overtime`, by the number of one machine, or `None` for all.
    """

    name: str
    count: int | None = None
    shifts: list[str] | None = None
    skills: list[str] = field(default_factory=list)
    spans: dict[int | None, dict[str, list[list[str]]]] = field(default_factory=dict)

    @property
    def size(self) -> int:
        return 1 if self.count is None else self.count

    @property
    def is_split(self) -> bool:
        """The units of a machine share their breaks, so units that differ are machines."""
        return any(unit is not None for unit in self.spans)

    def unit(self, number: int) -> int | None:
        """`None` for the only machine."""
        if not 1 <= number <= self.size:
            raise ValueError(f"{self.name} has no machine {number}; it has {self.size}")
        return number if self.size > 1 else None

    def machine(self, unit: int | None) -> str:
        return f"{self.name} {unit}" if self.is_split else self.name

    @property
    def machines(self) -> list[str]:
        return [self.machine(k + 1) for k in range(self.size if self.is_split else 1)]

    def working_time(self, unit: int | None = None) -> dict[str, Any]:
        found: dict[str, Any] = {"shifts": self.shifts}
        for key in dict.fromkeys([None, unit]):
            for name, spans in self.spans.get(key, {}).items():
                found[name] = found.get(name, []) + spans
        return found


class Plant:
    """Without a sheet of work centres, each that a routing names has one machine."""

    def __init__(self, centres: PlannerTable, people: PlannerTable, shifts: Names) -> None:
        self._findings, self._shifts = centres.findings, shifts
        self.is_listed = bool(centres.rows) or not centres.is_readable
        self.centre_names = names_of(centres, "work centre")
        if not self.is_listed:
            self.centre_names.where = "in the routings"
        self.person_names = names_of(people, "person")
        self.skill_names = Names("skill", "one that any of the people has", self._findings)
        self.skill_names.is_complete = people.is_readable
        self.centres = self._members(centres, self.centre_names, "machines", least=1)
        self.people = self._members(people, self.person_names, "count", least=0)
        for row in people.rows:
            people.read(row, "name", self._require_own_name)

    def centre(self, name: str) -> Member:
        return self.centres.setdefault(name, Member(name))

    def centres_in(self, cell: Cell) -> list[Member]:
        """In a routing, which defines them if no sheet does."""
        for name in () if self.is_listed or cell is None else cell_lists.names_in(cell):
            if self.centre_names.add(name) in self.people:
                raise ValueError(f"{shown(name)} is also a person; give one of them another name")
        return self.known_centres_in(cell)

    def known_centres_in(self, cell: Cell) -> list[Member]:
        """A cell may list several."""
        if cell is None or not (names := self.centre_names.find_all(cell)):
            raise ValueError("expected a work centre, but the cell has none")
        return list(map(self.centre, names))

    def unit(self, name: str) -> tuple[Member, int | None] | None:
        """A work centre, or one of its machines as in `lathe 2`."""
        if found := self.centre_names.get(name):
            return self.centre(found), None
        match = _UNIT.fullmatch(name)
        if not match or not (found := self.centre_names.get(match[1])):
            return None
        return self.centre(found), self.centre(found).unit(int(match[2]))

    def needs_in(self, cell: Cell) -> dict[str, int]:
        """`turning`, or `fitting: 2; crane`. A person's name asks for that person."""
        known = {cell} if cell in self.skill_names or cell in self.person_names else ()
        amounts = cell_lists.amounts_in(cell, known).items()
        return {
            self.person_names.get(name) or self.skill_names.find(name): n for name, n in amounts
        }

    def able(self, need: str) -> list[Member]:
        return [own for own in self.people.values() if need == own.name or need in own.skills]

    def machine_records(self) -> list[dict[str, Any]]:
        records = []
        for centre in self.centres.values():
            for unit, name in enumerate(centre.machines, 1):
                own = {"labels": {"work centre": centre.name}} if centre.is_split else {}
                count = None if centre.is_split else centre.count
                record = {"name": name, "count": count, "setup_in_breaks": False, **own}
                records.append(record | centre.working_time(unit))
        return records

    def resource_records(self) -> list[dict[str, Any]]:
        return [
            {
                "name": own.name,
                "capacity": own.count,
                "skills": [skill for skill in own.skills if skill not in self.person_names] or None,
                **own.working_time(),
            }
            for own in self.people.values()
        ]

    def _members(
        self, table: PlannerTable, names: Names, counted: str, least: int
    ) -> dict[str, Member]:
        def count_in(cell: Cell) -> int:
            if (count := table.amount(cell)).denominator != 1 or not least <= count <= MOST_UNITS:
                expected = f"a whole number from {least} to {MOST_UNITS:,}"
                raise ValueError(f"expected {expected}, got {shown(cell)}")
            return int(count)

        key, cure = ("name", _CREW) if "name" in table else ("work_centre", "")
        found = {}
        for row in table.rows:
            name = table.read(row, key, lambda cell: names.add_new(cell, cure))
            count = table.optional(row, counted, count_in)
            shifts = table.optional(row, "shifts", self._shifts_in)
            skills = table.optional(row, "skills", self._skills_in)
            if name:
                found[name] = Member(name, count, shifts or None, skills or [])
        return found

    def _shifts_in(self, cell: Cell) -> list[str]:
        if cell not in self._shifts and plain_word(cell) in _ALWAYS:
            return []
        if cell not in self._shifts and plain_word(cell) in EVERY and list(self._shifts):
            return list(self._shifts)
        return self._shifts.find_all(cell)

    def _skills_in(self, cell: Cell) -> list[str]:
        return list(dict.fromkeys(map(self.skill_names.add, cell_lists.names_in(cell))))

    def _require_own_name(self, cell: Cell) -> None:
        """A crew may be named after a skill that it alone has."""
        name = cell is not None and self.person_names.get(name_in(cell))
        if name and name in self.centres:
            raise ValueError(f"{shown(name)} is also a work centre; give one of them another name")
        skill = name and name in self.skill_names and self.skill_names.add(name)
        if skill and any(own.name != name for own in self.able(skill)):
            raise ValueError(f"{shown(name)} is also another's skill; give this row another name")


def names_of(table: PlannerTable, what: str) -> Names:
    """Those that the table is to define."""
    where = f"on sheet {table.sheet.name!r}" + ", which is missing" * (not table.is_present)
    names = Names(what, where, table.findings)
    names.is_complete = table.is_readable
    return names
