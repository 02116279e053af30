"""A (1+1) evolution strategy over the dispatch rule's weights and each job's priority."""

import math

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.arrays import KernelArrays
from shopwright.solvers.job_shop.local_search.annealing import AnnealingState
from shopwright.solvers.job_shop.local_search.dispatcher import (
    DispatchWeights,
    dispatch,
    empty_dispatch_state,
)
from shopwright.solvers.search.kernels import Floats

# Changeover, time, detour; work remaining, slack, the allowance for waiting, date, weight.
_FIRST_GUESS = np.array([0.12, 0.12, 1.0, 0.03, 0.04, 2.5, 0.01, 1.4])
_GUESSES = 8


class DispatchTuning:
    def __init__(
        self, shop: JobShopInstance, arrays: KernelArrays, rng: np.random.Generator
    ) -> None:
        self._shop, self._arrays, self._rng = shop, arrays, rng
        self._state = empty_dispatch_state(arrays, shop.shortest, shop.predecessors)
        self._jobs = np.array(shop.jobs)
        self._tails = np.array(shop.tails, float)
        self._time = max(1.0, float(np.mean(shop.shortest)))
        dates = np.minimum(np.array(shop.objective.dues)[self._jobs], shop.deadlines)
        self._dates = np.where(dates < NEVER, dates, shop.tight_horizon).astype(float)
        self._is_dated = bool((dates < NEVER).any())
        weights = np.array(shop.objective.weights, float)[self._jobs]
        self._weights = (weights + 0.01 * weights.mean() + 1e-9) / (weights.mean() + 1e-9)
        self._tried = 0
        self._best = self._trial = _FIRST_GUESS, np.zeros(len(shop.job_names))
        self._cost = math.inf

    def build(self, annealing: AnnealingState) -> None:
        """Dispatch into `annealing` with weights near the best so far."""
        rng, (weights, offsets) = self._rng, self._best
        if self._tried < _GUESSES:
            weights = _FIRST_GUESS * np.exp(rng.normal(0, 0.6 if self._tried else 0, len(weights)))
        elif rng.random() < max(0.1, 200 / (200 + self._tried)):
            weights = weights * np.exp(
                rng.normal(0, 0.4, len(weights)) * (rng.random(len(weights)) < 0.4)
            )
        else:
            offsets = offsets.copy()
            jobs = rng.integers(len(offsets), size=rng.integers(1, 4))
            offsets[jobs] += rng.normal(0, 0.5 * self._time, len(jobs))
        self._tried, self._trial = self._tried + 1, (weights, offsets)
        self._fill_state(weights, offsets)
        dispatch(
            self._arrays,
            self._state,
            DispatchWeights(*weights[:3]),
            annealing.order,
            annealing.option,
            annealing.times,
        )

    def is_better(self, cost: float) -> bool:
        """Keep the last weights if their schedule, of this cost, is no worse than the best."""
        if is_better := cost <= self._cost:
            self._best, self._cost = self._trial, cost
        return is_better

    def _fill_state(self, weights: Floats, offsets: Floats) -> None:
        remaining, slack, allowance, date, power = weights[3:]
        state, lightness = self._state, self._weights ** -min(power, 4)
        if self._shop.objective.is_regular and not self._shop.objective.has_sums:
            bias = -remaining * self._tails
        else:
            bias = remaining * (self._tails + 5 * self._time) * lightness
        state.bias[1:] = bias + offsets[self._jobs]
        if self._is_dated:
            state.bias[1:] += date * self._dates
            state.due[1:], state.slack_weight[1:] = self._dates - allowance * self._tails, slack
