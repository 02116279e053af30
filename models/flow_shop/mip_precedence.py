"""The pairwise MIP of the flow shop (Manne 1960): a binary for the order of each two jobs."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import permutations, product
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.mip import Amounts
from shopwright.models.core.solution import Solution
from shopwright.models.flow_shop.mip_by_job import ByJobMip
from shopwright.models.flow_shop.mip_path import Path, Subtours
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.instance import FlowShopInstance, Permutation


class PrecedenceMip(ByJobMip):
    """With changeovers, a path through the jobs says which follows which directly. A tour
    formulation has that path in any case, with its own rows against `subtours`."""

    def __init__(
        self,
        line: FlowShopInstance,
        window: Window,
        checkpoint: Checkpoint,
        subtours: Subtours | None = None,
    ) -> None:
        super().__init__(line, window, checkpoint)
        self._order_pairs(range(line.jobs))
        self._needed: dict[tuple[int, int], Any] = {}
        self._far: dict[tuple[int, int, int], Any] = {}
        self._path: Path | None = None
        if subtours or line.changeovers:
            self._path = Path(self.model, line.job_names, subtours, checkpoint)
            self._next_is_behind(self._path)
        setups = (
            self._changeover(self._path, line.changeovers)
            if self._path and line.changeovers
            else {}
        )
        self._same_order()
        self._buffer()
        self._finish(setups)
        self._work()
        if self._path and line.is_tour:
            self._path.limit(self.objective, line.in_units(line.tour_costs()))

    def times(self) -> Iterable[Any]:
        return [*super().times(), *self._needed.values()]

    def warm_start(self, plan: Permutation) -> None:
        line, position = self._line, {j: k for k, j in enumerate(plan.jobs)}
        if self._path:
            self._path.warm_start(plan.jobs)
        if line.changeovers:
            needed = line.in_units(line.starts(plan.jobs) - line.changeovers.along(plan.jobs))
            for (j, i), variable in self._needed.items():
                variable.value = needed[position[j]][i]
        for (j, k, places), far in self._far.items():
            far.value = int(position[k] - position[j] > places)
        for job, variable in self.model.jobs_ahead.items():
            variable.value = position[line.job_named(job)]
        super().warm_start(plan)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        ahead = Counter(k if value(x) > 0.5 else j for (j, k), x in self._before.items())
        return self._timed(sorted(range(self._line.jobs), key=ahead.__getitem__), value)

    def _needed_from(self, j: int, i: int) -> Any:
        """When the machine has to be free for the job, and for the changeover before it."""
        return self._needed.get((j, i), self._starts[j][i])

    def _next_is_behind(self, path: Path) -> None:
        """The path visits the jobs in the order of the sequence."""
        names = self._line.job_names
        for (j, k), arc in path.arcs.items():
            self._require("next_is_behind", (names[j], names[k]), arc <= self._ahead(j, k))

    def _changeover(self, path: Path, changeovers: Changeovers) -> Amounts:
        """A job needs a machine from its changeover on. Returns each machine's sum of those."""
        line, model, setups = self._line, self.model, dict[int, Any]()
        model.needed_from = pyo.Var(pyo.Any, dense=False, bounds=(0, model.horizon))
        for i, (k, job) in product(changeovers.machines, enumerate(line.job_names)):
            into = changeovers.times[changeovers.families, changeovers.families[k], i].tolist()
            time = pyo.quicksum(
                self._units(t) * path.arcs[j, k] for j, t in enumerate(into) if t and j != k
            )
            index = job, line.machine_names[i]
            self._needed[k, i] = needed = model.needed_from[index]
            self._require("changeover", index, needed + time == self._starts[k][i])
            setups[i] = setups.get(i, 0) + time
        return setups

    def _same_order(self) -> None:
        """A job that is ahead of another is so on every machine. Without waiting, the delay
        between their first starts says it all."""
        line = self._line
        for j, k in permutations(range(line.jobs), 2):
            if line.no_wait and not line.changeovers:
                delay = self._units(int(line.delays[j, k]))
                self._if_ahead(j, k, 0, self._starts[j][0] + delay, self._starts[k][0])
                continue
            for i in range(line.machines):
                self._if_ahead(j, k, i, self._ends[j][i], self._needed_from(k, i))

    def _buffer(self) -> None:
        """With `b` places after a machine, it is free for a job only once each job that is more
        than `b` positions ahead has started on the next machine."""
        line, model, names = self._line, self.model, self._line.job_names
        model.jobs_ahead = pyo.Var(
            names if any(line.buffers.values()) else (), bounds=(0, line.jobs)
        )
        model.far_ahead = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        for k, job in enumerate(model.jobs_ahead):
            count = pyo.quicksum(self._ahead(j, k) for j in range(line.jobs) if j != k)
            self._require("count_ahead", (job,), model.jobs_ahead[job] == count)
        for (i, places), (j, k) in product(line.buffers.items(), permutations(range(line.jobs), 2)):
            unless = 1 - self._far_ahead(j, k, places) if places else self._ahead(k, j)
            has_room = self._starts[j][i + 1] <= self._needed_from(k, i) + model.horizon * unless
            self._require("buffer", (names[j], names[k], line.machine_names[i]), has_room)

    def _far_ahead(self, j: int, k: int, places: int) -> Any:
        model, index = self.model, (self._line.job_names[j], self._line.job_names[k], places)
        if (j, k, places) not in self._far:
            far = self._far[j, k, places] = model.far_ahead[index]
            lead = model.jobs_ahead[index[1]] - model.jobs_ahead[index[0]]
            self._require("far_if_more", index, lead <= places + self._line.jobs * far)
        return self._far[j, k, places]

    def _work(self) -> None:
        """A job waits for the work ahead of it, and the makespan for the work behind it. Implied,
        but the big-M rows give the LP next to no bound."""
        line, passed = self._line, self._line.times.cumsum(axis=1)
        heads = (line.releases[:, None] + passed - line.times).min(axis=0).tolist()
        tails = (passed[:, -1:] - passed).min(axis=0).tolist()
        for (k, job), (i, machine) in product(
            enumerate(line.job_names), enumerate(line.machine_names)
        ):
            others = [(j, row[i]) for j, row in enumerate(self._times) if row[i] and j != k]
            ahead = pyo.quicksum(time * self._ahead(j, k) for j, time in others)
            self._require(
                "work_ahead", (job, machine), self._starts[k][i] >= self._units(heads[i]) + ahead
            )
            if line.objective.is_makespan:
                behind = pyo.quicksum(time * self._ahead(k, j) for j, time in others)
                last = self._ends[k][i] + behind + self._units(tails[i])
                self._require("work_behind", (job, machine), last <= self.objective)
