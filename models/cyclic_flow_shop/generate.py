"""Random cyclic flow shops."""

import random

from shopwright.models.core.recipe import Count, Natural, Share, ShopRecipe
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop


class Recipe(ShopRecipe):
    """The size and features of a random line."""

    machines: Count = 3
    max_demand: Count = 1
    max_buffer: Natural = 0
    unlimited: Share = 0


def generate(options: object, rng: random.Random) -> CyclicFlowShop:
    recipe = Recipe.from_dict(options)
    jobs = [
        {"times": recipe.times(rng), "demand": rng.randint(1, recipe.max_demand)}
        for _ in range(recipe.jobs)
    ]
    buffers = [
        None if rng.random() < recipe.unlimited else rng.randint(0, recipe.max_buffer)
        for _ in range(recipe.machines - 1)
    ]
    return CyclicFlowShop.from_dict({"buffers": buffers, "jobs": jobs})
