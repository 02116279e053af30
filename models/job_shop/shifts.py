"""The translation of shifts, holidays and overtime into breaks, a week at a time."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache

from shopwright.models.core.times import Number, Scale, exact
from shopwright.models.job_shop import fields
from shopwright.models.job_shop.calendar import Calendar
from shopwright.models.shop.calendar import Spans, gaps, merged
from shopwright.models.shop.records import Dates, WorkingHours

_DAY = 86_400
_Weekly = tuple[tuple[int, int], ...]
"""Shifts in seconds on the clock since Monday 00:00."""


class TimeOff:
    """Machines and resources with the same times get the same objects, which are then shared."""

    def __init__(self, calendar: Calendar | None, scale: Scale) -> None:
        self._calendar, self._scale = calendar, scale
        self._holidays = set((calendar and calendar.holidays) or ())
        self._hours = cache(self._new_hours)
        self._in_week = cache(lambda weekly, number: list(self._shifts(weekly, number)))

    def dates(self) -> Dates | None:
        if not (calendar := self._calendar):
            return None
        ticks, units = self._scale.ticks, self._scale.units
        holidays = (math.ceil(calendar.dated(day)) for day in self._holidays)
        day = _DAY // calendar.unit_seconds
        return Dates(
            shown=lambda time: calendar.shown(units(time)),
            unit=calendar.unit,
            week=ticks(7 * day),
            last=ticks(calendar.last_time),
            last_holiday=ticks(
                max([0, *(time + 3 * day for time in holidays if time < calendar.last_time)])
            ),
            clocks_change=_clocks_change(calendar),
        )

    def breaks(self, owner: fields.Machine | fields.Resource) -> Spans | None:
        """Those that it states."""
        return self._in_ticks(owner.breaks or ()) or None

    def hours(self, owner: fields.Machine | fields.Resource) -> WorkingHours | None:
        if not owner.shifts or not self._calendar or not self._calendar.shifts:
            return None
        periods = (own for name in owner.shifts for own in self._calendar.shifts[name])
        weekly = {
            (day * _DAY + begin, day * _DAY + end + _DAY * (end <= begin))
            for own in periods
            for begin, end in [(_seconds(own.from_), _seconds(own.to))]
            for day in own.weekdays
        }
        return self._hours(tuple(sorted(weekly)), self._in_ticks(owner.overtime or ()))

    def _in_ticks(self, spans: Iterable[Sequence[Number]]) -> Spans:
        ticks = self._scale.ticks
        return merged((max(0, ticks(begin)), ticks(end)) for begin, end in spans if exact(end) > 0)

    def _new_hours(self, weekly: _Weekly, overtime: Spans) -> WorkingHours:
        assert self._calendar is not None
        per_unit, unit = self._scale.ticks_per_unit, self._calendar.unit_seconds
        week = 7 * _DAY * per_unit // unit

        @cache
        def time_off(until: int) -> Spans:
            weeks = range(-1, until // week + 3)
            shifts = (span for number in weeks for span in self._in_week(weekly, number))
            return gaps([*shifts, *overtime], until)

        usual = [(begin * per_unit // unit, end * per_unit // unit) for begin, end in weekly]
        usual += [(begin - week, end - week) for begin, end in usual]
        return WorkingHours(time_off, gaps(usual, week), overtime[-1][1] if overtime else 0)

    def _shifts(self, weekly: _Weekly, number: int) -> Iterator[tuple[int, int]]:
        """Week 0 is that of the calendar's start."""
        calendar = self._calendar
        assert calendar is not None
        first_day = calendar.date(0).date()
        monday = datetime.fromordinal(first_day.toordinal() - first_day.weekday() + 7 * number)

        def ticks(seconds: int) -> int:
            return self._scale.ticks(calendar.reached(monday + timedelta(seconds=seconds)))

        for begin, end in weekly:
            day = (monday + timedelta(seconds=begin)).date()
            if day.isoformat() not in self._holidays:
                yield ticks(begin), ticks(end)


def _seconds(clock: str) -> int:
    return sum(int(part) * 60 ** (2 - k) for k, part in enumerate(clock.split(":")))


def _clocks_change(calendar: Calendar) -> bool:
    fortnight = 14 * _DAY // calendar.unit_seconds
    return len({calendar.date(k * fortnight).utcoffset() for k in range(54)}) > 1
