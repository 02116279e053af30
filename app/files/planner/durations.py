"""Durations in minutes, from a number in its heading's unit, a time cell, or text such as `2 h`."""

import re
from fractions import Fraction

from shopwright.files.planner.findings import Findings
from shopwright.files.tables.dates import elapsed
from shopwright.files.tables.numbers import SECONDS, NumberFormat, clock_in
from shopwright.files.tables.sheet import Cell, plain_word
from shopwright.files.tables.vocabulary import PIECES, UNITS
from shopwright.models.core.errors import shown
from shopwright.models.core.times import exact

_AMOUNT = r"([0-9][0-9.,]{0,20})\s*([^\W\d]{1,9})\.?\s*"
_AS_HOURS = "Times such as 1:30 are read as hours and minutes"
_UNITS = UNITS | {"m": "minutes", "d": "days"}
TEN_YEARS = 10 * 365 * 24 * 60


def amount_in(cell: Cell, numbers: NumberFormat) -> Fraction:
    """A number of 0 or more. A sheet's 0.333333333333333 is a third."""
    if isinstance(cell, str) and (own := re.fullmatch(_AMOUNT, cell)):
        cell = own[1] if plain_word(own[2]) in PIECES else cell
    try:
        value = Fraction(exact(numbers.number(cell)))
    except ValueError as error:
        raise ValueError(str(error).partition("; give a date")[0]) from None
    if value < 0:
        raise ValueError(f"expected a number of 0 or more, got {shown(cell)}")
    simple = value.limit_denominator(100_000) if value.denominator > 10**9 else value
    return simple if abs(simple - value) <= value / 10**11 else value


class Durations:
    """Reads the cells of one column. `unit` is its heading's, and `title` names it in notes."""

    def __init__(
        self, unit: str | None, title: str, numbers: NumberFormat, findings: Findings
    ) -> None:
        self._unit, self._title, self._numbers, self._findings = unit, title, numbers, findings

    def read(self, cell: Cell) -> Fraction:
        minutes = self._minutes(cell)
        if minutes > TEN_YEARS:
            raise ValueError(f"expected a time of at most ten years, got {shown(cell)}")
        return minutes

    def _minutes(self, cell: Cell) -> Fraction:
        if (clock := elapsed(cell)) is not None:
            if clock.days < 0:
                raise ValueError("expected a time of 0 or more")
            if clock and self._unit in ("seconds", "minutes", "m:ss"):
                self._findings.note(_AS_HOURS, self._title)
            return Fraction(round(clock.total_seconds() * 1000), 60_000)
        if (clock := clock_in(cell)) is not None:
            return self._from_clock(cell, Fraction(int(clock.total_seconds()), 60))
        if isinstance(cell, str) and re.fullmatch(f"(?:{_AMOUNT}){{1,4}}", cell):
            parts = [(own, _UNITS.get(plain_word(u))) for own, u in re.findall(_AMOUNT, cell)]
            if not all(unit for _, unit in parts):
                raise ValueError(f"expected a time, such as 90 min or 1.5 h, got {shown(cell)}")
            return sum((self._in_minutes(*part) for part in parts), Fraction())
        return self._in_minutes(cell, "minutes" if self._unit == "m:ss" else self._unit)

    def _from_clock(self, text: str, minutes: Fraction) -> Fraction:
        if text.count(":") == 2:
            return minutes
        if self._unit == "m:ss":
            return minutes / 60
        if self._unit == "seconds":
            raise ValueError(f"{text!r} may be hours or minutes; write it as h:mm:ss")
        self._findings.note(_AS_HOURS, self._title)
        return minutes

    def _in_minutes(self, cell: Cell, unit: str | None) -> Fraction:
        value = amount_in(cell, self._numbers)
        if value and unit is None:
            self._findings.note("Numbers without a unit are read as minutes", self._title)
        if value and unit == "days":
            self._findings.note("A day counts as 24 hours", self._title)
        return value * SECONDS[unit or "minutes"] / 60
