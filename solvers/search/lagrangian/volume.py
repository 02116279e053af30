"""The volume algorithm (Barahona and Anbil 2000), for the prices of `routes.py`.

Each step leaves the best prices so far along a running mean of the overloads, which is much
steadier than the last overload alone. Steps grow while they gain, and shrink while they do not.
"""

from collections.abc import Iterator

import numpy as np

from shopwright.solvers.search.kernels import Floats
from shopwright.solvers.search.lagrangian.routes import PricedRoutes

_FIRST_STEP, _LATER_FIRST_STEP, _LAST_STEP = 0.1, 0.01, 1e-5
_GROWTH, _SHRINKING = 1.1, 0.66
_PATIENCE = 20
_NEWEST, _LEAST_NEWEST = 0.1, 0.01


def volume(routes: PricedRoutes, best: Floats, upper: float, is_first: bool) -> Iterator[None]:
    """Improves the prices `best` in place, a step at a time. `upper` sets the steps' scale."""
    mean, overload, trial = np.zeros((3, *best.shape))
    value, _ = routes.solve(best, mean)
    scale = upper - routes.cost_of_delay(0)
    step, newest, failures = _FIRST_STEP if is_first else _LATER_FIRST_STEP, _NEWEST, 0
    while step > _LAST_STEP:
        yield
        direction = np.where(best > 0, mean, np.maximum(mean, 0))
        if not (norm := np.square(direction).sum()) or not scale:
            return
        np.maximum(best + step * scale / norm * direction, 0, out=trial)
        reached, _ = routes.solve(trial, overload)
        mean += newest * (overload - mean)
        if reached > value:
            best[:], value, failures = trial, reached, 0
            step *= _GROWTH if (overload * direction).sum() > 0 else 1
        elif (failures := failures + 1) == _PATIENCE:
            step, newest, failures = step * _SHRINKING, max(_LEAST_NEWEST, newest * 0.8), 0
