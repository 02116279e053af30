"""One sheet of the workbook: its header, its columns by their meaning, and its rows."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple, TypeVar

from shopwright.files.planner import grids
from shopwright.files.planner import rows as cleaning
from shopwright.files.planner.detection import HEADER_WITHIN
from shopwright.files.planner.durations import Durations, amount_in
from shopwright.files.planner.findings import Findings
from shopwright.files.planner.headings import (
    Match,
    fields_in,
    is_switched_off,
    match,
    unit_in,
    units_in_titles,
)
from shopwright.files.planner.layout import DURATIONS, LAYOUTS, spoken
from shopwright.files.tables.dates import DateFormat, is_dated
from shopwright.files.tables.numbers import NumberFormat, looks_numeric
from shopwright.files.tables.roles import IGNORE, UserRoles, flag
from shopwright.files.tables.sheet import Cell, Row, Sheet, plain_word
from shopwright.models.core.errors import Fault, listed, shown

T = TypeVar("T")
LABEL = "label"
_BLANKS = ("-", "--", "\u2013", "\u2014", "n/a", "nan", "none", "null")
_KEYS = ("order", "product", "work_centre", "name", "shift", "state")
_DATES = ("release", "due", "deadline", "date", "finished")
_AMOUNTS = ("quantity", "priority", "pieces_left", "pieces_done", *DURATIONS)


class Context(NamedTuple):
    """What all sheets of a workbook share."""

    findings: Findings
    roles: UserRoles
    numbers: NumberFormat
    dates: DateFormat


class Column(NamedTuple):
    position: int
    heading: Cell

    @property
    def title(self) -> str:
        text = f"number {self.position + 1}" if self.heading is None else str(self.heading)
        return " ".join(text.split())[:60]


class PlannerTable:
    """A cell that cannot be read becomes a fault in the findings, and `None` for the caller.

    `columns` are those of the layout, `labels` those marked as labels, and `others` the rest.
    Without all required columns, the table has no rows and is not `is_readable`.
    """

    def __init__(self, kind: str, sheet: Sheet | None, context: Context) -> None:
        self.kind, self.context, self.findings = kind, context, context.findings
        self.is_present = sheet is not None
        self.sheet = grids.as_list(kind, cleaning.unmerged(sheet or Sheet(spoken(kind), [])))
        self.columns: dict[str, Column] = {}
        self.labels: dict[str, Column] = {}
        self.others: list[Column] = []
        self.named_by_user: list[Column] = []
        self.header, self.rows, self._titles = Row(0, []), list[Row](), list[Row]()
        self.is_readable = True
        self._durations: dict[str, Durations] = {}
        if sheet and kind != "settings":
            self._find_header()
            self._assign()
            self._require_columns()
            self.rows = self._records() if self.is_readable else []
            self._learn_formats()

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def cell(self, row: Row, field: str) -> Cell:
        """`None` too for a dash or `n/a` in a column that need not be filled."""
        cell = row.cell(self.columns[field].position) if field in self.columns else None
        is_blank = isinstance(cell, str) and cell.casefold() in _BLANKS
        return None if is_blank and field not in LAYOUTS[self.kind].required else cell

    def read(self, row: Row, field: str, convert: Callable[[Cell], T]) -> T | None:
        try:
            return convert(self.cell(row, field))
        except ValueError as error:
            for line in str(error).splitlines():
                self.fault(line, row, field)
            return None

    def optional(self, row: Row, field: str, convert: Callable[[Cell], T]) -> T | None:
        return None if self.cell(row, field) is None else self.read(row, field, convert)

    def amount(self, cell: Cell) -> Fraction:
        self.context.numbers.require_clear_thousands(cell)
        return amount_in(cell, self.context.numbers)

    def minutes(self, row: Row, field: str) -> Fraction | None:
        if field in self and field not in self._durations:
            column, numbers = self.columns[field], self.context.numbers
            unit, title = self._unit(column), self.title(column)
            self._durations[field] = Durations(unit, title, numbers, self.findings)
        return self.optional(row, field, self._durations[field].read) if field in self else None

    def fault(self, text: str, row: Row | None = None, column: str | Column | None = None) -> None:
        own = self.columns.get(column) if isinstance(column, str) else column
        number = (row or self.header).number or None
        self.findings.fault(Fault(text, self.sheet.name, number, own.title if own else None))

    def title(self, column: Column) -> str:
        return f"column {column.title!r} of {self.sheet.name!r}"

    def place(self, row: Row) -> str:
        return f"row {row.number} of {self.sheet.name!r}"

    def cells(self, column: Column) -> list[Cell]:
        return [cell for row in self.rows if (cell := row.cell(column.position)) is not None]

    def synonyms(self) -> list[str]:
        """How the columns were read whose headings do not say so themselves."""
        return [
            f"{column.title!r} = {spoken(field)}"
            for field, column in sorted(self.columns.items(), key=lambda own: own[1].position)
            if field not in plain_word(column.heading).replace("center", "centre")
        ]

    def _find_header(self) -> None:
        rows, roles = self.sheet.rows, self.context.roles
        scores = [
            len(fields_in(row, self.kind)) + sum(map(roles.names, row.cells))
            for row in rows[:HEADER_WITHIN]
        ]
        dated = [k for k, row in enumerate(rows[:HEADER_WITHIN]) if any(map(is_dated, row.cells))]
        if self.kind == "holidays" and dated:
            # A list of dates needs no heading, and a holiday may be called `Holiday`.
            scores = scores[: dated[0]] if any(scores[: dated[0]]) else scores
            if not any(s for k, s in enumerate(scores) if k not in dated):
                cells = ["date" if is_dated(cell) else None for cell in rows[dated[0]].cells]
                self._titles, self.rows = rows[: dated[0]], rows[dated[0] :]
                self.header = Row(0, cells)
                return
        # Of a title `Holidays` and a heading `Date`, the lower one is the header.
        best = scores.index(max(scores))
        while max(scores) == 1 and scores[best + 1 : best + 2] == [1]:
            best += 1
        self._titles, self.header, self.rows = rows[:best], rows[best], rows[best + 1 :]
        for row, score in zip(self._titles[:-1], scores, strict=False):
            if score > 1 and not any(looks_numeric(cell) or is_dated(cell) for cell in row.cells):
                self.fault(f"this is a header, and so is row {self.header.number}; keep one", row)
        if self.rows and (joined := cleaning.with_units(self.header, self.rows[0])):
            self.findings.note("Read as the units of the columns", self.place(self.rows[0]))
            self.header, self.rows = joined, self.rows[1:]

    def _assign(self) -> None:
        for row in self._titles:
            self.findings.note("Skipped as a title", self.place(row))
        fields = LAYOUTS[self.kind].columns
        roles = {field: field for field in (*fields, IGNORE, LABEL)}
        roles |= {"work_center": "work_centre"} if "work_centre" in fields else {}
        found: list[tuple[Match, Column]] = []
        for index in range(max(len(row.cells) for row in (self.header, *self.rows))):
            column = Column(index, self.header.cell(index))
            role = self.context.roles.among(self.header, index, roles)
            before, _, key = str(column.heading).partition(":")
            if role == IGNORE or (role is None and is_switched_off(column.heading)):
                self.findings.note("Not read", self.title(column))
            elif role == LABEL or (role is None and plain_word(before) == LABEL and key.strip()):
                self.labels[column.title if role else key.strip()] = column
            elif role:
                found.append((Match(role, -1), column))
                self.named_by_user.append(column)
            elif own := match(column.heading, self.kind):
                found.append((own, column))
            else:
                self.others.append(column)
        self._take(found)

    def _take(self, found: list[tuple[Match, Column]]) -> None:
        """The surest heading gets each field."""
        taken: dict[str, Match] = {}
        for own, column in sorted(found, key=lambda pair: self._doubts(*pair)):
            if own.field not in taken:
                taken[own.field], self.columns[own.field] = own, column
            elif taken[own.field] == own and self._differ(column, self.columns[own.field]):
                other = self.columns[own.field].title
                text = f"this and column {other!r} both mean {spoken(own.field)!r}; keep one"
                self.fault(text, column=column)
            else:
                self.others.append(column)
        self.others.sort()

    def _doubts(self, own: Match, column: Column) -> tuple[bool, bool, bool, int]:
        """An empty column yields to one with values, and operations' names to their numbers."""
        cells = self.cells(column)
        has_words = own.field == "operation" and not all(map(looks_numeric, cells))
        return column not in self.named_by_user, not cells, has_words, own.rank

    def _differ(self, column: Column, other: Column) -> bool:
        return bool(self.cells(column)) and self.cells(column) != self.cells(other)

    def _require_columns(self) -> None:
        for field in LAYOUTS[self.kind].required:
            if field not in self:
                self.missing(field)

    def missing(self, field: str, why: str = "") -> None:
        present = listed([shown(str(cell)) for cell in self.header.filled])
        self.fault(
            f"expected a column {spoken(field)!r}{why}, but found none among {present}. Head it "
            f"so, or use {flag('HEADING', field)}"
        )
        self.is_readable = False

    def _records(self) -> list[Row]:
        """Without sums, footers, and the header again at the top of each printed page."""
        named = [field for field in _KEYS if field in LAYOUTS[self.kind].required]
        named += ["product"] * (self.kind == "orders" and "product" in self)
        footers, kept = cleaning.footers(self.rows, self.header), list[Row]()
        for row in (records := self.rows[: len(self.rows) - len(footers)]):
            keys = [self.cell(row, field) for field in named or LAYOUTS[self.kind].required]
            if cleaning.is_sums(row, keys, kept if row is records[-1] else ()):
                self.findings.note("Left out as a row of sums", self.place(row))
            elif row.filled != self.header.filled and not cleaning.is_ruler(row):
                kept.append(row)
        for row in footers:
            self.findings.note("Skipped as a footer", self.place(row))
        return kept

    def _learn_formats(self) -> None:
        has_spans = self.kind in ("holidays", "downtime", "overtime")
        for field, column in self.columns.items():
            if field in _AMOUNTS:
                self.context.numbers.learn(self.cells(column))
            elif field in _DATES or (has_spans and field in ("from", "to")):
                self.context.dates.learn(self.cells(column))
        for cells in map(self.cells, (*self.others, *self.labels.values())):
            if all(map(_is_surely_dated, dict.fromkeys(cells))):
                self.context.dates.learn(cells)

    def _unit(self, column: Column) -> str | None:
        """A title such as `Times in hours` does not say for which columns it holds."""
        unit = unit_in(column.heading)
        units = units_in_titles(self.sheet.name, self._titles) - {"minutes"}
        if unit is None and units and any(map(looks_numeric, self.cells(column))):
            text = f"the title speaks of {min(units)}; put the unit in this heading"
            self.fault(f"{text}, as in '{column.title} (h)'", column=column)
        return unit


def _is_surely_dated(cell: Cell) -> bool:
    """A part number may look like a date with a short year."""
    return bool(re.search("[-./]20[0-9]{2}", str(cell))) and is_dated(cell)
