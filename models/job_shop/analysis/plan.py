"""The orders and the bottleneck of a plan, for the summary, the workbook and the service's page."""

from collections import defaultdict
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from shopwright.models.core.dates import is_bare
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import DatedTime, Number, brief, exact, plain
from shopwright.models.job_shop.analysis.load import DayLoad, daily_load
from shopwright.models.job_shop.analysis.usage import Usage
from shopwright.models.job_shop.analysis.waits import Waits
from shopwright.models.job_shop.calendar import Calendar
from shopwright.models.job_shop.problem import JobShop

NO_WAIT = "(never waited)"
"""Shown for a late order that nothing has held up."""


class Order(NamedTuple):
    """A job that is made. If it is `late`, it has `waited` longest for `waited_for`."""

    job: str
    start: Number
    end: Number
    due: Number | None
    late: Number
    waited_for: str | None = None
    waited: Number | None = None


class Bottleneck(NamedTuple):
    """The work centre that is busy for the largest share of its working time."""

    machine: str
    utilisation: float


class PlanAnalysis:
    """Of a solution that has passed the check."""

    def __init__(self, problem: JobShop, solution: Solution) -> None:
        self.problem, self.usage = problem, Usage(problem, solution)

    @cached_property
    def orders(self) -> list[Order]:
        """The late ones come first, with the latest on top, and then the others by their end."""
        by_job = defaultdict(list)
        for o in self.usage.operations:
            by_job[o.job].append(o)
        found = (self._order(job, operations) for job, operations in by_job.items())
        return sorted(found, key=lambda order: (-order.late, order.end))

    @cached_property
    def bottleneck(self) -> Bottleneck | None:
        shares = (Bottleneck(m, self.usage.utilisation(m)) for m in self.usage.on_machine)
        busiest = max(shares, key=lambda own: own.utilisation, default=None)
        return busiest if busiest and busiest.utilisation else None

    @property
    def load(self) -> list[DayLoad]:
        calendar = self.problem.calendar
        return list(daily_load(self.usage, calendar)) if calendar else []

    def due_day(self, job: str) -> date | None:
        """If the job is due on a bare date, which means by the end of that day."""
        due = self.usage.rules.jobs[job].due
        if isinstance(due, DatedTime) and is_bare(due.text):
            return date.fromisoformat(due.text)
        return None

    def to_dict(self) -> dict[str, Any]:
        calendar, orders = self.problem.calendar, [order._asdict() for order in self.orders]
        for own in orders:
            own["late_text"] = duration(own["late"], calendar)
            if calendar:
                own["starts_at"], own["ends_at"] = map(calendar.text, (own["start"], own["end"]))
                due = None if own["due"] is None else calendar.date(own["due"])
                own["due_at"] = due and (self.due_day(own["job"]) or due).isoformat()
        return {"orders": orders, "bottleneck": self.bottleneck and self.bottleneck._asdict()}

    @cached_property
    def _waits(self) -> Waits:
        return Waits(self.usage)

    def _order(self, job: str, operations: list[ScheduledOperation]) -> Order:
        start, end = min(o.start for o in operations), max(o.end for o in operations)
        if (stated := self.usage.rules.jobs[job].due) is None:
            return Order(job, start, end, None, 0)
        if end <= (due := plain(exact(stated))):
            return Order(job, start, end, due, 0)
        cause, waited = self._waits.longest(operations) or (None, None)
        return Order(job, start, end, due, plain(exact(end) - exact(due)), cause, brief(waited))


def duration(time: Number, calendar: Calendar | None) -> str:
    """Such as `2 d 3 h`, where a day has 24 hours. Without a calendar, just the number."""
    if calendar is None or not time:
        return str(brief(time))
    if (seconds := time * calendar.unit_seconds) < 60:
        return f"{seconds:.3g} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours >= 24:
        hours, minutes = round(seconds / 3600), 0
    parts = zip((*divmod(hours, 24), minutes), ("d", "h", "min"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count)
