"""What the terms of an objective measure in a model of a flow line."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.on_request import JobParts, Priced, Visit
from shopwright.models.core.objective.terms import Aggregate
from shopwright.models.core.times import Exact, exact
from shopwright.models.line.problem import FlowLine, operation_names

_OF_JOBS = "makespan", "total_completion", "total_flow_time", "max_flow_time"
_NAMES = {
    "flow_shop": tuple(name for name in terms.TERMS if name != "cost"),
    "operator_flow_shop": (*_OF_JOBS, "total_idle"),
    "resource_flow_shop": (*_OF_JOBS, "total_idle"),
    "lot_sizing": _OF_JOBS,
}


class LineParts:
    """Where a model has positions and they will do, it spares the big-M rows of a job's times."""

    def __init__(self, problem: FlowLine, formulation: Any) -> None:
        self._problem, self._formulation = problem, formulation
        self._steps = operation_names(len(problem.machine_names))
        self._has_positions = hasattr(formulation, "positions")
        self._dues, self._weights = (_stated(problem, field) for field in ("due", "weight"))
        self.names = _NAMES[problem.kind]
        self.dues = list(self._dues.values())

    @classmethod
    def of(cls, problem: Any, formulation: Any) -> Self | None:
        """`None` unless each job of the problem has one crisp time on each machine."""
        return cls(problem, formulation) if problem.kind in _NAMES else None

    def jobs(self, aggregate: Aggregate) -> Sequence[JobParts]:
        quantity, names, model = aggregate.quantity, self._problem.job_names, self._formulation
        counted = list(self._dues if quantity.needs_due else names)
        weights = {self._weights.get(job, 1) for job in names} if aggregate.is_sum else {1}
        if self._has_positions and len(counted) == len(names) and len(weights) == 1:
            found = [
                JobParts(k, starts[:1], ends[-1:], self._due(placed), *weights)
                for k, (starts, ends, placed) in enumerate(model.positions(), 1)
            ]
            return found[-1:] if aggregate == terms.largest(terms.COMPLETION) else found
        return [
            JobParts(
                job,
                [model.start(job, self._steps[0])] if quantity is terms.FLOW_TIME else (),
                [model.end(job, self._steps[-1])],
                self._due({job: 1}),
                self._weights.get(job, 1),
            )
            for job in counted
        ]

    def machines(self) -> Mapping[str, Sequence[Visit]]:
        model, steps = self._formulation, self._steps
        if self._has_positions:
            rows = [list(zip(starts, ends, strict=True)) for starts, ends, _ in model.positions()]
        else:
            jobs = self._problem.job_names
            rows = [[(model.start(job, o), model.end(job, o)) for o in steps] for job in jobs]
        return {
            machine: [Visit(start, end, end - start) for start, end in column]
            for machine, *column in zip(self._problem.machine_names, *rows, strict=True)
        }

    def setups(self) -> Sequence[Any]:
        has_changeovers = getattr(self._problem, "changeovers", None)
        return list(self._formulation.setups()) if has_changeovers else []

    def costs(self) -> Priced:
        return ()

    def _due(self, placed: Mapping[str, Any]) -> Priced:
        return [(self._dues[job], holds) for job, holds in placed.items() if job in self._dues]


def _stated(problem: FlowLine, field: str) -> dict[str, Exact]:
    values = {job.name: getattr(job, field, None) for job in problem.jobs}
    return {name: exact(value) for name, value in values.items() if value is not None}
