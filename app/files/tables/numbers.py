"""Numbers as people write them: with either decimal mark, in groups, or as hours and minutes."""

import logging
import re
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

from shopwright.files.tables.dates import DateFormat, elapsed, is_dated
from shopwright.files.tables.fields import POINTS, holds
from shopwright.files.tables.sheet import (
    NOT_CALCULATED,
    Cell,
    FormulaZero,
    Sheet,
    Unreadable,
    name_in,
    plain_word,
)
from shopwright.files.tables.vocabulary import UNITS
from shopwright.models.core.errors import shown
from shopwright.models.core.times import Number, as_moment

_PLAIN = re.compile(r"[-+]?([0-9]++[.,]?[0-9]*+|[.,][0-9]+)([eE][-+]?[0-9]{1,3})?")
_GROUPED = re.compile(
    r"([-+]?[1-9][0-9]{0,2}([., '\u2019\xa0\u202f\u2009])"
    r"[0-9]{3}(?:\2[0-9]{3})*)(?:([.,])([0-9]+))?"
)
_EITHER = re.compile(r"[-+]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[-+]?[0-9]*+([.,])[0-9]+")
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::([0-5][0-9]))?")
_WITH_UNIT = re.compile(r"([0-9][0-9.,]{0,20}) ([^\W\d]{1,9})\.?")
_WIDE_DIGITS = {code + 0xFEE0: code for code in b"0123456789.,"}
_FUZZY = re.compile(r"[\[(](.*)[\])]")
_TRUTH = {"true": True, "yes": True, "y": True, "x": True, "1": True}
_TRUTH |= {"false": False, "no": False, "n": False, "0": False}

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400}
_DATE = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}([ T].*)?")
DATE_HINT = (
    "; give a date as the time since the start, or in a job shop give the sheet 'problem' a row "
    "'start' with the date of time 0"
)
_ABSENT = ("-", "--", "\u2013", "\u2014", "x", "/", "n/a", "na", "nan", "inf", "\u221e", "none")

_log = logging.getLogger("shopwright")


def is_fuzzy(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"[\[(][-+0-9.,; e]+[\])]", cell))


def _is_digits(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 16


def _with_unit(cell: Cell) -> tuple[str, str] | None:
    """`3 min` is 3 and minutes."""
    match = _WITH_UNIT.fullmatch(cell) if isinstance(cell, str) else None
    unit = match and UNITS.get(plain_word(match[2]))
    return (match[1], unit) if match and unit else None


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str):
        patterns = (_PLAIN, _GROUPED, _CLOCK)
        cell = cell if cell.isascii() else cell.translate(_WIDE_DIGITS)
        is_number = any(pattern.fullmatch(cell) for pattern in patterns)
        return is_number or is_fuzzy(cell) or _with_unit(cell) is not None
    return isinstance(cell, int | float | timedelta | Unreadable) and not isinstance(cell, bool)


def is_date(cell: Cell) -> bool:
    return isinstance(cell, date) or (isinstance(cell, str) and bool(_DATE.fullmatch(cell)))


def is_absent(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in _ABSENT)


def is_truth(cell: Cell) -> bool:
    return str(cell).casefold() in _TRUTH


def rough(cell: Cell) -> float | None:
    """A cell's size, for judging what its column or row is. Clock times count in minutes."""
    if isinstance(cell, str) and _is_digits(cell):
        return float(cell)
    if (clock := clock_in(cell)) is not None:
        return clock.total_seconds() / 60
    if isinstance(cell, str) and (match := _GROUPED.fullmatch(cell)) and not _PLAIN.fullmatch(cell):
        cell = f"{match[1].replace(match[2], '')}.{match[4] or 0}"
    if isinstance(cell, bool) or not (isinstance(cell, int | float) or _PLAIN.fullmatch(str(cell))):
        return None
    return value if abs(value := float(str(cell).replace(",", "."))) < 1e18 else None


def truth_in(cell: Cell) -> bool:
    if (word := str(cell).casefold()) not in _TRUTH:
        raise ValueError(f"expected true or false, got {shown(cell)}")
    return _TRUTH[word]


