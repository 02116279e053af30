"""Random flow shops with resources."""

import random
from fractions import Fraction
from typing import Self

from pydantic import model_validator

from shopwright.models.core.recipe import Count, Share, ShopRecipe
from shopwright.models.core.record import Items
from shopwright.models.core.times import Amount, Exact, exact, plain
from shopwright.models.resource_flow_shop.problem import ResourceFlowShop

_GRAIN = Fraction(1, 1000)


class Recipe(ShopRecipe):
    """The size and features of a random shop."""

    machines: Count = 3
    rates: Items[Amount] = (0.5, 1, 2)
    saving: Share = 0.8
    budget: Share = 0.5
    budgeted: Count | None = None
    minimums: Share = 0

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if not self.rates:
            raise ValueError("expected at least one of 'rates'")
        return self


def generate(options: object, rng: random.Random) -> ResourceFlowShop:
    recipe = Recipe.from_dict(options)
    budgeted = [i < (recipe.budgeted or recipe.machines) for i in range(recipe.machines)]
    budgets: list[Exact] = [0] * recipe.machines
    jobs = []
    for _ in range(recipe.jobs):
        times = recipe.times(rng)
        rates = [rng.choice(recipe.rates) if has_budget else 0 for has_budget in budgeted]
        most = [
            _part(recipe.saving, Fraction(exact(time), exact(rate))) if rate else 0
            for time, rate in zip(times, rates, strict=True)
        ]
        least = [_part(rng.random(), m) if rng.random() < recipe.minimums else 0 for m in most]
        for i, (low, high) in enumerate(zip(least, most, strict=True)):
            budgets[i] += low + _part(recipe.budget, high - low)
        job = {"times": times, "rates": rates, "max_resource": list(map(plain, most))}
        jobs.append({**job, "min_resource": list(map(plain, least))} if any(least) else job)
    return ResourceFlowShop.from_dict({"budgets": list(map(plain, budgets)), "jobs": jobs})


def _part(share: float, whole: Exact) -> Exact:
    return exact(share) * whole // _GRAIN * _GRAIN
