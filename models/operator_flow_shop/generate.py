"""Random flow shops with few operators."""

import random
from typing import Annotated

from pydantic import Field, StrictInt

from shopwright.models.core.recipe import Count, ShopRecipe
from shopwright.models.operator_flow_shop.problem import OperatorFlowShop


class Recipe(ShopRecipe):
    """The size and features of a random shop."""

    machines: Annotated[Count, Field(le=1000)] = 3
    operators: Count = 2
    max_travel: Annotated[StrictInt, Field(ge=0)] = 0


def generate(options: object, rng: random.Random) -> OperatorFlowShop:
    recipe = Recipe.from_dict(options)
    machines = range(recipe.machines)
    jobs = [{"times": [recipe.time(rng) for _ in machines]} for _ in range(recipe.jobs)]
    travel = [
        [recipe.between(0, recipe.max_travel * (a != b), rng) for b in machines] for a in machines
    ]
    return OperatorFlowShop.from_dict(
        {
            "operators": recipe.operators,
            "travel": travel if recipe.max_travel else None,
            "jobs": jobs,
        }
    )
