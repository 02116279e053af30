"""Decimal times, and their exact scaling to whole ticks."""

import math
import numbers
import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Self

from pydantic import PlainValidator, WithJsonSchema

from shopwright.models.core.declaration import Headings, Holds
from shopwright.models.core.errors import shown

Number = int | float
Exact = int | Fraction

DECIMALS = 6
# A float keeps every decimal number of this many digits, so results never round.
DIGITS = 15
NEVER = 2**60
"""Stands for a missing due date, deadline or greatest lag: no time is that large."""


class DatedTime(float):
    """A time that was given as a date. It keeps that `text`, and its `exact` value."""

    __slots__ = ("exact", "text")
    exact: Exact
    text: str

    def __new__(cls, exact: Exact, text: str) -> Self:
        time = super().__new__(cls, exact)
        time.exact, time.text = exact, text
        return time

    def __reduce__(self) -> tuple[type[Self], tuple[Exact, str]]:
        return type(self), (self.exact, self.text)


def exact(value: Number | Fraction) -> Exact:
    """The decimal number that `value` prints as: 0.1 is one tenth."""
    if isinstance(value, int) or not isinstance(value, float):
        return value
    return value.exact if isinstance(value, DatedTime) else Fraction(repr(value))


def brief(value: Number | None) -> Number | None:
    """For people to read: a value such as 140/3 is cut to DECIMALS places."""
    return None if value is None else plain(rounded(value))


def within(a: Exact, b: Exact, tolerance: Exact) -> bool:
    return a - tolerance <= b <= a + tolerance


def plain(value: Exact) -> Number:
    """An int where the value is whole, or else the nearest float."""
    return int(value) if value.denominator == 1 else float(value)


def rounded(value: Number) -> Exact:
    """`value` to DECIMALS places, which drops the noise of floating-point sums."""
    return value if isinstance(value, int) else round(Fraction(repr(value)), DECIMALS)


def decimals(value: Number) -> int:
    """How many decimal places `value` has. A date counts in parts of a unit instead."""
    if isinstance(value, int | DatedTime):
        return 0
    return max(0, -int(Decimal(repr(value)).as_tuple().exponent))


def _number(value: object) -> Exact:
    """Any finite real number of a sane size, exactly as it prints."""
    if type(value) is int and abs(value) <= 10**DIGITS:
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        is_date = re.match(r"\d{4}-\d\d-\d\d", shown(value).strip("'"))
        hint = "; only a job_shop with a 'calendar' takes dates, for its points in time"
        raise ValueError(f"expected a number, got {shown(value)}{hint if is_date else ''}")
    number: Exact
    if isinstance(value, numbers.Integral):
        number = int(value)
    elif isinstance(value, Fraction):
        number = value
    else:
        decimal = Decimal(str(value))
        if not decimal.is_finite():
            raise ValueError(f"expected a finite number, got {value}")
        # Expanding an exponent such as 1e999999999 would never end.
        if abs(decimal.adjusted()) > 400:
            raise ValueError(f"expected a number of ordinary size, got {shown(value)}")
        number = Fraction(decimal)
    if abs(number) > 10**DIGITS:
        raise ValueError(f"expected a number of at most 10^{DIGITS}, got {shown(value)}")
    return number


def as_amount(value: object, what: str, *, signed: bool = False) -> Number:
    """A number in a problem: exact, and refused if it is too fine to be scaled."""
    number = _number(value)
    if number < 0 and not signed:
        raise ValueError(f"expected {what} of 0 or more, got {shown(value)}")
    if 10**DECIMALS % number.denominator or exact(plain(number)) != number:
        raise ValueError(
            f"expected {what} of at most {DECIMALS} decimal places and {DIGITS} digits, got "
            f"{shown(value)}; nothing is rounded for you"
        )
    return plain(number)


def as_duration(value: object) -> Number:
    return as_amount(value, "a time")


def as_moment(value: object) -> Number:
    return plain(_number(value))


TIME = Holds("time")
DUE_HEADINGS = Headings(
    "due_date due_time duedate liefertermin fälligkeit fällig échéance 交货期 交期 納期 납기"
)
_NOT_NEGATIVE = WithJsonSchema({"type": "number", "minimum": 0})
Duration = Annotated[Number, PlainValidator(as_duration), _NOT_NEGATIVE, TIME]
Amount = Annotated[Number, PlainValidator(lambda v: as_amount(v, "a number")), _NOT_NEGATIVE]
Offset = Annotated[
    Number,
    PlainValidator(lambda v: as_amount(v, "a time", signed=True)),
    WithJsonSchema({"type": "number"}),
    TIME,
]
"""A time that may be negative."""
DueDate = Annotated[Offset, DUE_HEADINGS]
RELEASE_HEADINGS = Headings(
    "release_date release_time arrival arrival_time arrival_date ready_time earliest_start"
)
Release = Annotated[Duration, RELEASE_HEADINGS]

Moment = Annotated[Number, PlainValidator(as_moment), WithJsonSchema({"type": "number"})]
"""A time in a solution: any number, since judging it is the checker's work."""


def require_exact(largest: Exact, places: int, what: str, parts: int = 1) -> None:
    """Refuse a problem in which a result could have more digits than a float keeps.

    `parts` is into how many the last decimal place is divided.
    """
    if largest * 10**places * parts > 10**DIGITS:
        divided = f", the last of them in {shown(parts)} parts" if parts > 1 else ""
        raise ValueError(
            f"{what} can reach {plain(largest):g} with {places} decimal places{divided}, which is "
            f"more than {DIGITS} digits; use a larger unit or fewer decimals"
        )


@dataclass(frozen=True)
class Scale:
    """The conversion between the user's time unit and whole ticks."""

    ticks_per_unit: int = 1

    @classmethod
    def of(cls, times: Iterable[Number | Fraction]) -> Self:
        """The fewest ticks per unit that make every one of `times` whole."""
        return cls(math.lcm(*(exact(time).denominator for time in set(times))))

    def ticks(self, time: Number | Fraction) -> int:
        ticks = exact(time) * self.ticks_per_unit
        if ticks.denominator != 1:
            raise ValueError(f"{time} is not a multiple of 1/{self.ticks_per_unit}")
        return int(ticks)

    def units(self, ticks: Exact) -> Number:
        return plain(ticks if self.ticks_per_unit == 1 else Fraction(ticks, self.ticks_per_unit))
