"""The fields of a permutation flow shop."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, StrictBool, model_validator

from shopwright.models.core.declaration import Per
from shopwright.models.core.errors import naming, shown, unknown
from shopwright.models.core.labels import Labels
from shopwright.models.core.objective.exactness import require_exact_objective
from shopwright.models.core.objective.statement import Over, StatedObjective
from shopwright.models.core.objective.terms import LineTermName, all_terms
from shopwright.models.core.problem import counted, rows
from shopwright.models.core.record import Items, Name, Natural, Table, as_name
from shopwright.models.core.times import (
    Amount,
    DueDate,
    Duration,
    Number,
    Release,
    decimals,
    exact,
    require_exact,
)
from shopwright.models.line.problem import FlowLine, LineJob

_MOST_CHANGEOVERS = 50_000_000


class FlowJob(LineJob):
    """A job's `times` on the machines in turn. It starts at `release` or later, and ends by
    `deadline`. Changeovers go by its `family`, which is its name unless stated."""

    release: Release | None = None
    due: DueDate | None = None
    weight: Amount | None = None
    deadline: Duration | None = None
    family: Name | None = None
    labels: Labels | None = None


def _as_truth_or_names(value: object) -> object:
    """Spares the user a fault for each of the two forms."""
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise ValueError(f"expected true, false or a list of machines, got {shown(value)}")
    return sorted(map(as_name, value)) if isinstance(value, set) else list(map(as_name, value))


class FlowShop(FlowLine):
    """All jobs pass the machines in one order, and all machines see the jobs in one order.

    `buffers[i]` is the number of places after machine `i`, or `None` for no limit; without a free
    place, a finished job blocks its machine. `changeovers[machine][from][to]` passes between jobs
    of two families. The machines in `no_idle`, or all, never pause between two jobs.
    """

    kind: Literal["flow_shop"] = "flow_shop"
    objective: Annotated[StatedObjective, Over(LineTermName)] = "makespan"
    no_wait: StrictBool = False
    no_idle: Annotated[StrictBool | Items[Name] | None, BeforeValidator(_as_truth_or_names)] = None
    buffers: Annotated[Items[Natural | None] | None, Per("gap")] = None
    changeovers: Annotated[Table[Table[Table[Duration]]] | None, Per("machine")] = None
    labels: Labels | None = None
    jobs: Items[FlowJob]

    @property
    def limited_buffers(self) -> dict[str, int]:
        """The places after each machine whose buffer is limited."""
        stated = zip(self.machine_names, self.buffers or (), strict=False)
        return {machine: places for machine, places in stated if places is not None}

    @property
    def no_idle_machines(self) -> tuple[str, ...]:
        return self.machine_names if self.no_idle is True else self.no_idle or ()

    @property
    def families(self) -> dict[str, str]:
        return {job.name: job.family or job.name for job in self.jobs}

    def families_in_changeovers(self) -> list[str]:
        """Those that a job has and a table of changeovers names."""
        named: set[str] = set()
        for table in (self.changeovers or {}).values():
            named.update(table, *table.values())
        return [f for f in dict.fromkeys(self.families.values() if named else ()) if f in named]

    @classmethod
    def from_times(cls, times: Any, **fields: object) -> Self:
        """Build a shop from a table with a row for each job and a column for each machine.

        Lists, arrays and data frames all serve. A frame's labels become names if they are text.
        """
        with naming("times"):
            jobs: list[dict[str, object]] = [{"times": row} for row in rows(times)]
        if hasattr(times, "itertuples"):
            if all(isinstance(label, str) for label in times.columns):
                fields = {"machines": list(times.columns), **fields}
            if all(isinstance(label, str) for label in times.index):
                jobs = [{**job, "name": name} for job, name in zip(jobs, times.index, strict=True)]
        return cls._of_table(jobs, fields)

    @model_validator(mode="after")
    def _the_changeovers_fit_into_memory(self) -> Self:
        """The solvers keep a full table, however few of its entries are stated."""
        count, machines = len(self.families_in_changeovers()), len(self.machine_names)
        if count**2 * machines > _MOST_CHANGEOVERS:
            raise ValueError(
                f"changeovers: expected at most {_MOST_CHANGEOVERS:,} pairs of families on all "
                f"machines together, got {count:,} families on {counted(machines, 'machine')}"
            )
        return self

    @model_validator(mode="after")
    def _the_fields_fit_the_machines(self) -> Self:
        """A changeover's families need not occur: a plant's table outlives its order book."""
        known = dict.fromkeys(self.machine_names)
        if self.buffers is not None and len(self.buffers) != len(known) - 1:
            raise ValueError(
                f"buffers: expected {len(known) - 1}, one after each machine but the last, "
                f"got {len(self.buffers)}"
            )
        for field, names in (("changeovers", self.changeovers), ("no_idle", self.no_idle_machines)):
            for machine in (name for name in names or () if name not in known):
                raise ValueError(f"{field}: {unknown('machine', machine, known)}")
        if self.no_idle and (self.no_wait or self.limited_buffers):
            other = "'no_wait'" if self.no_wait else "a limited buffer in 'buffers'"
            raise ValueError(f"no_idle: a line cannot have it beside {other}")
        return self

    @model_validator(mode="after")
    def _the_objective_is_defined_and_exact(self) -> Self:
        dues = [abs(job.due) for job in self.jobs if job.due is not None]
        if all_terms(self.objective).needs_a_due_job and not dues:
            raise ValueError("max_lateness needs at least one job with 'due'")
        releases = [job.release or 0 for job in self.jobs]
        times = [time for job in self.jobs for time in job.times]
        deadlines = {job.deadline or 0 for job in self.jobs}
        changeovers = self._changeover_times()
        places = max(map(decimals, {*times, *releases, *dues, *deadlines}.union(*changeovers)))
        span = sum(map(exact, times)) + exact(max(releases)) + exact(max(dues, default=0))
        span += (len(self.jobs) - 1) * sum(exact(max(own, default=0)) for own in changeovers)
        require_exact(max(span, exact(max(deadlines))), places, "the times")
        weights = [1 if job.weight is None else job.weight for job in self.jobs]
        require_exact_objective(self.objective, span, places, weights)
        return self

    def _changeover_times(self) -> list[set[Number]]:
        tables = (self.changeovers or {}).values()
        return [{time for row in table.values() for time in row.values()} for table in tables]
