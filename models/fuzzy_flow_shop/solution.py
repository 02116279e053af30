"""The solution of a fuzzy flow shop, and what may be handed in as one."""

from dataclasses import dataclass

from shopwright.models.core.record import Items
from shopwright.models.fuzzy.problem import FuzzyMoment
from shopwright.models.fuzzy.solution import FuzzyEntry, FuzzySolution
from shopwright.models.line import solution


@dataclass(frozen=True)
class FuzzySequence(FuzzySolution):
    """`sequence` is the order in which every machine sees the jobs."""

    sequence: tuple[str, ...]

    _stored = ("sequence", "makespan", "operations")


class Submission(solution.Submission):
    operations: Items[FuzzyEntry] | None = None  # type: ignore[assignment]
    makespan: FuzzyMoment | None = None
