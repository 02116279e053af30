"""Lot sizing in whole numbers, for the models and the algorithms.

A continuous lot is counted in grains, each a tiny part of an item, so that one exact integer
arithmetic serves both cases. Times per item are then in ticks per grain.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from shopwright.models.core.features import features_of
from shopwright.models.core.instance import Measure, tick_table
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number, Scale, exact, plain
from shopwright.models.line.names import LineNames
from shopwright.models.lot_sizing.problem import MOST_SUBLOTS, LotJob, LotSizing, Setup
from shopwright.models.lot_sizing.simulation import NEGLIGIBLE_SHARE
from shopwright.models.lot_sizing.solution import LotSolution

# Divisible by 1 to 16, so that most simple fractions of an item are exact.
_GRAINS = 720_720 * 10**8
# Continuous optima are proved to this part of the largest machine load.
_PRECISION = Fraction(1, 10**6)
_MOST_SUBLOTS_TO_MERGE = 80

_Times = Sequence[int]
Sizes = Sequence[int]
Splits = Sequence[Sizes]
"""A job's sizes, for each pair of neighbouring machines."""


class Stage(NamedTuple):
    """One job on one machine."""

    time: int
    first: int = 0
    first_per_unit: int = 0
    each: int = 0
    each_per_unit: int = 0

    def setup(self, size: Any, is_first: Any) -> Any:
        """Before a sublot of this size. It also takes arrays, with an entry for each sublot."""
        extra = is_first * (self.first + self.first_per_unit * size)
        return self.each + self.each_per_unit * size + extra

    def least_load(self, units: int, sublots: int) -> int:
        return self.first + self.each * sublots + (self.time + self.each_per_unit) * units

    def load(self, units: int, sublots: int, first_size: int) -> int:
        return self.least_load(units, sublots) + self.first_per_unit * first_size


