"""A sheet of cells, and the table under its header."""

import logging
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, shown
from shopwright.models.core.record import as_name

Cell = Any
"""`None`, text, a number, a truth value, a `timedelta`, a date, or `Unreadable`."""

_log = logging.getLogger("shopwright")


class Unreadable(NamedTuple):
    reason: str


NOT_CALCULATED = Unreadable(
    "its formula has no value yet; open the workbook, recalculate it and save it again"
)


class Digits(int):
    """A whole number that its sheet shows with leading zeros."""

    text: str


class FormulaZero(int):
    """The saved value of a formula that may never have been calculated."""


class Line(NamedTuple):
    number: int
    cells: Sequence[Cell]


class Sheet(NamedTuple):
    """Only the rows that hold something. A text file has a `delimiter` and no `name`.

    It `is_as_written` if it has exactly the form in which a problem is saved as CSV.
    """

    name: str | None
    lines: list[Line]
    delimiter: str | None = None
    is_as_written: bool = False


def cleaned(text: str) -> str | None:
    return text.strip().strip("\u200b\ufeff") or None


def plain_word(cell: Cell) -> str:
    """A heading without its case, accents and punctuation."""
    text = unicodedata.normalize("NFKD", str(cell or "")[:200]).casefold()
    return "_".join(
        re.findall(r"[^\W_]+", "".join(c for c in text if not unicodedata.combining(c)))
    )


def name_in(cell: Cell) -> str:
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    if isinstance(cell, Digits):
        return cell.text
    if isinstance(cell, bool | int | float):
        return str(cell).upper() if isinstance(cell, bool) else f"{cell:.15g}"
    if cell is not None and not isinstance(cell, str):
        raise ValueError(f"expected a name, but the sheet holds the date or time {cell}")
    if cell is None:
        raise ValueError("expected a name, but the cell is empty")
    return as_name(" ".join(cell.split()) if re.search("[\n\r\t]", cell) else cell)


class Table:
    """The rows below the header. Whatever stands above it is a title.

    A table `is_literal` if its workbook was written by Shopwright, and needs no second look.
    `units` are the cells of a row of units, once that is taken out of `rows`.
    """

    def __init__(
        self, sheet: Sheet, is_header: Callable[[Sequence[Cell]], int], is_literal: bool = False
    ) -> None:
        self.sheet, self.is_literal = sheet, is_literal
        self.is_as_written = is_literal or sheet.is_as_written
        self.units: dict[int, Cell] = {}
        self.header = _header(sheet, is_header)
        self.rows = [line for line in sheet.lines if line.number > self.header.number]
        if titles := [line for line in sheet.lines if line.number < self.header.number]:
            first = next(cell for cell in titles[0].cells if cell is not None)
            _log.warning(f"Skipped as a title, above {self.place(self.header)}: {shown(first)}")
        self.width = max(len(line.cells) for line in (self.header, *self.rows))

    def heading(self, column: int) -> Cell:
        return self.cell(self.header, column)

    def cell(self, line: Line, column: int | None) -> Cell:
        return line.cells[column] if column is not None and column < len(line.cells) else None

    def filled(self, column: int) -> Iterator[tuple[Line, Cell]]:
        return ((r, cell) for r in self.rows if (cell := self.cell(r, column)) is not None)

    def column(self, column: int | None) -> list[Cell]:
        return [self.cell(line, column) for line in self.rows]

    def has_cells(self, column: int) -> bool:
        return next(self.filled(column), None) is not None

    def title(self, column: int) -> str:
        heading = self.heading(column)
        return f"column {column + 1}" if heading is None else repr(str(heading)[:60])

    def place(self, line: Line | None = None, column: int | None = None) -> str:
        parts = [] if self.sheet.name is None else [f"sheet {self.sheet.name!r}"]
        if line is not None:
            parts.append(f"{'line' if self.sheet.name is None else 'row'} {line.number}")
        if column is not None:
            heading = self.heading(column)
            parts.append(f"column {column + 1 if heading is None else shown(str(heading))}")
        return ", ".join(parts)

    def fault(self, text: str, line: Line | None = None, column: int | None = None) -> InputError:
        return InputError(": ".join(filter(None, [self.place(line, column), text])))

    def read(self, line: Line, column: int | None, convert: Callable[[Cell], Any]) -> Any:
        try:
            return convert(self.cell(line, column))
        except ValueError as error:
            raise self.fault(str(error), line, column) from None

    @contextmanager
    def at(self, line: Line | None = None, column: int | None = None) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise self.fault(str(error), line, column) from None

    def without_heading(self, column: int) -> InputError:
        """Such a column may be the spill of a number that a comma has split."""
        line, cell = next(self.filled(column))
        hint = "; is a decimal comma taken for a delimiter?" * (self.sheet.delimiter == ",")
        return self.fault(f"{shown(cell)} has no heading above it{hint}", line, column)


def _header(sheet: Sheet, is_header: Callable[[Sequence[Cell]], int]) -> Line:
    """The first row with the most of the headings looked for, or else the first full one."""
    if not sheet.lines:
        raise InputError(f"{f'sheet {sheet.name!r}' if sheet.name else 'the table'} is empty")
    top = sheet.lines[:50]
    counts = [sum(cell is not None for cell in line.cells) for line in top]
    usual = Counter(counts[::-1]).most_common(1)[0][0]
    full = next(k for k, count in enumerate(counts) if count >= max(min(2, usual), usual - 1))
    best = max(top[: full + 4], key=lambda line: is_header(line.cells))
    return best if is_header(best.cells) else top[full]
