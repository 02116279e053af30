"""Random flow shops."""

import random

from shopwright.models.core.objective.terms import TERMS, LineTermName
from shopwright.models.core.recipe import Count, Share, ShopRecipe
from shopwright.models.flow_shop.problem import FlowShop


class Recipe(ShopRecipe):
    """The size and features of a random shop. The defaults give Taillard's distribution."""

    machines: Count = 3
    objective: LineTermName = "makespan"
    no_wait: bool = False
    releases: Share = 0
    dues: Share | None = None
    max_weight: Count = 1


def generate(options: object, rng: random.Random) -> FlowShop:
    recipe = Recipe.from_dict(options)
    dues = float(TERMS[recipe.objective].needs_due) if recipe.dues is None else recipe.dues
    # About the makespan of a good schedule.
    span = (recipe.jobs + recipe.machines - 1) * (recipe.min_time + recipe.max_time) / 2
    jobs = []
    for number in range(recipe.jobs):
        job: dict[str, object] = {"times": recipe.times(rng)}
        if rng.random() < recipe.releases:
            job["release"] = recipe.between(0, span / 2, rng)
        if rng.random() < dues or (number == 0 and TERMS[recipe.objective].needs_a_due_job):
            job["due"] = recipe.between(0.3 * span, 1.1 * span, rng)
        if recipe.max_weight > 1:
            job["weight"] = recipe.between(1, recipe.max_weight, rng)
        jobs.append(job)
    return FlowShop.from_dict(
        {"objective": recipe.objective, "no_wait": recipe.no_wait, "jobs": jobs}
    )
