"""What every simulated annealing here shares."""

import math

from shopwright.solvers.search.kernels import Ints, draw, inline


def cooled(progress: float, hot: float, cold: float) -> float:
    """The temperature under geometric cooling, as `progress` goes from 0 to 1."""
    return float(hot * (cold / hot) ** progress)


@inline
def allowed_rise(rng: Ints, temperature: float) -> float:
    """Metropolis's rule, drawn first so that a candidate can be given up as soon as it is worse."""
    return -temperature * math.log((draw(rng, 2**30) + 1) / 2**30)
