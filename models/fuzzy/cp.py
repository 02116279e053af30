"""The CP-SAT model for the expected makespan: one set of decisions, timed at every corner.

Times are in ticks, and the objective is the sum of the makespan's four corners.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import Span
from shopwright.models.core.requests_cp import CpRequests
from shopwright.models.fuzzy.parts import FuzzyGraphParts
from shopwright.models.fuzzy.scoring import Ticks, latest
from shopwright.models.shop.graph import OperationGraph


class FuzzyCp(FuzzyGraphParts):
    """The graph's `times` have four corners. `corners` weighs those that differ."""

    reports_earliest_times = True

    def __init__(
        self,
        shop: OperationGraph,
        corners: Mapping[int, int],
        window: Window,
        checkpoint: Checkpoint,
        kind: str,
    ) -> None:
        self._corners = corners
        self._shop, self._checkpoint, self._horizon = shop, checkpoint, int(window.horizon)
        self._labels = [f"{job},{operation}" for job, operation in shop.names]
        self._starts: dict[tuple[int, int], cp_model.IntVar] = {}
        self._last: dict[int, cp_model.IntVar] = {}
        self._before: dict[tuple[int, int], cp_model.IntVar] = {}
        self.model = model = cp_model.CpModel()
        model.name = kind
        self._allow_requests(CpRequests(model, self._horizon), shop, corners)
        self._assigned = {
            (i, m): model.new_bool_var(f"assigned[{self._labels[i]},{shop.machine_names[m]}]")
            for i, times in enumerate(shop.times)
            for m in times
            if len(times) > 1
        }
        self._one_machine()
        for corner in self._corners:
            self._routes(corner)
            self._no_overlap(corner)
        self._same_order()
        self.objective = model.new_int_var(int(window.bound), 4 * self._horizon, "makespan")
        total = sum(weight * self._last[corner] for corner, weight in self._corners.items())
        model.add(self.objective == total).with_name("expected")
        model.minimize(self.objective)

    def assigned(self, job: str, operation: str, machine: str) -> Any:
        i, index = self._shop.operation_named(job, operation), self._shop.machine_named(machine)
        if (i, index) in self._assigned:
            return self._assigned[i, index]
        is_own = int(index in self._shop.times[i])
        return self.requests.equal_to("assigned", (job, operation, machine), is_own)

    def _hint(self, order: Sequence[int], machines: Sequence[int], ends: Sequence[Ticks]) -> None:
        hint, turns = self.model.add_hint, {i: turn for turn, i in enumerate(order)}
        hint(self.objective, sum(makespan := latest(ends)))
        for (i, corner), start in self._starts.items():
            hint(start, ends[i][corner] - self._shop.times[i][machines[i]][corner])
        for corner, last in self._last.items():
            hint(last, makespan[corner])
        for (i, machine), assigned in self._assigned.items():
            hint(assigned, machines[i] == machine)
        for (i, k), before in self._before.items():
            hint(before, turns[i] < turns[k])

    def _midpoints(self, values: Sequence[int], machines: Sequence[int]) -> list[int]:
        midpoints = [0] * self._shop.size
        for (i, corner), start in self._starts.items():
            midpoints[i] += 2 * values[start.index] + self._shop.times[i][machines[i]][corner]
        return midpoints

    def _is_on(self, i: int, machine: int) -> list[Any]:
        return [self._assigned[i, machine]] if (i, machine) in self._assigned else []

    def _span(self, i: int, corner: int) -> Span:
        return self._starts[i, corner], self._end(i, corner)

    def _end(self, i: int, corner: int) -> Any:
        times = self._shop.times[i].items()
        return self._starts[i, corner] + sum(
            t[corner] * self._assigned.get((i, m), 1) for m, t in times
        )

    def _one_machine(self) -> None:
        """An operation with alternatives runs on exactly one of them."""
        for i, times in enumerate(self._shop.times):
            if len(times) > 1:
                choices = [self._assigned[i, machine] for machine in times]
                self.model.add_exactly_one(choices).with_name(f"one_machine[{self._labels[i]}]")

    def _routes(self, corner: int) -> None:
        """An operation starts after its predecessors, and ends before the last end."""
        shop, model = self._shop, self.model
        last = self._last[corner] = model.new_int_var(0, self._horizon, f"last[{corner + 1}]")
        for i, label in enumerate(self._labels):
            self._checkpoint()
            where = f"[{label},{corner + 1}]"
            start = self._starts[i, corner] = model.new_int_var(0, self._horizon, f"start{where}")
            for k in shop.predecessors[i]:
                model.add(self._end(k, corner) <= start).with_name(f"precedence{where}")
            if not shop.successors[i]:
                model.add(self._end(i, corner) <= last).with_name(f"last_end{where}")

    def _no_overlap(self, corner: int) -> None:
        """A machine does one operation at a time."""
        shop, model = self._shop, self.model
        for machine, operations in enumerate(shop.candidates()):
            self._checkpoint()
            where = f"{shop.machine_names[machine]},{corner + 1}"
            intervals = []
            for i in operations:
                run = self._starts[i, corner], shop.times[i][machine][corner]
                name, there = f"run[{self._labels[i]},{where}]", self._is_on(i, machine)
                if there:
                    intervals.append(
                        model.new_optional_fixed_size_interval_var(*run, there[0], name)
                    )
                else:
                    intervals.append(model.new_fixed_size_interval_var(*run, name))
            model.add_no_overlap(intervals).with_name(f"no_overlap[{where}]")

    def _same_order(self) -> None:
        """Of two operations on one machine, the same one ends first at every corner."""
        shop = self._shop
        for i, k, machine in shop.competing():
            self._checkpoint()
            before, there = self._order_of(i, k), self._is_on(i, machine) + self._is_on(k, machine)
            for first, second, holds in ((i, k, before), (k, i, ~before)):
                for c in self._corners:
                    end = self._starts[first, c] + shop.times[first][machine][c]
                    follows = self.model.add(end <= self._starts[second, c])
                    follows.with_name("same_order").only_enforce_if([holds, *there])

    def _order_of(self, i: int, k: int) -> Any:
        if (i, k) not in self._before:
            name = f"before[{self._labels[i]},{self._labels[k]}]"
            self._before[i, k] = self.model.new_bool_var(name)
        return self._before[i, k]
