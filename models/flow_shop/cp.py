"""The CP-SAT model of the flow shop. Times are in ticks."""

from collections.abc import Iterator, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from shopwright.models.core.circuit import Circuit
from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.models.line.pairwise import KeptOrder, PairwiseCp


class FlowShopCp(PairwiseCp):
    """A circuit through the jobs says which follows which, where that matters. If the objective is
    its length, the model holds only the circuit, unless a user may add constraints on start times.
    """

    def __init__(
        self,
        line: FlowShopInstance,
        window: Window,
        checkpoint: Checkpoint,
        kept: KeptOrder | None = None,
    ) -> None:
        super().__init__(line, window, checkpoint, "flow_shop", kept)
        self._leaves: dict[tuple[int, int], cp_model.IntVar] = {}
        self._positions: dict[int, Any] = {}
        self._far: dict[tuple[int, int, int], cp_model.IntVar] = {}
        self._busy: dict[int, tuple[cp_model.IntVar, cp_model.IntVar]] = {}
        is_tour = line.is_tour and len(self._free) == line.jobs
        self._circuit = self._new_circuit(is_tour) if is_tour or line.changeovers else None
        if self._circuit and is_tour and not window.open:
            self.model.add(self.objective == self._circuit.length).with_name("tour_length")
            return
        setups = self._setups(line.changeovers) if line.changeovers else {}
        self._sequence_jobs(list(setups.values()))
        self._buffer()
        self._no_idle(setups)
        self._deadline()
        if self._circuit:
            self._next_is_behind(self._circuit)
        if line.changeovers:
            self._changeover(line.changeovers)
        if self._circuit and is_tour:
            self.model.add(self.objective >= self._circuit.length).with_name("tour_length")
        elif line.objective.is_makespan:
            self._machine_load(setups)

    def setups(self) -> list[Any]:
        changeovers = self._line.changeovers
        return list(self._setups(changeovers).values()) if changeovers else []

    def warm_start(self, plan: Permutation) -> None:
        line, hint = self._line, self.model.add_hint
        self._objective.warm_start(plan.objective, line.times_of(plan))
        if self._circuit:
            cities = {j: city for city, j in enumerate(self._free)}
            self._circuit.hint([len(cities), *(cities[j] for j in plan.jobs if j in cities)])
        if not self._starts:
            return
        starts: list[list[int]] = line.starts(plan.jobs).tolist()
        for k, j in enumerate(plan.jobs):
            for i in range(1 if line.no_wait else line.machines):
                hint(self._starts[j][i], starts[k][i])
            for i, places in line.buffers.items():
                if places:
                    has_room = starts[k - places][i + 1] if k >= places else 0
                    hint(self._leaves[j, i], max(starts[k][i] + self._times[j][i], has_room))
        position = {j: k for k, j in enumerate(plan.jobs)}
        for j in self._free if self._positions else ():
            hint(self._positions[j], position[j])
        for (j, k, distance), far in self._far.items():
            hint(far, position[k] - position[j] >= distance)
        for i, (first, last) in self._busy.items():
            hint(first, starts[0][i])
            hint(last, starts[-1][i] + self._times[plan.jobs[-1]][i])
        self._hint_order(plan.jobs)

    def solution(self, values: Sequence[int]) -> Solution:
        line = self._line
        if self._circuit and not self._starts:
            return line.solution(line.evaluate(self._circuit.tour(values)[1:]))
        if line.no_wait:
            firsts = np.array([[values[row[0].index]] for row in self._starts])
            starts = firsts + line.times.cumsum(axis=1) - line.times
        else:
            starts = np.array([[values[start.index] for start in row] for row in self._starts])
        order = self._order(values)
        return line.timed(order, starts[order])

    def _variables(self) -> None:
        super()._variables()
        line, new = self._line, self.model.new_int_var
        for i in (i for i, places in line.buffers.items() if places):
            self._checkpoint()
            for j, job in enumerate(line.job_names):
                self._leaves[j, i] = new(0, self._horizon, f"leave[{job},{line.machine_names[i]}]")

    def _leave(self, j: int, i: int) -> Any:
        """Without a place after the machine, a job stays until the next machine takes it."""
        if (places := self._line.buffers.get(i)) is None:
            return self._end(j, i)
        return self._leaves[j, i] if places else self._starts[j][i + 1]

    def _new_circuit(self, is_tour: bool) -> Circuit:
        """Its cities are the free jobs, and then one for all that is ahead of them or behind."""
        names = [*(self._line.job_names[j] for j in self._free), "(empty)"]
        costs = self._line.tour_costs().tolist() if is_tour else [[0] * len(names)] * len(names)
        return Circuit(self.model, names, costs, self._checkpoint)

    def _successions(self) -> Iterator[tuple[int, int, Any]]:
        """Each job that can directly follow another, with the literal which says that it does."""
        assert self._circuit is not None
        ahead, behind = self._kept
        sources, targets = [*self._free, *ahead[-1:]], [*self._free, *behind[:1]]
        for (a, b), arc in self._circuit.arcs.items():
            self._checkpoint()
            if a < len(sources) and b < len(targets):
                yield sources[a], targets[b], arc
        yield from ((j, k, True) for jobs in self._kept for j, k in pairwise(jobs))

    def _setups(self, changeovers: Changeovers) -> dict[int, Any]:
        """The sum of the changeovers on each machine that has any."""
        earlier, later, arcs = zip(*self._successions(), strict=True)
        times = changeovers.times[changeovers.families[[*earlier]], changeovers.families[[*later]]]
        weighted_sum = cp_model.LinearExpr.weighted_sum
        return {i: weighted_sum(arcs, times[:, i].tolist()) for i in changeovers.machines}

    def _next_is_behind(self, circuit: Circuit) -> None:
        """The circuit visits the jobs in the order of the sequence."""
        for (a, b), arc in circuit.arcs.items():
            if len(self._free) not in (a, b):
                self.model.add_implication(arc, self._ahead(self._free[a], self._free[b]))

    def _changeover(self, changeovers: Changeovers) -> None:
        """A job starts once the job before it has left and the machine has been changed over."""
        jobs, machines = self._line.job_names, self._line.machine_names
        for j, k, arc in self._successions():
            for i, time in enumerate(changeovers.between(j, k)):
                if time:
                    name = f"changeover[{jobs[j]},{jobs[k]},{machines[i]}]"
                    rule = self.model.add(self._leave(j, i) + time <= self._starts[k][i])
                    rule.with_name(name).only_enforce_if(arc)

    def _buffer(self) -> None:
        """With `b` places after a machine, a job leaves it only once the jobs that are `b` or more
        positions ahead have started on the next.

        A cumulative constraint says the same, but with large times CP-SAT crawls through it.
        """
        line, model, jobs = self._line, self.model, self._line.job_names
        ahead, behind = ([(j,) for j in jobs] for jobs in self._kept)
        by_position = [*ahead, *[tuple(self._free)] * len(self._free), *behind]
        for i, places in ((i, places) for i, places in line.buffers.items() if places):
            machine = line.machine_names[i]
            for j, job in enumerate(jobs):
                leave, name = self._leaves[j, i], f"leave_window[{job},{machine}]"
                model.add(self._end(j, i) <= leave).with_name(name)
                model.add(leave <= self._starts[j][i + 1]).with_name(name)
            for candidates in dict.fromkeys(zip(by_position, by_position[places:], strict=False)):
                for j, k in (pair for pair in product(*candidates) if pair[0] != pair[1]):
                    self._checkpoint()
                    rule = model.add(self._starts[j][i + 1] <= self._leaves[k, i])
                    rule.with_name(f"buffer[{jobs[j]},{jobs[k]},{machine}]")
                    rule.only_enforce_if(self._far_ahead(j, k, places, candidates))

    def _far_ahead(
        self, j: int, k: int, distance: int, among: Sequence[Sequence[int]]
    ) -> list[Any]:
        """The literals, if any, for `j` to be at least `distance` positions ahead of `k`."""
        choices = [len(jobs) > 1 for jobs in among]
        if not any(choices):
            return []
        if distance == 1:
            return [self._ahead(j, k)] if all(choices) else []
        if (j, k, distance) not in self._far:
            self._positions = self._positions or self._new_positions()
            name = f"far_ahead[{self._line.job_names[j]},{self._line.job_names[k]},{distance}]"
            far = self._far[j, k, distance] = self.model.new_bool_var(name)
            lead = self._positions[k] - self._positions[j]
            self.model.add(lead >= distance).with_name(name).only_enforce_if(far)
            self.model.add(lead < distance).with_name(name).only_enforce_if(~far)
        return [self._far[j, k, distance]]

    def _new_positions(self) -> dict[int, Any]:
        """A job's position is the number of jobs ahead of it."""
        (ahead, behind), free = self._kept, self._free
        positions: dict[int, Any] = {j: k for k, j in enumerate([*ahead, *free, *behind])}
        for k in free:
            name = f"position[{self._line.job_names[k]}]"
            positions[k] = self.model.new_int_var(len(ahead), len(ahead) + len(free) - 1, name)
            count = len(ahead) + sum(self._ahead(j, k) for j in free if j != k)
            self.model.add(positions[k] == count).with_name(name)
        return positions

    def _no_idle(self, setups: dict[int, Any]) -> None:
        """These machines are busy for just as long as their work and changeovers take."""
        line, model = self._line, self.model
        for i in line.no_idle:
            self._checkpoint()
            machine, load = line.machine_names[i], int(line.times[:, i].sum()) + setups.get(i, 0)
            first = model.new_int_var(0, self._horizon, f"busy_from[{machine}]")
            last = model.new_int_var(0, self._horizon, f"busy_until[{machine}]")
            self._busy[i] = first, last
            model.add(first + load == last).with_name(f"no_idle[{machine}]")
            for j, job in enumerate(line.job_names):
                for rule in (first <= self._starts[j][i], self._end(j, i) <= last):
                    model.add(rule).with_name(f"while_busy[{job},{machine}]")

    def _deadline(self) -> None:
        """A job ends by its deadline."""
        for j, deadline in self._line.deadlines.items():
            name = f"deadline[{self._line.job_names[j]}]"
            self.model.add(self._end(j, -1) <= deadline).with_name(name)

    def _machine_load(self, setups: dict[int, Any]) -> None:
        """Implied: the makespan takes in a machine's work and changeovers, the way of the first job
        to that machine, and the way of the last job from it."""
        line, empty = self._line, len(self._free)
        for i, setup in setups.items() if empty == line.jobs else ():
            assert self._circuit is not None
            arcs, ways = self._circuit.arcs, 0
            for j, (times, release) in enumerate(
                zip(self._times, line.releases.tolist(), strict=True)
            ):
                ways += (release + sum(times[:i])) * arcs[empty, j] + sum(times[i + 1 :]) * arcs[
                    j, empty
                ]
            load = int(line.times[:, i].sum()) + setup + ways
            self.model.add(self.objective >= load).with_name(
                f"machine_load[{line.machine_names[i]}]"
            )
