"""What the flow shop's MIPs share in which times belong to jobs, and not to positions."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise, permutations, product
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.mip import Amounts
from shopwright.models.core.objective.terms import COMPLETION
from shopwright.models.core.requests_mip import MipRequests
from shopwright.models.core.solution import Solution
from shopwright.models.flow_shop.mip_objective import LineObjective
from shopwright.models.line.by_job import TimesByJob
from shopwright.models.line.instance import FlowShopInstance, Permutation


class ByJobMip(TimesByJob):
    """A subclass keeps the jobs apart on the machines, calls `_finish`, and reads the order."""

    _line: FlowShopInstance

    def __init__(self, line: FlowShopInstance, window: Window, checkpoint: Checkpoint) -> None:
        self._line, self._window, self._checkpoint = line, window, checkpoint
        self._units = units = line.scale.units
        self._times = line.in_units(line.times)
        self.model = model = pyo.ConcreteModel(name="flow_shop")
        model.jobs = pyo.Set(initialize=line.job_names)
        model.machines = pyo.Set(initialize=line.machine_names)
        model.horizon = pyo.Param(initialize=units(window.horizon), mutable=True)
        model.start = pyo.Var(model.jobs, model.machines, bounds=(0, model.horizon))
        model.end = pyo.Var(model.jobs, model.machines, bounds=(0, model.horizon))
        model.before = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        self._starts, self._ends = (
            [[part[job, i] for i in line.machine_names] for job in line.job_names]
            for part in (model.start, model.end)
        )
        self._before: dict[tuple[int, int], Any] = {}
        self._busy_from: dict[int, Any] = {}
        self._instants = [j for j, times in enumerate(self._times) if not any(times)]
        self.requests = MipRequests(model, line.scale)
        self._route()

    def before(self, job: str, other: str) -> Any:
        j, k = self._line.two_jobs_named(job, other)
        if (min(j, k), max(j, k)) in self._before:
            return self._ahead(j, k)
        first, second = ((self._starts[own][0], self._ends[own][0]) for own in (j, k))
        return self.requests.either_order("before", (job, other), first, second)

    def setups(self) -> list[Any]:
        return list(self._setups.values())

    def times(self) -> Iterable[Any]:
        return [*self.model.start.values(), *self.model.end.values(), *self._busy_from.values()]

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return [(variable, self._line.time.unit) for variable in self._objective.times]

    def warm_start(self, plan: Permutation) -> None:
        line, position = self._line, {j: k for k, j in enumerate(plan.jobs)}
        for part, table in (self._starts, line.starts), (self._ends, line.ends):
            for j, row in zip(plan.jobs, line.in_units(table(plan.jobs)), strict=True):
                for variable, time in zip(part[j], row, strict=True):
                    variable.value = time
        for (j, k), before in self._before.items():
            before.value = int(position[j] < position[k])
        for rank, j in enumerate(sorted(self._instants, key=position.__getitem__)):
            self.model.rank[line.job_names[j]].value = rank
        for i, first in self._busy_from.items():
            first.value = self._starts[plan.jobs[0]][i].value
        self._objective.warm_start(plan.objective)

    def _timed(self, order: Sequence[int], value: Callable[[Any], float]) -> Solution:
        tables = ([list(map(value, part[j])) for j in order] for part in (self._starts, self._ends))
        return self._line.sequenced(order, *tables)

    def _require(self, group: str, index: tuple[object, ...], constraint: Any) -> None:
        self._checkpoint()
        if (rows := self.model.component(group)) is None:
            self.model.add_component(group, rows := pyo.Constraint(pyo.Any))
        rows[index] = constraint

    def _route(self) -> None:
        """A job passes the machines in turn, between its release and its deadline."""
        line, window = self._line, self._window
        for j, job in enumerate(line.job_names):
            starts, ends = self._starts[j], self._ends[j]
            starts[0].setlb(self._units(int(line.releases[j])))
            for i, machine in enumerate(line.machine_names):
                self._require("duration", (job, machine), ends[i] == starts[i] + self._times[j][i])
            for i, later in pairwise(range(line.machines)):
                rule = ends[i] == starts[later] if line.no_wait else ends[i] <= starts[later]
                self._require("route", (job, line.machine_names[later]), rule)
            # A far deadline would only put the model beyond the range that HiGHS can prove.
            if j in line.deadlines and (window.open or line.deadlines[j] < window.horizon):
                self._require("deadline", (job,), ends[-1] <= self._units(line.deadlines[j]))

    def _order_pairs(self, jobs: Sequence[int]) -> None:
        """A binary for each two of the jobs, which take in all that take no time. Times cannot
        tell those apart, so ranks keep them from forming a circle."""
        names, model, count = self._line.job_names, self.model, len(self._instants)
        for j, k in combinations(jobs, 2):
            self._checkpoint()
            self._before[j, k] = model.before[names[j], names[k]]
        model.rank = pyo.Var([names[j] for j in self._instants], bounds=(0, count))
        for j, k in permutations(self._instants, 2):
            rises = model.rank[names[j]] + 1 <= model.rank[names[k]] + (count + 1) * self._ahead(
                k, j
            )
            self._require("turn", (names[j], names[k]), rises)

    def _ahead(self, j: int, k: int) -> Any:
        return self._before[j, k] if j < k else 1 - self._before[k, j]

    def _if_ahead(self, j: int, k: int, i: int, earlier: Any, later: Any) -> None:
        line = self._line
        index = line.job_names[j], line.job_names[k], line.machine_names[i]
        self._require(
            "same_order", index, earlier <= later + self.model.horizon * self._ahead(k, j)
        )

    def _finish(self, setups: Amounts) -> None:
        """`setups` are the sums of the changeovers, by the machine's index."""
        self._setups = setups
        self._no_idle(setups)
        self._objective = _ByJobObjective(
            self.model, self._line, setups, self._window, self._checkpoint
        )
        self.objective = self._objective.variable

    def _no_idle(self, setups: Amounts) -> None:
        """These machines are busy for just as long as their work and changeovers take."""
        line, model = self._line, self.model
        names = {i: line.machine_names[i] for i in line.no_idle}
        model.busy_from = pyo.Var(list(names.values()), bounds=(0, model.horizon))
        self._busy_from = {i: model.busy_from[name] for i, name in names.items()}
        for (i, first), (j, job) in product(self._busy_from.items(), enumerate(line.job_names)):
            last = first + self._units(int(line.times[:, i].sum())) + setups.get(i, 0)
            self._require("no_idle", (job, names[i], "from"), first <= self._starts[j][i])
            self._require("no_idle", (job, names[i], "to"), self._ends[j][i] <= last)


class _ByJobObjective(LineObjective):
    def _completion(self) -> Amounts:
        model = self._model
        return {job: model.end[job, model.machines.last()] for job in model.jobs}

    def _lateness(self) -> Amounts:
        return {job: self._amounts(COMPLETION)[job] - due for job, due in self._dues.items()}
