"""Random cyclic cells."""

import random
from typing import Annotated

from pydantic import Field

from shopwright.models.core.recipe import Count, Natural, ShopRecipe
from shopwright.models.cyclic_cell.problem import CyclicCell


class Recipe(ShopRecipe):
    """The size and features of a random cell."""

    jobs: Annotated[Count, Field(le=2000)] = 6
    machines: Count = 2
    max_demand: Count = 1
    max_setup: Natural = 30


def generate(options: object, rng: random.Random) -> CyclicCell:
    recipe = Recipe.from_dict(options)
    jobs = [
        {"time": recipe.time(rng), "demand": rng.randint(1, recipe.max_demand)}
        for _ in range(recipe.jobs)
    ]
    setups = recipe.max_setup and [
        [recipe.between(0, recipe.max_setup, rng) for _ in jobs] for _ in jobs
    ]
    return CyclicCell.from_dict(
        {"machines": recipe.machines, "setups": setups or None, "jobs": jobs}
    )
