"""From a plan to the values of the lot sizing model's variables, and back."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any

from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number
from shopwright.models.lot_sizing.instance import Passage, Sizing, Splits
from shopwright.models.lot_sizing.rules import Index, LotRules, Sort
from shopwright.models.lot_sizing.solution import LotSolution, SublotStep


class LotModel(LotRules):
    def _values(self, plan: Sizing) -> Iterator[tuple[Any, Number]]:
        """Every variable with its value in `plan`."""
        lots, ticks = self._lots, dict[tuple[str, Index], int]()
        state = dict.fromkeys(self._carried(), 0)
        _, passages = lots.timed(plan.jobs, plan.splits)
        for p, (j, passage) in enumerate(zip(plan.jobs, passages, strict=True)):
            ticks["placed", (lots.job_names[j], p + 1)] = 1
            ticks.update(self._job_values(j, plan.splits[j], passage, state))
            ticks.update(
                {("state", (p + 1, lots.machine_names[i], v)): t for (i, v), t in state.items()}
            )
        convert: dict[Sort, Callable[[int], Number]] = {
            "time": self._time,
            "items": lots.items,
            "flag": int,
        }
        for key, (sort, variable) in self._variables.items():
            yield variable, convert[sort](ticks.get(key, 0))

    def _job_values(
        self, j: int, splits: Splits, passage: Passage, state: dict[tuple[int, int], int]
    ) -> Iterator[tuple[tuple[str, Index], int]]:
        """Also brings `state` up to the end of this job."""
        lots, lot = self._lots, self._lots.lots[j]
        for i, starts in enumerate(passage.starts):
            worked = splits[max(0, i - 1)]
            yield ("free", self._at(j, i)), state[i, 0]
            end = state[i, 0] = starts[-1] + lot.stages[i].time * worked[-1]
            for k in range(lot.limit):
                yield ("start", self._at(j, i, k)), starts[k] if k < len(starts) else end
            if i == lots.pairs:
                return
            sizes, departures = splits[i], passage.departures[i]
            sent, before = list(accumulate(sizes)), list(accumulate(worked, initial=0))
            for k in range(lot.limit):
                at, used = self._at(j, i, k), k < len(sizes)
                yield ("used", at), used
                yield ("sent", at), sent[k] if used else lot.units
                yield ("leave", at), departures[k] if used else end
                for h in range(0 if lots.is_consistent else len(worked)):
                    yield ("needs", (*at, h + 1)), not used or sent[k] > before[h]
            back = [state[i, v + 1] for v in range(lots.vehicles)]
            back += [
                t + lot.travel + lot.travel_per_unit * n + lots.back
                for t, n in zip(departures, sizes, strict=True)
            ]
            for v in range(lots.vehicles):
                yield ("vehicle_before", self._at(j, i, v)), back[v]
                state[i, v + 1] = back[len(sizes) + v]
                yield ("vehicle_after", self._at(j, i, v)), state[i, v + 1]

    def _solution(self, value: Callable[[Any], Number], units: Callable[[Any], Number]) -> Solution:
        """`value` reads a variable or a constant, and `units` converts a time for the user."""
        lots, sublots, operations, transfers = self._lots, {}, [], []

        def step(j: int, i: int, k: int, size: int, variable: Any, length: int) -> SublotStep:
            names = lots.job_names[j], lots.operation_names[i], lots.machine_names[i]
            start = units(value(variable))
            return SublotStep(
                *names, start, start + lots.scale.units(length), k + 1, lots.items(size)
            )

        order = sorted(range(lots.jobs), key=lambda j: self._position(j, value))
        for j in order:
            lot = lots.lots[j]
            splits = lots.in_grains(lot, [self._read_sizes(j, i, value) for i in range(lots.pairs)])
            sublots[lots.job_names[j]] = tuple(tuple(map(lots.items, own)) for own in splits)
            for i, stage in enumerate(lot.stages):
                for k, size in enumerate(splits[max(0, i - 1)]):
                    operations.append(step(j, i, k, size, self._start(j, i, k), stage.time * size))
                for k, size in enumerate(splits[i] if i < lots.pairs else ()):
                    travel = lot.travel + lot.travel_per_unit * size
                    transfers.append(step(j, i, k, size, self._leave(j, i, k), travel))
        sequence = tuple(lots.job_names[j] for j in order)
        return LotSolution(tuple(operations), sequence, sublots, transfers=tuple(transfers))

    def _position(self, j: int, value: Callable[[Any], Number]) -> Number:
        job, later = self._lots.job_names[j], range(2, self._lots.jobs + 1)
        return sum(p * value(self._variable("flag", "placed", job, p)) for p in later)

    def _read_sizes(self, j: int, i: int, value: Callable[[Any], Number]) -> list[Number]:
        used = (k for k in range(self._lots.lots[j].limit) if value(self._used(j, i, k)) > 0.5)
        return [value(self._sent(j, i, k)) - value(self._sent(j, i, k - 1)) for k in used]
