"""Active schedules by dispatch rules, for any job shop (Giffler and Thompson 1960).

Find the ready operation that can end first. Those that could start on its machine before then
are in conflict, and the rule picks one. Heaps keep the whole at O(n log n). The conflict is
judged without setups and breaks, and the pick is then timed with them.
"""

from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule


class Rule(NamedTuple):
    """`priority(shop, operation, its time, when it became ready)`: the least goes first."""

    summary: str
    priority: Callable[[JobShopInstance, int, int, int], float]
    waits: bool = True
    """If not, only operations that are there when the first could start are in conflict."""


def _latest_end(shop: JobShopInstance, i: int, *_: int) -> float:
    """Of the operation, if its job is to keep its due date and its deadline."""
    return min(shop.objective.dues[shop.jobs[i]], shop.deadlines[i]) - shop.tails[i]


def _work_for_weight(shop: JobShopInstance, i: int, time: int, _: int) -> float:
    return (shop.tails[i] + time) / (shop.objective.weights[shop.jobs[i]] or 1e-9)


RULES = {
    "mwkr": Rule("most work remaining", lambda shop, i, time, _: -shop.tails[i] - time),
    "lrm": Rule("most work remaining after this operation", lambda shop, i, *_: -shop.tails[i]),
    "fcfs": Rule("first come, first served", lambda shop, i, time, ready: ready),
    "spt": Rule("shortest processing time", lambda shop, i, time, _: time),
    "lpt": Rule("longest processing time", lambda shop, i, time, _: -time),
    "edd": Rule("earliest due date or deadline, less the work remaining", _latest_end, False),
    "lwkr": Rule("least work remaining for the job's weight", _work_for_weight, False),
}


class _Queue:
    """The ready operations of one machine. Entries of scheduled ones are dropped when met."""

    def __init__(self, scheduled: Sequence[bool]) -> None:
        self.scheduled = scheduled
        self.free = 0
        self.work = 0
        self.by_end: list[tuple[int, int, int]] = []
        self.by_time: list[tuple[int, int]] = []
        self.by_ready: list[tuple[int, float, int]] = []
        self.conflict: list[tuple[float, int]] = []

    def add(self, i: int, ready: int, time: int, priority: float) -> None:
        self.work += time
        heappush(self.by_end, (ready + time, time, i))
        heappush(self.by_ready, (ready, priority, i))

    def first_to_end(self) -> tuple[int, int] | None:
        """The earliest possible end on this machine, and whose it is."""
        by_end, by_time = self.by_end, self.by_time
        # An operation that waits for the machine, not for its job, is ranked by its time alone.
        while by_end and (self.scheduled[by_end[0][2]] or by_end[0][0] - by_end[0][1] <= self.free):
            heappush(by_time, heappop(by_end)[1:])
        while by_time and self.scheduled[by_time[0][1]]:
            heappop(by_time)
        first = (self.free + by_time[0][0], by_time[0][1]) if by_time else None
        if by_end and (first is None or by_end[0][0] < first[0]):
            return by_end[0][0], by_end[0][2]
        return first

    def pick(self, before: int) -> int | None:
        """The rule's choice among the operations that are ready before the given time."""
        while self.by_ready and self.by_ready[0][0] < before:
            heappush(self.conflict, heappop(self.by_ready)[1:])
        while self.conflict:
            _, i = heappop(self.conflict)
            if not self.scheduled[i]:
                return i
        return None


def dispatch(shop: JobShopInstance, rule: Rule) -> PartialSchedule:
    """An operation with alternatives joins the machine where the queue lets it end soonest."""
    built, scheduled = PartialSchedule(shop), [False] * shop.size
    queues = [_Queue(scheduled) for _ in shop.machine_names]
    waiting = [len(before) for before in shop.predecessors]
    events: list[tuple[tuple[int, int], int]] = []

    def announce(machine: int) -> None:
        if first := queues[machine].first_to_end():
            heappush(events, (first, machine))

    def enqueue(i: int) -> None:
        times = shop.times[i]
        machine, *others = times
        ready = built.ready(i, machine)
        if others:
            # The time counts twice: a slow machine delays this job, and uses up shared capacity.
            machine = min(
                times, key=lambda m: max(ready, queues[m].free + queues[m].work) + 2 * times[m]
            )
        queues[machine].add(i, ready, times[machine], rule.priority(shop, i, times[machine], ready))
        announce(machine)

    def place(i: int, machine: int) -> list[int]:
        """Returns the operations that become ready."""
        scheduled[i] = True
        built.append(i, machine)
        queues[machine].free = built.ends[i]
        for later in shop.successors[i]:
            waiting[later] -= 1
        return [later for later in shop.successors[i] if not waiting[later]]

    for i in shop.pinned:
        place(i, *shop.times[i])
    for i in range(shop.size):
        if not waiting[i] and not scheduled[i]:
            enqueue(i)
    while events:
        first, machine = heappop(events)
        queue = queues[machine]
        if first != queue.first_to_end():
            continue
        end, i = first
        # An operation of time 0 that the machine can take at once delays nothing.
        picked = (
            queue.pick(end if rule.waits else min(end, end - shop.times[i][machine] + 1))
            if end > queue.free
            else None
        )
        i = i if picked is None else picked
        queue.work -= shop.times[i][machine]
        ready = place(i, machine)
        announce(machine)
        for later in ready:
            enqueue(later)
    return built
