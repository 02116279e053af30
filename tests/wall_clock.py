"""Shifts found by watching the wall clock, minute by minute. It shares no code with the product.

It reads `problem.to_dict()`, and writes the same problem with numbers and breaks alone.
"""

import copy
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import groupby
from zoneinfo import ZoneInfo

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MINUTES = {"seconds": Fraction(1, 60), "minutes": 1, "hours": 60}
DAY, MINUTE = timedelta(days=1), timedelta(minutes=1)


@cache
def readings(start, zone, days, step):
    """The furthest that the clock has got at each step, so that a repeated hour stands still."""
    zone = ZoneInfo(zone) if zone else UTC
    first = datetime.fromisoformat(start).replace(tzinfo=zone).astimezone(UTC)
    found = [datetime.min]
    for minute in range(0, days * 1440, step):
        found.append(
            max(found[-1], (first + minute * MINUTE).astimezone(zone).replace(tzinfo=None))
        )
    return found[1:]


@cache
def weekdays(text):
    found = set()
    for part in text.split(", "):
        day, last = DAYS.index(part[:3]), DAYS.index(part[-3:])
        found.add(day)
        while day != last:
            found.add(day := (day + 1) % 7)
    return found


def is_on(shift, clock, holidays):
    begins, ends, now = shift["from"], shift["to"], clock.time().isoformat("minutes")
    today = begins <= now and (now < ends or ends <= begins)
    since_yesterday = now < ends <= begins
    day = clock.date() - since_yesterday * DAY
    is_due = day.weekday() in weekdays(shift["days"]) and str(day) not in holidays
    return (today or since_yesterday) and is_due


class WallClock:
    """Over so many `days`. All times have to lie on whole steps of `step` minutes."""

    def __init__(self, calendar, days, step=1):
        self.calendar, self.step = calendar, step
        self.clock = readings(calendar["start"], calendar.get("timezone"), days, step)
        self.unit = Fraction(step) / MINUTES[calendar["unit"]]

    def time(self, value, is_end=False):
        """A date before the start counts as the start."""
        if not isinstance(value, str):
            return Fraction(str(value))
        local = datetime.fromisoformat(value) + DAY * (is_end and "T" not in value)
        return self.unit * next(k for k, clock in enumerate(self.clock) if clock >= local)

    def time_off(self, owner):
        periods = [own for name in owner.get("shifts", ()) for own in self.calendar["shifts"][name]]
        holidays = self.calendar.get("holidays", ())
        works = [
            not periods or any(is_on(own, clock, holidays) for own in periods)
            for clock in self.clock
        ]
        for field, value in ("overtime", True), ("breaks", False):
            for begins, ends in owner.get(field, ()):
                for k in range(self.time(begins) // self.unit, self.time(ends, True) // self.unit):
                    works[k] = value
        runs = ((value, list(run)) for value, run in groupby(range(len(works)), works.__getitem__))
        return [(run[0] * self.unit, (run[-1] + 1) * self.unit) for on, run in runs if not on]


def written_out(data, days):
    """For a problem in whole hours. Any work has to end within the days."""
    data = copy.deepcopy(data)
    clock = WallClock(data.pop("calendar"), days, step=60)
    for owner in *data.get("machines", ()), *data.get("resources", ()):
        if isinstance(owner, dict) and "shifts" in owner:
            owner["breaks"] = [list(map(int, own)) for own in clock.time_off(owner)]
            del owner["shifts"]
            owner.pop("overtime", None)
    for job in data["jobs"]:
        if isinstance(job.get("due"), str):
            job["due"] = int(clock.time(job["due"], is_end=True))
        job.setdefault("deadline", 24 * days - 1)
    return data
