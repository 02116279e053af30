"""What follows from a job shop's choices and starts: the queue on each unit, when each part leaves,
and who holds what."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from typing import Any

from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.times import NEVER
from shopwright.models.shop import timing
from shopwright.models.shop.allocation import Holding
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Choice

Unit = tuple[int, int]
"""A machine, and the number of one of its units from 0."""

# In ticks: more than a MIP solver's noise, and less than any step.
_NOISE = 1e-4


class Timeline:
    """`order` has the operations of the jobs that are made, in turn. The others have no choice,
    and their times are 0. Times may be a MIP solver's, which are not whole."""

    def __init__(
        self,
        shop: Primitives,
        choices: Sequence[Choice | None],
        starts: Sequence[Any],
        ends: Sequence[Any],
        order: Sequence[int],
    ) -> None:
        self.shop, self.choices, self.starts, self.ends = shop, choices, starts, ends
        self.order = [i for i in order if choices[i] is not None]
        self.machines = [timing.LEFT_OUT if own is None else own.mode.machine for own in choices]

    @cached_property
    def turns(self) -> dict[int, int]:
        return {i: turn for turn, i in enumerate(self.order)}

    @cached_property
    def job_times(self) -> JobTimes:
        shop, order = self.shop, self.order
        return timing.job_times(shop, self.machines, self.starts, self.ends, order, self.choices)

    @cached_property
    def queues(self) -> dict[Unit, list[int]]:
        """Each operation gets the unit that has been free for longest, which constrains least."""
        return self._queues(is_compact=False)

    @cached_property
    def neighbours(self) -> set[tuple[int, int | None, int | None]]:
        """A machine, and two operations that follow one another directly. `None` is either end."""
        queues = {(m, 0): list[int]() for m in range(len(self.shop.machines))} | self.queues
        return {
            (m, *pair) for (m, _), own in queues.items() for pair in pairwise([None, *own, None])
        }

    @cached_property
    def leaves(self) -> list[Any]:
        """As late as can be, so that no part takes a buffer place without need."""
        shop, leaves = self.shop, list(self.ends)
        for (m, _), queue in self.queues.items():
            for i, k in pairwise([*queue, None] if shop.machines[m].buffer < NEVER else ()):
                assert i is not None
                leaves[i] = self._moves_on(i)
                if k is not None:
                    leaves[i] = max(self.ends[i], min(leaves[i], self._setup_begins(m, i, k)))
        return leaves

    @cached_property
    def stays(self) -> dict[str, list[Holding]]:
        """By work centre with a limited buffer, each part's time there, even if that is none."""
        shop, found = self.shop, defaultdict(list)
        for (m, _), queue in self.queues.items():
            for i, k in pairwise([*queue, None] if shop.machines[m].buffer < NEVER else ()):
                if i is not None and shop.successors[i] not in ([], [k]):
                    found[shop.machines[m].name].append(
                        Holding(self.leaves[i], self._moves_on(i), i)
                    )
        return found

    @cached_property
    def holdings(self) -> dict[int, list[Holding]]:
        """By resource."""
        found = defaultdict(list)
        for i in self.order if self.shop.resources else ():
            for r, amount in self.choices[i].uses:  # type: ignore[union-attr]
                found[r].append(Holding(self.starts[i], self.ends[i], i, amount))
        return found

    def unit_numbers(self) -> dict[int, int]:
        """For the user: each operation on the lowest unit that is free."""
        machines = self.shop.machines
        if all(machine.unit is None for machine in machines):
            return {}
        queues = self._queues(is_compact=True).items()
        return {i: first + u for (m, u), own in queues if (first := machines[m].unit) for i in own}

    def members(self) -> dict[int, Counter[str]]:
        """For the user: each operation with the first members of its resources that are free."""
        found: dict[int, Counter[str]] = defaultdict(Counter)
        pinned = {pin.operation: pin.members for pin in self.shop.pins}
        for r, holdings in sorted(self.holdings.items()):
            free, running = dict(self.shop.resources[r].members), list[tuple[float, str, int]]()
            for begin, finish, i, amount in sorted(holdings):
                while running and not self.shop.resources[r].is_stock:
                    if running[0][0] > begin + _NOISE and sum(free.values()) >= amount:
                        break
                    _, name, held = heappop(running)
                    free[name] += held
                for name, most in (pinned.get(i) or free).items():
                    if taken := min(most, amount) * (name in free):
                        free[name], amount = free[name] - taken, amount - taken
                        found[i][name] = taken
                        heappush(running, (finish, name, taken))
                    if not amount:
                        break
        return found

    def _queues(self, is_compact: bool) -> dict[Unit, list[int]]:
        shop, by_machine = self.shop, defaultdict(list)
        for i in self.order:
            by_machine[self.machines[i]].append(i)
        queues = {}
        for m, own in by_machine.items():
            if shop.machines[m].units == 1:
                queues[m, 0] = own
            elif m != shop.nowhere:
                queues |= {(m, u): queue for u, queue in self._spread(m, own, is_compact).items()}
        return queues

    def _spread(self, m: int, operations: list[int], is_compact: bool) -> dict[int, list[int]]:
        """Colour the intervals of a work centre. If every unit still has a part, one of those that
        are finished moves to the buffer, and it does not matter which."""
        machine, queues = self.shop.machines[m], dict[int, list[int]]()
        pinned = {pin.operation: pin.unit - 1 for pin in self.shop.pins if pin.unit}
        begins = {i: self._setup_begins(m, None, i) for i in operations}
        clock = self.shop.calendars[m].worked if machine.setups_pause else lambda time: time
        times: dict[int, tuple[float, float]] = {}

        def rank(unit: int, now: float) -> tuple[float, float, int]:
            end, emptied = times.get(unit, (-NEVER, -NEVER))
            return max(end, now), max(emptied, now) if is_compact else emptied, unit

        for i in sorted(operations, key=begins.__getitem__):
            unused = next((u for u in range(machine.units) if u not in queues), None)
            units = [*queues, *([] if unused is None else [unused])]
            now = clock(begins[i]) + _NOISE
            unit = pinned[i] if i in pinned else min(rank(u, now) for u in units)[2]
            queues.setdefault(unit, []).append(i)
            emptied = self._moves_on(i) if machine.buffer < NEVER else self.ends[i]
            times[unit] = clock(self.ends[i]), clock(emptied)
        return queues

    def _moves_on(self, i: int) -> Any:
        """When the part's next operation starts, or else when this one ends."""
        return max([self.ends[i], *(self.starts[k] for k in self.shop.successors[i])])

    def _setup_begins(self, m: int, previous: int | None, i: int) -> Any:
        gap = self.shop.gap(m, previous, i)
        if gap and self.shop.machines[m].setups_pause:
            return self.shop.calendars[m].latest(self.starts[i], gap, resumable=True)
        return self.starts[i] - gap
