"""The fields of a job shop."""

import math
from collections.abc import Iterable, Iterator
from itertools import chain
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import StrictBool, model_validator

from shopwright.models.core.declaration import KEPT, Per, declarations
from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.labels import Labels
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.exactness import require_exact_objective
from shopwright.models.core.objective.statement import Over, StatedObjective, term_names
from shopwright.models.core.problem import counted, rows
from shopwright.models.core.record import Items, Table
from shopwright.models.core.times import (
    DatedTime,
    Duration,
    Exact,
    Number,
    Scale,
    decimals,
    exact,
    require_exact,
)
from shopwright.models.job_shop import consistency, dating
from shopwright.models.job_shop.calendar import Calendar
from shopwright.models.job_shop.fields import Job, Link, Machine, Operation, Resource
from shopwright.models.shop.problem import RoutedProblem, Step

_OWN_FIELDS = {n: f for n, f in declarations(Operation).items() if n not in Step.model_fields}
_further_times = attrgetter(
    *(name for name, f in _OWN_FIELDS.items() if f.holds == "time" and f.shape == "value")
)
"""An operation's times beside those of processing, such as its setup. Each may be `None`."""


class JobShop(RoutedProblem):
    """Jobs with their own routes through machines that do one operation at a time.

    `resources` are the people, tools and materials that operations need, and `links` are rules
    between any two operations. `no_wait` forbids waiting beyond an operation's `lag`, and
    `blocking` gives no buffer places to the machines that state none. With a `calendar`, a point in
    time may be given as a date; the problem's own fields then hold it as a number.
    """

    kind: Literal["job_shop"] = "job_shop"
    objective: Annotated[StatedObjective, Over(terms.TermName)] = "makespan"
    calendar: Annotated[Calendar | None, KEPT] = None
    machines: Annotated[Items[Machine] | None, KEPT] = None
    changeovers: Annotated[Table[Table[Table[Duration]]] | None, Per("machine")] = None
    resources: Items[Resource] | None = None
    no_wait: StrictBool | None = None
    blocking: StrictBool | None = None
    labels: Labels | None = None
    jobs: Items[Job]
    links: Items[Link] | None = None

    @property
    def buffers(self) -> dict[str, int]:
        """The places of each machine whose buffer is limited."""
        stated = {m.name: m.buffer for m in self.machines or () if m.buffer is not None}
        return dict.fromkeys(self.machine_names if self.blocking else (), 0) | stated

    def describe(self) -> str:
        resources = f", {counted(len(self.resources), 'resource')}" if self.resources else ""
        return super().describe() + resources

    @classmethod
    def from_times(cls, times: object, routes: object, **fields: object) -> Self:
        """Build a shop from two tables with a row for each job, a column for each step.

        `routes` holds machine names, or numbers from 0 or from 1, which become M1, M2, ...
        Lists, arrays and data frames all serve.
        """
        try:
            time_rows, route_rows = rows(times), rows(routes)
        except ValueError as error:
            raise InputError(str(error)) from None
        if list(map(len, time_rows)) != list(map(len, route_rows)):
            raise InputError("expected 'times' and 'routes' of the same shape")
        first = 0 if any(0 in route for route in route_rows) else 1
        jobs = [
            {
                "operations": [
                    {"machine": _machine_name(machine, first), "time": time}
                    for machine, time in zip(route, row, strict=True)
                ]
            }
            for route, row in zip(route_rows, time_rows, strict=True)
        ]
        return cls._of_table(jobs, fields)

    @model_validator(mode="after")
    def _dates_become_times(self) -> Self:
        fields = vars(self)
        fields["jobs"] = dating.dated_jobs(self.jobs, self.calendar)
        for name in filter(fields.get, ("machines", "resources")):
            fields[name] = dating.dated_owners(name, fields[name], self.calendar)
        return self

    @model_validator(mode="after")
    def _changeovers_are_on_known_machines(self) -> Self:
        """Their families need not occur: a plant's table outlives its order book."""
        known = dict.fromkeys(self.machine_names if self.changeovers else ())
        for machine in self.changeovers or ():
            if machine not in known:
                hint = "" if self.machines else " (a machine without work has to be in 'machines')"
                raise ValueError(f"changeovers: {unknown('machine', machine, known)}{hint}")
        return self

    @model_validator(mode="after")
    def _the_fields_fit_together(self) -> Self:
        machines = self.machine_names if self.resources else ()
        consistency.require_known_needs(self.jobs, self.resources or (), machines)
        consistency.require_jobs_in_order(self.jobs)
        consistency.require_whole_lots(self.jobs, set(self.buffers), bool(self.no_wait))
        consistency.linked_operations(self.jobs, self.links or ())
        return self

    @model_validator(mode="after")
    def _the_objective_is_defined_and_exact(self) -> Self:
        for j, job in enumerate(self.jobs if "cost" not in term_names(self.objective) else ()):
            if job.reject_cost is not None:
                raise ValueError(
                    f"jobs[{j}].reject_cost: the objective has no term 'cost', so leaving "
                    f'{job.name} out would be free; add it, as in {{"makespan": 1, "cost": 1}}'
                )
        if terms.all_terms(self.objective).needs_a_due_job and not self._makes_a_due_job():
            certain = " that is certain to be made" * any(job.due is not None for job in self.jobs)
            raise ValueError(f"max_lateness needs at least one job with 'due'{certain}")
        require_exact_results(self)
        return self

    def _makes_a_due_job(self) -> bool:
        undated = {job.one_of for job in self.jobs if job.due is None} - {None}
        kept = (job for job in self.jobs if job.reject_cost is None and job.one_of not in undated)
        return any(job.due is not None for job in kept)