class NumberFormat:
    """How one file writes its numbers. `unit` is the one that its headings state, if any.

    With a calendar, `dates` reads the points in time, and `calendar_unit` is the unit it states.
    """

    def __init__(self, sheets: Iterable[Sheet]) -> None:
        self.unit: str | None = None
        self.dates: DateFormat | None = None
        self.calendar_unit: str | None = None
        self._marks: set[str] = set()
        self._point_is_usual = True
        self._has_seconds = False
        # The first clock time (under True), and the first plain number.
        self._first: dict[bool, Cell] = {}
        for sheet in sheets:
            self._point_is_usual &= sheet.delimiter != ";"
            clocks = (clock_in(cell) for cell in {cell for row in sheet.rows for cell in row.cells})
            self._has_seconds |= any(clock.total_seconds() % 60 for clock in clocks if clock)

    def learn(self, cells: Iterable[Cell], unit: str | None = None) -> None:
        """Note a column's unit and decimal mark. Its cells are meant as numbers, not as names."""
        if unit and self.unit not in (None, unit):
            raise ValueError(f"this is in {unit} and another column in {self.unit}; use one unit")
        self.unit = unit or self.unit
        for cell in set(cells):
            if isinstance(cell, str) and not cell.isdigit() and not _EITHER.fullmatch(cell):
                if match := _DECIMAL.fullmatch(cell):
                    self._marks.add(match[1])
                elif (match := _GROUPED.fullmatch(cell)) and match[3]:
                    self._marks.add(match[3])

    def require_clear_thousands(self, cell: Cell) -> None:
        """`1.000` pieces are a thousand as often as one, unless the file has other decimals."""
        if isinstance(cell, str) and not self._marks and _EITHER.fullmatch(text := cell.split()[0]):
            raise _ambiguous(text)

    def reader(self, field: str) -> Callable[[Cell], Any]:
        return self.point if field in POINTS else self.reader_of(holds(field))

    def reader_of(self, content: str) -> Callable[[Cell], Any]:
        readers = {"name": name_in, "truth": truth_in, "time": self.time, "number": self.number}
        return readers[content]

    def number(self, cell: Cell) -> Number:
        if isinstance(cell, str):
            return int(cell) if _is_digits(cell) else as_moment(self._parsed(cell))
        if isinstance(cell, Unreadable):
            raise ValueError(cell.reason)
        if isinstance(cell, FormulaZero):
            raise ValueError(f"{NOT_CALCULATED.reason}, or type 0 if that is meant")
        if cell is None:
            raise ValueError("expected a number, but the cell is empty")
        if isinstance(cell, bool) or not isinstance(cell, int | float):
            raise ValueError(f"expected a number, got {shown(cell)}{DATE_HINT * is_date(cell)}")
        # A sheet shows 15 digits, and those beyond are the noise of its formulas.
        return as_moment(int(cell) if isinstance(cell, int) else Decimal(f"{cell:.15g}"))

    def time(self, cell: Cell) -> Any:
        """A number, a clock time, or the corners of a fuzzy time."""
        # Most times are plain digits, and only the first of them has anything to settle.
        if isinstance(cell, str) and (self.unit or False in self._first) and _is_digits(cell):
            return int(cell)
        if isinstance(cell, str) and (fuzzy := _FUZZY.fullmatch(cell)):
            separator = next((mark for mark in (";", ", ", " ", ",") if mark in fuzzy[1]), " ")
            parts = fuzzy[1].split(None if separator == " " else separator)
            mark = None if separator == ";" else "."
            return [as_moment(self._parsed(part.strip(), mark)) for part in parts]
        if own := _with_unit(cell):
            if own[1] != self.unit:
                raise ValueError(
                    f"expected a number, got {shown(cell)}; use one unit for all times, and put it "
                    "in a heading: time (min)"
                )
            cell = own[0]
        clock = clock_in(cell)
        value = self.number(cell) if clock is None else self._in_unit(clock)
        if value and self.unit is None:
            self._first.setdefault(clock is not None, cell)
            if len(self._first) > 1:
                raise ValueError(
                    f"the times mix clock times, as {self._first[True]}, and plain numbers, as "
                    f"{self._first[False]}; write all alike, or put the unit in a heading: time (h)"
                )
        return value

    def point(self, cell: Cell) -> Any:
        """A time since the start, or with a calendar also a date."""
        is_meant = self.dates and (is_date(cell) or is_dated(cell)) and elapsed(cell) is None
        return self.date(cell) if is_meant else self.time(cell)

    def date(self, cell: Cell) -> str:
        return (self.dates or DateFormat()).text(cell)

    @property
    def unit_in_use(self) -> str | None:
        """That of the headings, or that in which clock times were read."""
        return self._clock_unit if self.unit or True in self._first else None

    def finish(self) -> None:
        for note in self.dates.notes.values() if self.dates else ():
            _log.warning(note)
        if True in self._first:
            _log.warning(f"Clock times such as {self._first[True]} are read as {self._clock_unit}.")

    @property
    def _clock_unit(self) -> str:
        return self.unit or self.calendar_unit or ("seconds" if self._has_seconds else "minutes")

    def _in_unit(self, clock: timedelta) -> Number:
        return as_moment(
            Fraction(round(clock.total_seconds() * 1000), 1000 * SECONDS[self._clock_unit])
        )

    def _parsed(self, text: str, mark: str | None = None) -> Decimal:
        text = text.replace("\u2212", "-").translate(_WIDE_DIGITS)
        if either := _EITHER.fullmatch(text):
            usual = {"."} if either[1] == "." and self._point_is_usual else set()
            known = {mark} if mark else self._marks or usual
            if len(known) != 1:
                raise _ambiguous(text)
            return Decimal(text.replace(either[1], "." if either[1] in known else ""))
        if _PLAIN.fullmatch(text):
            return Decimal(text.replace(",", "."))
        if (match := _GROUPED.fullmatch(text)) and match[2] != match[3]:
            return Decimal(f"{match[1].replace(match[2], '')}.{match[4] or 0}")
        hint = DATE_HINT * is_date(text)
        raise ValueError(f"expected a number, got {shown(text)}{hint}")


def _ambiguous(text: str) -> ValueError:
    whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".").rstrip("0").rstrip(".")
    return ValueError(
        f"{text!r} is ambiguous: it could be {whole} or {decimal}; write one of these"
    )


def clock_in(cell: Cell) -> timedelta | None:
    if isinstance(cell, str) and ":" in cell and (match := _CLOCK.fullmatch(cell)):
        return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=int(match[3] or 0))
    return cell if isinstance(cell, timedelta) else None
