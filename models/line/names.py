"""The names of a flow line's jobs, machines and operations, by index."""

from collections.abc import Callable, Iterable, Sequence

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.instance import Measure
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import Number
from shopwright.models.line.problem import operation_names
from shopwright.models.line.solution import SequencedSolution


class LineNames:
    """Translates between the user's names and indices. Each flow line's instance extends it."""

    time: Measure

    def __init__(self, job_names: Sequence[str], machine_names: Sequence[str]) -> None:
        self.job_names, self.machine_names = tuple(job_names), tuple(machine_names)
        self.operation_names = operation_names(len(machine_names))
        self.jobs, self.machines = len(self.job_names), len(self.machine_names)
        self.size = self.jobs * self.machines
        self._job_index = {name: j for j, name in enumerate(self.job_names)}

    def job_named(self, job: str) -> int:
        if job not in self._job_index:
            raise InputError(unknown("job", job, self.job_names))
        return self._job_index[job]

    def two_jobs_named(self, job: str, other: str) -> tuple[int, int]:
        if self.job_named(job) == self.job_named(other):
            raise InputError(f"expected two different jobs, got {job!r} twice")
        return self.job_named(job), self.job_named(other)

    def step_named(self, operation: str) -> int:
        """An operation goes by its own name, or by its machine's."""
        for names in (self.operation_names, self.machine_names):
            if operation in names:
                return names.index(operation)
        raise InputError(unknown("operation", operation, self.operation_names + self.machine_names))

    def order_of(self, solution: Solution) -> list[int]:
        assert isinstance(solution, SequencedSolution)
        return [self._job_index[name] for name in solution.sequence]

    def sequenced(
        self,
        order: Sequence[int],
        *columns: Iterable[Iterable[Number | None]],
        record: Callable[..., ScheduledOperation] = ScheduledOperation,
    ) -> SequencedSolution:
        """The solution for tables of starts, ends and so on, each with a row for each position."""
        steps = self.operation_names, self.machine_names
        operations = (
            record(self.job_names[j], *fields)
            for j, *rows in zip(order, *columns, strict=True)
            for fields in zip(*steps, *rows, strict=True)
        )
        return SequencedSolution(tuple(operations), tuple(self.job_names[j] for j in order))
