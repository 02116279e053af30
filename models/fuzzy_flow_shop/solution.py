"""The solution of a fuzzy flow shop, and what may be handed in as one."""

from dataclasses import dataclass
from typing import Any

from shopwright.models.core.record import Items
from shopwright.models.fuzzy.problem import FuzzyMoment
from shopwright.models.fuzzy.solution import FuzzyEntry, FuzzySolution
from shopwright.models.line import solution


@dataclass(frozen=True)
class FuzzySequence(FuzzySolution):
    """`sequence` is the order in which every machine sees the jobs."""

    sequence: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"sequence": list(self.sequence), **super().to_dict()}


class Submission(solution.Submission):
    operations: Items[FuzzyEntry] | None = None  # type: ignore[assignment]
    makespan: FuzzyMoment | None = None
