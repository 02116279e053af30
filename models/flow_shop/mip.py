"""The positional MIP of the flow shop, for all its objectives."""

from collections.abc import Callable, Iterable
from itertools import chain, product
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.mip import Amounts
from shopwright.models.core.objective.terms import COMPLETION, LATENESS, TARDINESS, Quantity
from shopwright.models.core.solution import Solution
from shopwright.models.flow_shop.mip_objective import LineObjective
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.models.line.positional import PositionalMip


class FlowShopMip(PositionalMip):
    def __init__(self, line: FlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        super().__init__(line, line.scale.units(window.horizon), checkpoint, "flow_shop")
        self._line = line
        self._duration(line.in_units(line.times.T))
        self._route(line.no_wait)
        self._release()
        self._changeover_times: dict[tuple[int, str], Any] = {}
        if line.changeovers:
            self._follows(line.changeovers)
            self._changeover(line.changeovers)
        if line.buffers:
            self._buffer()
        if line.no_idle:
            self._no_idle()
        if line.deadlines:
            self._deadline(window)
        self._objective = _PositionalObjective(
            self.model, line, self._changeover_times, window, checkpoint
        )
        self.objective = self._objective.variable

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return [(variable, self._line.time.unit) for variable in self._objective.times]

    def setups(self) -> Iterable[Any]:
        return self._changeover_times.values()

    def warm_start(self, plan: Permutation) -> None:
        line = self._line
        starts, ends = line.in_units(line.starts(plan.jobs)), line.in_units(line.ends(plan.jobs))
        self._set_schedule(plan.jobs, starts, ends)
        if line.changeovers:
            families = [line.changeovers.names[f] for f in line.changeovers.families[plan.jobs]]
            for (k, *pair), follows in self.model.follows.items():
                follows.value = int(pair == families[k - 2 : k])
        self._objective.warm_start(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._line.sequenced(*self._schedule(value))

    def _release(self) -> None:
        """A position starts no earlier than the release of its job."""
        line, model = self._line, self.model
        model.release = pyo.Constraint(model.positions)
        releases = list(map(line.scale.units, line.releases.tolist()))
        for k in model.positions if any(releases) else ():
            model.release[k] = model.start[k, line.machine_names[0]] >= self._at(k, releases)

    def _follows(self, changeovers: Changeovers) -> None:
        """`follows[k, a, b]` says that position `k` holds family `b`, after family `a`."""
        model, later = self.model, range(2, self._line.jobs + 1)
        members: dict[str, list[str]] = {family: [] for family in changeovers.names}
        for job, family in zip(self._line.job_names, changeovers.families, strict=True):
            members[changeovers.names[family]].append(job)
        model.families = pyo.Set(initialize=changeovers.names)
        model.follows = pyo.Var(later, model.families, model.families, domain=pyo.Binary)
        model.family_before = pyo.Constraint(later, model.families)
        model.family_after = pyo.Constraint(later, model.families)
        for k, (f, jobs) in product(later, members.items()):
            self._checkpoint()
            before, after = (sum(model.placed[j, at] for j in jobs) for at in (k - 1, k))
            model.family_before[k, f] = sum(model.follows[k, f, b] for b in members) == before
            model.family_after[k, f] = sum(model.follows[k, a, f] for a in members) == after

    def _changeover(self, changeovers: Changeovers) -> None:
        """A position starts once the last has ended and the machine has been changed over."""
        line, model = self._line, self.model
        model.changeover = pyo.Constraint(model.positions, model.machines)
        for i in changeovers.machines:
            machine, rows = line.machine_names[i], line.in_units(changeovers.times[:, :, i])
            pairs = product(changeovers.names, repeat=2)
            times = list(zip(pairs, chain.from_iterable(rows), strict=True))
            for k in range(2, line.jobs + 1):
                self._checkpoint()
                time = pyo.quicksum(t * model.follows[k, a, b] for (a, b), t in times if t)
                self._changeover_times[k, machine] = time
                model.changeover[k, machine] = model.end[k - 1, machine] <= self._changeover_start(
                    k, machine
                )

    def _buffer(self) -> None:
        """With `b` places after a machine, position `k - 1` leaves it only once position
        `k - 1 - b` has started on the next. Only then can the changeover for `k` begin."""
        line, model = self._line, self.model
        model.buffer = pyo.Constraint(model.positions, model.machines)
        for i, places in line.buffers.items():
            self._checkpoint()
            machine, following = line.machine_names[i : i + 2]
            for k in range(places + 2, line.jobs + 1):
                has_room = model.start[k - 1 - places, following]
                model.buffer[k, machine] = has_room <= self._changeover_start(k, machine)

    def _no_idle(self) -> None:
        """On these machines, nothing but the changeover lies between two positions."""
        line, model = self._line, self.model
        model.no_idle = pyo.Constraint(model.positions, model.machines)
        for i, k in product(line.no_idle, range(2, line.jobs + 1)):
            self._checkpoint()
            machine = line.machine_names[i]
            begins = self._changeover_start(k, machine)
            model.no_idle[k, machine] = begins <= model.end[k - 1, machine]

    def _deadline(self, window: Window) -> None:
        """A position ends by the deadline of its job, or else by the horizon."""
        line, model = self._line, self.model
        limits = dict.fromkeys(line.job_names, model.horizon)
        for j, deadline in line.deadlines.items():
            # A far deadline would only put the model beyond the range that HiGHS can prove.
            if window.open or deadline < window.horizon:
                limits[line.job_names[j]] = line.scale.units(deadline)
        model.deadline = pyo.Constraint(model.positions)
        for k in model.positions:
            self._checkpoint()
            limit = sum(limit * model.placed[j, k] for j, limit in limits.items())
            model.deadline[k] = model.end[k, line.machine_names[-1]] <= limit

    def _changeover_start(self, k: int, machine: str) -> Any:
        """The latest time at which the machine has to be free for position `k`."""
        return self.model.start[k, machine] - self._changeover_times.get((k, machine), 0)


class _PositionalObjective(LineObjective):
    """A job's amounts are split by position, and are 0 at all positions but its own."""

    def _minimise_largest(self, quantity: Quantity) -> None:
        model = self._model
        if quantity is COMPLETION:
            model.last_end = pyo.Constraint(expr=self._end(model.positions.last()) <= self.variable)
        else:
            self._at_least("lateness", self.variable, self._candidates(quantity))

    def _candidates(self, quantity: Quantity) -> Amounts:
        """The latest end and the largest lateness need no variable for a job's own end."""
        positions = self._model.positions
        if quantity is COMPLETION:
            return {positions.last(): self._end(positions.last())}
        late = {k: self._end(k) - self._due_at(k) for k in positions}
        return {LATENESS: late, TARDINESS: late | {0: 0}}[quantity]

    def _completion(self) -> Amounts:
        """A position's end goes to the job that it holds; the other jobs get 0 there."""
        model, placed = self._model, self._model.placed
        places = list(product(model.jobs, model.positions))
        completion = self._time_variables(
            "completion", places, lambda place: placed[place].value * self._end(place[1]).value
        )
        self._group(
            "completion_shared",
            model.positions,
            lambda k: sum(completion[j, k] for j in model.jobs) == self._end(k),
        )
        self._group(
            "completion_if_placed", places, lambda p: completion[p] <= model.horizon * placed[p]
        )
        return dict(completion.items())

    def _lateness(self) -> Amounts:
        return {
            (job, k): end - self._dues[job] * self._model.placed[job, k]
            for (job, k), end in self._amounts(COMPLETION).items()
            if job in self._dues
        }

    def _end(self, position: int) -> Any:
        return self._model.end[position, self._model.machines.last()]

    def _due_at(self, position: int) -> Any:
        """A job without a due date gets one so late that it is never the latest."""
        self._checkpoint()
        model = self._model
        never = model.horizon + max([0, *self._dues.values()])
        return sum(self._dues.get(j, never) * model.placed[j, position] for j in model.jobs)
