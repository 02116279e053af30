"""One pass of the serial scheme, and the passes that make a first schedule."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import Any

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.objective.terms import COST, JobTimes, total
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Mode
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.serial import priorities, selection
from shopwright.solvers.job_shop.serial.insertion import Insertions, Place
from shopwright.solvers.job_shop.serial.priorities import Priority

# Divided by the number of operations: how many recent starts the search for a gap goes back.
_LOOK_BACK = 60_000
_LOOK_BACK_FOR_BLOCKS = 4000
_RETRIES_FOR_EACH_OPERATION = 30


def schedules(shop: JobShopInstance, checkpoint: Checkpoint) -> Iterator[Schedule | None]:
    """A schedule for each priority rule, or `None` where the pass has found none."""
    modes, blocks = selection.viable_modes(shop), priorities.blocks(shop)
    phases = priorities.phases(shop) if "no_idle" in shop.features else None
    for rejects in [False, True][: 1 + bool(shop.reject_costs)]:
        if (reserved := selection.frugal_modes(shop, modes, rejects)) is None:
            continue
        for rule in priorities.rules(shop):
            found = _Pass(shop, modes, reserved, blocks, checkpoint).schedule(rule)
            if found is None and phases:
                found = _Pass(shop, modes, reserved, blocks, checkpoint).schedule(rule, phases)
            yield found


class _Pass:
    """The operations of a block wait for one another, through greatest lags or blocking. They are
    placed in one go, and placed again from the one that turns out to be too early.

    Stock is set aside for the `reserved` modes, and another is taken only if the rest allows.
    """

    def __init__(
        self,
        shop: JobShopInstance,
        modes: Sequence[Sequence[Mode]],
        reserved: Mapping[int, Mode],
        blocks: tuple[list[list[int]], list[set[int]]],
        checkpoint: Checkpoint,
    ) -> None:
        self._shop, self._modes, self._reserved = shop, modes, dict(reserved)
        (self._blocks, self._following), self._checkpoint = blocks, checkpoint
        look_back = _LOOK_BACK if len(self._blocks) == shop.size else _LOOK_BACK_FOR_BLOCKS
        self._built = Insertions(shop, max(8, look_back // shop.size))
        self._per_cost, self._end = selection.ticks_for_a_cost(shop), 0
        self._spare = Counter(dict(enumerate(shop.capacities)))
        for mode in reserved.values() if "stock" in shop.features else ():
            self._spare.subtract(selection.stock_used(shop, mode))

    def schedule(self, priority: Priority, phases: Sequence[int] = ()) -> Schedule | None:
        shop, blocks, places = self._shop, self._blocks, self._built.places
        for i in shop.pinned:
            if self._place([i], 0):
                return None
        waiting, ready = Counter(k for own in self._following for k in own), [0] * len(blocks)

        def entry(b: int) -> tuple[Any, ...]:
            is_new = not any(i in places for i in blocks[b])
            rank = min(priority(i, max(ready[b], shop.releases[i])) for i in blocks[b])
            return phases[blocks[b][-1]] if phases else 0, is_new, rank, b

        pending, phase, floor = [entry(b) for b in range(len(blocks)) if not waiting[b]], 0, 0
        heapify(pending)
        while pending:
            self._checkpoint()
            own_phase, *_, b = heappop(pending)
            if own_phase > phase:
                phase, floor = own_phase, self._end
            if not self._place_or_reject(blocks[b], floor):
                return None
            for k in self._following[b]:
                ready[k] = max([ready[k], *(places[i].end for i in blocks[b] if i in places)])
                waiting[k] -= 1
                if not waiting[k]:
                    heappush(pending, entry(k))
        return shop.retimed(self._built.timeline())

    def _place_or_reject(self, block: Sequence[int], floor: int) -> bool:
        shop, places = self._shop, self._built.places
        while own := [i for i in block if i in self._reserved and i not in places]:
            stuck = self._place(own, floor)
            if stuck and len(own) > 1:
                stuck = self._place(own, self._end + shop.longest_preparation)
            jobs = [shop.jobs[i] for i in (*stuck, *own) if shop.jobs[i] in shop.reject_costs]
            if stuck and not jobs:
                return False
            for j in jobs[:1] if stuck else filter(self._costs_too_much, dict.fromkeys(jobs)):
                self._reject(j)
        return True

    def _place(self, block: Sequence[int], floor: int) -> list[int]:
        """If that fails, nothing of the block stays, and the operation at fault is returned."""
        built, not_before, done = self._built, dict.fromkeys(block, floor), 0
        for _ in range(_RETRIES_FOR_EACH_OPERATION * len(block) * min(len(block), 20)):
            i = block[done]
            if (place := self._best_place(i, not_before[i])) is None:
                break
            self._reserve(i, place.choice.mode)
            delay, done = built.add(i, place), done + 1
            if delay is None and done == len(block):
                for own in block:
                    built.remember(own)
                    self._end = max(self._end, built.places[own].end)
                return []
            if delay is not None:
                if delay.operation not in not_before:
                    break
                not_before[delay.operation] = delay.until
                while delay.operation in built.places:
                    built.remove(block[done := done - 1])
        for own in reversed(block[:done]):
            built.remove(own)
        return [i]

    def _best_place(self, i: int, not_before: int) -> Place | None:
        """The time counts twice: a slow mode delays this job, and uses up shared capacity."""
        found = (
            self._built.earliest(i, mode, not_before)
            for mode in self._modes[i]
            if self._affords(i, mode)
        )
        return min(filter(None, found), key=self._score, default=None)

    def _score(self, place: Place) -> tuple[bool, float]:
        mode = place.choice.mode
        return self._shop.machines[
            mode.machine
        ].no_idle, place.end + mode.duration + self._per_cost * mode.cost

    def _affords(self, i: int, mode: Mode) -> bool:
        if not mode.demands or "stock" not in self._shop.features:
            return True
        more = selection.stock_used(self._shop, mode) - selection.stock_used(
            self._shop, self._reserved[i]
        )
        return all(amount <= self._spare[r] for r, amount in more.items())

    def _reserve(self, i: int, mode: Mode) -> None:
        if "stock" in self._shop.features:
            self._spare.update(selection.stock_used(self._shop, self._reserved[i]))
            self._spare.subtract(selection.stock_used(self._shop, mode))
        self._reserved[i] = mode

    def _costs_too_much(self, j: int) -> bool:
        """Whether the job is complete, and adds more to the sums than its rejection would."""
        shop, objective = self._shop, self._shop.objective
        if not all(i in self._built.places for i in shop.of_job[j]):
            return False
        places = [self._built.places[i] for i in shop.of_job[j]]
        times = JobTimes(
            [min(p.start for p in places)], [max(p.end for p in places)], [objective.dues[j]]
        )
        sums = ((a, factor) for a, factor in objective.factors.items() if a.is_weighted)
        added = objective.weights[j] * sum(
            factor * a.quantity.amounts(times)[0] for a, factor in sums
        )
        saved = shop.reject_costs[j] - sum(place.choice.mode.cost for place in places)
        return added > objective.factors.get(total(COST), 0) * saved

    def _reject(self, j: int) -> None:
        for i in reversed(self._shop.of_job[j]):
            if i in self._built.places:
                self._built.remove(i)
            self._spare.update(selection.stock_used(self._shop, self._reserved.pop(i)))
