"""Random job shops."""

import random
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from shopwright.models.job_shop.problem import JobShop
from shopwright.models.record import Record
from shopwright.models.times import DECIMALS, plain

_Count = Annotated[StrictInt, Field(ge=1)]
_Share = Annotated[float, Field(ge=0, le=1)]
_MOST_OPERATIONS = 1_000_000


class Recipe(Record):
    """The size and features of a random shop. The defaults give Taillard's distribution."""

    jobs: _Count = 6
    machines: _Count = 6
    min_time: Annotated[StrictInt, Field(ge=0)] = 1
    max_time: Annotated[StrictInt, Field(ge=0)] = 99
    decimals: Annotated[StrictInt, Field(ge=0, le=DECIMALS)] = 0
    ragged: bool = False
    flexibility: _Share = 0
    branching: _Share = 0

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.min_time > self.max_time:
            raise ValueError("expected min_time to be at most max_time")
        if self.jobs * self.machines > _MOST_OPERATIONS:
            raise ValueError(f"expected at most {_MOST_OPERATIONS:,} operations")
        return self


def generate(options: object, rng: random.Random) -> JobShop:
    recipe = Recipe.from_dict(options)
    jobs = [{"operations": _operations(recipe, rng)} for _ in range(recipe.jobs)]
    return JobShop.from_dict({"jobs": jobs})


def _operations(recipe: Recipe, rng: random.Random) -> list[dict[str, object]]:
    machines = [f"M{number}" for number in range(1, recipe.machines + 1)]
    if recipe.ragged:
        route = rng.choices(machines, k=rng.randint(1, recipe.machines))
    else:
        route = rng.sample(machines, k=recipe.machines)

    def time() -> float:
        unit = 10**recipe.decimals
        return plain(Fraction(rng.randint(recipe.min_time * unit, recipe.max_time * unit), unit))

    operations = []
    for position, machine in enumerate(route):
        operation: dict[str, object] = {"machine": machine, "time": time()}
        if recipe.machines > 1 and rng.random() < recipe.flexibility:
            others = [other for other in machines if other != machine]
            choice = [machine, *rng.sample(others, rng.randint(1, min(2, len(others))))]
            operation = {"alternatives": {name: time() for name in choice}}
        if position and rng.random() < recipe.branching:
            earlier = rng.sample(range(position), rng.randint(0, min(2, position)))
            operation["after"] = [f"O{index + 1}" for index in sorted(earlier)]
        operations.append(operation)
    return operations
