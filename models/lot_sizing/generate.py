"""Random lot sizing problems."""

import random
from typing import Literal

from shopwright.models.core.recipe import Count, Natural, Share, ShopRecipe
from shopwright.models.lot_sizing.problem import LotSizing


class Recipe(ShopRecipe):
    """The size and features of a random problem."""

    jobs: Count = 1
    machines: Count = 2
    max_time: Natural = 9
    units: Count = 20
    sublots: Natural = 3
    sizes: Literal["variable", "consistent", "equal"] = "variable"
    continuous: bool = False
    idling: bool = True
    setup_mode: Literal["attached", "detached"] = "attached"
    vehicles: Count | None = None
    transfers: Share = 0
    capacities: Share = 0
    setups: Share = 0


def generate(options: object, rng: random.Random) -> LotSizing:
    recipe = Recipe.from_dict(options)

    def some(share: float, *names: str) -> dict[str, object]:
        """Draw each field with the probability `share`. Times per item are drawn smaller."""
        highest = {name: recipe.max_time / (3 if "per_unit" in name else 1) for name in names}
        return {n: recipe.between(0, highest[n], rng) for n in names if rng.random() < share}

    jobs = []
    for _ in range(recipe.jobs):
        units = recipe.units
        if recipe.jobs > 1:
            units = rng.randint(-(-units // 2), units)
        transfer = some(recipe.transfers, "time", "per_unit")
        if rng.random() < recipe.capacities:
            transfer["capacity"] = rng.randint(-(-units // (recipe.sublots or units)), units)
        parts = "first", "first_per_unit", "each", "each_per_unit"
        setups = [some(recipe.setups, *parts) for _ in range(recipe.machines)]
        jobs.append(
            {
                "units": units,
                "times": recipe.times(rng),
                "sublots": recipe.sublots or None,
                "transfer": transfer or None,
                "setups": setups if any(setups) else None,
            }
        )
    fields = recipe.model_dump(include={"sizes", "continuous", "idling", "setup_mode", "vehicles"})
    back = recipe.between(0, 3 * recipe.max_time, rng) if recipe.vehicles else None
    return LotSizing.from_dict({**fields, "return_time": back, "jobs": jobs})
