"""The lot sizing model, written once: `mip.py` and `cp.py` supply its variables and its rows.

Each job has a slot for each sublot that it may use between two machines, and the empty slots come
last. Nothing depends on the number of items. Sublots and positions count from 1 in the indices.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal

from shopwright.models.core.errors import InputError
from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.requests import Requests
from shopwright.models.core.times import Number
from shopwright.models.line.positions import Positions
from shopwright.models.lot_sizing.instance import LotSizingInstance

Index = tuple[str | int, ...]
Domain = Literal["time", "items", "flag"]
Flags = Sequence[tuple[Any, bool]]
"""Flags, each with the value that it must have for a row to apply."""


class LotConstraints(ABC):
    requests: Requests

    def __init__(self, shop: LotSizingInstance, checkpoint: Checkpoint) -> None:
        self._shop, self._checkpoint = shop, checkpoint
        self._variables: dict[tuple[str, Index], tuple[Domain, Any]] = {}

    @abstractmethod
    def _new(self, domain: Domain, name: str, index: Index, most: int) -> Any:
        """A variable. `most` limits items, in grains."""

    @abstractmethod
    def _row(self, name: str, at: Index, less: Any, more: Any, when: Flags, most: int) -> None:
        """`less <= more`. If `most` is not 0, the sides are items and differ by at most that."""

    @abstractmethod
    def _time(self, ticks: int) -> Number:
        """In the model's unit."""

    def start(self, job: str, operation: str) -> Any:
        return self._start(self._shop.job_named(job), self._shop.step_named(operation), 0)

    def end(self, job: str, operation: str) -> Any:
        j = self._shop.job_named(job)
        return self._end(j, self._shop.step_named(operation), self._shop.lots[j].limit - 1)

    def completion(self, job: str) -> Any:
        return self.end(job, self._shop.operation_names[-1])

    def before(self, job: str, other: str) -> Any:
        self._shop.two_jobs_named(job, other)
        return Positions(self.requests, self._shop, self._placed).before(job, other)

    def sublot_size(self, job: str, number: int, operation: str) -> Any:
        shop = self._shop
        j, i = shop.job_named(job), shop.step_named(operation)
        if i == shop.pairs or not 1 <= number <= shop.lots[j].limit:
            raise InputError(f"{job} has no sublot {number} that leaves {shop.machine_names[i]}")
        # An expression even where the size is fixed, so that it can stand in a constraint.
        return self._size(j, i, number - 1) + 0 * self._start(j, 0, 0)

    def _build(self) -> list[Any]:
        """Add all rows, and return each job's last end."""
        shop = self._shop
        for j in range(shop.jobs):
            for i in range(shop.machines):
                self._processing(j, i)
            for i in range(shop.pairs):
                self._sizes(j, i)
                self._departure(j, i)
                self._vehicles(j, i)
        if shop.jobs > 1:
            self._job_order()
        return [self._end(j, shop.pairs, lot.limit - 1) for j, lot in enumerate(shop.lots)]

    def _variable(self, domain: Domain, name: str, *index: str | int, most: int = 0) -> Any:
        if (name, index) not in self._variables:
            self._variables[name, index] = domain, self._new(domain, name, index, most)
        return self._variables[name, index][1]

    def _require(
        self, name: str, at: Index, less: Any, more: Any, when: Flags = (), most: int = 0
    ) -> None:
        """Add the row, unless constants make it empty or switch it off."""
        self._checkpoint()
        fixed = [flag == value for flag, value in when if isinstance(flag, int)]
        if all(fixed) and not (isinstance(less, int | float) and isinstance(more, int | float)):
            self._row(name, at, less, more, [w for w in when if not isinstance(w[0], int)], most)

    def _at(self, j: int, i: int, *numbers: int) -> Index:
        return self._shop.job_names[j], self._shop.machine_names[i], *(n + 1 for n in numbers)

    def _rate(self, ticks: int) -> Number:
        return self._time(ticks * self._shop.grains)

    def _sent(self, j: int, i: int, k: int) -> Any:
        """The items that have left machine `i` in the sublots up to `k`."""
        shop, lot = self._shop, self._shop.lots[j]
        if k < 0 or k == lot.limit - 1:
            return shop.items(0 if k < 0 else lot.units)
        if shop.is_equal:
            size, larger = divmod(lot.units, lot.limit)
            return shop.items(size * (k + 1) + min(larger, k + 1))
        index = self._at(j, 0 if shop.is_consistent else i, k)
        return self._variable("items", "sent", *index, most=lot.units)

    def _size(self, j: int, i: int, k: int) -> Any:
        return self._sent(j, i, k) - self._sent(j, i, k - 1)

    def _used(self, j: int, i: int, k: int) -> Any:
        shop, lot = self._shop, self._shop.lots[j]
        if k < lot.fewest or k >= lot.limit or shop.is_equal:
            return int(k < lot.limit)
        return self._variable("flag", "used", *self._at(j, 0 if shop.is_consistent else i, k))

    def _placed(self, j: int) -> list[Any]:
        job = self._shop.job_names[j]
        return [self._variable("flag", "placed", job, p + 1) for p in range(self._shop.jobs)]

    def _start(self, j: int, i: int, k: int) -> Any:
        return self._variable("time", "start", *self._at(j, i, k))

    def _end(self, j: int, i: int, k: int) -> Any:
        time = self._rate(self._shop.lots[j].stages[i].time)
        return self._start(j, i, k) + time * self._size(j, max(0, i - 1), k)

    def _leave(self, j: int, i: int, k: int) -> Any:
        return self._variable("time", "leave", *self._at(j, i, k))

    def _arrive(self, j: int, i: int, k: int) -> Any:
        lot = self._shop.lots[j]
        fixed = self._time(lot.travel) * self._used(j, i, k)
        return self._leave(j, i, k) + fixed + self._rate(lot.travel_per_unit) * self._size(j, i, k)

    def _free(self, j: int, i: int) -> Any:
        """When the jobs ahead have left the machine."""
        return self._variable("time", "free", *self._at(j, i)) if self._shop.jobs > 1 else 0

    def _vehicle(self, name: str, j: int, i: int, v: int) -> Any:
        """When the v-th vehicle in turn is back at machine `i`, before or after job `j`."""
        return self._variable("time", name, *self._at(j, i, v)) if self._shop.jobs > 1 else 0

    def _sizes(self, j: int, i: int) -> None:
        """A sublot in use holds from one item up to the capacity; any other holds none."""
        shop, lot = self._shop, self._shop.lots[j]
        for k in range(0 if i and shop.is_consistent else lot.limit):
            size, used, at = self._size(j, i, k), self._used(j, i, k), self._at(j, i, k)
            self._require("not_empty", at, used if shop.grains == 1 else 0, size)
            self._require("capacity", at, size, shop.items(lot.capacity) * used)
            self._require("empty_last", at, self._used(j, i, k + 1), used)

    def _processing(self, j: int, i: int) -> None:
        """A sublot starts after the one before it, its setup and its arrival."""
        shop, stage = self._shop, self._shop.lots[j].stages[i]
        for k in range(shop.lots[j].limit):
            size, start = self._size(j, max(0, i - 1), k), self._start(j, i, k)
            used, at = self._used(j, max(0, i - 1), k), self._at(j, i, k)
            setup = self._time(stage.each) * used
            setup = setup + self._rate(stage.each_per_unit) * size
            if not k:
                setup = setup + self._time(stage.first) + self._rate(stage.first_per_unit) * size
            free = self._end(j, i, k - 1) if k else self._free(j, i)
            self._require("machine_order", at, free + setup, start)
            if i:
                arrival = self._arrive(j, i - 1, k)
                self._require("arrival", at, arrival + setup if shop.attached else arrival, start)
            if k:
                # An empty sublot must not end later than the last real one.
                when = [(used, False)] if shop.problem.idling else []
                self._require("no_gap", at, start, free, when)

    def _departure(self, j: int, i: int) -> None:
        """A sublot leaves when its last item is done, in whichever sublot that item came."""
        shop, lot = self._shop, self._shop.lots[j]
        for k in range(lot.limit):
            leave, sent = self._leave(j, i, k), self._sent(j, i, k)
            if not i or shop.is_consistent or k == lot.limit - 1:
                self._require("departure", self._at(j, i, k, k), self._end(j, i, k), leave)
                continue
            for h in range(lot.limit):
                at, before = self._at(j, i, k, h), self._sent(j, i - 1, h - 1)
                needs = self._variable("flag", "needs", *at) if h else 1
                done = self._start(j, i, h) + self._rate(lot.stages[i].time) * (sent - before)
                self._require("departure", at, done, leave, [(needs, True)])
                self._require("needs_if_more", at, sent, before, [(needs, False)], lot.units)
                if h > 1:
                    earlier = self._variable("flag", "needs", *self._at(j, i, k, h - 1))
                    self._require("needs_in_order", at, needs, earlier)

    def _vehicles(self, j: int, i: int) -> None:
        """The vehicles take trips in turn, so each trip waits for the one a round before it."""
        shop, limit = self._shop, self._shop.lots[j].limit
        back = [self._vehicle("vehicle_before", j, i, v) for v in range(shop.vehicles)]
        back += [self._arrive(j, i, k) + self._time(shop.return_time) for k in range(limit)]
        for k in range(limit if shop.vehicles else 0):
            used, leave = self._used(j, i, k), self._leave(j, i, k)
            self._require("vehicle", self._at(j, i, k), back[k], leave, [(used, True)])
            is_last = [(used, True), (self._used(j, i, k + 1), False)]
            for v in range(shop.vehicles if shop.jobs > 1 else 0):
                after = self._vehicle("vehicle_after", j, i, v)
                self._require("handover", self._at(j, i, k, v), back[k + 1 + v], after, is_last)

    def _job_order(self) -> None:
        """Each position takes over the machines and vehicles from the one before."""
        shop, count = self._shop, self._shop.jobs
        placed = list(map(self._placed, range(count)))
        for p in range(count):
            totals = {"one_job": sum(row[p] for row in placed), "one_position": sum(placed[p])}
            for name, total in totals.items():
                self._require(name, (p + 1, "least"), 1, total)
                self._require(name, (p + 1, "most"), total, 1)
        for j, lot in enumerate(shop.lots):
            for i, v in self._carried():
                if v:
                    before = self._vehicle("vehicle_before", j, i, v - 1)
                    after = self._vehicle("vehicle_after", j, i, v - 1)
                else:
                    before, after = self._free(j, i), self._end(j, i, lot.limit - 1)
                for p in range(count - 1):
                    state = self._variable("time", "state", p + 1, shop.machine_names[i], v)
                    at = *self._at(j, i, p), v
                    self._require("hands_on", at, after, state, [(placed[j][p], True)])
                    self._require("takes_over", at, state, before, [(placed[j][p + 1], True)])

    def _carried(self) -> list[tuple[int, int]]:
        """What passes from job to job: each machine, as 0, and its vehicles, from 1."""
        vehicles = [self._shop.vehicles] * self._shop.pairs + [0]
        return [(i, v) for i, count in enumerate(vehicles) for v in range(1 + count)]
