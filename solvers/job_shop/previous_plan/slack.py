"""How long each operation of a schedule can be put off at no cost."""

from collections import defaultdict

from shopwright.models.core.objective.terms import latest_job_ends
from shopwright.models.shop.network import START, Wait, waits_of
from shopwright.models.shop.timeline import Timeline


def latest_starts(timeline: Timeline) -> dict[int, int]:
    """With the same choices and orders, and no term of the objective growing.

    It is one pass backwards, which passes over greatest lags and blocking. With those, a start
    may be too late, so the schedule has to be timed again.
    """
    shop, waits, latest = timeline.shop, defaultdict[int, list[Wait]](list), dict[int, int]()
    for wait in waits_of(timeline):
        waits[wait.earlier] += [wait] * (wait.to_moment == START and wait.from_moment != START)
    job_ends = latest_job_ends(shop.objective.aggregates_so_far, timeline.job_times)
    for i in reversed(timeline.order):
        end = min(shop.deadlines[i], int(job_ends[shop.jobs[i]]))
        for _, _, later, _, lag, calendar in waits[i]:
            if (start := latest.get(later)) is not None:
                end = min(end, calendar.latest(start, lag, True) if calendar else start - lag)
        choice = timeline.choices[i]
        assert choice is not None
        start = shop.calendar(choice).latest(end, choice.mode.duration, shop.resumable[i])
        latest[i] = min(start, shop.latest_starts[i])
    return latest
