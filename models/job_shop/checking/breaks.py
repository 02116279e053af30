"""The checker's own arithmetic with breaks. A list of them is sorted, and no two of them touch."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

from shopwright.models.core.times import Exact

Span = tuple[Exact, Exact]
Breaks = Sequence[Span]


def joined(spans: Iterable[Span]) -> tuple[Span, ...]:
    found: list[Span] = []
    for begins, ends in sorted(spans):
        if found and begins <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], ends)
        else:
            found.append((begins, ends))
    return tuple(found)


def in_the_way(breaks: Breaks, start: Exact, end: Exact, pauses: bool) -> Span | None:
    """The break that work starts in or, unless it `pauses`, runs into."""
    k = bisect_right(breaks, start, key=itemgetter(1))
    if k == len(breaks) or end <= breaks[k][0] or (pauses and start < breaks[k][0]):
        return None
    return breaks[k]


def after_work(breaks: Breaks, start: Exact, work: Exact) -> Exact:
    """The first moment by which `work` time outside the breaks has passed since `start`."""
    for k in range(bisect_right(breaks, start, key=itemgetter(1)), len(breaks)) if work else ():
        begins, ends = breaks[k]
        if start + work <= begins:
            break
        start, work = ends, work - max(0, begins - start)
    return start + work


def before_work(breaks: Breaks, end: Exact, work: Exact) -> Exact:
    """The last moment that leaves `work` time outside the breaks until `end`."""
    for k in reversed(range(bisect_left(breaks, end, key=itemgetter(0)))) if work else ():
        begins, ends = breaks[k]
        if end - work >= ends:
            break
        end, work = begins, work - max(0, end - ends)
    return end - work


def last_opening(breaks: Breaks, end: Exact, work: Exact) -> Exact:
    """The last start from which `work` is done by `end` without meeting a break."""
    for k in reversed(range(bisect_left(breaks, end, key=itemgetter(0)))):
        if breaks[k][1] <= end - work:
            break
        end = breaks[k][0]
    return end - work