def owners(problem: JobShop) -> list[Machine | Resource]:
    """All that can have breaks and shifts."""
    return [*(problem.machines or ()), *(problem.resources or ())]


def dates(problem: JobShop) -> Iterator[Number]:
    """The points in time that bear on the schedule or its value, other than the operations' own."""
    needs_due = terms.all_terms(problem.objective).needs_due
    for job in problem.jobs:
        yield from filter(None, (job.release, job.deadline, job.due if needs_due else None))
    for owner in owners(problem):
        for times in *(owner.breaks or ()), *(owner.overtime or ()):
            yield from times
    if problem.calendar:
        yield from dating.shift_edges(problem.calendar, owners(problem))


def changeover_times(problem: JobShop) -> set[Number]:
    tables = (problem.changeovers or {}).values()
    return {time for table in tables for row in table.values() for time in row.values()}


def durations(problem: JobShop) -> set[Number]:
    """All other times."""
    found = changeover_times(problem) | set(_link_times(problem))
    for job in problem.jobs:
        for operation in job.operations:
            found.update(_processing_times(operation), filter(None, _further_times(operation)))
    return found


def costs(problem: JobShop) -> list[Number]:
    """Of every mode and every rejection that has one, if the objective counts them."""
    if "cost" not in term_names(problem.objective):
        return []
    modes = (mode for job in problem.jobs for o in job.operations for mode in o.modes or ())
    found = (*(mode.cost for mode in modes), *(job.reject_cost for job in problem.jobs))
    return list(filter(None, found))


def batch_parts(problem: JobShop) -> int:
    """Into how many parts a time has to be divisible for all transfer batches."""
    return math.lcm(*{job.transfer_batches or 1 for job in problem.jobs})


def flow_time_parts(problem: JobShop) -> int:
    """The same for `max_flow_time`, where k jobs may share a delay evenly between them."""
    return terms.delay_shares(terms.all_terms(problem.objective).aggregates, len(problem.jobs))


def require_exact_results(problem: JobShop, latest: Exact = 0, places: int = 0) -> None:
    """`latest` and `places` are those of any further point in time that has to be kept."""
    operations = [operation for job in problem.jobs for operation in job.operations]
    points = set(dates(problem))
    places = max([places, *map(decimals, points | durations(problem))])
    own = {time for o in operations for time in (o.release, o.deadline, o.start, o.max_lag) if time}
    waits = filter(
        None, chain(map(attrgetter("lag"), operations), map(attrgetter("setup"), operations))
    )
    work = (max(_processing_times(operation)) for operation in operations)
    span = (
        sum(map(exact, [*work, *waits, *map(abs, _link_times(problem))]))
        + len(operations) * exact(max(changeover_times(problem), default=0))
        + max(latest, exact(max([0, *points, *own])))
        - exact(min([0, *points]))
    )
    parts = batch_parts(problem) * flow_time_parts(problem)
    dated = (time for time in points | own if isinstance(time, DatedTime))
    per_unit = Scale.of(dated).ticks_per_unit if problem.calendar else 1
    parts *= per_unit // math.gcd(per_unit, 10**places)
    require_exact(span, places, "the makespan", parts)
    weights = [1 if job.weight is None else job.weight for job in problem.jobs]
    counts = (min(len(operations), m.count or 1) - 1 for m in problem.machines or ())
    units = len(problem.machine_names) + sum(counts)
    require_exact_objective(problem.objective, span, places, weights, costs(problem), units, parts)


def _processing_times(operation: Operation) -> Iterable[Number]:
    if operation.time is not None:
        return (operation.time,)
    return [mode.time for mode in operation.modes] if operation.modes else operation.times.values()


def _link_times(problem: JobShop) -> Iterator[Number]:
    return (time for link in problem.links or () for time in (link.min, link.max) if time)


def _machine_name(machine: Any, first: int) -> object:
    is_number = hasattr(machine, "__index__") and not isinstance(machine, bool)
    return f"M{int(machine) - first + 1}" if is_number else machine
