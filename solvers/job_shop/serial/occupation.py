"""When units and resources are taken, in a schedule that is being built."""

from bisect import bisect_left, bisect_right
from collections import deque


class Recent:
    """The last few starts. Gaps before all of them are not searched, which keeps a pass linear."""

    def __init__(self, length: int) -> None:
        self.starts: deque[int] = deque(maxlen=length)

    def floor(self) -> int:
        return min(self.starts) if len(self.starts) == self.starts.maxlen else 0


class Profile(Recent):
    """A load that is `loads[k]` from `times[k]` on."""

    def __init__(self, capacity: int, recent: int) -> None:
        super().__init__(recent)
        self.capacity, self._times, self._loads = capacity, [0], [0]

    def add(self, begin: int, finish: int, amount: int) -> None:
        first, last = self._split(begin), self._split(finish)
        self._loads[first:last] = [load + amount for load in self._loads[first:last]]

    def free(self, begin: int, finish: int) -> tuple[int, int]:
        """How much is free all the way, and until when, at least, no more is."""
        first, last = bisect_right(self._times, begin) - 1, bisect_left(self._times, finish)
        loads = self._loads[first:last]
        if finish <= begin or not (peak := max(loads)):
            return self.capacity, begin
        return self.capacity - peak, self._times[last - loads[::-1].index(peak)]

    def _split(self, time: int) -> int:
        k = bisect_left(self._times, time)
        if k == len(self._times) or self._times[k] != time:
            self._times.insert(k, time)
            self._loads.insert(k, self._loads[k - 1])
        return k


class Queue(Recent):
    """The operations on one unit of a machine, in order."""

    def __init__(self, machine: int, recent: int) -> None:
        super().__init__(recent)
        self.machine = machine
        self.times: list[int] = []
        self.operations: list[int] = []

    def insert(self, i: int, start: int) -> None:
        k = bisect_right(self.times, start)
        self.times.insert(k, start)
        self.operations.insert(k, i)

    def remove(self, i: int, start: int) -> None:
        k = self._place(i, start)
        del self.times[k], self.operations[k]

    def around(self, time: int) -> tuple[int | None, int | None]:
        """The neighbours of an operation that would start at that time."""
        k, own = bisect_right(self.times, time), self.operations
        return own[k - 1] if k else None, own[k] if k < len(own) else None

    def after(self, i: int, start: int) -> int | None:
        k = self._place(i, start) + 1
        return self.operations[k] if k < len(self.operations) else None

    def _place(self, i: int, start: int) -> int:
        return self.operations.index(i, bisect_left(self.times, start))
