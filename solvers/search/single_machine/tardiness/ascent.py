"""The search for the prices that give the highest bound, by the subgradient method.

Its variables are the drops in the rate from each period to the next. A drop is the multiplier of
"the work done by then fits into the time until then", and depends little on the others, so a few
hundred steps suffice. Their length follows Polyak's rule, with a factor that falls steadily.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from shopwright.models.line.instance import Permutation
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.single_machine.tardiness.instance import Jobs
from shopwright.solvers.search.single_machine.tardiness.prices import Prices, free_time, relax

ITERATIONS = 500

_FEW_PERIODS = 256
_PERIODS_PER_JOB = 4
_MOST_CELLS = 4_000_000
"""Jobs times periods: an iteration then takes some tens of milliseconds."""
_FINE_ITERATIONS = 100


class Ascent:
    """A search for one worker, which raises the run's bound. `prices` are the best so far, and
    `ends` are what the jobs choose under them."""

    def __init__(self, jobs: Jobs, run: Run[Permutation]) -> None:
        self._jobs, self._run, self._bound = jobs, run, 0
        self.prices, self.ends = free_time(jobs, _FEW_PERIODS), jobs.latest

    def load(self) -> None:
        relax(self._jobs, free_time(self._jobs, 1), np.zeros(1), self.ends.copy(), np.zeros(1))

    def worker(self, _number: int, iterations: int | None) -> Iterator[int]:
        return (done for done, _ in enumerate(islice(self._steps(), iterations), 1))

    def _steps(self) -> Iterator[None]:
        count = len(self.ends)
        many = max(_FEW_PERIODS, min(_PERIODS_PER_JOB * count, _MOST_CELLS // count))
        yield from self._climb(_FEW_PERIODS, 2, ITERATIONS - _FINE_ITERATIONS)
        yield from self._climb(many, 0.3, _FINE_ITERATIONS)

    def _climb(self, periods: int, first_factor: float, steps: int) -> Iterator[None]:
        prices, ends = free_time(self._jobs, periods), self.ends.copy()
        rates = np.interp(_middles(prices), _middles(self.prices), self.prices.rates / prices.scale)
        drops, excess, mean_square = -np.diff(rates, append=0), np.zeros_like(rates), 0.0
        for factor in np.geomspace(first_factor, 0.01, steps):
            bound = relax(self._jobs, prices, drops[::-1].cumsum()[::-1].copy(), ends, excess)
            if bound > self._bound:
                self.prices = prices._replace(rates=prices.rates.copy(), sums=prices.sums.copy())
                self._bound, self.ends = bound, ends.copy()
                self._run.raise_bound(bound)
            excess[(drops <= 0) & (excess < 0)] = 0
            square = float(np.square(excess).sum())
            mean_square = 0.9 * (mean_square or square) + 0.1 * square
            assert self._run.best is not None
            gap = self._run.best.objective - self._bound
            drops = np.maximum(0, drops + factor * gap / max(1.0, mean_square) * excess)
            yield


def _middles(prices: Prices) -> np.ndarray:
    return (np.arange(len(prices.rates)) + 0.5) * 2.0**prices.shift
