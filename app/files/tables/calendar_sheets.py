"""A job shop's calendar: rows of the sheet `problem`, and the sheets `shifts` and `holidays`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from shopwright.files.tables.dates import clock_text, time_of_day
from shopwright.files.tables.headings import is_comment, is_label
from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.roles import IGNORE, NO_BEARING
from shopwright.files.tables.sheet import Cell, Sheet, name_in, plain_word
from shopwright.files.tables.table import Column, Context, Table
from shopwright.files.tables.weekdays import DayFormat
from shopwright.models.core.errors import InputError

SETTINGS = ("start", "unit", "timezone")
SHEETS = ("shifts", "holidays", "overtime")
_SHIFT = ("shift", "days", "from", "to")


def calendar_in(
    settings: Mapping[str, Any], named: Mapping[str, Sheet], context: Context
) -> dict[str, Any]:
    """`settings` are its rows of the sheet `problem`. The jobs have been read."""
    calendar = dict(settings)
    if unit := _unit(settings.get("unit"), context.numbers):
        calendar["unit"] = unit
    if "shifts" in named:
        calendar["shifts"] = _shifts_in(named["shifts"], context)
    if "holidays" in named:
        table, (days,) = _table(named["holidays"], context, ["date"])
        calendar["holidays"] = days.read_all(table.numbers.date)
    return calendar


def _unit(stated: str | None, numbers: NumberFormat) -> str | None:
    """A heading such as `time (h)` may say it too."""
    if stated and numbers.unit_in_use not in (None, stated):
        raise InputError(
            f"the times are in {numbers.unit_in_use}, but the calendar's unit is {stated}"
        )
    return stated or numbers.unit_in_use


def _table(sheet: Sheet, context: Context, headings: Sequence[str]) -> tuple[Table, list[Column]]:
    table = Table(sheet, context, lambda cells: sum(plain_word(c) in headings for c in cells))
    by_word = {plain_word(column.heading): column for column in reversed(table.columns)}
    if missing := [heading for heading in headings if heading not in by_word]:
        raise table.missing(missing[0], hint="")
    columns = [by_word[heading] for heading in headings]
    for column in (own for own in table.columns if own not in columns and own.filled):
        is_remark = is_label(column.word) or column.word == "name" or is_comment(column.heading)
        if not is_remark and column.user_role != IGNORE:
            raise column.fault(f"its meaning is not known. {column.hint(ignore=NO_BEARING)}")
    return table, columns


def _shifts_in(sheet: Sheet, context: Context) -> dict[str, list[dict[str, str]]]:
    table, (names, days, *clocks) = _table(sheet, context, _SHIFT)
    read_days = name_in if context.is_literal else DayFormat(days.cells).read
    found: dict[str, list[dict[str, str]]] = {}
    for row in table.rows:
        begin, end = (clock_text(column.read(row, time_of_day)) for column in clocks)
        period = {"days": days.read(row, read_days), "from": begin, "to": end}
        found.setdefault(names.read(row, name_in), []).append(period)
    return found


def sheets_of(calendar: Mapping[str, Any]) -> Iterator[tuple[str, list[list[Cell]]]]:
    if "shifts" in calendar:
        periods = ((name, own) for name, listed in calendar["shifts"].items() for own in listed)
        rows = [[name, own["days"], own["from"], own["to"]] for name, own in periods]
        yield "shifts", [list(_SHIFT), *rows]
    if "holidays" in calendar:
        yield "holidays", [["date"], *([day] for day in calendar["holidays"])]
