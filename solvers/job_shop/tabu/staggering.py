"""Starting points for a shop where some machines come early in most routes, and the others late.

Such a shop is nearly a line of two stages. The order of its jobs matters most, and moves of single
operations are slow to change that, so the jobs start out in about the order of Johnson's rule.
"""

from typing import Self

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.elite import Start
from shopwright.solvers.search.kernels import Floats, Indices

# How far from the middle of its routes a machine must lie on average. Two halves give 0.25.
_LEAST_LEANING = 0.17
# The noise on the jobs' priorities, as a part of their spread.
_NOISE = 0.15
# A job's time in the shop, as a multiple of its work.
_STRETCH = 1.8


class Staggering:
    def __init__(self, shop: JobShopInstance, middles: Floats, is_early: Floats) -> None:
        self._jobs, self._middles = np.array(shop.jobs), middles
        first, second = (
            np.bincount(self._jobs, part * shop.shortest) for part in (is_early, 1 - is_early)
        )
        self._work = float(np.mean(first + second))
        longest = max(first.max(), second.max())
        self._priorities = np.where(first < second, first - longest, longest - second)

    @classmethod
    def of(cls, shop: JobShopInstance) -> Self | None:
        """`None` unless the shop is of that kind, and no dates have a say in the jobs' order."""
        if not shop.objective.is_makespan or shop.features & {"release", "deadline", "pins"}:
            return None
        middles = np.add(shop.heads, shop.first_ends) / 2
        along = middles / np.maximum(1, np.add(shop.first_ends, shop.tails))
        machines = np.array([next(iter(times)) for times in shop.times])
        leaning = np.bincount(machines, along)[machines] / np.bincount(machines)[machines] - 0.5
        if np.abs(leaning).mean() < _LEAST_LEANING:
            return None
        return cls(shop, middles, (leaning < 0).astype(float))

    def start(self, options: Indices, makespan: int, rng: np.random.Generator) -> Start:
        count = len(self._priorities)
        noisy = self._priorities + rng.normal(0, _NOISE * self._priorities.std(), count)
        ranks = np.argsort(np.argsort(noisy))
        interval = max(0.0, makespan - _STRETCH * self._work) / count
        return Start(options, _STRETCH * self._middles + interval * ranks[self._jobs])
