"""Raises a Lagrangian bound by following the slope of a smoothed copy of it.

Each multiplier moves by its mean slope over its root mean square slope (Adam; Kingma and Ba 2015),
so one step length suits them all. A pass shortens the steps and lessens the smoothing as it goes.
"""

import math
from collections.abc import Iterator
from typing import Protocol

import numpy as np

from shopwright.solvers.search.kernels import Floats

ROUNDING = 1e-9
"""A share of the sum of a bound's absolute terms. It covers a million roundings of each."""

_FIRST_PASS = 60
_EARLY_BOUNDS = 12, 30
"""After so many steps, for a run that ends before the first pass does."""
_PASSES = 4
_LONGEST_STEP = 0.3
_SHORTENING = 0.05
_LATER_START = 0.6
_SMOOTHING = 0.1
_MOMENTUM = 0.8
_MEMORY = 0.95
_LEAST_GAIN = 5e-3


class Relaxation(Protocol):
    multipliers: Floats
    """Any values are allowed. They are scaled so that a change of 1 is a large one."""

    def slope(self, smoothing: float) -> Floats:
        """By each multiplier, if choices that cost that share more than the best also count."""

    def bound(self) -> float:
        """For the multipliers as they are: without smoothing, and less any error of rounding."""


def ascend(relaxation: Relaxation) -> Iterator[int | None]:
    """Yields after each step: a bound now and then, and otherwise `None`.

    Each pass is twice as long as the one before. They end once one has gained next to nothing.
    """
    multipliers, best, done = relaxation.multipliers, -math.inf, 0
    mean, square = np.zeros_like(multipliers), np.zeros_like(multipliers)
    for number in range(_PASSES):
        longest = _LONGEST_STEP * _LATER_START**number
        for step in np.geomspace(longest, longest * _SHORTENING, _FIRST_PASS << number).tolist():
            slope = relaxation.slope(step * _SMOOTHING)
            mean += (1 - _MOMENTUM) * (slope - mean)
            square += (1 - _MEMORY) * (slope * slope - square)
            multipliers += step * mean / np.sqrt(square + 1e-200)
            done += 1
            yield math.ceil(relaxation.bound()) if done in _EARLY_BOUNDS else None
        bound = relaxation.bound()
        yield math.ceil(bound)
        if bound <= best + _LEAST_GAIN * abs(bound):
            return
        best = bound
