"""What every simulated annealing here shares."""

import math

from shopwright.solvers.search.kernels import Ints, draw, inline


def temperature(progress: float, hot: float, cold: float) -> float:
    """Geometric cooling, as `progress` goes from 0 to 1."""
    return float(hot * (cold / hot) ** progress)


@inline
def allowed_rise(rng: Ints, heat: float) -> float:
    """Metropolis's rule, drawn first so that a candidate can be given up as soon as it is worse."""
    return -heat * math.log((draw(rng, 2**30) + 1) / 2**30)
