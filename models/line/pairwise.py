"""The pairwise CP-SAT model of a flow line: intervals, and a literal for each two jobs' order.

Times are in ticks. Without waiting, a job has one start.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.objective.cp import CpObjective, CpTimes
from shopwright.models.core.requests_cp import CpRequests
from shopwright.models.line.instance import FlowShopInstance


class KeptOrder(NamedTuple):
    """The jobs that stay `ahead` of all others, and those `behind`, each in their order."""

    ahead: Sequence[int] = ()
    behind: Sequence[int] = ()


class PairwiseCp:
    """A subclass calls `_sequence_jobs`, and then adds its own constraints."""

    def __init__(
        self,
        line: FlowShopInstance,
        window: Window,
        checkpoint: Checkpoint,
        kind: str,
        kept: KeptOrder | None = None,
    ) -> None:
        self._kept = kept or KeptOrder()
        self._free = sorted(set(range(line.jobs)).difference(*self._kept))
        self._line, self._checkpoint, self._horizon = line, checkpoint, int(window.horizon)
        self._times: list[list[int]] = line.times.tolist()
        self._starts: list[list[Any]] = []
        self._before: dict[tuple[int, int], cp_model.IntVar] = {}
        self._intervals: list[cp_model.IntervalVar] = []
        self.model = cp_model.CpModel()
        self.model.name = kind
        self.requests = CpRequests(self.model, self._horizon)
        self._objective = CpObjective(
            self.model, line.objective, int(window.bound), self._horizon, line.machines
        )
        self.objective = self._objective.variable

    def start(self, job: str, operation: str) -> Any:
        return self._starts[self._line.job_named(job)][self._line.step_named(operation)]

    def end(self, job: str, operation: str) -> Any:
        return self._end(self._line.job_named(job), self._line.step_named(operation))

    def completion(self, job: str) -> Any:
        return self._end(self._line.job_named(job), -1)

    def before(self, job: str, other: str) -> Any:
        return self._ahead(*self._line.two_jobs_named(job, other))

    def _sequence_jobs(self, setups: Sequence[Any] = ()) -> None:
        line = self._line
        self._variables()
        self._route()
        self._same_order()
        self._no_overlap()
        starts = [row[:1] for row in self._starts]
        ends = [[self._end(j, -1)] for j in range(line.jobs)]
        name = "latest" if line.objective.is_one_maximum else "weighted_sum"
        self._objective.define(CpTimes(line.job_names, starts, ends, setups=setups), name)

    def _hint_order(self, order: Sequence[int]) -> None:
        position = {j: k for k, j in enumerate(order)}
        for (j, k), before in self._before.items():
            self.model.add_hint(before, position[j] < position[k])

    def _order(self, values: Sequence[int]) -> list[int]:
        """The jobs, by how many others are ahead of each."""
        ahead = Counter(k if values[x.index] else j for (j, k), x in self._before.items())
        return [*self._kept.ahead, *sorted(self._free, key=ahead.__getitem__), *self._kept.behind]

    def _end(self, j: int, i: int) -> Any:
        return self._starts[j][i] + self._times[j][i]

    def _leave(self, j: int, i: int) -> Any:
        """When the job frees the machine."""
        return self._end(j, i)

    def _ahead(self, j: int, k: int) -> Any:
        return self._before[j, k] if j < k else ~self._before[k, j]

    def _variables(self) -> None:
        line, releases = self._line, self._line.releases.tolist()
        for job, times, release in zip(line.job_names, self._times, releases, strict=True):
            self._checkpoint()
            row: list[Any] = []
            for i, machine in enumerate(line.machine_names):
                if line.no_wait and row:
                    row.append(row[0] + sum(times[:i]))
                else:
                    limits = release + sum(times[:i]), self._horizon - sum(times[i:])
                    row.append(self.model.new_int_var(*limits, f"start[{job},{machine}]"))
            self._starts.append(row)
        for j, k in combinations(self._free, 2):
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
        for pair in self._before:
            for j, k in (pair, pair[::-1]):
                self._require_ahead(j, k, [self._ahead(j, k)])
        ahead, behind = ([[j] for j in jobs] for jobs in self._kept)
        for earlier, later in pairwise([*ahead, self._free, *behind]):
            for j, k in product(earlier, later):
                self._require_ahead(j, k, [])
        # Times cannot tell jobs that take no time apart, so their literals could form a cycle.
        instant = [j for j in self._free if not any(self._times[j])]
        for a, b, c in combinations(instant, 3):
            self._checkpoint()
            for x, y, z in ((a, b, c), (c, b, a)):
                self.model.add_bool_or(self._ahead(x, y), self._ahead(y, z), self._ahead(z, x))

    def _require_ahead(self, j: int, k: int, conditions: Sequence[Any]) -> None:
        self._checkpoint()
        line, starts = self._line, self._starts
        if line.no_wait:
            rules = [starts[j][0] + int(line.delays[j, k]) <= starts[k][0]]
        else:
            rules = [self._leave(j, i) <= starts[k][i] for i in range(line.machines)]
        name = f"same_order[{line.job_names[j]},{line.job_names[k]}]"
        for rule in rules:
            self.model.add(rule).with_name(name).only_enforce_if(conditions)

    def _no_overlap(self) -> None:
        """Implied, but it lets CP-SAT reason about a machine's jobs all together."""
        jobs = [(self._line.job_names[j], self._starts[j], self._times[j]) for j in self._free]
        for i, machine in enumerate(self._line.machine_names):
            intervals = [
                self.model.new_fixed_size_interval_var(row[i], times[i], f"run[{job},{machine}]")
                for job, row, times in jobs
            ]
            self._intervals += intervals
            self.model.add_no_overlap(intervals).with_name(f"no_overlap[{machine}]")
