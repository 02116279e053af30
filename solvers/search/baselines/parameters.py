"""What a user can set in each baseline, with the defaults."""

from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from shopwright.models.core.errors import shown, unknown
from shopwright.models.core.record import Record
from shopwright.models.core.times import as_moment

_MOST_STEPS = 10**9
_ENCODINGS = "graph", "preference_list"

_Whole = Annotated[int, BeforeValidator(as_moment)]
_Real = Annotated[float, Field(strict=True, allow_inf_nan=False)]
_Chance = Annotated[_Real, Field(ge=0, le=1)]
_Members = Annotated[_Whole, Field(ge=2, le=100_000)]
_Steps = Annotated[_Whole, Field(ge=0, le=_MOST_STEPS)]


def _as_range(value: object) -> object:
    if not isinstance(value, list | tuple):
        # Judged here, or each fault would be reported twice.
        if not isinstance(steps := as_moment(value), int) or not 0 <= steps <= _MOST_STEPS:
            raise ValueError(
                f"expected a whole number from 0 to {_MOST_STEPS:,}, got {shown(value)}"
            )
        return steps, steps
    if len(value) != 2:
        raise ValueError(f"expected a number, or the least and the most, got {shown(value)}")
    return value


def _known_encoding(value: object) -> object:
    if value not in _ENCODINGS:
        raise ValueError(unknown("encoding", value, _ENCODINGS))
    return value


class Encoding(Record):
    """For shops, beside a method's own parameters."""

    encoding: Annotated[str, BeforeValidator(_known_encoding)] = "graph"


class Annealing(Record):
    """The first `temperature` is in the objective's units. Unless given, it suits the problem's
    times, and the `tries` at each of the `levels` share out the evaluations."""

    temperature: Annotated[_Real, Field(ge=0, le=1e18)] | None = None
    cooling: Annotated[_Real, Field(gt=0, le=1)] = 0.95
    levels: Annotated[_Steps, Field(ge=1)] = 50
    tries: Annotated[_Steps, Field(ge=1)] | None = None


class TabuSearch(Record):
    tenure: Annotated[tuple[_Steps, _Steps], BeforeValidator(_as_range)] = 4, 8

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.tenure[0] > self.tenure[1]:
            raise ValueError(f"tenure: expected the least first, got {list(self.tenure)}")
        return self


class Genetic(Record):
    population: _Members = 50
    tournament: Annotated[_Whole, Field(ge=1)] = 2
    crossover: _Chance = 1.0
    mutation: _Chance = 0.5

    @model_validator(mode="after")
    def _has_enough_members(self) -> Self:
        _require_members("tournament", self.tournament, self.population)
        return self


class TwoStringGenetic(Record):
    """A `subset` holds two parents, and the two members that their children replace."""

    population: _Members = 50
    subset: Annotated[_Whole, Field(ge=4)] = 5
    mutation: _Chance = 0.3

    @model_validator(mode="after")
    def _has_enough_members(self) -> Self:
        _require_members("subset", self.subset, self.population)
        return self


def _require_members(name: str, drawn: int, population: int) -> None:
    if drawn > population:
        raise ValueError(f"{name}: expected at most the population of {population}, got {drawn}")
