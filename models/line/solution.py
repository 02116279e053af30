"""The solution of a flow line, and what may be handed in as one."""

from dataclasses import dataclass
from typing import ClassVar, Self

from pydantic import model_validator

from shopwright.models.core.problem import abridged
from shopwright.models.core.record import Items, Name, Record
from shopwright.models.core.solution import Solution
from shopwright.models.core.timetable import Entry


@dataclass(frozen=True)
class SequencedSolution(Solution):
    """`sequence` is the order in which every machine sees the jobs."""

    sequence: tuple[str, ...]

    _stored: ClassVar[tuple[str, ...]] = "sequence", "operations"


def sequence_remark(solution: SequencedSolution) -> tuple[str, str]:
    return "Sequence", abridged(solution.sequence)


class Submission(Record):
    """A bare job order, a timetable, or both."""

    sequence: Items[Name] | None = None
    operations: Items[Entry] | None = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.sequence is None and self.operations is None:
            raise ValueError("expected 'sequence' or 'operations'")
        return self
