"""Random job shops."""

import random
from typing import Annotated, Any

from pydantic import Field, StrictInt

from shopwright.models.core.objective.terms import TERMS, TermName
from shopwright.models.core.recipe import Count, Share
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.recipe import RouteRecipe


class Recipe(RouteRecipe):
    """Each share is that of the jobs, or of the operations, which get the field."""

    objective: TermName = "makespan"
    lags: Share = 0
    setups: Share = 0
    resumable: Share = 0
    families: Annotated[StrictInt, Field(ge=0, le=100)] = 0
    breaks: Annotated[StrictInt, Field(ge=0, le=1000)] = 0
    releases: Share = 0
    deadlines: Share = 0
    dues: Share | None = None
    transfer_batches: Share = 0
    max_weight: Count = 1


def generate(options: object, rng: random.Random) -> JobShop:
    recipe = Recipe.from_dict(options)
    jobs: list[dict[str, Any]] = [
        {"operations": recipe.operations(rng)} for _ in range(recipe.jobs)
    ]
    for job in jobs:
        for operation in job["operations"]:
            operation |= _operation_fields(recipe, rng)
        job |= _job_fields(recipe, rng, is_first=job is jobs[0])
    fields: dict[str, object] = {"objective": recipe.objective, "jobs": jobs}
    if recipe.families or recipe.breaks:
        fields["machines"] = [
            {"name": m, "breaks": _breaks(recipe, rng)} for m in recipe.machine_names
        ]
    if recipe.families:
        fields["changeovers"] = {m: _changeovers(recipe, rng) for m in recipe.machine_names}
    return JobShop.from_dict(fields)


def _operation_fields(recipe: Recipe, rng: random.Random) -> dict[str, object]:
    fields: dict[str, object] = {}
    if rng.random() < recipe.lags:
        fields["lag"] = recipe.between(0, recipe.max_time / 2, rng)
    if rng.random() < recipe.setups:
        fields["setup"] = recipe.between(0, recipe.max_time / 2, rng)
    if rng.random() < recipe.resumable:
        fields["resumable"] = True
    if recipe.families:
        fields["family"] = f"F{rng.randint(1, recipe.families)}"
    return fields


def _job_fields(recipe: Recipe, rng: random.Random, is_first: bool) -> dict[str, object]:
    dues = float(TERMS[recipe.objective].needs_due) if recipe.dues is None else recipe.dues
    fields: dict[str, Any] = {}
    if rng.random() < recipe.releases:
        fields["release"] = recipe.between(0, recipe.span / 2, rng)
    release, span = fields.get("release", 0), recipe.span
    if rng.random() < dues or (is_first and TERMS[recipe.objective].needs_a_due_job):
        fields["due"] = recipe.between(release + 0.2 * span, release + 0.7 * span, rng)
    if rng.random() < recipe.deadlines:
        fields["deadline"] = recipe.between(release + 0.6 * span, release + 1.6 * span, rng)
    if rng.random() < recipe.transfer_batches:
        fields["transfer_batches"] = rng.randint(2, 4)
    if recipe.max_weight > 1:
        fields["weight"] = recipe.between(1, recipe.max_weight, rng)
    return fields


def _breaks(recipe: Recipe, rng: random.Random) -> list[list[float]] | None:
    """One in each of as many equal periods, over a fifth more than the span."""
    period, breaks = 1.2 * recipe.span / max(1, recipe.breaks), []
    for number in range(recipe.breaks):
        begin = recipe.between(number * period, (number + 1) * period, rng)
        length = recipe.between(1, max(1, recipe.mean_time), rng)
        breaks.append([begin, round(begin + length, recipe.decimals)])
    return breaks or None


def _changeovers(recipe: Recipe, rng: random.Random) -> dict[str, dict[str, float]]:
    families = [f"F{number}" for number in range(1, recipe.families + 1)]
    longest = max(1, recipe.max_time / 2)
    return {a: {b: recipe.between(0, longest, rng) for b in families if b != a} for a in families}
