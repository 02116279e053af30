"""Turning the dates among a job shop's fields into times. A fault begins with its field's path."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import chain
from operator import attrgetter
from typing import Any, TypeVar, cast

from shopwright.models.core.errors import naming, unknown
from shopwright.models.core.record import Record
from shopwright.models.core.times import DatedTime, Number, exact
from shopwright.models.job_shop.calendar import Calendar
from shopwright.models.job_shop.fields import Job, Machine, Resource

R = TypeVar("R", bound=Record)
Owner = TypeVar("Owner", Machine, Resource)

_IS_AN_END = {"release": False, "start": False, "due": True, "deadline": True}
_own_points = attrgetter("release", "deadline", "start")


def dated_jobs(jobs: Sequence[Job], calendar: Calendar | None) -> tuple[Job, ...]:
    return tuple(_dated_job(f"jobs[{j}]", job, calendar) for j, job in enumerate(jobs))


def dated_owners(
    field: str, owners: Sequence[Owner], calendar: Calendar | None
) -> tuple[Owner, ...]:
    return tuple(_dated_owner(f"{field}[{k}]", own, calendar) for k, own in enumerate(owners))


def shift_edges(calendar: Calendar, owners: Sequence[Machine | Resource]) -> Iterator[DatedTime]:
    """Times whose fractions of a unit are those of every beginning and end of a shift in use."""
    names = {name for owner in owners for name in owner.shifts or ()}
    if not names or not calendar.shifts:
        return
    for shift in (shift for name in names for shift in calendar.shifts[name]):
        for clock in shift.from_, shift.to:
            hours, minutes, seconds = map(int, f"{clock}:0".split(":")[:3])
            time = Fraction(3600 * hours + 60 * minutes + seconds, calendar.unit_seconds)
            yield DatedTime(time % 1, clock)
    # The clocks of some zones change by half an hour.
    year = int(calendar.start[:4]) + 1
    for day in calendar.start[:10], f"{year}-01-01", f"{year}-07-01":
        yield DatedTime(calendar.dated(day).exact % 1, day)


def _dated_job(path: str, job: Job, calendar: Calendar | None) -> Job:
    if not {str, DatedTime}.isdisjoint(map(type, chain(*map(_own_points, job.operations)))):
        steps = enumerate(job.operations)
        dated = tuple(_with_times(f"{path}.operations[{k}]", o, calendar) for k, o in steps)
        job = job.model_copy(update={"operations": dated})
    return _with_times(path, job, calendar)


def _with_times(path: str, record: R, calendar: Calendar | None) -> R:
    values = vars(record)
    changes = {
        field: _time(f"{path}.{field}", values[field], is_end, calendar)
        for field, is_end in _IS_AN_END.items()
        if _is_dated(values.get(field))
    }
    return record.model_copy(update=changes) if changes else record


def _dated_owner(path: str, owner: Owner, calendar: Calendar | None) -> Owner:
    known = (calendar and calendar.shifts) or {}
    for name in (name for name in owner.shifts or () if name not in known):
        fault = f"{name!r} is named, but there is no 'calendar' with 'shifts'"
        raise ValueError(f"{path}.shifts: {unknown('shift', name, known) if known else fault}")
    changes = {
        field: tuple(_span(f"{path}.{field}[{k}]", own, calendar) for k, own in enumerate(spans))
        for field in ("breaks", "overtime")
        if (spans := getattr(owner, field)) and any(_is_dated(t) for own in spans for t in own)
    }
    return owner.model_copy(update=changes) if changes else owner


def _span(path: str, span: Sequence[Any], calendar: Calendar | None) -> tuple[Number, Number]:
    begins, ends = _time(path, span[0], False, calendar), _time(path, span[1], True, calendar)
    if exact(begins) >= exact(ends):
        given = [getattr(time, "text", time) for time in span]
        raise ValueError(f"{path}: expected [from, to] with 'from' before 'to', got {given}")
    return begins, ends


def _is_dated(value: object) -> bool:
    return isinstance(value, str | DatedTime)


def _time(path: str, value: Any, is_end: bool, calendar: Calendar | None) -> Number:
    """A date from another problem is read afresh, since that may have had another calendar."""
    if not _is_dated(value):
        return cast(Number, value)
    text = getattr(value, "text", value)
    with naming(path):
        if calendar is None:
            raise ValueError(needs_calendar(text))
        return calendar.dated(text, is_end)


def needs_calendar(date: object) -> str:
    return f"{date} is a date, so the problem needs a 'calendar' with a 'start'"
