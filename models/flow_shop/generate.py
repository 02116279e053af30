"""Random flow shops."""

import random
from typing import Annotated, Any, Self

from pydantic import Field, StrictInt, model_validator

from shopwright.models.core.objective.statement import Over, StatedObjective
from shopwright.models.core.objective.terms import LineTermName, Term, all_terms
from shopwright.models.core.recipe import Count, Natural, Share, ShopRecipe
from shopwright.models.flow_shop.problem import FlowShop


class Recipe(ShopRecipe):
    """The size and features of a random shop. The defaults give Taillard's distribution.

    Each share is that of the jobs which get the field; for `buffers` and `no_idle`, of machines.
    """

    machines: Count = 3
    objective: Annotated[StatedObjective, Over(LineTermName)] = "makespan"
    no_wait: bool = False
    releases: Share = 0
    dues: Share | None = None
    max_weight: Count = 1
    deadlines: Share = 0
    families: Annotated[StrictInt, Field(ge=0, le=100)] = 0
    buffers: Share = 0
    max_buffer: Natural = 2
    no_idle: Share = 0
    labels: Share = 0

    @property
    def longest_changeover(self) -> float:
        return max(1, self.max_time / 2) if self.families > 1 else 0

    @property
    def span(self) -> float:
        """About the makespan of a good schedule."""
        twice_the_mean = self.min_time + self.max_time + self.longest_changeover
        return (self.jobs + self.machines - 1) * twice_the_mean / 2

    @model_validator(mode="after")
    def _gives_a_valid_line(self) -> Self:
        if self.no_idle and (self.no_wait or self.buffers):
            raise ValueError("expected 'no_idle' without 'no_wait' and 'buffers'")
        return self


def generate(options: object, rng: random.Random) -> FlowShop:
    recipe = Recipe.from_dict(options)
    terms = all_terms(recipe.objective)
    jobs = [_job(recipe, terms, rng, is_first=number == 0) for number in range(recipe.jobs)]
    # Drawn last, so that these options leave the times of a seed as they are.
    for number, job in enumerate(jobs, 1):
        if rng.random() < recipe.deadlines:
            release = job.get("release", 0)
            job["deadline"] = recipe.between(release + 0.6 * recipe.span, 2 * recipe.span, rng)
        if recipe.families:
            job["family"] = f"F{rng.randint(1, recipe.families)}"
        if rng.random() < recipe.labels:
            job["labels"] = {"order": 1000 + number, "customer": rng.choice("ABC")}
    fields = {"objective": recipe.objective, "no_wait": recipe.no_wait, "jobs": jobs}
    return FlowShop.from_dict(fields | _machine_fields(recipe, rng))


def _job(recipe: Recipe, terms: Term, rng: random.Random, is_first: bool) -> dict[str, Any]:
    span = recipe.span
    dues = float(terms.needs_due) if recipe.dues is None else recipe.dues
    job: dict[str, Any] = {"times": recipe.times(rng)}
    if rng.random() < recipe.releases:
        job["release"] = recipe.between(0, span / 2, rng)
    if rng.random() < dues or (is_first and terms.needs_a_due_job):
        job["due"] = recipe.between(0.3 * span, 1.1 * span, rng)
    if recipe.max_weight > 1:
        job["weight"] = recipe.between(1, recipe.max_weight, rng)
    return job


def _machine_fields(recipe: Recipe, rng: random.Random) -> dict[str, Any]:
    machines = [f"M{i + 1}" for i in range(recipe.machines)]
    families = [f"F{number + 1}" for number in range(recipe.families)]
    fields: dict[str, Any] = {}
    if families:
        longest = recipe.longest_changeover
        fields["changeovers"] = {
            machine: {
                a: {b: recipe.between(0, longest, rng) for b in families if b != a}
                for a in families
            }
            for machine in machines
        }
    if recipe.buffers:
        fields["buffers"] = [
            rng.randint(0, recipe.max_buffer) if rng.random() < recipe.buffers else None
            for _ in machines[1:]
        ]
    if recipe.no_idle:
        fields["no_idle"] = [machine for machine in machines if rng.random() < recipe.no_idle]
    return fields
