"""The options that all generators of random problems share."""

import random
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, StrictInt, model_validator

from shopwright.models.core.limits import MOST_OPERATIONS
from shopwright.models.core.record import Record
from shopwright.models.core.times import DECIMALS, Number, plain

Count = Annotated[StrictInt, Field(ge=1)]
Natural = Annotated[StrictInt, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]


class ShopRecipe(Record):
    jobs: Count = 6
    machines: Count = 6
    min_time: Natural = 1
    max_time: Natural = 99
    decimals: Annotated[StrictInt, Field(ge=0, le=DECIMALS)] = 0

    def time(self, rng: random.Random) -> Number:
        return self.between(self.min_time, self.max_time, rng)

    def times(self, rng: random.Random) -> list[Number]:
        """A job's time on each machine."""
        return [self.time(rng) for _ in range(self.machines)]

    def between(self, low: float, high: float, rng: random.Random) -> Number:
        unit = 10**self.decimals
        return plain(Fraction(rng.randint(int(low * unit), int(high * unit)), unit))

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.min_time > self.max_time:
            raise ValueError("expected min_time to be at most max_time")
        if self.jobs * self.machines > MOST_OPERATIONS:
            raise ValueError(f"expected at most {MOST_OPERATIONS:,} operations")
        return self
