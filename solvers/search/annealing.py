"""What every simulated annealing here shares."""

import math

from shopwright.solvers.search.kernels import Ints, draw, inline


@inline
def allowed_rise(rng: Ints, temperature: float) -> float:
    """Metropolis's rule, drawn first so that a candidate can be given up as soon as it is worse."""
    return -temperature * math.log((draw(rng, 2**30) + 1) / 2**30)
