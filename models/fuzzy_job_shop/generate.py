"""Random fuzzy job shops, and crisp ones blurred."""

import random
from collections import Counter
from typing import Any

from shopwright.models.fuzzy.generate import FuzzyRecipe
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.recipe import RouteRecipe


class Recipe(FuzzyRecipe, RouteRecipe):
    pass


def generate(options: object, rng: random.Random) -> FuzzyJobShop:
    recipe = Recipe.from_dict(options)
    if recipe.blur is None:
        data: dict[str, Any] = {
            "jobs": [{"operations": recipe.operations(rng)} for _ in range(recipe.jobs)]
        }
    else:
        data = recipe.crisp(JobShop)
    loads = Counter[tuple[str, str | int]]()
    for number, job in enumerate(data["jobs"]):
        for operation in job["operations"]:
            times = operation.get("alternatives") or {operation["machine"]: operation["time"]}
            fastest = min(times, key=times.__getitem__)
            loads.update({("machine", fastest): times[fastest], ("job", number): times[fastest]})
            if "time" in operation:
                operation["time"] = recipe.blurred(operation["time"], rng)
            else:
                operation["alternatives"] = {m: recipe.blurred(t, rng) for m, t in times.items()}
    return FuzzyJobShop.from_dict(recipe.finish(data, 1.3 * max(loads.values()), rng))
