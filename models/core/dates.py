"""Fields for points in time, which may be given as dates where the problem has a calendar."""

import re
from datetime import date, datetime
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from shopwright.models.core.declaration import POINT
from shopwright.models.core.errors import shown
from shopwright.models.core.times import TIME, DatedTime, Number, as_amount, as_moment

_BARE_DATE = r"\d{4}-\d\d-\d\d"
_ISO = rf"{_BARE_DATE}([T ]\d\d:\d\d(:\d\d(\.\d{{1,9}})?)?(Z|[+-]\d\d(:?\d\d){{0,2}})?)?"
_FORMS = "a date such as 2027-03-01 or 2027-03-01T06:00"


def is_date(value: object) -> bool:
    """Whether the value is meant as a date, if perhaps a faulty one."""
    if isinstance(value, str):
        return bool(re.match(r"\s*\d{1,4}([-./])\d\d?\1\d", value))
    return isinstance(value, date) or type(value).__name__ == "datetime64"


def is_bare(text: str) -> bool:
    """Whether ISO text has no time of day."""
    return len(text) == len("2027-03-01")


def as_date(value: Any) -> str:
    """ISO text, from that or from a `date`, a `datetime`, or a timestamp of pandas or NumPy."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    if not is_date(value) or not re.fullmatch(_ISO, text, re.ASCII):
        raise ValueError(f"expected {_FORMS}, got {shown(value)}")
    if re.search(r"\.\d{6}0*[1-9]", text):
        raise ValueError(f"expected a time in whole microseconds, got {shown(value)}")
    try:
        moment = datetime.fromisoformat(text)
    except ValueError as error:
        raise ValueError(f"{shown(value)} is not a date: {error}") from None
    if isinstance(value, datetime) and value.fold and not moment.tzinfo:
        raise ValueError(f"expected a time zone on {value}, since it has 'fold'")
    return text if isinstance(value, str) or is_bare(text) else _brief(moment)


def _brief(moment: datetime) -> str:
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def _as_point(value: object, *, signed: bool) -> Number | str:
    """A date stays text until its problem, which has the calendar, makes it a `DatedTime`."""
    if isinstance(value, DatedTime):
        return value.text
    return as_date(value) if is_date(value) else as_amount(value, "a time", signed=signed)


def _as_given(value: object) -> object:
    return value.text if isinstance(value, DatedTime) else value


def _point(*, signed: bool) -> PlainValidator:
    return PlainValidator(lambda value: _as_point(value, signed=signed))


_DATE_SCHEMA = {
    "type": "string",
    "pattern": f"^{_ISO}$",
    "description": "An ISO date or date-time, with or without an offset. It needs a calendar.",
    "examples": ["2027-03-01", "2027-03-01T06:00", "2027-03-01T06:00:00+01:00"],
}
_AS_GIVEN = PlainSerializer(_as_given, when_used="unless-none")

Date = Annotated[str, PlainValidator(as_date), WithJsonSchema(_DATE_SCHEMA)]
Point = Annotated[
    Number,
    _point(signed=False),
    _AS_GIVEN,
    WithJsonSchema({"anyOf": [{"type": "number", "minimum": 0}, _DATE_SCHEMA]}),
    TIME,
    POINT,
]
"""A number from 0, or any date."""
SignedPoint = Annotated[
    Number,
    _point(signed=True),
    _AS_GIVEN,
    WithJsonSchema({"anyOf": [{"type": "number"}, _DATE_SCHEMA]}),
    TIME,
    POINT,
]
DatedMoment = Annotated[
    Number | str,
    PlainValidator(lambda value: as_date(value) if is_date(value) else as_moment(value)),
    WithJsonSchema({"anyOf": [{"type": "number"}, _DATE_SCHEMA]}),
]
"""The same in a solution, where any number will do."""
