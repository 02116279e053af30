"""Solutions, and the checker's verdict on one."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import Any, ClassVar, TypeVar

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.record import Record
from shopwright.models.core.times import Number


@dataclass(frozen=True, slots=True)
class ScheduledOperation:
    """Where and when one operation runs, in the user's names and units."""

    job: str
    operation: str
    machine: str
    start: Number
    end: Number


@dataclass(frozen=True, slots=True)
class DetailedOperation(ScheduledOperation):
    """The row of a problem that uses one of the following. Each is `None` where it does not apply.

    `unit` and `mode` count from 1, `resources` are amounts by name, and `leave` is when the part
    frees a machine whose buffer is limited. `machine` is `None` for work on no machine.
    `starts_at` and `ends_at` are the times in ISO form, if the problem has a calendar.
    """

    machine: str | None  # type: ignore[assignment]
    unit: int | None = None
    mode: int | None = None
    resources: Mapping[str, int] | None = None
    leave: Number | None = None
    labels: Mapping[str, object] | None = None
    starts_at: str | None = None
    ends_at: str | None = None


@dataclass(frozen=True)
class Solution:
    """A schedule. Kinds add their own decisions to the list of operations."""

    operations: tuple[ScheduledOperation, ...]

    _stored: ClassVar[tuple[str, ...]] = ("operations",)
    """The fields that a file holds, in its order."""

    def to_dict(self) -> dict[str, Any]:
        """Plain lists, dicts and numbers, as in a JSON file."""
        return {name: _as_json(getattr(self, name)) for name in self._stored}

    def with_slack(self) -> dict[str, Any]:
        """The same with latest starts, slack and the critical path."""
        raise UnsupportedError("only the solution of a job_shop has slack and a critical path")


S = TypeVar("S", bound=Solution)
R = TypeVar("R", bound=Record)


def submitted(solution: Solution | Mapping[str, object], own: type[S], form: type[R]) -> S | R:
    """What a checker reads: its `own` type of solution as it is, anything else validated."""
    if isinstance(solution, own):
        return solution
    return form.from_dict(solution.to_dict() if isinstance(solution, Solution) else solution)


def _as_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_json(item) for key, item in value.items()}
    if not isinstance(value, tuple | list):
        return value
    if not value or not is_dataclass(value[0]):
        return list(map(_as_json, value))
    # Flat records of one type, less their unset fields. `dataclasses.asdict` is ten times slower.
    names = [field.name for field in fields(value[0])]
    if isinstance(value[0], DetailedOperation):
        rows = ({name: getattr(record, name) for name in names}.items() for record in value)
        return [{n: _as_json(v) for n, v in r if v is not None or n == "machine"} for r in rows]
    return [{n: v for n in names if (v := getattr(record, n)) is not None} for record in value]


@dataclass(frozen=True)
class Verdict:
    """What the checker found. `objective` and `solution` are `None` if no schedule is valid.

    If the problem's objective has weights or is a list, `terms` has the value of each term that it
    names. If it is a list, `objective` is the first of the `level_values`.
    """

    violations: tuple[str, ...] = ()
    objective: Number | None = None
    solution: Solution | None = None
    terms: Mapping[str, Number] | None = None
    level_values: tuple[Number, ...] | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible

    def to_dict(self) -> dict[str, Any]:
        terms = {} if self.terms is None else {"terms": dict(self.terms)}
        rest = {**terms, "violations": list(self.violations)}
        return {"feasible": self.feasible, "objective": self.objective, **rest}
