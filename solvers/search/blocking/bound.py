"""The bound from windows of consecutive jobs, which grow longer for as long as there is time.

A cycle of n jobs has n windows of r + 1 jobs, which together go round it r times, and in which each
job has each position once. So for any prices, r times the cycle time is at least the sum, over the
jobs, of their prices and of the least reduced cost of a window that they begin. That sum is worked
out in whole numbers. Pricing and ascent take turns to raise it, as in column generation.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Generic

import numpy as np

from shopwright.models.core.instance import P
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.blocking.ascent import ascend, ascent_for
from shopwright.solvers.search.blocking.paths import NO_RESTART, Weights, stations_of
from shopwright.solvers.search.blocking.pricing import (
    FAR,
    Pricing,
    cost_pairs,
    price,
    pricing_for,
    restart_pricing,
)
from shopwright.solvers.search.kernels import Ints
from shopwright.solvers.search.tree.depth_first import stack_for

_LONGEST_WINDOW = 8
_KEPT_WINDOWS = 32
# Longer buffers count as unlimited: a short window hardly fills them.
_MOST_PLACES = 1
# Longer times lose their last digits, so that weighted sums fit into 64 bits.
_TIME_BITS = 20

# The temperature of each ascent, and how far a price may move in it, as parts of the mean spread of
# the reduced costs in the pool.
_TEMPERATURES = 0.16, 0.12, 0.09, 0.07
_REACH = 0.5
_ASCENT_STEPS = 20
# Operations timed in one call to a kernel: a few milliseconds.
_WORK_PER_STEP = 2_000_000
# So that an iteration takes about as long as one of a search that runs beside this.
_ITERATIONS_PER_STEP = 200


class Windows:
    """The weights and prices of one line, with at least two jobs in its cycle.

    `times` has a row for each job, and `places[i]` is the size of the buffer behind machine i, if
    it is limited. Without `copies`, the jobs pass once, and `bound` is on their makespan.
    """

    def __init__(
        self, times: Ints, places: Mapping[int, int], copies: Sequence[int] | None = None
    ) -> None:
        step = math.gcd(*times.ravel().tolist()) or 1
        self._unit = step << max(0, (int(times.max()) // step).bit_length() - _TIME_BITS)
        restart = NO_RESTART
        if copies is None:
            restart, copies = len(times), [1] * (len(times) + 1)
            times = np.pad(times, ((0, 1), (0, 0)))
        short = {i: own for i, own in places.items() if own <= _MOST_PLACES}
        self._stations = stations_of(times // self._unit, short, restart)
        self._copies, (jobs, machines) = np.array(copies, np.int64), times.shape
        self._weights = Weights(np.zeros(machines, np.int64), np.zeros((jobs, machines), np.int64))
        self._stack = stack_for(_LONGEST_WINDOW, jobs)
        self.ascent = ascent_for(jobs, machines, _LONGEST_WINDOW, _KEPT_WINDOWS)
        self.bound = 0

    def load(self) -> object:
        pricing = self._pricing(np.zeros((2, len(self._copies)), np.int64))
        cost_pairs(pricing, 0, 0)
        return price(pricing, self._stack, 0)

    def improve(self, longest: int = _LONGEST_WINDOW) -> Iterator[None]:
        """Raise `bound` with windows of up to so many jobs, yielding every few milliseconds."""
        prices = np.zeros((2, len(self._copies)), np.int64)
        while len(prices) <= min(longest, self._copies.sum()):
            pricing = self._pricing(prices)
            yield from self._cost_pairs(pricing)
            if len(prices) == 2:
                yield from _level(pricing.pairs, prices)
            yield from self._price(pricing)
            for temperature in _TEMPERATURES:
                yield from self._ascend(pricing, temperature)
                yield from self._cost_pairs(pricing)
                yield from self._price(pricing)
            # A further position costs each job what one has cost it so far.
            prices = np.insert(prices, len(prices) // 2, prices.sum(axis=0) // (len(prices) - 1), 0)

    def _pricing(self, prices: Ints) -> Pricing:
        pricing = pricing_for(
            self._stations, self._copies, self._weights, prices, _KEPT_WINDOWS, self._stack
        )
        # No step is made, but the weights are rounded.
        ascend(pricing, self.ascent, 1.0, 0.0, 0)
        return pricing

    def _cost_pairs(self, pricing: Pricing) -> Iterator[None]:
        jobs = len(self._copies)
        rows = max(1, _WORK_PER_STEP // (10 * self._stations.times.size))
        for start in range(0, jobs, rows):
            cost_pairs(pricing, start, min(jobs, start + rows))
            yield

    def _price(self, pricing: Pricing) -> Iterator[None]:
        restart_pricing(pricing)
        while not price(pricing, self._stack, _WORK_PER_STEP):
            yield
        prices = pricing.prices
        prices[0] = pricing.pool.reduced.min(axis=1)
        total = int(prices.sum(axis=0).astype(object) @ self._copies.astype(object))
        rounds = (len(prices) - 1) * int(self._weights.whole.sum())
        self.bound = max(self.bound, -(-total // rounds) * self._unit)
        yield

    def _ascend(self, pricing: Pricing, temperature: float) -> Iterator[None]:
        reduced = pricing.pool.reduced
        dearest = reduced.max(axis=1, where=reduced < FAR, initial=-FAR)
        spread = max(1.0, float((dearest - reduced.min(axis=1)).mean()))
        self.ascent.moved[:] = 0
        steps = max(1, _WORK_PER_STEP // (2 * pricing.pool.lengths.size))
        for done in range(0, _ASCENT_STEPS, steps):
            now = min(steps, _ASCENT_STEPS - done)
            ascend(pricing, self.ascent, temperature * spread, _REACH * spread, now)
            yield


def _level(pairs: Ints, prices: Ints) -> Iterator[None]:
    """First prices, at which each job is among the cheapest few successors of about as many."""
    few = min(len(pairs) - 2, _KEPT_WINDOWS // 4) if len(pairs) > 1 else 0
    prices[1] = pairs.min(axis=0)
    for _ in range(3):
        prices[0] = np.partition(pairs - prices[1], few, axis=1)[:, few]
        yield
        prices[1] = np.partition(pairs - prices[0, :, None], few, axis=0)[few]
        yield


class WindowBound(Generic[P]):
    """A search that only raises the bound, on the first worker. Each step, of a few milliseconds at
    most, counts as 200 iterations."""

    def __init__(self, windows: Windows, run: Run[P]) -> None:
        self._windows, self._run = windows, run

    def load(self) -> object:
        return self._windows.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        counts = batches(_ITERATIONS_PER_STEP, 0 if number else iterations)
        for (done, now), _ in zip(counts, self._windows.improve(), strict=False):
            self._run.raise_bound(self._windows.bound)
            yield done + now
