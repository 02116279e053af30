"""Reading the times of a timetable exactly, from floats or from dates."""

import math
from collections.abc import Sequence
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import Any, cast

from shopwright.models.core.dates import as_date, is_bare, is_date
from shopwright.models.core.errors import InputError, naming
from shopwright.models.core.local_time import occurs_twice
from shopwright.models.core.solution import DetailedOperation
from shopwright.models.core.times import DECIMALS, DatedTime, Exact, Scale, exact, plain, rounded
from shopwright.models.core.timetable import AnyEntry, Key
from shopwright.models.job_shop.checking.rules import CheckerRules
from shopwright.models.job_shop.dating import needs_calendar
from shopwright.models.job_shop.problem import batch_parts, dates, durations, flow_time_parts


class MomentReader:
    def __init__(self, rules: CheckerRules) -> None:
        self._problem = problem = rules.problem
        self._calendar, self._text = problem.calendar, rules.text
        self._parts = batch_parts(problem) * flow_time_parts(problem)

    @cached_property
    def ticks_per_unit(self) -> int:
        """Enough for all of the problem's times."""
        numbers = {*dates(self._problem), *durations(self._problem)}
        return Scale.of(numbers).ticks_per_unit * self._parts

    def moment(self, time: Any) -> Exact:
        """A float cannot hold a third, so a time that is that close to one is read as one."""
        if isinstance(time, int | DatedTime):
            return exact(time)
        if not isinstance(time, float) and is_date(time):
            return self._of_date(as_date(time))
        if self._parts == 1 and not self._calendar:
            return rounded(time)
        given, fine = exact(time), 10**DECIMALS * self._parts
        nearest = _nearest(given, self.ticks_per_unit)
        second = _nearest(given, self._calendar.unit_seconds * self._parts if self._calendar else 1)
        for candidate in nearest, second:
            if abs(given - candidate) <= 2 * math.ulp(time):
                return candidate
        finely = _nearest(given, fine)
        is_cut = finely == rounded(time) and abs(finely - nearest) < Fraction(1, 10**DECIMALS)
        return nearest if is_cut else finely

    def in_numbers(self, entries: Sequence[AnyEntry], violations: list[str]) -> Sequence[AnyEntry]:
        """With `start`, `end` and `leave` as numbers, where they were given as dates."""
        return [self._in_numbers(own, violations) if _has_dates(own) else own for own in entries]

    def _in_numbers(self, entry: Any, violations: list[str]) -> AnyEntry:
        if self._is_as_written(entry):
            return cast(AnyEntry, entry)
        key, times = Key(entry.job, entry.operation), {}
        for field in "start", "end", "leave":
            stated, text = getattr(entry, field), getattr(entry, f"{field}s_at", None)
            with naming(f"the {field} of {key}"):
                times[field] = self._agreed(stated, text)
                if text and not self._agree(times[field], text):
                    assert self._calendar is not None
                    violations.append(
                        f"{key} has the {field} {stated}, which is "
                        f"{self._calendar.shown(times[field])}, but its '{field}s_at' is {text}; "
                        "correct one of them, or leave it out"
                    )
        # Without an offset, an end in the hour that occurs twice does not say enough to be judged.
        if entry.end is None and entry.ends_at and self._occurs_twice(entry.ends_at):
            times["end"] = None
        details = entry.unit, entry.mode, entry.resources, times["leave"]
        return DetailedOperation(*key, entry.machine, times["start"], times["end"], *details)

    def _is_as_written(self, entry: Any) -> bool:
        """A quick test for the rows of a result that nobody has edited."""
        calendar, times = self._calendar, (entry.start, entry.end)
        if not calendar or isinstance(entry.leave, str):
            return False
        are_whole = all(type(time) is int and 0 <= time <= calendar.last_time for time in times)
        return are_whole and (entry.starts_at, entry.ends_at) == tuple(map(self._text, times))

    def _agreed(self, stated: Any, text: str | None) -> Any:
        """The number counts, unless the date says the same more exactly."""
        if isinstance(stated, str):
            stated, text = None, stated
        if text is None:
            return stated
        time = self._of_date(text)
        return DatedTime(time, text) if stated in (None, plain(time)) else stated

    def _agree(self, time: Any, text: str) -> bool:
        """To half a second. A local time that occurs twice agrees with both of its moments."""
        assert self._calendar is not None
        if -0.5 <= (exact(time) - self._of_date(text)) * self._calendar.unit_seconds <= 0.5:
            return True
        given, actual = datetime.fromisoformat(text), self._calendar.date(time)
        if given.tzinfo or is_bare(text):
            return False
        return abs(actual.replace(tzinfo=None) - given).total_seconds() <= 0.5

    def _occurs_twice(self, text: str) -> bool:
        assert self._calendar is not None
        return not datetime.fromisoformat(text).tzinfo and occurs_twice(
            self._calendar.date(self._of_date(text))
        )

    def _of_date(self, text: str) -> Exact:
        """ISO text ends at microseconds, so it may be that far from one of the problem's ticks."""
        if self._calendar is None:
            raise InputError(needs_calendar(text))
        time = exact(self._calendar.time(text))
        if "." not in text:
            return time
        tick = _nearest(time, self.ticks_per_unit)
        microsecond = Fraction(1, self._calendar.unit_seconds * 10**6)
        return tick if -microsecond < tick - time < microsecond else time


def _nearest(time: Exact, per_unit: int) -> Fraction:
    return Fraction(round(time * per_unit), per_unit)


def _has_dates(entry: Any) -> bool:
    return bool(
        getattr(entry, "starts_at", None)
        or getattr(entry, "ends_at", None)
        or str in (type(entry.start), type(entry.end), type(getattr(entry, "leave", None)))
    )
