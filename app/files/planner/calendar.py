"""The sheets `shifts` and `holidays`."""

from datetime import date, datetime, time
from typing import Any

from shopwright.files.planner.names import Names
from shopwright.files.planner.settings import Settings
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.dates import DAY, clock_text, iso, time_of_day
from shopwright.files.tables.sheet import Cell, Row
from shopwright.files.tables.weekdays import DayFormat

_LONGEST_HOLIDAY = 366


def calendar_in(
    shifts: PlannerTable, holidays: PlannerTable, names: Names, settings: Settings
) -> dict[str, Any]:
    """The field `calendar`. The shifts' `names` are filled in."""
    days = sorted({day for row in holidays.rows for day in _holidays(holidays, row)})
    return {
        "start": iso(settings.start),
        "unit": "minutes",
        "timezone": settings.timezone,
        "shifts": _shifts(shifts, names) or None,
        "holidays": list(map(iso, days)) or None,
    }


def _shifts(table: PlannerTable, names: Names) -> dict[str, list[dict[str, str]]]:
    """A row without a name adds to the shift above it."""
    found: dict[str, list[dict[str, str]]] = {}
    day_format, name = DayFormat(table.cell(row, "days") for row in table.rows), None
    for row in table.rows:
        if name and table.cell(row, "shift") is None:
            table.findings.note("Rows without a name go with the one above", table.place(row))
        else:
            name = table.read(row, "shift", names.add)
        days = table.read(row, "days", day_format.read)
        begin, end = (table.read(row, field, time_of_day) for field in ("from", "to"))
        if str(table.cell(row, "days"))[0].isdigit():
            table.findings.note("The days of shifts count from 1 for Monday.")
        if begin == DAY:
            table.fault("a shift that begins at midnight has 00:00, and that day", row, "from")
        elif name and days and begin is not None and end is not None:
            if begin == end:
                table.findings.note("Shifts that end when they begin last 24 hours", name)
            found.setdefault(name, []).append(
                {"days": days, "from": clock_text(begin), "to": clock_text(end)}
            )
    return found


def _holidays(table: PlannerTable, row: Row) -> list[date]:
    """One day, or all from `date` to `to`."""

    def day_in(cell: Cell) -> date:
        moment = table.context.dates.read(cell)
        if isinstance(moment, datetime) and moment.time() != time():
            raise ValueError("expected a whole day; part of a day belongs on the sheet 'downtime'")
        return date(moment.year, moment.month, moment.day)

    first = table.read(row, "date", day_in)
    last = table.optional(row, "to", day_in) or first
    if first is None or last is None:
        return []
    if not 0 <= (last - first).days < _LONGEST_HOLIDAY:
        table.fault(f"expected a day from {first} on, and within a year, got {last}", row, "to")
        return []
    return [first + k * DAY for k in range((last - first).days + 1)]
