"""The scales of the annealing: what a typical change is worth, and what a broken rule costs."""

from statistics import fmean

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.list_search.annealing import Energy
from shopwright.solvers.job_shop.list_search.arrays import Project
from shopwright.solvers.job_shop.list_search.objective import Goal, Terms

# A maximum has no noise to overcome from all the other jobs, so it is annealed colder than a sum.
_SHARE_OF_A_MAXIMUM = 0.05
_SHARE_OF_A_COUNT = 0.5
_PRICE_OF_A_RULE = 10
_MARGIN = 4
_PATIENCE = 150
# In mean durations on the clock.
_LOOK_BACK = 100


class Scales:
    """`unit` is about what it costs to delay one job by one operation. `horizon` is the length of
    some schedule, and `duration` an operation's mean time on the clock."""

    def __init__(
        self, shop: JobShopInstance, project: Project, goal: Goal, horizon: int, duration: float
    ) -> None:
        self._goal, self._horizon, self._duration = goal, max(1, horizon), max(1.0, duration)
        self._time = max(1.0, fmean(shop.shortest))
        self._weight = fmean(shop.objective.weights) or 1.0
        costs = project.options["cost"]
        self._cost = float(costs[costs > 0].mean()) if costs.any() else 1.0
        # Changeovers are summed only once the whole list is decoded.
        self._patience = shop.size if goal.counts.total_setup else _PATIENCE
        self.unit = self._unit_of(goal.own)

    def energy(self, temperature: float, strictness: float) -> Energy:
        """The temperature is in units. `strictness` multiplies the price of each broken rule."""
        own, levels = self._goal.own, self._goal.ceilings[:, :-1]
        # A count of late jobs says nothing of how close each is to being in time.
        guide = own._replace(total_tardiness=own.total_tardiness + own.total_tardy / self._horizon)
        price = _PRICE_OF_A_RULE * strictness * self.unit
        above = price / min((self._unit_of(Terms(*row)) for row in levels), default=1.0)
        return Energy(
            guide=guide,
            running=Terms._make((np.array(guide) + above * levels.sum(axis=0)).tolist()),
            crowding=own.max_completion * self._horizon / 2,
            excess=price / self._time,
            above_ceilings=float(above),
            temperature=temperature * self.unit,
            margin=max(_MARGIN, temperature) * self.unit + price * bool(len(levels)),
            patience=self._patience,
            look_back=int(min(2**58, _LOOK_BACK * self._duration)),
        )

    def _unit_of(self, factors: Terms) -> float:
        maxima = factors.max_completion + factors.max_lateness + factors.max_tardiness
        sums = self._weight * (factors.total_completion + factors.total_tardiness)
        per_tick = sums + _SHARE_OF_A_MAXIMUM * (maxima + factors.total_setup)
        counts = self._weight * factors.total_tardy + self._cost * factors.total_cost
        return float(self._time * per_tick + _SHARE_OF_A_COUNT * counts) or 1.0
