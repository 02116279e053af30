"""The checker's own reading of shifts, holidays and overtime, one day after another."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import partial

from shopwright.models.core.times import Exact, exact
from shopwright.models.job_shop.calendar import Calendar, Shift
from shopwright.models.job_shop.checking.breaks import Breaks, Span, joined
from shopwright.models.job_shop.fields import Machine, Resource
from shopwright.models.job_shop.problem import JobShop, owners

_DAY, _MINUTE = timedelta(days=1), timedelta(minutes=1)


def breaks_by_owner(problem: JobShop) -> dict[str, Breaks]:
    """Of the machines and resources that have any. Those with the same times share one list."""
    found, shared = {}, dict[object, Breaks]()
    for owner in owners(problem):
        stated = joined((max(0, exact(a)), exact(b)) for a, b in owner.breaks or () if b > 0)
        if owner.shifts and problem.calendar:
            rule = partial(_outside_shifts, problem.calendar, owner, stated)
            own = Breaks(rule=rule, last_time=problem.calendar.last_time)
            found[owner.name] = shared.setdefault((stated, owner.shifts, owner.overtime), own)
        elif stated:
            found[owner.name] = shared.setdefault(stated, Breaks(stated))
    return found


def _outside_shifts(
    calendar: Calendar, owner: Machine | Resource, stated: tuple[Span, ...], until: Exact
) -> list[Span]:
    overtime = [(exact(begins), exact(ends)) for begins, ends in owner.overtime or ()]
    found, free_from = list(stated), exact(0)
    for begins, ends in sorted(
        [*_shifts_worked(calendar, owner, until), *overtime, (until, until)]
    ):
        if free_from < begins <= until:
            found.append((free_from, begins))
        free_from = max(free_from, ends)
    return found


def _shifts_worked(calendar: Calendar, owner: Machine | Resource, until: Exact) -> Iterator[Span]:
    shifts = [own for name in owner.shifts or () for own in (calendar.shifts or {})[name]]
    day, last_day = calendar.date(0).date() - _DAY, calendar.date(until).date()
    holidays = set(calendar.holidays or ())
    while day <= last_day:
        for shift in shifts if day.isoformat() not in holidays else ():
            if day.weekday() in shift.weekdays:
                begins, ends = (_time_at(calendar, local) for local in _on_the_clock(shift, day))
                if begins < ends:
                    yield begins, ends
        day += _DAY


def _on_the_clock(shift: Shift, day: date) -> tuple[datetime, datetime]:
    begins = datetime.combine(day, time.fromisoformat(shift.from_))
    ends = datetime.combine(day, time.fromisoformat(shift.to.replace("24:00", "00:00")))
    return begins, ends if ends > begins else ends + _DAY


def _time_at(calendar: Calendar, local: datetime) -> Exact:
    """A time that the clock skips stands for the moment at which it does so."""
    while True:
        try:
            return calendar.dated(local.isoformat()).exact
        except ValueError:
            local = local.replace(second=0) + _MINUTE
