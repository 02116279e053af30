"""The named times of a flow line's model that has a start and an end for each job and machine."""

from collections.abc import Sequence
from typing import Any

from shopwright.models.line.names import LineNames


class TimesByJob:
    _line: LineNames
    _starts: Sequence[Sequence[Any]]
    _ends: Sequence[Sequence[Any]]

    def start(self, job: str, operation: str) -> Any:
        return self._starts[self._line.job_named(job)][self._line.step_named(operation)]

    def end(self, job: str, operation: str) -> Any:
        return self._ends[self._line.job_named(job)][self._line.step_named(operation)]

    def completion(self, job: str) -> Any:
        return self._ends[self._line.job_named(job)][-1]
