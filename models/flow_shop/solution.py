"""The solution of a flow line, and what may be handed in as one."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import model_validator

from shopwright.models.record import Items, Name, Record
from shopwright.models.solution import Solution
from shopwright.models.timetable import Entry


@dataclass(frozen=True)
class SequencedSolution(Solution):
    """`sequence` is the order in which every machine sees the jobs."""

    sequence: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"sequence": list(self.sequence), **super().to_dict()}


class Submission(Record):
    """A bare job order, a timetable, or both."""

    sequence: Items[Name] | None = None
    operations: Items[Entry] | None = None

    @model_validator(mode="after")
    def _holds_something(self) -> Self:
        if self.sequence is None and self.operations is None:
            raise ValueError("expected 'sequence' or 'operations'")
        return self
