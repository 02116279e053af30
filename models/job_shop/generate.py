"""Random job shops."""

import random
from typing import Any

from shopwright.models.core.objective.terms import Term, all_terms
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.random_calendar import add_calendar
from shopwright.models.job_shop.random_fields import RandomFields, breaks
from shopwright.models.job_shop.recipe import Recipe


def generate(options: object, rng: random.Random) -> JobShop:
    recipe = Recipe.from_dict(options)
    terms = all_terms(recipe.objective)
    jobs: list[dict[str, Any]] = [
        {"operations": recipe.operations(rng)} for _ in range(recipe.jobs)
    ]
    for job in jobs:
        for operation in job["operations"]:
            operation |= _operation_fields(recipe, rng)
        job |= _job_fields(recipe, terms, rng, is_first=job is jobs[0])
    fields: dict[str, Any] = {"objective": recipe.objective, "jobs": jobs}
    if recipe.families or recipe.breaks:
        fields["machines"] = [
            {"name": m, "breaks": breaks(recipe, recipe.breaks, rng)} for m in recipe.machine_names
        ]
    if recipe.families:
        fields["changeovers"] = {m: _changeovers(recipe, rng) for m in recipe.machine_names}
    # These are drawn last, so that they change nothing else that a seed gives.
    RandomFields(recipe, rng, fields).add()
    if recipe.shifts:
        add_calendar(recipe, rng, fields)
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


def _job_fields(
    recipe: Recipe, terms: Term, rng: random.Random, is_first: bool
) -> dict[str, object]:
    dues = float(terms.needs_due) if recipe.dues is None else recipe.dues
    fields: dict[str, Any] = {}
    if rng.random() < recipe.releases:
        fields["release"] = recipe.between(0, recipe.span / 2, rng)
    release, span = fields.get("release", 0), recipe.span
    if rng.random() < dues or (is_first and terms.needs_a_due_job):
        fields["due"] = recipe.between(release + 0.2 * span, release + 0.7 * span, rng)
    if rng.random() < recipe.deadlines:
        fields["deadline"] = recipe.between(release + 0.6 * span, release + 1.6 * span, rng)
    if rng.random() < recipe.transfer_batches:
        fields["transfer_batches"] = rng.randint(2, 4)
    if recipe.max_weight > 1:
        fields["weight"] = recipe.between(1, recipe.max_weight, rng)
    return fields


def _changeovers(recipe: Recipe, rng: random.Random) -> dict[str, dict[str, float]]:
    families = [f"F{number}" for number in range(1, recipe.families + 1)]
    longest = max(1, recipe.max_time / 2)
    return {a: {b: recipe.between(0, longest, rng) for b in families if b != a} for a in families}
