"""Fuzzy numbers as files hold them, and the fields that both fuzzy kinds have."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Protocol

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from shopwright.models.core.errors import shown
from shopwright.models.core.problem import Named
from shopwright.models.core.times import (
    DUE_HEADINGS,
    TIME,
    Amount,
    Number,
    as_amount,
    as_duration,
    as_moment,
    decimals,
    exact,
    require_exact,
)

Fuzzy = Number | tuple[Number, ...]
Corners = tuple[Number, ...]
"""Always four."""

FuzzyObjective = Literal["makespan", "max_dissatisfaction", "total_dissatisfaction"]
Ranking = Literal["expected", "centroid", "centroid_plus_spread"]


def corners(number: Fuzzy) -> Corners:
    if not isinstance(number, tuple):
        return (number,) * 4
    return number if len(number) == 4 else (*number[:2], *number[1:])


def _fuzzy(read: Callable[[object], Number]) -> Any:
    def validate(value: object) -> Fuzzy:
        if isinstance(value, str | bytes | Mapping | set) or not isinstance(value, Iterable):
            return read(value)
        points = tuple(map(read, value))
        if len(points) not in (3, 4) or any(a > b for a, b in pairwise(points)):
            raise ValueError(
                "expected a number, [a, b, d] or [a, b, c, d] with no corner above the next, "
                f"got {shown(list(points))}"
            )
        return points

    return PlainValidator(validate)


def _schema(number: dict[str, object]) -> WithJsonSchema:
    shape = {"type": "array", "items": number, "minItems": 3, "maxItems": 4}
    return WithJsonSchema({"anyOf": [number, shape]})


_AS_LIST = PlainSerializer(lambda number: list(number) if isinstance(number, tuple) else number)
FuzzyTime = Annotated[
    Fuzzy, _fuzzy(as_duration), _AS_LIST, _schema({"type": "number", "minimum": 0}), TIME
]
FuzzyDate = Annotated[
    Fuzzy,
    _fuzzy(lambda v: as_amount(v, "a time", signed=True)),
    _AS_LIST,
    _schema({"type": "number"}),
    TIME,
    DUE_HEADINGS,
]
FuzzyMoment = Annotated[Fuzzy, _fuzzy(as_moment), _AS_LIST, _schema({"type": "number"})]


class Dated(Named):
    """The penalties are for each unit of time by which a corner of the end is outside `due`."""

    due: FuzzyDate | None = None
    early_penalty: Amount | None = None
    late_penalty: Amount | None = None

    @property
    def penalties(self) -> tuple[Number, Number]:
        early, late = self.early_penalty, self.late_penalty
        return 1 if early is None else early, 1 if late is None else late


class FuzzyProblem(Protocol):
    @property
    def objective(self) -> FuzzyObjective: ...

    @property
    def ranking(self) -> Ranking: ...

    @property
    def jobs(self) -> Sequence[Dated]: ...


def require_defined_and_exact(problem: FuzzyProblem, choices: Sequence[Iterable[Fuzzy]]) -> None:
    """`choices` are the times that each operation can take."""
    dues = [corners(job.due) for job in problem.jobs if job.due is not None]
    if problem.objective != "makespan" and not dues:
        raise ValueError(f"{problem.objective} needs at least one job with 'due'")
    if problem.objective != "makespan" and problem.ranking != "expected":
        raise ValueError(f"'ranking' is for the makespan, and 'objective' is {problem.objective}")
    times = [[corners(time) for time in own] for own in choices]
    dates = {abs(corner) for due in dues for corner in due}
    places = max(map(decimals, dates | {c for own in times for time in own for c in time}))
    span = sum(exact(max(time[3] for time in own)) for own in times) + exact(max(dates, default=0))
    require_exact(span, places, "the times", parts=4)
