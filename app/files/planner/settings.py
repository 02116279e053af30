"""The sheet `settings`: the start of the plan, its time zone, the objective and rounding."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from shopwright.files.planner.durations import Durations
from shopwright.files.planner.headings import fields_in, match, unit_in
from shopwright.files.planner.layout import DESCRIPTIONS, SETTINGS, spoken
from shopwright.files.planner.table import Column, PlannerTable
from shopwright.files.tables.cell_lists import objective_in
from shopwright.files.tables.dates import DAY, is_dated, iso, time_of_day
from shopwright.files.tables.headings import is_comment, is_label, meaning
from shopwright.files.tables.numbers import looks_numeric
from shopwright.files.tables.sheet import Cell, Row, name_in, plain_word
from shopwright.files.tables.vocabulary import UNITS
from shopwright.models.core.errors import shown, unknown
from shopwright.models.job_shop.problem import JobShop

T = TypeVar("T")


class Settings(NamedTuple):
    """`start` is on the plant's clock, without an offset. `step` is in minutes."""

    start: datetime
    timezone: str | None
    objective: Any
    step: Fraction | None
    name: str | None

    def local(self, moment: date, is_end: bool = False) -> datetime:
        """On the plant's clock. A bare date is the start of its day, or the end."""
        if not isinstance(moment, datetime):
            return datetime.combine(moment, time()) + DAY * is_end
        zone = ZoneInfo(self.timezone) if self.timezone and moment.tzinfo else None
        return (moment.astimezone(zone) if zone else moment).replace(tzinfo=None)

    def later(self, moment: datetime, wait: timedelta) -> datetime:
        """After so much real time, also over a clock change."""
        if self.timezone is None:
            return moment + wait
        zone = ZoneInfo(self.timezone)
        return (moment.replace(tzinfo=zone).astimezone(UTC) + wait).astimezone(zone)

    def checked(self, moment: date) -> date:
        """Refuse a time that the plant's clock never shows."""
        if not isinstance(moment, datetime):
            return moment
        if moment.tzinfo and self.timezone is None:
            raise ValueError("a time with an offset from UTC needs the setting 'timezone'")
        if not moment.tzinfo and self.later(moment, timedelta()).replace(tzinfo=None) != moment:
            raise ValueError(f"there is no {iso(moment)}, since the clocks go forward over it")
        return moment


class _Entry(NamedTuple):
    """A setting's name, and the place of its value. That `is_across` if they share a row."""

    name: Cell
    row: Row
    column: Column
    is_across: bool = False


