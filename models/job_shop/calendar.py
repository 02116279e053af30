"""A job shop's calendar: when time 0 is, how long a unit is, and the weekly shifts."""

import re
from collections.abc import Mapping, Set
from datetime import UTC, datetime, time, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from shopwright.models.core.dates import Date, as_date, is_date
from shopwright.models.core.declaration import Holds
from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.limits import at_most
from shopwright.models.core.local_time import (
    known_zone,
    occurs_twice,
    since_epoch,
    when_clock_reaches,
    zone_name,
)
from shopwright.models.core.record import FromRecord, Items, Name, Record, Table
from shopwright.models.core.times import DatedTime, Exact, Number, as_moment, exact, plain

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MOST_YEARS = 100
"""Shifts are followed for this long."""
_EVERY_DAY = "daily", "all", "every day", "everyday"
_MICROSECOND = timedelta(microseconds=1)
_MOST_SHIFTS = 1000


def parse_days(value: object) -> tuple[int, ...]:
    """Weekdays from 0 for Monday, from text such as `Mon-Fri` or `Mon, Sat-Sun`, or a list."""
    if isinstance(value, list | tuple) and all(isinstance(part, str) for part in value):
        value = ",".join(value)
    if not isinstance(value, str) or not value.strip(" ,;"):
        raise ValueError(f"expected days such as 'Mon-Fri' or 'Mon, Wed', got {shown(value)}")
    if value.strip().casefold() in _EVERY_DAY:
        return tuple(range(7))
    days: set[int] = set()
    for part in re.findall(r"[^\s,;]+", re.sub(r"\s*[-\u2013\u2014]\s*|\s+to\s+", "-", value)):
        first, is_range, last = part.partition("-")
        a, b = _weekday(first), _weekday(last if is_range else first)
        days.update((a + k) % 7 for k in range((b - a) % 7 + 1))
    return tuple(sorted(days))


def _weekday(word: str) -> int:
    start = word.rstrip(".").capitalize()
    for number, name in enumerate(WEEKDAYS if len(start) > 1 else ()):
        if name.startswith(start):
            return number
    raise ValueError(unknown("day", word, [name[:3] for name in WEEKDAYS]))


def parse_clock(value: object) -> str:
    """A time of day as `06:00` or `06:00:30`, up to `24:00`."""
    text = value.isoformat() if isinstance(value, time) else value
    found = isinstance(text, str) and re.fullmatch(
        r"(\d\d?):([0-5]\d)(:[0-5]\d)?", text.strip(), re.ASCII
    )
    if found:
        clock = f"{found[1]:0>2}:{found[2]}{'' if found[3] in (None, ':00') else found[3]}"
        if clock <= "24:00":
            return clock
    raise ValueError(f"expected a time of day such as '06:00', got {shown(value)}")


def _as_days(value: Any) -> str:
    parse_days(value)
    return value if isinstance(value, str) else ", ".join(value)


def _as_holiday(value: object) -> str:
    """A `datetime` at midnight is how pandas and spreadsheets hold a day."""
    text = as_date(value)
    if datetime.fromisoformat(text).time() != time():
        raise ValueError(f"expected a date without a time of day, got {shown(value)}")
    return text[:10]


_TEXT = {"type": "string"}
_Days = Annotated[
    str,
    PlainValidator(_as_days),
    WithJsonSchema({"anyOf": [_TEXT, {"type": "array", "items": _TEXT}], "examples": ["Mon-Fri"]}),
    Holds("name"),
]
_Clock = Annotated[
    str,
    PlainValidator(parse_clock),
    WithJsonSchema({**_TEXT, "pattern": r"^\d\d?:[0-5]\d(:[0-5]\d)?$", "examples": ["06:00"]}),
    Holds("name"),
]
_Holiday = Annotated[str, PlainValidator(_as_holiday), WithJsonSchema({**_TEXT, "format": "date"})]
_Holidays = Annotated[
    Items[_Holiday], BeforeValidator(lambda v: sorted(v, key=str) if isinstance(v, Set) else v)
]
_Zone = Annotated[Name, AfterValidator(known_zone), BeforeValidator(lambda v: zone_name(v) or v)]


