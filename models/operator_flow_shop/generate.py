"""Random flow shops with few operators."""

import random
from typing import Annotated

from pydantic import Field

from shopwright.models.core.recipe import Count, Natural, ShopRecipe
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop


class Recipe(ShopRecipe):
    """The size and features of a random shop."""

    machines: Annotated[Count, Field(le=1000)] = 3
    operators: Count = 2
    max_travel: Natural = 0


def generate(options: object, rng: random.Random) -> OperatorFlowShop:
    recipe = Recipe.from_dict(options)
    machines = range(recipe.machines)
    jobs = [{"times": recipe.times(rng)} for _ in range(recipe.jobs)]
    travel = [
        [recipe.between(0, recipe.max_travel * (a != b), rng) for b in machines] for a in machines
    ]
    fields = {"operators": recipe.operators, "travel": travel if recipe.max_travel else None}
    return OperatorFlowShop.from_dict({**fields, "jobs": jobs})
