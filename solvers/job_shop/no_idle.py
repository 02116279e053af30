"""A first schedule for a shop with several machines that may not stand idle.

Those machines begin together, once all that leads up to them is ready, and each machine then takes
the operation with the most work ahead of it on the way to the last of them. Whenever one runs dry,
the next round starts it later and is quicker to send it the operation that it had to wait for.
A round only suggests orders. The retiming says whether they keep the shop's rules.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from heapq import heapify, heappop, heappush

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.serial import scheme

# Operations to dispatch over all rounds, and the fewest and the most rounds.
_WORK = 30_000
_ROUNDS = 5, 60
_NONE = -1


def offer_first_schedule(shop: JobShopInstance, run: Run[Schedule]) -> None:
    """The machines, modes and crews are those of a schedule that allows idling."""
    relaxed = replace(shop, machines=[own._replace(no_idle=False) for own in shop.machines])
    if (plan := next(filter(None, scheme.schedules(relaxed, run.checkpoint)), None)) is None:
        return
    rounds = _Rounds(shop, relaxed.timeline(plan))
    for _ in range(min(max(_ROUNDS[0], _WORK // shop.size), _ROUNDS[1])):
        run.checkpoint()
        if found := shop.retimed(timeline := rounds.dispatched()):
            run.offer(found)
            return
        rounds.learn_from(timeline)


class _Rounds:
    def __init__(self, shop: JobShopInstance, given: Timeline) -> None:
        self._shop, self._given, self._rng = shop, given, random.Random(0)
        self._machines = given.machines
        self._times = [own.mode.duration if own else 0 for own in given.choices]
        loads = Counter[int]()
        for i in given.order:
            loads[given.machines[i]] += self._times[i] + shop.setups[i]
        far = loads.total()
        self._opens = {m: far - own // 2 for m, own in loads.items() if shop.machines[m].no_idle}
        self._urgency: dict[int, float] = {}
        """Of the operations that are on such a machine, or lead to one."""
        for i in reversed(given.order):
            later = [k for k in shop.successors[i] if k in self._urgency]
            if later or given.machines[i] in self._opens:
                self._urgency[i] = max(
                    (self._urgency[k] + self._times[k] for k in later), default=0
                )

    def dispatched(self) -> Timeline:
        """All other operations come last, in the order that they had."""
        starts = dict(self._starts())
        end = max((start + self._times[i] for i, start in starts.items()), default=0)
        starts |= {i: end + self._given.starts[i] for i in self._given.order if i not in starts}
        times = [starts.get(i, 0) for i in range(self._shop.size)]
        ends = [start + time for start, time in zip(times, self._times, strict=True)]
        return Timeline(
            self._shop, self._given.choices, times, ends, sorted(starts, key=times.__getitem__)
        )

    def learn_from(self, timeline: Timeline) -> None:
        shop, free, idle = self._shop, dict(self._opens), Counter[int]()
        for i in (i for i in timeline.order if self._machines[i] in free):
            m = self._machines[i]
            gap, free[m] = timeline.starts[i] - shop.setups[i] - free[m], timeline.ends[i]
            idle[m] += gap
            while gap and shop.predecessors[i]:
                i = max(shop.predecessors[i], key=timeline.ends.__getitem__)
                self._urgency[i] += gap * self._rng.uniform(0.5, 1.5)
        self._opens = {m: time + idle[m] // 2 for m, time in self._opens.items()}

    def _starts(self) -> Iterator[tuple[int, int]]:
        """An event is the time at which a unit of a machine gets free, and what it has finished."""
        shop, machines = self._shop, self._machines
        waiting = {i: len(shop.predecessors[i]) for i in self._urgency}
        queues, free = defaultdict[int, list[tuple[float, int]]](list), Counter[int]()
        for i in (i for i, count in waiting.items() if not count):
            heappush(queues[machines[i]], (-self._urgency[i], i))
        used = Counter(machines[i] for i in waiting)
        units = (m for m, count in used.items() for _ in range(min(count, shop.machines[m].units)))
        heapify(events := [(self._opens.get(m, 0), m, _NONE) for m in units])
        while events:
            now, m, finished = heappop(events)
            free[m] += 1
            following = [] if finished == _NONE else shop.successors[finished]
            for k in (following := [k for k in following if k in waiting]):
                waiting[k] -= 1
                if not waiting[k]:
                    heappush(queues[machines[k]], (-self._urgency[k], k))
            for own in (m, *(machines[k] for k in following)):
                while free[own] and queues[own]:
                    (_, i), free[own] = heappop(queues[own]), free[own] - 1
                    yield i, (start := now + shop.setups[i])
                    heappush(events, (start + self._times[i], own, i))