class SettingsReader:
    """Finds the entries at once, since they bear on how the other sheets' dates are read."""

    def __init__(self, table: PlannerTable) -> None:
        self._table, self._entries = table, dict[str, _Entry]()
        for entry in self._listed():
            self._take(entry)
        dates = table.context.dates
        dates.day_first = self._read("date_order", _is_day_first)
        dates.learn([self._cell("start")])

    def settings(self) -> Settings:
        zone = self._read("timezone", _timezone)
        found = Settings(
            datetime.min,
            zone,
            self._read("objective", _objective),
            self._read("round_up_to", self._step),
            self._read("name", name_in),
        )
        dates = self._table.context.dates
        start = self._read("start", lambda cell: found.checked(dates.read(cell)))
        if (clock := self._read("start_time", time_of_day)) is not None and start:
            start = datetime.combine(start, time()) + clock
        if start is None:
            start = datetime.now(ZoneInfo(zone) if zone else None).date() + DAY
        if self._cell("start") is None:
            text = f"There is no setting 'start', so the plan begins at the next midnight, {start}."
            self._table.findings.note(text)
        return found._replace(start=found.local(start))

    def fault(self, setting: str, text: str) -> None:
        entry = self._entries.get(setting)
        self._table.fault(text, *(entry[1:3] if entry else ()))

    def _cell(self, setting: str) -> Cell:
        entry = self._entries.get(setting)
        return entry.row.cell(entry.column.position) if entry else None

    def _read(self, setting: str, convert: Callable[[Cell], T]) -> T | None:
        try:
            return None if (cell := self._cell(setting)) is None else convert(cell)
        except ValueError as error:
            self.fault(setting, f"{spoken(setting)}: {error}")
            return None

    def _listed(self) -> Iterator[_Entry]:
        """A row for each setting, under a header or none; or their names above their values."""
        rows, header = self._table.sheet.rows, Row(0, [])
        for k, row in enumerate(rows):
            if rows[k + 1 :] and _is_above_values(row, rows[k + 1]):
                names = (own for own in enumerate(row.cells) if own[1] is not None)
                yield from (_Entry(name, rows[k + 1], Column(j, name)) for j, name in names)
                for other in rows[k + 2 :]:
                    self._table.fault("expected one row of values below the settings' names", other)
                return
            if fields_in(row, "settings") == {"field", "value"}:
                header = row
                continue
            name, value = _places(row, header)
            yield _Entry(row.cell(name), row, Column(value, header.cell(value)), is_across=True)

    def _take(self, entry: _Entry) -> None:
        table, setting, word = self._table, _setting(entry.name), plain_word(entry.name)
        is_empty = entry.row.cell(entry.column.position) is None
        is_remark = is_comment(entry.name) or is_label(word) or word in DESCRIPTIONS
        if setting and is_empty and len(entry.row.filled) == 1:
            return
        if setting in self._entries:
            table.fault(f"the setting {spoken(setting or '')!r} is there twice", entry.row)
        elif setting:
            self._entries[setting] = entry
            beyond = entry.row.cells[entry.column.position + 1 :] * entry.is_across
            if any(looks_numeric(c) or is_dated(c) or plain_word(c) in UNITS for c in beyond):
                table.fault("expected the whole value in one cell, as in 5 min", *entry[1:3])
        elif is_empty and _setting(re.split("[:=]", str(entry.name))[0]):
            table.fault(
                "expected the setting's name in one cell, and its value in the next", entry.row
            )
        elif is_empty or is_remark:
            table.findings.note("Not read", table.place(entry.row))
        else:
            fault = unknown("setting", entry.name, map(spoken, dict.fromkeys(SETTINGS.values())))
            table.fault(f"{fault} (put # before a remark)", entry.row)

    def _step(self, cell: Cell) -> Fraction:
        table, unit = self._table, unit_in(self._entries["round_up_to"].name)
        step = Durations(unit, "'round up to'", table.context.numbers, table.findings).read(cell)
        if not step:
            raise ValueError("expected a time of more than 0, such as 5 min")
        minutes = f"{float(step):g} min"
        table.findings.note(f"Each operation's time is rounded up to a multiple of {minutes}.")
        return step


def _setting(cell: Cell) -> str | None:
    if not isinstance(cell, str) or is_comment(cell):
        return None
    return SETTINGS.get(plain_word(cell)) or SETTINGS.get(meaning(cell).word)


def _places(row: Row, header: Row) -> tuple[int, int]:
    """Of the row's name and value: under their headings, or else its first two cells."""
    headed = {
        own.field: k for k, cell in enumerate(header.cells) if (own := match(cell, "settings"))
    }
    if headed and row.cell(headed["field"]) is not None:
        return headed["field"], headed["value"]
    first, *others = (k for k, cell in enumerate(row.cells) if cell is not None)
    return first, others[0] if others else first + 1


def _is_above_values(row: Row, below: Row) -> bool:
    is_names = len(row.filled) > 1 and all(map(_setting, row.filled[:2]))
    return is_names and not _setting(below.filled[0])


def _timezone(cell: Cell) -> str:
    """In any letter case."""
    name = name_in(cell).replace(" ", "_")
    with suppress(KeyError, OSError, ValueError):
        return ZoneInfo(name).key
    zones = {zone.casefold(): zone for zone in sorted(available_timezones())}
    if (key := name.casefold()) not in zones:
        near = next((zones[own] for own in zones if own.endswith(f"/{key}")), "Europe/Prague")
        raise ValueError(f"expected a name such as {near}, got {shown(cell)}")
    return zones[key]


def _objective(cell: Cell) -> Any:
    """`Total tardiness, then makespan`. A shop of one operation says whether it is valid."""
    text = re.sub(r"(?<=[a-z])(?<!\bthen)(?<!\bx) +(?!then\b)(?=[a-z])", "_", name_in(cell).lower())
    objective = objective_in(text)
    job = {"due": 0, "operations": [{"machine": "M", "time": 1}]}
    try:
        JobShop.from_dict({"objective": objective, "jobs": [job]})
    except ValueError as error:
        raise ValueError(str(error).removeprefix("objective: ")) from None
    return objective


def _is_day_first(cell: Cell) -> bool:
    if (letter := name_in(cell).casefold()[0]) not in "dtm":
        raise ValueError(f"expected 'day first' or 'month first', got {shown(cell)}")
    return letter != "m"
