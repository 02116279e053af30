"""What the problems of every kind have in common."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Self, TypeVar

from pydantic import field_validator, model_validator

from shopwright.models.core.declaration import KEPT, declarations
from shopwright.models.core.errors import InputError, shown
from shopwright.models.core.limits import require_size
from shopwright.models.core.objective.statement import StatedObjective
from shopwright.models.core.record import Name, Record

FORMAT = 1


class Named(Record):
    """A job or operation. Its owner numbers it if it comes without a name."""

    name: Annotated[Name, KEPT] = ""


N = TypeVar("N", bound=Named)


class Problem(Record):
    """A validated, immutable scheduling problem."""

    format: int = FORMAT
    kind: str
    name: Name | None = None
    objective: StatedObjective

    @model_validator(mode="before")
    @classmethod
    def _within_the_limits(cls, data: object) -> object:
        if isinstance(data, Mapping):
            require_size(data)
        return data

    @field_validator("format", mode="before")
    @classmethod
    def _readable_format(cls, value: object) -> int:
        return require_format(value)

    @property
    @abstractmethod
    def job_names(self) -> tuple[str, ...]: ...

    @property
    @abstractmethod
    def machine_names(self) -> tuple[str, ...]: ...

    @abstractmethod
    def describe(self) -> str:
        """The size of the problem in a few words."""

    @classmethod
    def _of_table(cls, jobs: Sequence[object], fields: Mapping[str, object]) -> Self:
        if "jobs" in fields:
            raise InputError("the jobs come from the table; to give them fields, use parse()")
        return cls.from_dict({**fields, "jobs": jobs})


def with_objective(problem: Problem, objective: object) -> Problem:
    return type(problem).from_dict(problem.to_dict() | {"objective": objective})


def axes(kind: type[Problem]) -> Mapping[str, tuple[str, ...]]:
    """The problem's own lists of numbers, each with what its rows and columns stand for."""
    fields = declarations(kind).items()
    return {name: f.axes for name, f in fields if f.axes and f.shape == "list"}


def axis_lengths(problem: Problem, field: str) -> list[int]:
    jobs, machines = len(problem.job_names), len(problem.machine_names)
    lengths = {"job": jobs, "machine": machines, "gap": machines - 1}
    return [lengths[axis] for axis in axes(type(problem))[field]]


def require_format(value: object) -> int:
    if isinstance(value, bool) or value != FORMAT:
        raise ValueError(f"this version reads format {FORMAT}, got {shown(value)}")
    return FORMAT


def numbered(items: Sequence[N], prefix: str, what: str) -> tuple[N, ...]:
    """At least one item, each with a name of its own: its position, if it came without one."""
    if not items:
        raise ValueError(f"expected at least one {what}")
    named = tuple(
        item if item.name else item.model_copy(update={"name": f"{prefix}{position}"})
        for position, item in enumerate(items, 1)
    )
    require_distinct([item.name for item in named], what)
    return named


def require_distinct(names: Sequence[str], what: str) -> None:
    if len(set(names)) < len(names):
        name, _ = Counter(names).most_common(1)[0]
        raise ValueError(f"the {what} name {name!r} occurs more than once")


def require_square(field: str, matrix: Sequence[Sequence[object]], size: int, what: str) -> None:
    if len(matrix) != size or any(len(row) != size for row in matrix):
        raise ValueError(
            f"expected {field!r} of {size} by {size}, a row and a column for each {what}"
        )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def abridged(names: Sequence[str], most: int = 30) -> str:
    more = f", and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def rows(table: object) -> list[list[object]]:
    """The rows of a list of lists, an array or a data frame."""
    if hasattr(table, "itertuples"):
        table = table.itertuples(index=False)
    if isinstance(table, Iterable) and not isinstance(table, str):
        found = list(table)
        if all(isinstance(row, Iterable) and not isinstance(row, str) for row in found):
            return [list(row) for row in found]
    raise ValueError(f"expected a table with a row for each job, got {shown(table)}")
