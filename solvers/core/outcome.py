"""What a solve ends with, and what it reports on the way."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from shopwright.models.core.moves import Move
from shopwright.models.core.problem import FORMAT, Problem
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


def _gap(objective: Number | None, bound: Number | None) -> Number | None:
    if objective is None or bound is None:
        return None
    return 0 if objective == bound else abs(objective - bound) / max(abs(objective), abs(bound))


@dataclass(frozen=True)
class Progress:
    """The best value and bound after `elapsed` seconds; `None` while there is none."""

    elapsed: float
    objective: Number | None
    bound: Number | None

    @property
    def gap(self) -> Number | None:
        return _gap(self.objective, self.bound)


@dataclass(frozen=True)
class Level:
    """One level of a list of objectives. `bound` holds among the schedules that are no worse on
    the levels before it."""

    objective: Number | None
    bound: Number | None


@dataclass(frozen=True)
class Custom:
    """An objective that the user has given a model. No schedule is better than `bound`, which is
    therefore an upper one if the objective is maximised."""

    value: Number | None
    bound: Number | None
    status: Status


@dataclass(frozen=True)
class Outcome:
    problem: Problem = field(repr=False)
    status: Status
    objective: Number | None
    bound: Number | None
    method: str
    runtime: float
    message: str | None
    solution: Solution | None = field(repr=False)
    interrupted: bool = field(default=False, repr=False)
    terms: Mapping[str, Number] | None = field(default=None, repr=False)
    levels: tuple[Level, ...] | None = field(default=None, repr=False)
    custom: Custom | None = field(default=None, repr=False)
    moved: tuple[Move, ...] | None = field(default=None, repr=False)

    @property
    def gap(self) -> Number | None:
        """`(objective - bound) / max(|objective|, |bound|)`, or `None` if either is missing."""
        return _gap(self.objective, self.bound)

    def to_dict(self, *, slack: bool = False) -> dict[str, Any]:
        """The result as in a JSON file; for a job shop, with `slack` and critical path if asked."""
        solution = self.solution and (
            self.solution.with_slack() if slack else self.solution.to_dict()
        )
        several: dict[str, Any] = {}
        if self.terms or not isinstance(self.problem.objective, str):
            several["terms"] = self.terms and dict(self.terms)
        if isinstance(self.problem.objective, tuple):
            several["levels"] = self.levels and list(map(asdict, self.levels))
        if self.custom is not None:
            several["custom"] = asdict(self.custom)
        if self.moved is not None:
            several["moved"] = list(map(asdict, self.moved))
        return {
            "format": FORMAT,
            "kind": self.problem.kind,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            **several,
            "method": self.method,
            "runtime": self.runtime,
            "message": self.message,
            "solution": solution,
        }
