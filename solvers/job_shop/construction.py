"""The first schedules of a job shop, which need no compiled code."""

from collections.abc import Iterator

from shopwright.models.core.objectives import FLOW_TIMES
from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.timing import Schedule, Timer
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.shop.giffler_thompson import RULES, dispatch

# The others would repeat these, or work against the makespan.
_FOR_THE_TEXTBOOK_CASE = ("mwkr", "lrm", "fcfs", "spt", "lpt")
MISSED_DEADLINE = "its schedule misses a deadline; auto looks for one that does not"


def construct(shop: Shop, run: Run[Schedule]) -> None:
    for timer in _timers(shop):
        offer(shop, run, timer)
        if run.done:
            return


def offer(shop: Shop, run: Run[Schedule], timer: Timer) -> None:
    if schedule := timing.finished(shop, timer):
        run.offer(schedule)


def _timers(shop: Shop) -> Iterator[Timer]:
    names = _FOR_THE_TEXTBOOK_CASE if shop.is_plain else dict.fromkeys(["edd", "lwkr", *RULES])
    for name in names:
        yield dispatch(shop, RULES[name])
    if shop.objective in FLOW_TIMES:
        yield _job_by_job(shop, 0)
        yield _job_by_job(shop, max(max(c.ends, default=0) for c in shop.calendars))


def _job_by_job(shop: Shop, not_before: int) -> Timer:
    """A job that has the shop to itself waits for no other; after the last break, for nothing."""
    timer, started = Timer(shop), set(shop.started)
    for i in shop.started:
        timer.append(i, *shop.times[i])
    begun = {shop.jobs[i] for i in started}
    turns = [
        (j not in begun, shop.deadlines[own[-1]], shop.releases[own[-1]], j)
        for j, own in enumerate(shop.lasts)
    ]
    rest = sorted(
        (i for i in range(shop.size) if i not in started), key=lambda i: turns[shop.jobs[i]]
    )
    job, begin, end = -1, 0, not_before
    for i in rest:
        if shop.jobs[i] != job:
            job, begin = shop.jobs[i], end + shop.longest_preparation
        timer.append(
            i, min(shop.times[i], key=shop.times[i].__getitem__), begin * (job not in begun)
        )
        end = max(end, timer.ends[i])
    return timer
