"""Solutions, and the checker's verdict on one."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.times import Number


@dataclass(frozen=True, slots=True)
class ScheduledOperation:
    """Where and when one operation runs, in the user's names and units."""

    job: str
    operation: str
    machine: str
    start: Number
    end: Number


@dataclass(frozen=True)
class Solution:
    """A schedule. Kinds add their own decisions to the list of operations."""

    operations: tuple[ScheduledOperation, ...]

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, dicts and numbers, as in a JSON file."""
        return {"operations": as_dicts(self.operations)}

    def with_slack(self) -> dict[str, Any]:
        """The same with latest starts, slack and the critical path."""
        raise UnsupportedError("only the solution of a job_shop has slack and a critical path")


def as_dicts(records: Sequence[Any]) -> list[dict[str, Any]]:
    """Flat dataclasses of one type; `dataclasses.asdict` is ten times slower."""
    names = [field.name for field in fields(records[0])] if records else []
    return [{name: getattr(record, name) for name in names} for record in records]


@dataclass(frozen=True)
class Verdict:
    """What the checker found. `objective` and `solution` are `None` if no schedule is valid."""

    violations: tuple[str, ...] = ()
    objective: Number | None = None
    solution: Solution | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible

    def to_dict(self) -> dict[str, Any]:
        violations = list(self.violations)
        return {"feasible": self.feasible, "objective": self.objective, "violations": violations}
