"""Sheets that are kept as a grid, in the form of a list. Rows keep their numbers."""

from contextlib import suppress

from shopwright.files.planner.detection import HEADER_WITHIN
from shopwright.files.planner.headings import fields_in
from shopwright.files.planner.marks import truth_in
from shopwright.files.tables.headings import is_comment
from shopwright.files.tables.numbers import looks_numeric
from shopwright.files.tables.sheet import Cell, Row, Sheet, plain_word
from shopwright.files.tables.weekdays import DayFormat

_FEWEST_WEEKDAYS = 5
_DASHES = (None, "-", "\u2013", "\u2014")


def as_list(kind: str, sheet: Sheet) -> Sheet:
    """Any other sheet stays as it is."""
    listing = {"shifts": _with_days, "changeovers": _with_pairs}.get(kind)
    for k, header in enumerate(sheet.rows[:HEADER_WITHIN]):
        if listing and (rows := listing(header, sheet.rows[k + 1 :])):
            return sheet._replace(rows=[*sheet.rows[:k], *rows])
    return sheet


def _with_days(header: Row, rows: list[Row]) -> list[Row] | None:
    """Shifts with a column for each weekday, and a mark where they are worked."""
    day_format, days = DayFormat(header.cells), dict[int, str]()
    for k, heading in enumerate(header.cells):
        with suppress(ValueError):
            if not is_comment(heading):
                days[k] = day_format.read(heading)
    if len(days) < _FEWEST_WEEKDAYS or "days" in fields_in(header, "shifts"):
        return None

    def listed(row: Row, text: str) -> Row:
        cells = [None if k in days else cell for k, cell in enumerate(row.cells)]
        cells += [None] * (len(header.cells) - len(cells))
        cells[min(days)] = text or None
        return Row(row.number, cells)

    def marked(row: Row) -> str:
        marks = ((day, row.cell(k)) for k, day in days.items())
        return ",".join(day for day, mark in marks if mark not in _DASHES and truth_in(mark))

    try:
        found = [listed(header, "days"), *(listed(row, marked(row)) for row in rows)]
    except ValueError:
        return None
    return found if all(row.filled for row in found) else None


def _with_pairs(header: Row, rows: list[Row]) -> list[Row] | None:
    """Changeovers from the family of a row to that of a column."""
    centre = next(k for k, cell in enumerate(header.cells) if cell is not None)
    corner = centre + 1
    is_headed = fields_in(Row(0, [header.cell(centre)]), "changeovers") == {"work_centre"}
    title, bracket, unit = str(header.cell(corner)).partition("(")
    is_list = fields_in(header, "changeovers") & {"to", "time"}
    if not is_headed or plain_word(title) not in ("from", "from_to") or is_list:
        return None
    headings: list[Cell] = [header.cell(centre), "from", "to", f"time {bracket}{unit}".strip()]
    pairs = [
        Row(row.number, [row.cell(centre), row.cell(corner), header.cell(k), cell])
        for row in rows
        for k, cell in enumerate(row.cells)
        if cell not in _DASHES and k not in (centre, corner) and not is_comment(header.cell(k))
    ]
    is_times = pairs and all(looks_numeric(row.cell(3)) for row in pairs)
    return [Row(header.number, headings), *pairs] if is_times else None
