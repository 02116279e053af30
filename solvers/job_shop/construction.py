"""The first schedules of a job shop, which need no compiled code."""

import math
from collections.abc import Iterator
from contextlib import suppress

from shopwright.models.core.objective.terms import FLOW_TIME
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule, Schedule
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.job_shop.serial import scheme
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch

# The others would repeat these, or work against the makespan.
_FOR_THE_TEXTBOOK_CASE = ("mwkr", "lrm", "fcfs", "spt", "lpt")
# In a large shop, a search makes more of the time than another pass in Python would.
_SERIAL_SHARE = 0.02
MISSED_DEADLINE = "its schedule misses a deadline; auto looks for one that does not"


def construct(shop: JobShopInstance, run: Run[Schedule]) -> None:
    if shop.objective.ceilings and run.best is not None:
        return  # No rule is likely to match what a search has reached on the earlier levels.
    if not shop.features <= timing.APPENDING_SUPPORTS:
        serially(shop, run, _SERIAL_SHARE)
        return
    for built in _dispatched(shop):
        offer(shop, run, built)
        if run.done:
            return


def serially(shop: JobShopInstance, run: Run[Schedule], share: float = 1) -> None:
    """The first pass is seen through even if time is up. Once there is a schedule, no further pass
    begins after that `share` of the time."""
    is_timed = run.settings.max_iterations is None
    until = run.clock.elapsed + share * run.remaining if is_timed else math.inf
    with suppress(Stopped):
        for schedule in scheme.schedules(shop, lambda: run.checkpoint() if run.best else None):
            if schedule is not None:
                run.offer(schedule)
            run.checkpoint()
            if run.best is not None and run.clock.elapsed > until:
                return


def offer(shop: JobShopInstance, run: Run[Schedule], built: PartialSchedule) -> None:
    if schedule := timing.with_waiting(shop, built):
        run.offer(schedule)


def _dispatched(shop: JobShopInstance) -> Iterator[PartialSchedule]:
    names = _FOR_THE_TEXTBOOK_CASE if shop.is_plain else dict.fromkeys(["edd", "lwkr", *RULES])
    for name in names:
        yield dispatch(shop, RULES[name])
    if FLOW_TIME in shop.objective.quantities:
        yield _job_by_job(shop, 0)
        yield _job_by_job(shop, max(max(c.ends, default=0) for c in shop.calendars))


def _job_by_job(shop: JobShopInstance, not_before: int) -> PartialSchedule:
    """A job that has the shop to itself waits for no other; after the last break, for nothing."""
    built, pinned = PartialSchedule(shop), set(shop.pinned)
    for i in shop.pinned:
        built.append(i, *shop.times[i])
    begun = {shop.jobs[i] for i in pinned}
    turns = [
        (j not in begun, shop.deadlines[own[-1]], shop.releases[own[-1]], j)
        for j, own in enumerate(shop.lasts)
    ]
    rest = sorted(
        (i for i in range(shop.size) if i not in pinned), key=lambda i: turns[shop.jobs[i]]
    )
    job, begin, end = -1, 0, not_before
    for i in rest:
        if shop.jobs[i] != job:
            job, begin = shop.jobs[i], end + shop.longest_preparation
        built.append(
            i, min(shop.times[i], key=shop.times[i].__getitem__), begin * (job not in begun)
        )
        end = max(end, built.ends[i])
    return built
