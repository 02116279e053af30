"""Sets of time, such as the hours in which a work centre is open."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from shopwright.models.core.intervals import Span, gaps, joined


class Periods:
    """`spans` are sorted, and none of them touch."""

    def __init__(self, spans: Iterable[Span]) -> None:
        self.spans = joined(span for span in spans if span[0] < span[1])
        self._begins = [begin for begin, _ in self.spans]
        self._totals = [0, *accumulate(end - begin for begin, end in self.spans)]

    def length(self, begin: float, end: float) -> float:
        """How much of the time from `begin` to `end` is in the set."""
        return max(0, self._until(end) - self._until(begin))

    def within(self, begin: float, end: float) -> Iterator[Span]:
        first, last = bisect_right(self._begins, begin), bisect_right(self._begins, end)
        for own in self.spans[max(0, first - 1) : last]:
            if (span := (max(begin, own[0]), min(end, own[1])))[0] < span[1]:
                yield span

    def gaps(self, end: float) -> "Periods":
        """The rest of the time from 0 to `end`."""
        return Periods(gaps(self.spans, 0, end))

    def __and__(self, other: "Periods") -> "Periods":
        return Periods(part for span in self.spans for part in other.within(*span))

    def _until(self, time: float) -> float:
        k = bisect_right(self._begins, time)
        return self._totals[k] - max(0, self.spans[k - 1][1] - time) if k else 0


def reaching(amounts: Iterable[tuple[Span, int]], level: int) -> Periods:
    """When the amounts that are held over their spans add up to `level` or more."""
    changes = Counter[float]()
    for (begin, end), amount in amounts:
        changes[begin] += amount
        changes[end] -= amount
    times = sorted(changes)
    levels = accumulate(changes[time] for time in times)
    return Periods(span for span, own in zip(pairwise(times), levels, strict=False) if own >= level)
