"""The fields of a job shop."""

import math
from collections.abc import Iterator
from itertools import chain
from operator import attrgetter
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, StrictBool, model_validator

from shopwright.models.core.declaration import KEPT, Headings, Per, declarations
from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.objective.terms import IDLE, TERMS, TermName, delay_shares, total
from shopwright.models.core.problem import rows
from shopwright.models.core.record import Items, Name, Table, Whole
from shopwright.models.core.times import (
    Amount,
    DueDate,
    Duration,
    Exact,
    Number,
    Release,
    decimals,
    exact,
    require_exact,
)
from shopwright.models.shop.problem import Route, RoutedProblem, Station, Step


class Operation(Step[Duration]):
    """A step of a job: a `machine` and `time`, or `alternatives` with a time for each machine.

    `after` names the operations of the same job that precede it; by default, the one listed
    before it. Its machine needs `setup` before it, and its successors wait for `lag` after it.
    """

    lag: Annotated[Duration | None, Headings("lag_time")] = None
    setup: Annotated[Duration | None, Headings("setup_time set_up set_up_time rüstzeit")] = None
    family: Name | None = None
    resumable: StrictBool | None = None


_OWN_FIELDS = {n: f for n, f in declarations(Operation).items() if n not in Step.model_fields}
_further_times = attrgetter(*(name for name, f in _OWN_FIELDS.items() if f.holds == "time"))
"""An operation's times beside those of processing, such as its setup. Each may be `None`."""


class Job(Route[Operation]):
    """A set of operations, in a chain unless their `after` says otherwise."""

    release: Release | None = None
    deadline: Duration | None = None
    due: DueDate | None = None
    weight: Amount | None = None
    transfer_batches: Whole | None = None


def _as_break(times: tuple[Number, ...]) -> tuple[Number, ...]:
    if len(times) != 2 or times[0] >= times[1]:
        raise ValueError(f"expected [from, to] with 'from' before 'to', got {list(times)[:5]}")
    return times


class Machine(Station):
    """A machine, which does no processing during its `breaks`. Its bare name will do."""

    breaks: Items[Annotated[Items[Duration], AfterValidator(_as_break)]] | None = None


class JobShop(RoutedProblem):
    """Jobs with their own routes through machines that do one operation at a time."""

    kind: Literal["job_shop"] = "job_shop"
    objective: TermName = "makespan"
    machines: Annotated[Items[Machine] | None, KEPT] = None
    changeovers: Annotated[Table[Table[Table[Duration]]] | None, Per("machine")] = None
    jobs: Items[Job]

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
    def _changeovers_are_on_known_machines(self) -> Self:
        """Their families need not occur: a plant's table outlives its order book."""
        known = dict.fromkeys(self.machine_names if self.changeovers else ())
        for machine in self.changeovers or ():
            if machine not in known:
                hint = "" if self.machines else " (a machine without work has to be in 'machines')"
                raise ValueError(f"changeovers: {unknown('machine', machine, known)}{hint}")
        return self

    @model_validator(mode="after")
    def _the_objective_is_defined_and_exact(self) -> Self:
        if TERMS[self.objective].needs_a_due_job and all(job.due is None for job in self.jobs):
            raise ValueError(f"{self.objective} needs at least one job with 'due'")
        require_exact_results(self)
        return self


def dates(problem: JobShop) -> Iterator[Number]:
    """The points in time that bear on the schedule or its value."""
    for job in problem.jobs:
        due = job.due if TERMS[problem.objective].needs_due else None
        yield from filter(None, (job.release, job.deadline, due))
    for machine in problem.machines or ():
        for times in machine.breaks or ():
            yield from times


def changeover_times(problem: JobShop) -> set[Number]:
    tables = (problem.changeovers or {}).values()
    return {time for table in tables for row in table.values() for time in row.values()}


def durations(problem: JobShop) -> set[Number]:
    found = changeover_times(problem)
    for job in problem.jobs:
        for operation in job.operations:
            found.update(operation.times.values(), filter(None, _further_times(operation)))
    return found


def batch_parts(problem: JobShop) -> int:
    """Into how many parts a time has to be divisible for all transfer batches."""
    return math.lcm(*{job.transfer_batches or 1 for job in problem.jobs})


def flow_time_parts(problem: JobShop) -> int:
    """The same for `max_flow_time`, where k jobs may share a delay evenly between them."""
    return delay_shares(TERMS[problem.objective].aggregates, len(problem.jobs))


def require_exact_results(problem: JobShop, latest: Exact = 0, places: int = 0) -> None:
    """`latest` and `places` are those of any further point in time that has to be kept."""
    operations = [operation for job in problem.jobs for operation in job.operations]
    points = set(dates(problem))
    places = max([places, *map(decimals, points | durations(problem))])
    further = filter(None, chain.from_iterable(map(_further_times, operations)))
    span = (
        sum(map(exact, [*(max(o.times.values()) for o in operations), *further]))
        + len(operations) * exact(max(changeover_times(problem), default=0))
        + max(latest, exact(max([0, *points])))
        - exact(min([0, *points]))
    )
    parts = batch_parts(problem) * flow_time_parts(problem)
    require_exact(span, places, "the makespan", parts)
    if (term := TERMS[problem.objective]).is_weighted:
        weights = [1 if job.weight is None else job.weight for job in problem.jobs]
        largest = max(1, span) * sum(map(exact, weights))
        require_exact(largest, places + max(map(decimals, weights)), "the weighted times", parts)
    elif total(IDLE) in term.aggregates:
        require_exact(span * len(problem.machine_names), places, "the idle time", parts)


def _machine_name(machine: Any, first: int) -> object:
    is_number = hasattr(machine, "__index__") and not isinstance(machine, bool)
    return f"M{int(machine) - first + 1}" if is_number else machine
