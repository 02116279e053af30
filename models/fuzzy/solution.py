"""A schedule whose times are trapezoids."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shopwright.models.core.record import Name, Record
from shopwright.models.core.solution import Solution
from shopwright.models.fuzzy.problem import Corners, FuzzyMoment


@dataclass(frozen=True, slots=True)
class FuzzyOperation:
    job: str
    operation: str
    machine: str
    start: Corners
    end: Corners


@dataclass(frozen=True)
class FuzzySolution(Solution):
    operations: tuple[FuzzyOperation, ...]  # type: ignore[assignment]
    makespan: Corners

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        for row in data["operations"]:
            row.update(start=list(row["start"]), end=list(row["end"]))
        return data


class FuzzyEntry(Record):
    job: Name
    operation: Name
    machine: Name | None = None
    start: FuzzyMoment
    end: FuzzyMoment | None = None


Entries = Sequence[FuzzyEntry | FuzzyOperation]
