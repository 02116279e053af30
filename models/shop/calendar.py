"""When a machine can process an operation, given its breaks. Times are in ticks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from shopwright.models.core.times import NEVER

Spans = tuple[tuple[int, int], ...]


def merged(spans: Iterable[tuple[int, int]]) -> Spans:
    """In order, with those that touch joined."""
    calendar = Calendar(spans)
    return tuple(zip(calendar.begins, calendar.ends, strict=True))


def gaps(spans: Iterable[tuple[int, int]], until: int) -> Spans:
    """The time from 0 to `until` that none of the spans covers."""
    covered = Calendar(span for span in spans if max(0, span[0]) < span[1] and span[0] < until)
    found = zip([0, *covered.ends], [*covered.begins, until], strict=True)
    return tuple((begin, end) for begin, end in found if begin < end)


class Opening(NamedTuple):
    """An operation that starts from `first` to `last` holds its machine for `span`."""

    first: int
    last: int
    span: int


class Calendar:
    """A machine's breaks in order, with those that touch joined. It is false if there are none."""

    def __init__(self, breaks: Iterable[tuple[int, int]]) -> None:
        self.begins: list[int] = []
        self.ends: list[int] = []
        for begin, end in sorted(breaks):
            if self.ends and begin <= self.ends[-1]:
                self.ends[-1] = max(self.ends[-1], end)
            else:
                self.begins.append(begin)
                self.ends.append(end)

    def __bool__(self) -> bool:
        return bool(self.ends)

    def earliest(self, ready: int, time: int, resumable: bool) -> tuple[int, int]:
        """The start and the end."""
        start, end = ready, ready + time
        for k in range(bisect_right(self.ends, ready), len(self.ends)):
            if end <= self.begins[k]:
                break
            if resumable and start < self.begins[k]:
                end += self.ends[k] - self.begins[k]
            else:
                start, end = self.ends[k], self.ends[k] + time
        return start, end

    def latest(self, end: int, time: int, resumable: bool) -> int:
        """The last start that ends by `end`."""
        start = end - time
        for k in reversed(range(bisect_left(self.begins, end))):
            if start >= self.ends[k]:
                break
            if resumable and end > self.ends[k]:
                start -= self.ends[k] - self.begins[k]
            else:
                start, end = self.begins[k] - time, self.begins[k]
        return start

    def worked(self, time: int) -> int:
        """The time outside breaks up to `time`."""
        k = bisect_right(self.begins, time)
        return max(time, self.ends[k - 1]) - self.paused[k] if k else time

    def after(self, work: int) -> int:
        """The first time at which so much has been `worked`."""
        k = bisect_left(
            range(len(self.begins)), work, key=lambda k: self.begins[k] - self.paused[k]
        )
        return work + self.paused[k]

    @cached_property
    def paused(self) -> list[int]:
        """The length of the first k breaks, for each k from 0."""
        return [0, *accumulate(map(sub, self.ends, self.begins))]

    def openings(self, ready: int, time: int, resumable: bool) -> Iterator[Opening]:
        """All starts from `ready` on, in runs of one span. The last run has no end."""
        while True:
            start, end = self.earliest(ready, time, resumable)
            following = bisect_left(self.begins, end)
            last = NEVER if following == len(self.begins) else start + self.begins[following] - end
            if end - start > time:
                last = min(last, self.begins[bisect_right(self.begins, start)] - 1)
            yield Opening(start, last, end - start)
            if last == NEVER:
                return
            ready = last + 1
