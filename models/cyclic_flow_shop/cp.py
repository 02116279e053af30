"""The positional model of the cyclic flow shop for CP-SAT. Times are in ticks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests_cp import CpRequests
from shopwright.models.core.solution import Solution
from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.models.line.positions import Positions

_MOST_CYCLES = 1000


class CyclicFlowShopCp:
    """Positions hold types, not copies, so identical copies cannot trade places."""

    is_periodic = True
    qualifier = "copy"

    def __init__(
        self, line: CyclicFlowShopInstance, window: Window, checkpoint: Checkpoint
    ) -> None:
        self._line, self._checkpoint, self._is_rotated = line, checkpoint, not window.open
        self.model = model = cp_model.CpModel()
        model.name = "cyclic_flow_shop"
        horizon, positions = int(window.horizon), range(1, line.count + 1)
        self.objective = model.new_int_var(int(window.bound), horizon, "cycle_time")
        self._placed = [
            [model.new_bool_var(f"placed[{j},{k}]") for j in line.job_names] for k in positions
        ]
        self._starts = [
            [model.new_int_var(0, horizon, f"start[{k},{i}]") for i in line.machine_names]
            for k in positions
        ]
        domains = [cp_model.Domain.from_values(sorted(set(own))) for own in line.times.T.tolist()]
        machines = list(zip(line.machine_names, domains, strict=True))
        self._times = [
            [model.new_int_var_from_domain(domain, f"time[{k},{i}]") for i, domain in machines]
            for k in positions
        ]
        self.requests = CpRequests(model, horizon)
        self._positions = Positions(
            self.requests, line, lambda j: [row[j] for row in self._placed], line.copies
        )
        self._assignment()
        self._duration()
        self._precedence()
        if self._is_rotated:
            model.add(self._placed[0][line.first_type] == 1).with_name("rotation")
        model.minimize(self.objective)

    def start(self, job: str, operation: str, copy: object) -> Any:
        i = self._line.step_named(operation)
        starts = [row[i] for row in self._starts]
        return self._positions.time("start", job, copy, self._line.machine_names[i], starts)

    def end(self, job: str, operation: str, copy: object) -> Any:
        time = self._line.times[self._line.job_named(job), self._line.step_named(operation)]
        return self.start(job, operation, copy) + int(time)

    def completion(self, job: str, copy: object) -> Any:
        return self.end(job, self._line.operation_names[-1], copy)

    def before(self, job: str, other: str, copy: object, other_copy: object) -> Any:
        return self._positions.before(job, other, copy, other_copy)

    def warm_start(self, plan: Cycle) -> None:
        line, hint = self._line, self.model.add_hint
        plan = line.rotated(plan) if self._is_rotated else plan
        hint(self.objective, plan.objective)
        for k, (j, starts) in enumerate(zip(plan.jobs, line.starts(plan).tolist(), strict=True)):
            for other, placed in enumerate(self._placed[k]):
                hint(placed, other == j)
            for i, start in enumerate(starts):
                hint(self._starts[k][i], start)
                hint(self._times[k][i], int(line.times[j, i]))

    def solution(self, values: Sequence[int]) -> Solution:
        order = [[values[placed.index] for placed in row].index(1) for row in self._placed]
        starts = np.array([[values[start.index] for start in row] for row in self._starts])
        return self._line.solution(Cycle(order, values[self.objective.index], starts))

    def _assignment(self) -> None:
        """Each position holds one type, and each type as many as it has copies."""
        for k, row in enumerate(self._placed, 1):
            self.model.add_exactly_one(row).with_name(f"one_job_per_position[{k}]")
        for j, job in enumerate(self._line.job_names):
            total, copies = sum(row[j] for row in self._placed), self._line.copies[j]
            self.model.add(total == copies).with_name(f"one_position_per_job[{job}]")

    def _duration(self) -> None:
        """A position takes the time of the type that it holds."""
        columns = self._line.times.T.tolist()
        for placed, times in zip(self._placed, self._times, strict=True):
            for time, column in zip(times, columns, strict=True):
                self._checkpoint()
                of_its_type = cp_model.LinearExpr.weighted_sum(placed, column)
                self.model.add(time == of_its_type).with_name("duration")

    def _precedence(self) -> None:
        """A start waits for its machine, for its job, and for a place in the buffer."""
        line, model = self._line, self.model
        for k, (starts, times) in enumerate(zip(self._starts, self._times, strict=True)):
            self._checkpoint()
            for i in range(line.machines):
                model.add(starts[i] + times[i] <= self._later(k + 1, i)).with_name("machine_order")
                if i:
                    model.add(starts[i - 1] + times[i - 1] <= starts[i]).with_name("route")
            for i, places in line.buffers:
                model.add(starts[i + 1] <= self._later(k + places + 1, i)).with_name("buffer")

    def _later(self, k: int, i: int) -> Any:
        """The start of position `k`, counting on into the next cycles."""
        cycles, position = divmod(k, self._line.count)
        return self._starts[position][i] + min(cycles, _MOST_CYCLES) * self.objective
