"""Random routes, for crisp and fuzzy job shops."""

import random
from typing import Any

from shopwright.models.core.recipe import Share, ShopRecipe


class RouteRecipe(ShopRecipe):
    """The size and the routes of a random shop. The defaults give Taillard's distribution."""

    ragged: bool = False
    flexibility: Share = 0
    branching: Share = 0

    @property
    def machine_names(self) -> list[str]:
        return [f"M{number}" for number in range(1, self.machines + 1)]

    @property
    def mean_time(self) -> float:
        return (self.min_time + self.max_time) / 2

    @property
    def span(self) -> float:
        """About the makespan of a good schedule."""
        return (self.jobs + self.machines - 1) * self.mean_time * (0.6 if self.ragged else 1)

    def operations(self, rng: random.Random) -> list[dict[str, Any]]:
        machines = self.machine_names
        if self.ragged:
            route = rng.choices(machines, k=rng.randint(1, self.machines))
        else:
            route = rng.sample(machines, k=self.machines)
        operations = []
        for position, machine in enumerate(route):
            operation: dict[str, Any] = {"machine": machine, "time": self.time(rng)}
            if self.machines > 1 and rng.random() < self.flexibility:
                others = [other for other in machines if other != machine]
                choice = [machine, *rng.sample(others, rng.randint(1, min(2, len(others))))]
                operation = {"alternatives": {name: self.time(rng) for name in choice}}
            if position and rng.random() < self.branching:
                earlier = rng.sample(range(position), rng.randint(0, min(2, position)))
                operation["after"] = [f"O{index + 1}" for index in sorted(earlier)]
            operations.append(operation)
        return operations
