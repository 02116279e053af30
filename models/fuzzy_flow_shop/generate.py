"""Random fuzzy flow shops, and crisp ones blurred."""

import random
from typing import Any

from shopwright.models.core.recipe import Count
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.fuzzy.generate import FuzzyRecipe
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop


class Recipe(FuzzyRecipe):
    machines: Count = 3


def generate(options: object, rng: random.Random) -> FuzzyFlowShop:
    recipe = Recipe.from_dict(options)
    if recipe.blur is None:
        rows = ([recipe.time(rng) for _ in range(recipe.machines)] for _ in range(recipe.jobs))
        data: dict[str, Any] = {"jobs": [{"times": row} for row in rows]}
    else:
        data = recipe.crisp(FlowShop)
    jobs, machines = len(data["jobs"]), len(data["jobs"][0]["times"])
    mean = sum(sum(job["times"]) for job in data["jobs"]) / (jobs * machines)
    for job in data["jobs"]:
        job["times"] = [recipe.blurred(time, rng) for time in job["times"]]
    return FuzzyFlowShop.from_dict(recipe.finish(data, (jobs + machines - 1) * mean, rng))
