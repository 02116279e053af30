"""Which pass comes next: its width, its recipe, and the makespan that it aims at."""

import math
import threading
from typing import NamedTuple

_GROWTH = 4
_PASSES_IN_REACH = 40
"""A round is cheap if the time left would do for so many of its passes."""
_WIDEST_CHEAP_BY_COUNT = 64
_CAUTION = 0.6
_LEAST_STRIDE = 4e-4
"""As a part of the best makespan."""


class Attempt(NamedTuple):
    """The pass is to keep every machine's bound within `limit`, `stride` below the best so far."""

    width: int
    recipe: int
    limit: float
    stride: float


class Rounds:
    """Rounds of passes of growing width, shared out among the workers.

    No one guide suits all lines: a clear bottleneck wants a low weight on idle time, and balanced
    machines a high one. So the cheap rounds try all recipes, and the others only the best so far.

    Where a bottleneck decides the makespan, a pass uses up all the room that its limit leaves, and
    ends just there. Such a pass earns the round another, with twice the stride.
    """

    def __init__(self, recipes: int, workers: int, widest: int) -> None:
        self._workers, self._widest = workers, widest
        self._values = [math.inf] * recipes
        self._lock = threading.Lock()
        self._width = self._passes_left = 0
        self._tried: set[int] = set()
        self._stride = 0.0

    def next_attempt(self, best: int, bound: float, fits: float | None) -> Attempt:
        """`fits` is the width that there is time for, or `None` where the clock may not decide."""
        with self._lock:
            if not self._passes_left:
                self._begin_round(fits)
                self._stride = max(self._stride, _LEAST_STRIDE * best)
            self._passes_left -= 1
            recipes = range(len(self._values))
            untried = [k for k in recipes if k not in self._tried]
            recipe = min(untried or recipes, key=self._values.__getitem__)
            self._tried.add(recipe)
            stride = max(1, min(self._stride, (best - bound) / 2))
            # Until this pass has succeeded, the next is more cautious.
            self._stride = _CAUTION * stride
            width = self._width
            if fits is not None and fits <= (1 if stride > 2 * _LEAST_STRIDE * best else 3) * width:
                # A pass that does not finish is lost, so the last one gets exactly the time left.
                width = max(1, min(math.floor(fits), self._widest))
            return Attempt(width, recipe, best - stride, stride)

    def record(self, attempt: Attempt, value: int) -> None:
        with self._lock:
            self._values[attempt.recipe] = min(self._values[attempt.recipe], value)
            if abs(value - attempt.limit) < attempt.stride / 2 + 0.5:
                self._stride = 2 * attempt.stride
                self._passes_left += 1
                self._tried.discard(attempt.recipe)

    def _begin_round(self, fits: float | None) -> None:
        self._width = min(max(1, self._width * _GROWTH), self._widest)
        cheap = _WIDEST_CHEAP_BY_COUNT if fits is None else fits * self._workers / _PASSES_IN_REACH
        self._passes_left = len(self._values) if 1 < self._width <= cheap else max(2, self._workers)
        self._tried.clear()
