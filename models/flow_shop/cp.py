"""The CP-SAT models of the flow shop. Times are in ticks."""

from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from shopwright.models.core.circuit import Circuit
from shopwright.models.core.errors import InputError
from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.flow_shop.instance import NO_DUE, Line, Order


class FlowShopCp:
    """Intervals, with a literal for the order of each pair of jobs.

    Without waiting, a job has one start. The makespan without waiting or releases is also the
    length of a circuit, which is all that the model holds unless a user may add to it.
    """

    def __init__(self, line: Line, window: Window, checkpoint: Checkpoint) -> None:
        self._line, self._checkpoint, self._horizon = line, checkpoint, int(window.horizon)
        self._times: list[list[int]] = line.times.tolist()
        self._starts: list[list[Any]] = []
        self._before: dict[tuple[int, int], cp_model.IntVar] = {}
        self._penalties: dict[int, cp_model.IntVar] = {}
        self._intervals: list[cp_model.IntervalVar] = []
        self._circuit: Circuit | None = None

        self.model = cp_model.CpModel()
        self.model.name = "flow_shop"
        worst = min(line.value(np.full(line.jobs, self._horizon, object)), 2**62)
        self.objective = self.model.new_int_var(int(window.bound), worst, line.objective)
        if window.open or not line.is_tour:
            self._variables()
            self._route()
            self._same_order()
            self._no_overlap()
            self._objective()
        if line.is_tour:
            self._tour()
        self.model.minimize(self.objective)

    def start(self, job: str, operation: str) -> Any:
        return self._starts[self._line.job_named(job)][self._line.step_named(operation)]

    def end(self, job: str, operation: str) -> Any:
        return self._end(self._line.job_named(job), self._line.step_named(operation))

    def before(self, job: str, other: str) -> Any:
        j, k = self._line.job_named(job), self._line.job_named(other)
        if j == k:
            raise InputError(f"expected two different jobs, got {job!r} twice")
        return self._ahead(j, k)

    def warm_start(self, plan: Order) -> None:
        line, hint = self._line, self.model.add_hint
        hint(self.objective, plan.objective)
        if self._circuit:
            self._circuit.hint([line.jobs, *plan.jobs])
        if not self._starts:
            return
        for j, starts in zip(plan.jobs, line.starts(plan.jobs).tolist(), strict=True):
            for i in range(1 if line.no_wait else line.machines):
                hint(self._starts[j][i], starts[i])
            if j in self._penalties:
                late = starts[-1] + self._times[j][-1] - int(line.dues[j])
                hint(
                    self._penalties[j], late > 0 if line.objective == "tardy_jobs" else max(0, late)
                )
        self._hint_order(plan.jobs)

    def solution(self, values: Sequence[int]) -> Solution:
        line = self._line
        if self._circuit and not self._starts:
            return line.solution(line.evaluate(self._circuit.round(values)[1:]))
        if line.no_wait:
            firsts = np.array([[values[row[0].index]] for row in self._starts])
            starts = firsts + line.times.cumsum(axis=1) - line.times
        else:
            starts = np.array([[values[start.index] for start in row] for row in self._starts])
        order = self._order(values)
        return line.timed(order, starts[order])

    def _hint_order(self, order: Sequence[int]) -> None:
        position = {j: k for k, j in enumerate(order)}
        for (j, k), before in self._before.items():
            self.model.add_hint(before, position[j] < position[k])

    def _order(self, values: Sequence[int]) -> list[int]:
        behind = [0] * self._line.jobs
        for (j, k), before in self._before.items():
            behind[k if values[before.index] else j] += 1
        return sorted(range(self._line.jobs), key=behind.__getitem__)

    def _end(self, j: int, i: int) -> Any:
        return self._starts[j][i] + self._times[j][i]

    def _ahead(self, j: int, k: int) -> Any:
        return self._before[j, k] if j < k else ~self._before[k, j]

    def _variables(self) -> None:
        line = self._line
        for job, times, release in zip(
            line.job_names, self._times, line.releases.tolist(), strict=True
        ):
            self._checkpoint()
            row: list[Any] = []
            for i, machine in enumerate(line.machine_names):
                if line.no_wait and row:
                    row.append(row[0] + sum(times[:i]))
                else:
                    limits = release + sum(times[:i]), self._horizon - sum(times[i:])
                    row.append(self.model.new_int_var(*limits, f"start[{job},{machine}]"))
            self._starts.append(row)
        for j, k in combinations(range(line.jobs), 2):
            self._checkpoint()
            name = f"before[{line.job_names[j]},{line.job_names[k]}]"
            self._before[j, k] = self.model.new_bool_var(name)

    def _route(self) -> None:
        """A job goes on to the next machine once it has left the last."""
        line = self._line
        for j, job in enumerate(() if line.no_wait else line.job_names):
            for earlier, later in pairwise(range(line.machines)):
                name = f"route[{job},{line.machine_names[later]}]"
                self.model.add(self._end(j, earlier) <= self._starts[j][later]).with_name(name)

    def _same_order(self) -> None:
        """A job that is ahead of another is so on every machine."""
        line, starts = self._line, self._starts
        for pair in self._before:
            self._checkpoint()
            for j, k in (pair, pair[::-1]):
                if line.no_wait:
                    rules = [starts[j][0] + int(line.delays[j, k]) <= starts[k][0]]
                else:
                    rules = [self._end(j, i) <= starts[k][i] for i in range(line.machines)]
                name = f"same_order[{line.job_names[j]},{line.job_names[k]}]"
                for rule in rules:
                    self.model.add(rule).with_name(name).only_enforce_if(self._ahead(j, k))
        # Times cannot tell jobs that take no time apart, so their literals could form a cycle.
        instant = [j for j, times in enumerate(self._times) if not any(times)]
        for a, b, c in combinations(instant, 3):
            self._checkpoint()
            for x, y, z in ((a, b, c), (c, b, a)):
                self.model.add_bool_or(self._ahead(x, y), self._ahead(y, z), self._ahead(z, x))

    def _no_overlap(self) -> None:
        """Implied, but it lets CP-SAT reason about a machine's jobs all together."""
        for i, machine in enumerate(self._line.machine_names):
            intervals = [
                self.model.new_fixed_size_interval_var(row[i], times[i], f"run[{job},{machine}]")
                for job, row, times in zip(
                    self._line.job_names, self._starts, self._times, strict=True
                )
            ]
            self._intervals += intervals
            self.model.add_no_overlap(intervals).with_name(f"no_overlap[{machine}]")

    def _objective(self) -> None:
        """The objective equals its definition, so that it is right in any solution."""
        line, model = self._line, self.model
        ends = [self._end(j, -1) for j in range(line.jobs)]
        late = {j: ends[j] - due for j, due in enumerate(line.dues.tolist()) if due != NO_DUE}
        if line.objective in ("makespan", "max_lateness"):
            terms = ends if line.objective == "makespan" else list(late.values())
            model.add_max_equality(self.objective, terms).with_name("latest")
            return
        for j, lateness in late.items():
            if line.objective == "tardy_jobs":
                self._penalties[j] = tardy = model.new_bool_var(f"tardy[{line.job_names[j]}]")
                model.add(lateness > 0).only_enforce_if(tardy)
                model.add(lateness <= 0).only_enforce_if(~tardy)
            else:
                most = max(0, self._horizon - int(line.dues[j]))
                self._penalties[j] = model.new_int_var(0, most, f"tardiness[{line.job_names[j]}]")
                model.add_max_equality(self._penalties[j], [lateness, 0])
        costs = dict(enumerate(ends)) if line.objective == "total_completion" else self._penalties
        total = sum(int(line.weights[j]) * cost for j, cost in costs.items())
        model.add(self.objective == total).with_name("weighted_sum")

    def _tour(self) -> None:
        """The makespan is a circuit's length, or more if a job is held back."""
        line, model = self._line, self.model
        names = [*line.job_names, "(empty)"]
        self._circuit = circuit = Circuit(
            model, names, line.tour_costs().tolist(), self._checkpoint
        )
        if not self._starts:
            model.add(self.objective == circuit.length).with_name("tour_length")
            return
        model.add(self.objective >= circuit.length).with_name("tour_length")
        for (j, k), arc in circuit.arcs.items():
            if line.jobs not in (j, k):
                model.add_implication(arc, self._ahead(j, k))
