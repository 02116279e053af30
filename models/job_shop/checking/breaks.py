"""The checker's own arithmetic with breaks."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from operator import itemgetter

from shopwright.models.core.times import Exact

Span = tuple[Exact, Exact]

# Shifts are first followed for this part of the time to their last, which is some two months.
_FIRST_PART = 512


class Breaks:
    """Sorted breaks, no two of which touch. Those between shifts never end, so they are worked out
    as far as they are asked for: `rule` gives all up to a time, and `last_time` is its limit."""

    def __init__(
        self,
        spans: Sequence[Span] = (),
        rule: Callable[[Exact], Iterable[Span]] | None = None,
        last_time: int = 0,
    ) -> None:
        self._spans, self._rule, self.last_time = spans, rule, last_time
        self._known: Exact = 0

    def __bool__(self) -> bool:
        return bool(self._spans or self._rule)

    def up_to(self, time: Exact) -> Sequence[Span]:
        """At least those that begin by `time`. A break that goes on beyond it may be cut short."""
        if self._rule and self._known <= time and self._known < self.last_time:
            self._known = min(self.last_time, max(2 * int(time) + 2, self.last_time // _FIRST_PART))
            self._spans = joined(self._rule(self._known))
        return self._spans

    def next_after(self, time: Exact, by: Exact) -> Span | None:
        """The first break that ends after `time`, if it begins by `by`."""
        spans = self.up_to(by)
        k = bisect_right(spans, time, key=itemgetter(1))
        if k == len(spans) or spans[k][0] > by:
            return None
        # A break that is stated to last for ages is not worth following the shifts that far.
        while spans[k][1] <= 4 * self._known and spans is not (longer := self.up_to(spans[k][1])):
            spans = longer
        return spans[k]

    def are_over(self, time: Exact) -> bool:
        return not self._rule and all(ends <= time for _, ends in self._spans[-1:])


NO_BREAKS = Breaks()


def together(owners: Collection[Breaks]) -> Breaks:
    if len(owners) < 2:
        return next(iter(owners), NO_BREAKS)
    if last_time := max(own.last_time for own in owners):
        return Breaks(rule=partial(_of_any, tuple(owners)), last_time=last_time)
    return Breaks(joined(span for own in owners for span in own.up_to(0)))


def _of_any(owners: Iterable[Breaks], until: Exact) -> Iterable[Span]:
    return (span for own in owners for span in own.up_to(until) if span[0] <= until)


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
    span = breaks.next_after(start, start if pauses else end)
    return span if span and span[0] < end else None


def after_work(breaks: Breaks, start: Exact, work: Exact) -> Exact:
    """The first moment by which `work` time outside the breaks has passed since `start`."""
    while work and (span := breaks.next_after(start, start + work)) and span[0] < start + work:
        start, work = span[1], work - max(0, span[0] - start)
    return start + work


def before_work(breaks: Breaks, end: Exact, work: Exact) -> Exact:
    """The last moment that leaves `work` time outside the breaks until `end`."""
    spans = breaks.up_to(end)
    for k in reversed(range(bisect_left(spans, end, key=itemgetter(0)))) if work else ():
        begins, ends = spans[k]
        if end - work >= ends:
            break
        end, work = begins, work - max(0, end - ends)
    return end - work


def last_opening(breaks: Breaks, end: Exact, work: Exact) -> Exact:
    """The last start from which `work` is done by `end` without meeting a break."""
    spans = breaks.up_to(end)
    for k in reversed(range(bisect_left(spans, end, key=itemgetter(0)))):
        if spans[k][1] <= end - work:
            break
        end = spans[k][0]
    return end - work
