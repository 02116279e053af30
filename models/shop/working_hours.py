"""When a mode's machine and people all work, and whether an operation ever fits into that time."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from shopwright.models.core.problem import abridged
from shopwright.models.core.times import NEVER, brief
from shopwright.models.shop.calendar import Calendar, Spans, gaps, merged
from shopwright.models.shop.crews import crews
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Machine, Mode, Resource, WorkingHours

WEEKS_IN_A_YEAR = 53


class Timetable(NamedTuple):
    """All that decides when a machine or a resource works."""

    hours: WorkingHours | None
    breaks: Spans


class UsualWeek(NamedTuple):
    """The working time in a week without holidays, overtime, breaks or a clock change."""

    total: int
    longest: int


Crew = frozenset[int]
"""The numbers of some timetables, all of which an operation has to keep."""


class Timetables:
    """Of a shop whose shifts have not been expanded."""

    def __init__(self, shop: Primitives) -> None:
        assert shop.dates is not None
        self._shop, self._dates = shop, shop.dates
        numbers: dict[Timetable, int] = {}

        def number(owner: Machine | Resource) -> int:
            own = Timetable(owner.hours, tuple(owner.breaks or ()))
            return numbers.setdefault(own, len(numbers))

        self.of_machine = list(map(number, shop.machines))
        self.of_resource = list(map(number, shop.resources))
        self._all = list(numbers)
        ends = [own.hours.last_overtime for own in self._all if own.hours]
        ends += [time for own in self._all for span in own.breaks for time in span]
        last = self._dates.last
        self.last_exception = max(t for t in (0, self._dates.last_holiday, *ends) if t < last)
        """After this, one week is like another."""
        self.crew = cache(self._crew)
        self.breaks, self.calendar = cache(self._breaks), cache(self._calendar)
        self.usual_week, self.staffings = cache(self._usual_week), cache(self._staffings)

    def _crew(self, mode: Mode) -> Crew:
        """The timetables that a mode is sure to have to keep."""
        people = ({self.of_resource[r] for r in demand.resources} for demand in mode.demands)
        return frozenset([self.of_machine[mode.machine]]).union(*(p for p in people if len(p) == 1))

    def fits_every_week(self, mode: Mode, resumable: bool) -> bool:
        week = self.usual_week(self.crew(mode))
        return week.total > 0 and (resumable or mode.duration <= week.longest)

    def fits_ever(self, mode: Mode, resumable: bool) -> bool:
        """In overtime perhaps, or in the night in which the clocks go back."""
        calendar = self.calendar(self.crew(mode), until := self.every_kind_of_week)
        return calendar.earliest(0, mode.duration, resumable)[1] < until

    def misfit(self, mode: Mode, resumable: bool, has_others: bool) -> str:
        """Why an operation cannot be done in this mode, and the cure."""
        shop, until = self._shop, self.every_kind_of_week
        owners = [shop.machines[mode.machine], *(shop.resources[r[0]] for r, _ in mode.demands)]
        names = [own.name for own in owners if own.hours or own.breaks]  # type: ignore[attr-defined]
        who = " and ".join(filter(None, [abridged(names[:-1]), names[-1]]))
        who += " together" * (len(names) > 1)
        stops = self.calendar(self.crew(mode), until)
        lengths = [
            end - begin for begin, end in gaps(zip(stops.begins, stops.ends, strict=True), until)
        ]
        takes, longest, total = (
            f"{brief(shop.scale.units(time))} {self._dates.unit}"
            for time in (mode.duration, max(lengths, default=0), sum(lengths))
        )
        others = ", and no other way to do it fits" * has_others
        if resumable or not lengths:
            has = f"is only {total} of" if lengths else "is no"
            return (
                f"takes {takes}, but there {has} working time of {who}{others}; "
                "change the 'shifts' or the 'breaks', or add 'overtime'"
            )
        return (
            f"takes {takes} without a pause, but the longest stretch of working time of {who} is "
            f"{longest}{others}; make it 'resumable' ('interruptible' in a planner's workbook), "
            "split it, or add a shift or 'overtime'"
        )

    @property
    def every_kind_of_week(self) -> int:
        """By when each has occurred."""
        return self.last_exception + (WEEKS_IN_A_YEAR + 2) * self._dates.week

    def _breaks(self, number: int, until: int) -> Spans:
        hours, stated = self._all[number]
        stated = tuple((begin, min(end, until)) for begin, end in stated if begin < until)
        return merged([*hours.time_off(until), *stated]) if hours else stated

    def _calendar(self, crew: Crew, until: int) -> Calendar:
        return Calendar(span for number in crew for span in self.breaks(number, until))

    def _usual_week(self, crew: Crew) -> UsualWeek:
        week, own = self._dates.week, [self._all[number] for number in crew]
        if any(a < self._dates.last <= b for _, stated in own for a, b in stated):
            return UsualWeek(0, 0)
        off = merged(span for hours, _ in own if hours for span in hours.usual_time_off)
        twice = [*off, *((begin + week, end + week) for begin, end in off)]
        longest = max((b[0] - a[1] for a, b in pairwise(twice)), default=NEVER)
        return UsualWeek(week - sum(end - begin for begin, end in off), longest)

    def _staffings(self, mode: Mode) -> Sequence[Mode]:
        """The mode once for each of its crews, or as it is if those cannot be listed."""
        found = crews(mode.demands, self._shop.resources) or [mode.demands]
        return [mode._replace(demands=own) for own in found]
