"""A sheet of cells, whether from a text file or a workbook."""

import datetime
import re
import unicodedata
from typing import Any, NamedTuple

from shopwright.models.core.record import as_name

Cell = Any
"""`None`, text, a number, a truth value, a `timedelta`, a date, or `Unreadable`."""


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


class ShownAsDate(datetime.datetime):
    """A date whose cell shows no time of day."""


class Row(NamedTuple):
    number: int
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell is not None]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else None


class Sheet(NamedTuple):
    """Only the rows that hold something. A text file has a `delimiter` and no `name`.

    It `is_as_written` if it has exactly the form in which a problem is saved as CSV.
    `merged` has the ranges of merged cells, such as `A2:A5`.
    """

    name: str | None
    rows: list[Row]
    delimiter: str | None = None
    is_as_written: bool = False
    merged: tuple[str, ...] = ()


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
