"""Breaks for the kernels. An index by time finds the next break in constant time, however long the
calendar is."""

from collections.abc import Sequence

import numpy as np

from shopwright.models.shop.calendar import Calendar
from shopwright.solvers.job_shop.list_search.arrays import BREAK, FAR, Calendars
from shopwright.solvers.search.kernels import inline, unsigned

_BUCKETS_FOR_A_BREAK = 4
_MOST_BUCKETS = 4_000_000


def calendars_of(calendars: Sequence[Calendar]) -> Calendars:
    """The first of them gets the number 2, the next 4, and so on. Each has a break added at either
    end of time, so that no search runs off it."""
    tables = []
    for calendar in (Calendar(()), *calendars):
        pairs = np.array([[-FAR, *calendar.begins, FAR], [-FAR, *calendar.ends, FAR]], np.int64).T
        tables += [pairs, -pairs[::-1, ::-1]]
    last = max((own.begins[-1] for own in calendars), default=0)
    buckets = min(_BUCKETS_FOR_A_BREAK * max(map(len, tables)), _MOST_BUCKETS // len(tables) + 1)
    shift = (max(0, last) // buckets).bit_length()
    origin = np.array([0, -last] * (len(tables) // 2), np.int64)
    lookup, first = np.zeros((len(tables), buckets), np.uint32), 0
    for c, pairs in enumerate(tables):
        times = origin[c] + (np.arange(buckets) << shift)
        lookup[c] = first + np.searchsorted(pairs[:, 1], times, side="right")
        lookup[c, 0], first = first + 1, first + len(pairs)
    breaks = np.ascontiguousarray(np.concatenate(tables)).view(BREAK).ravel()
    return Calendars(breaks, lookup, origin, shift)


@inline
def span(calendars: Calendars, c: int, ready: int, time: int, resumable: bool) -> tuple[int, int]:
    """The first start from `ready` on, and the end."""
    start, end = ready, ready + time
    if c > 1:
        breaks, k = calendars.breaks, _next_break(calendars, c, ready)
        while end > breaks[k].begin:
            if resumable and start < breaks[k].begin:
                end += breaks[k].end - breaks[k].begin
            else:
                start, end = breaks[k].end, breaks[k].end + time
            k = unsigned(k + 1)
    return start, end


@inline
def after_working(calendars: Calendars, c: int, since: int, time: int) -> int:
    """When so much time outside breaks has passed."""
    return span(calendars, c * (time > 0), since, time, time > 0)[1]


@inline
def before_working(calendars: Calendars, c: int, until: int, time: int) -> int:
    """The last moment that leaves so much time outside breaks."""
    return -after_working(calendars, c ^ 1, -until, time)


@inline
def _next_break(calendars: Calendars, c: int, time: int) -> int:
    bucket = max(0, time - calendars.origin[unsigned(c)]) >> calendars.shift
    k = calendars.lookup[unsigned(c), unsigned(min(bucket, calendars.lookup.shape[1] - 1))]
    while calendars.breaks[k].end <= time:
        k = unsigned(k + 1)
    return unsigned(k)
