"""The hours of each work centre, day by day."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import NamedTuple

from shopwright.models.core.intervals import Span
from shopwright.models.core.times import plain
from shopwright.models.job_shop.analysis.usage import Usage
from shopwright.models.job_shop.calendar import Calendar, Shift

_DAY = timedelta(days=1)


class DayLoad(NamedTuple):
    """Hours that really pass, summed over the units of a work centre."""

    machine: str
    day: date
    available: float
    worked: float
    setup: float


def daily_load(usage: Usage, calendar: Calendar) -> Iterator[DayLoad]:
    """From the calendar's start to the schedule's end. A night shift counts on its first day."""
    first, last = (calendar.date(moment).date() for moment in (0, usage.end))
    days = [first + k * _DAY for k in range(-1, (last - first).days + 2)]
    hours = calendar.unit_seconds / 3600
    for machine, operations in usage.on_machine.items():
        stated = usage.rules.machines.get(machine)
        names = (stated and stated.shifts) or ()
        shifts = [shift for name in names for shift in (calendar.shifts or {})[name]]
        edges = [_day_begins(calendar, shifts, day) for day in days]
        worked = _by_day(edges, (piece for o in operations for piece in usage.work_of(o)))
        setups = _by_day(edges, (piece for o in operations for piece in usage.setup_of(o)))
        for k, (begin, end) in enumerate(pairwise(edges)):
            if end > 0 and begin < usage.end:
                available = usage.units(machine) * usage.working(machine).length(begin, end)
                times = available, worked[k], setups[k]
                yield DayLoad(machine, days[k], *(round(own * hours, 6) for own in times))


def _day_begins(calendar: Calendar, shifts: Sequence[Shift], day: date) -> float:
    """At midnight, or once the night shifts of the day before have ended."""
    eve = day - _DAY
    is_holiday = eve.isoformat() in (calendar.holidays or ())
    ends = [s.to for s in shifts if s.to <= s.from_ and eve.weekday() in s.weekdays]
    local = datetime.combine(
        day, time.fromisoformat(max(ends)) if ends and not is_holiday else time()
    )
    return plain(calendar.reached(local))


def _by_day(edges: Sequence[float], pieces: Iterable[Span]) -> list[float]:
    totals = [0.0] * len(edges)
    for begin, end in pieces:
        for k in range(bisect_right(edges, begin) - 1, bisect_right(edges, end)):
            totals[k] += min(end, edges[k + 1]) - max(begin, edges[k])
    return totals