class Lot(NamedTuple):
    """One job, which moves on in at most `limit` sublots."""

    units: int
    limit: int
    capacity: int
    travel: int
    travel_per_unit: int
    stages: Sequence[Stage]

    @property
    def fewest(self) -> int:
        """The fewest sublots that the capacity allows."""
        return -(-self.units // self.capacity)

    def even(self, count: int) -> list[int]:
        size, larger = divmod(self.units, count)
        return [size + 1] * larger + [size] * (count - larger)


class SublotPlan(NamedTuple):
    """The order of the jobs, and `splits[j]` for job `j`."""

    jobs: Sequence[int]
    splits: Sequence[Splits]
    objective: int


class SublotTimes(NamedTuple):
    """When each sublot of a job starts on each machine, and when it leaves for the next."""

    starts: list[list[int]]
    departures: list[list[int]]


class LotSizingInstance(LineNames):
    def __init__(self, problem: LotSizing) -> None:
        super().__init__(problem.job_names, problem.machine_names)
        self.problem, self.pairs = problem, self.machines - 1
        self.attached = problem.setup_mode == "attached"
        self.is_equal = problem.sizes == "equal"
        self.is_consistent = problem.sizes != "variable" or self.pairs == 1
        self.grains = _GRAINS if problem.continuous else 1
        times = [time for job in problem.jobs for time in job.numbers()]
        self._ticks, per_item = tick_table([0, problem.return_time or 0, *times])
        self.scale = Scale(per_item.scale.ticks_per_unit * self.grains)
        self.lots = list(map(self._lot, problem.jobs))
        self.return_time = self._ticks[problem.return_time or 0] * self.grains
        slots = sum(lot.limit for lot in self.lots)
        self.vehicles = problem.vehicles if problem.vehicles and problem.vehicles < slots else 0
        self.features = features_of(
            problem,
            translated=["sublots", "transfer", "time", "return_time", *Setup.model_fields],
            setups=any(job.has_setups for job in problem.jobs),
            vehicles=self.vehicles,
            capacity=any(lot.capacity < lot.units for lot in self.lots),
        )
        self.size = 2 * self.machines * sum(min(lot.limit, 1000) for lot in self.lots)
        self.horizon = sum(map(self._longest, self.lots))

        self.time = Measure(self.scale, per_item.step)
        if problem.continuous:
            loads = ([s.least_load(lot.units, 1) for s in lot.stages] for lot in self.lots)
            load = max(map(sum, zip(*loads, strict=True))) or self.horizon or self.grains
            self.time = Measure(self.scale, Fraction(load, 100), _PRECISION * load)
        self.measure = self.time

    def latest_end(self, objective: Exact) -> Exact:
        return objective

    def evaluate(self, order: Sequence[int], splits: Sequence[Splits]) -> SublotPlan:
        return SublotPlan(order, splits, self.timed(order, splits)[0])

    def timed(
        self, order: Sequence[int], splits: Sequence[Splits]
    ) -> tuple[int, list[SublotTimes]]:
        """The makespan, and each job's times in `order`, all as early as possible."""
        free = [0] * self.machines
        trips: list[list[int]] = [[] for _ in range(self.pairs)]
        timings = []
        for j in order:
            lot, timing, sizes = self.lots[j], SublotTimes([], []), splits[j][0]
            arrivals = [0] * len(sizes)
            for i, stage in enumerate(lot.stages):
                timing.starts.append(self._starts(stage, sizes, arrivals, free[i]))
                free[i] = timing.starts[i][-1] + stage.time * sizes[-1]
                if i < self.pairs:
                    done = self._done(lot, i, timing.starts[i], sizes, splits[j][i])
                    sizes = splits[j][i]
                    timing.departures.append(self._departures(lot, sizes, done, trips[i]))
                    arrivals = trips[i][-len(sizes) :]
            timings.append(timing)
        return free[-1], timings

    def merged(self, plan: SublotPlan) -> SublotPlan:
        """The plan with neighbouring sublots joined where that costs nothing. Small plans only."""
        count = sum(len(sizes) for splits in plan.splits for sizes in splits)
        if self.is_equal or count > _MOST_SUBLOTS_TO_MERGE:
            return plan
        groups = [range(self.pairs)] if self.is_consistent else [[i] for i in range(self.pairs)]
        for j, lot in enumerate(self.lots):
            for group in groups:
                for k in reversed(range(len(plan.splits[j][group[0]]) - 1)):
                    sizes = list(plan.splits[j][group[0]])
                    sizes[k : k + 2] = [sizes[k] + sizes[k + 1]]
                    own = [sizes if i in group else old for i, old in enumerate(plan.splits[j])]
                    other = self.evaluate(plan.jobs, [*plan.splits[:j], own, *plan.splits[j + 1 :]])
                    if sizes[k] <= lot.capacity and other.objective <= plan.objective:
                        plan = other
        return plan

    def items(self, grains: int) -> Number:
        return grains if self.grains == 1 else plain(Fraction(grains, self.grains))

    def solution(self, plan: SublotPlan) -> Solution:
        """The decisions alone: the checker works out their times."""
        sublots = {
            job: tuple(tuple(map(self.items, sizes)) for sizes in splits)
            for job, splits in zip(self.job_names, plan.splits, strict=True)
        }
        return LotSolution((), tuple(self.job_names[j] for j in plan.jobs), sublots)

    def plan(self, solution: Solution) -> SublotPlan:
        assert isinstance(solution, LotSolution)
        splits = [
            self.in_grains(lot, solution.sublots[job])
            for job, lot in zip(self.job_names, self.lots, strict=True)
        ]
        return self.merged(self.evaluate(self.order_of(solution), splits))

    def in_grains(self, lot: Lot, splits: Sequence[Sequence[Number]]) -> list[list[int]]:
        """Valid sizes in grains, from sizes in items that may have a solver's rounding errors."""
        if self.is_equal:
            return [lot.even(lot.limit)] * self.pairs
        found: list[list[int]] = []
        noise, earlier = lot.units // 10**6 if self.grains > 1 else 0, list[int]()
        for given in splits[: 1 if self.is_consistent else None]:
            sent = [0]
            for k, total in enumerate(accumulate(map(exact, given)), 1):
                grains, left = round(self.grains * total), len(given) - k
                # Slightly more than the machine has received would mean waiting for another sublot.
                grains = max((s for s in earlier if 0 <= grains - s <= noise), default=grains)
                least = max(sent[-1] + 1, lot.units - left * lot.capacity)
                sent.append(max(least, min(grains, sent[-1] + lot.capacity, lot.units - left)))
            found.append([b - a for a, b in pairwise(sent)])
            earlier = sent[1:]
        return found * self.pairs if self.is_consistent else found

    def _lot(self, job: LotJob) -> Lot:
        ticks, grains, carriage = self._ticks, self.grains, job.carriage
        stages = []
        for i, time in enumerate(job.times):
            stage = Stage(ticks[time], *(ticks[part] for part in job.setup(i).parts))
            stages.append(stage._replace(first=stage.first * grains, each=stage.each * grains))
        return Lot(
            units=job.units * grains,
            limit=self.problem.most_sublots(job),
            capacity=min(carriage.capacity or job.units, job.units) * grains,
            travel=ticks[carriage.time] * grains,
            travel_per_unit=ticks[carriage.per_unit],
            stages=stages,
        )

    def _longest(self, lot: Lot) -> int:
        """However it is split, a job is through in this time if it has the line to itself."""
        count = min(lot.limit, MOST_SUBLOTS)
        work = sum(stage.load(lot.units, count, lot.units) for stage in lot.stages)
        travel = (lot.travel + self.return_time) * count if self.vehicles else lot.travel
        return work + self.pairs * (travel + lot.travel_per_unit * lot.units)

    def _starts(self, stage: Stage, sizes: Sizes, arrivals: _Times, free: int) -> list[int]:
        if not self.problem.idling:
            ahead = accumulate(sizes, initial=0)
            free = max(at - stage.time * n for at, n in zip(arrivals, ahead, strict=False))
        starts: list[int] = []
        for size, arrival in zip(sizes, arrivals, strict=True):
            setup = stage.setup(size, not starts)
            start = max(free, arrival) + setup if self.attached else max(free + setup, arrival)
            starts.append(start)
            free = start + stage.time * size
        return starts

    def _done(self, lot: Lot, i: int, starts: _Times, worked: Sizes, leaving: Sizes) -> _Times:
        """When the last item of each leaving sublot is finished."""
        time = lot.stages[i].time
        if worked == leaving:
            return [start + time * size for start, size in zip(starts, worked, strict=True)]
        before = list(accumulate(worked[:-1], initial=0))
        negligible = int(NEGLIGIBLE_SHARE * lot.units) if self.grains > 1 else 0
        holders = (
            (max(0, bisect_left(before, sent - negligible) - 1), sent)
            for sent in accumulate(leaving)
        )
        return [starts[holder] + time * (sent - before[holder]) for holder, sent in holders]

    def _departures(self, lot: Lot, sizes: Sizes, done: _Times, trips: list[int]) -> list[int]:
        """When each sublot leaves, once it is `done`. Its arrival is appended to `trips`."""
        departures = []
        for size, departure in zip(sizes, done, strict=True):
            if 0 < self.vehicles <= len(trips):
                departure = max(departure, trips[-self.vehicles] + self.return_time)
            departures.append(departure)
            trips.append(departure + lot.travel + lot.travel_per_unit * size)
        return departures
