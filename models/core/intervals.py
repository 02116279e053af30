"""Spans of time in the user's units, for charts and reports."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

Span = tuple[float, float]


def joined(spans: Iterable[Span]) -> list[Span]:
    """Sorted, and as one where they meet."""
    found: list[Span] = []
    for start, end in sorted(spans):
        if found and start <= found[-1][1]:
            found[-1] = found[-1][0], max(end, found[-1][1])
        else:
            found.append((start, end))
    return found


def gaps(spans: Sequence[Span], first: float, last: float) -> list[Span]:
    """The time from `first` to `last` that lies outside some joined spans."""
    low, high = (bisect_right(spans, time, key=itemgetter(1)) for time in (first, last))
    inner = (min(max(edge, first), last) for span in spans[low : high + 1] for edge in span)
    edges = [first, *inner, last]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]
