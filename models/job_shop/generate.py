"""Random job shops."""

import random

from shopwright.models.job_shop.problem import JobShop
from shopwright.models.recipe import Share, ShopRecipe


class Recipe(ShopRecipe):
    """The size and features of a random shop. The defaults give Taillard's distribution."""

    ragged: bool = False
    flexibility: Share = 0
    branching: Share = 0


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

    operations = []
    for position, machine in enumerate(route):
        operation: dict[str, object] = {"machine": machine, "time": recipe.time(rng)}
        if recipe.machines > 1 and rng.random() < recipe.flexibility:
            others = [other for other in machines if other != machine]
            choice = [machine, *rng.sample(others, rng.randint(1, min(2, len(others))))]
            operation = {"alternatives": {name: recipe.time(rng) for name in choice}}
        if position and rng.random() < recipe.branching:
            earlier = rng.sample(range(position), rng.randint(0, min(2, position)))
            operation["after"] = [f"O{index + 1}" for index in sorted(earlier)]
        operations.append(operation)
    return operations
