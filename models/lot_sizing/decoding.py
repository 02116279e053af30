"""From a plan to the values of the lot sizing model's variables, and back."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number
from shopwright.models.lot_sizing.constraints import Domain, Index, LotConstraints
from shopwright.models.lot_sizing.instance import Splits, SublotPlan, SublotTimes
from shopwright.models.lot_sizing.solution import LotSolution, SublotStep


class LotModel(LotConstraints):
    def _values(self, plan: SublotPlan) -> Iterator[tuple[Any, Number]]:
        """Every variable with its value in `plan`."""
        shop, ticks = self._shop, dict[tuple[str, Index], int]()
        state = dict.fromkeys(self._carried(), 0)
        _, timings = shop.timed(plan.jobs, plan.splits)
        for p, (j, timing) in enumerate(zip(plan.jobs, timings, strict=True)):
            ticks["placed", (shop.job_names[j], p + 1)] = 1
            ticks.update(self._job_values(j, plan.splits[j], timing, state))
            for (i, v), time in state.items():
                ticks["state", (p + 1, shop.machine_names[i], v)] = time
        convert: dict[Domain, Any] = {"time": self._time, "items": shop.items, "flag": int}
        for key, (domain, variable) in self._variables.items():
            yield variable, convert[domain](ticks.get(key, 0))

    def _job_values(
        self, j: int, splits: Splits, timing: SublotTimes, state: dict[tuple[int, int], int]
    ) -> Iterator[tuple[tuple[str, Index], int]]:
        """The values of one job's variables. `state` is brought up to the end of the job."""
        shop, lot = self._shop, self._shop.lots[j]
        for i, starts in enumerate(timing.starts):
            worked = splits[max(0, i - 1)]
            yield ("free", self._at(j, i)), state[i, 0]
            end = state[i, 0] = starts[-1] + lot.stages[i].time * worked[-1]
            for k in range(lot.limit):
                yield ("start", self._at(j, i, k)), starts[k] if k < len(starts) else end
            if i == shop.pairs:
                return
            sizes, departures = splits[i], timing.departures[i]
            sent, before = list(accumulate(sizes)), list(accumulate(worked, initial=0))
            for k in range(lot.limit):
                at, used = self._at(j, i, k), k < len(sizes)
                yield ("used", at), used
                yield ("sent", at), sent[k] if used else lot.units
                yield ("leave", at), departures[k] if used else end
                for h in range(0 if shop.is_consistent else len(worked)):
                    yield ("needs", (*at, h + 1)), not used or sent[k] > before[h]
            back = [state[i, v + 1] for v in range(shop.vehicles)]
            back += [
                t + lot.travel + lot.travel_per_unit * n + shop.return_time
                for t, n in zip(departures, sizes, strict=True)
            ]
            for v in range(shop.vehicles):
                yield ("vehicle_before", self._at(j, i, v)), back[v]
                state[i, v + 1] = back[len(sizes) + v]
                yield ("vehicle_after", self._at(j, i, v)), state[i, v + 1]

    def _solution(self, value: Callable[[Any], Number], units: Callable[[Any], Number]) -> Solution:
        """`value` reads a variable or a constant, and `units` converts a time for the user."""
        shop, sublots, operations, transfers = self._shop, {}, [], []

        def step(j: int, i: int, k: int, size: int, variable: Any, length: int) -> SublotStep:
            names = shop.job_names[j], shop.operation_names[i], shop.machine_names[i]
            start = units(value(variable))
            end = start + shop.scale.units(length)
            return SublotStep(*names, start, end, k + 1, shop.items(size))

        order = sorted(range(shop.jobs), key=lambda j: self._position(j, value))
        for j in order:
            lot = shop.lots[j]
            splits = shop.in_grains(lot, [self._read_sizes(j, i, value) for i in range(shop.pairs)])
            sublots[shop.job_names[j]] = tuple(tuple(map(shop.items, own)) for own in splits)
            for i, stage in enumerate(lot.stages):
                for k, size in enumerate(splits[max(0, i - 1)]):
                    operations.append(step(j, i, k, size, self._start(j, i, k), stage.time * size))
                for k, size in enumerate(splits[i] if i < shop.pairs else ()):
                    travel = lot.travel + lot.travel_per_unit * size
                    transfers.append(step(j, i, k, size, self._leave(j, i, k), travel))
        sequence = tuple(shop.job_names[j] for j in order)
        return LotSolution(tuple(operations), sequence, sublots, transfers=tuple(transfers))

    def _position(self, j: int, value: Callable[[Any], Number]) -> Number:
        job, later = self._shop.job_names[j], range(2, self._shop.jobs + 1)
        return sum(p * value(self._variable("flag", "placed", job, p)) for p in later)

    def _read_sizes(self, j: int, i: int, value: Callable[[Any], Number]) -> list[Number]:
        used = (k for k in range(self._shop.lots[j].limit) if value(self._used(j, i, k)) > 0.5)
        return [value(self._sent(j, i, k)) - value(self._sent(j, i, k - 1)) for k in used]