class Shift(FromRecord):
    """Working time that begins on each of `days`. If `to` is not after `from`, it is on the next
    day. `from` is `from_` in Python."""

    days: _Days
    from_: Annotated[_Clock, Field(alias="from")]
    to: _Clock

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        return parse_days(self.days)

    @model_validator(mode="after")
    def _begins_on_its_day(self) -> Self:
        if self.from_ == "24:00":
            raise ValueError("expected 'from' before 24:00; begin at 00:00 on the next day")
        return self


_Periods = Annotated[
    Items[Shift],
    Field(min_length=1),
    at_most(_MOST_SHIFTS),
    BeforeValidator(lambda value: [value] if isinstance(value, Mapping | Shift) else value),
]


class Calendar(Record):
    """Times count the `unit`s that have really elapsed since `start`. Dates are local to
    `timezone`. Machines and resources name their `shifts`, which do not begin on `holidays`."""

    start: Date
    unit: Literal["seconds", "minutes", "hours"] = "minutes"
    timezone: _Zone | None = None
    shifts: Annotated[Table[_Periods], at_most(_MOST_SHIFTS)] | None = None
    holidays: _Holidays | None = None

    @property
    def unit_seconds(self) -> int:
        return {"seconds": 1, "minutes": 60, "hours": 3600}[self.unit]

    @property
    def zone(self) -> tzinfo | None:
        """Without `timezone`, the offset of `start` if it has one."""
        if self.timezone is None:
            return datetime.fromisoformat(self.start).tzinfo
        return ZoneInfo(self.timezone)

    @property
    def last_time(self) -> int:
        """Up to when the shifts are followed."""
        return MOST_YEARS * 365 * 86_400 // self.unit_seconds

    def time(self, value: object, end: bool = False) -> Number:
        """A number or a date as a time. A bare date is the start of that day, or its `end`."""
        try:
            if not is_date(value):
                return value if isinstance(value, DatedTime) else as_moment(value)
            dated = self.dated(as_date(value), end)
        except ValueError as error:
            raise InputError(str(error)) from None
        return dated if dated.exact.denominator > 1 else plain(dated.exact)

    def dated(self, text: str, end: bool = False) -> DatedTime:
        """The same for valid ISO text."""
        return DatedTime(self.elapsed(since_epoch(text, end, self.zone)), text)

    def reached(self, local: datetime) -> Exact:
        """The first time at which the clock shows `local`, or has skipped it."""
        return self.elapsed(when_clock_reaches(local, self.zone))

    def elapsed(self, moment: timedelta) -> Exact:
        """The time of a moment since the epoch."""
        microseconds = (moment - self._origin) // _MICROSECOND
        whole, rest = divmod(microseconds, per_unit := self.unit_seconds * 10**6)
        return Fraction(microseconds, per_unit) if rest else whole

    def date(self, time: Number | Exact) -> datetime:
        """To the nearest microsecond, and with the time zone if there is one."""
        zone = self.zone
        try:
            since_start = timedelta(microseconds=round(exact(time) * self.unit_seconds * 10**6))
            moment = datetime.min + (self._origin + since_start)
            return moment.replace(tzinfo=UTC).astimezone(zone) if zone else moment
        except OverflowError:
            raise InputError(f"the time {plain(exact(time))} is beyond the last date") from None

    def text(self, time: Number | Exact) -> str:
        """In ISO form."""
        return self.date(time).isoformat()

    def shown(self, time: Number | Exact) -> str:
        """For people to read, as in `Tue 2027-03-30 12:00`. A time that occurs twice says which."""
        try:
            moment = self.date(time)
        except InputError:
            return f"{plain(exact(time))} {self.unit}"
        clock = moment.time().isoformat(
            "auto" if moment.second or moment.microsecond else "minutes"
        )
        zone = f" {moment.tzname()}" * occurs_twice(moment)
        return f"{WEEKDAYS[moment.weekday()][:3]} {moment.date()} {clock}{zone}"

    @property
    def _origin(self) -> timedelta:
        return since_epoch(self.start, False, self.zone)

    @model_validator(mode="before")
    @classmethod
    def _zone_of_start(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("timezone") is None:
            return {**data, "timezone": zone_name(getattr(data.get("start"), "tzinfo", None))}
        return data

    @model_validator(mode="after")
    def _starts_at_a_real_time(self) -> Self:
        if not "1900" <= self.start < "9000":
            raise ValueError(f"expected a 'start' from 1900 to 8999, got {self.start}")
        since_epoch(self.start, False, self.zone)
        return self
