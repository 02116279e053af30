"""A job shop's calendar: when time 0 is, how long a unit is, and the weekly shifts."""

import re
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from shopwright.models.core.dates import Date, as_date, is_bare, is_date
from shopwright.models.core.declaration import Holds
from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.limits import at_most
from shopwright.models.core.record import Items, Name, Record, Table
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


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        names = sorted(available_timezones())
        if not names:
            raise ValueError("no time zones are installed; run `pip install tzdata`") from None
        near = [own for own in names if own.casefold().endswith(name.casefold().replace(" ", "_"))]
        hint = f"did you mean {near[0]!r}?" if near else "expected a name such as 'Europe/Prague'"
        raise ValueError(f"unknown time zone {shown(name)}; {hint}") from None
    return name


def _zone_name(zone: object) -> str | None:
    """Of a zone from `zoneinfo` or `pytz`."""
    return getattr(zone, "key", None) or getattr(zone, "zone", None)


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
_Zone = Annotated[Name, AfterValidator(_known_zone), BeforeValidator(lambda v: _zone_name(v) or v)]


class Shift(Record):
    """Working time that begins on each of `days`. If `to` is not after `from`, it is on the next
    day. `from` is `from_` in Python."""

    model_config = ConfigDict(serialize_by_alias=True)

    days: _Days
    from_: Annotated[_Clock, Field(alias="from")]
    to: _Clock

    @cached_property
    def weekdays(self) -> tuple[int, ...]:
        return parse_days(self.days)

    @model_validator(mode="before")
    @classmethod
    def _from_keyword(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "from" not in data:
            return {"from" if name == "from_" else name: value for name, value in data.items()}
        return data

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
    holidays: Items[_Holiday] | None = None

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
        return DatedTime(self.elapsed(_since_epoch(text, end, self.zone)), text)

    def elapsed(self, since_epoch: timedelta) -> Exact:
        microseconds = (since_epoch - _origin(self.start, self.zone)) // _MICROSECOND
        whole, rest = divmod(microseconds, per_unit := self.unit_seconds * 10**6)
        return Fraction(microseconds, per_unit) if rest else whole

    def date(self, time: Number | Exact) -> datetime:
        """To the nearest microsecond, and with the time zone if there is one."""
        zone = self.zone
        try:
            since_start = timedelta(microseconds=round(exact(time) * self.unit_seconds * 10**6))
            moment = datetime.min + (_origin(self.start, zone) + since_start)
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

    @model_validator(mode="before")
    @classmethod
    def _zone_of_start(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and data.get("timezone") is None:
            return {**data, "timezone": _zone_name(getattr(data.get("start"), "tzinfo", None))}
        return data

    @model_validator(mode="after")
    def _starts_at_a_real_time(self) -> Self:
        if not "1900" <= self.start < "9000":
            raise ValueError(f"expected a 'start' from 1900 to 8999, got {self.start}")
        _origin(self.start, self.zone)
        return self


def occurs_twice(moment: datetime) -> bool:
    """Whether the clock shows this time once before it goes back, and once after."""
    return moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()


def when_clock_reaches(local: datetime, zone: tzinfo | None) -> timedelta:
    """The first moment at which the clock shows `local` or later, since the year 1 in UTC."""
    since = local - datetime.min
    if zone is None:
        return since
    before, after = _offsets(local, zone)
    # The clock skips this time. It does so at a whole minute.
    while before < after and len(set(_offsets(local, zone))) > 1:
        local = local.replace(second=0, microsecond=0) + timedelta(minutes=1)
        since = local - datetime.min
    return since - max(before, after)


def _offsets(local: datetime, zone: tzinfo) -> list[timedelta]:
    """Before and after a clock change, if `local` is skipped or repeated by one."""
    return [zone.utcoffset(local.replace(fold=fold)) or timedelta() for fold in (0, 1)]


@lru_cache
def _origin(start: str, zone: tzinfo | None) -> timedelta:
    return _since_epoch(start, False, zone)


def _since_epoch(text: str, end: bool, zone: tzinfo | None) -> timedelta:
    moment = datetime.fromisoformat(text)
    if (offset := moment.utcoffset()) is not None:
        if zone is None:
            raise ValueError(f"{text} has an offset, so the calendar needs a 'timezone'")
        return moment.replace(tzinfo=None) - datetime.min - offset
    if is_bare(text) and end:
        if moment.date() == date.max:
            return when_clock_reaches(moment, zone) + timedelta(days=1)
        moment += timedelta(days=1)
    if zone and not is_bare(text):
        before, after = _offsets(moment, zone)
        if before < after:
            raise ValueError(f"{text} does not exist in {zone}: the clocks go forward over it")
    return when_clock_reaches(moment, zone)
