"""What due dates add to a guide: a price on time, and what each job will cost if it has to wait.

Both come from the best sequence so far. The *pressure* at a position is what a delay there costs
the jobs from there on. A job then costs its own lateness, and the pressure for as long as it takes.
Its *outlook* is the least such cost at any later position, as in a Lagrangian relaxation of one
machine's time. O(n²).
"""

from collections.abc import Sequence

import numpy as np

from shopwright.solvers.flow_shop.beam.arrays import Doubles, ScaledLine
from shopwright.solvers.flow_shop.beam.guides import Recipe
from shopwright.solvers.flow_shop.beam.scoring import Guide

_LEAST_PRESSURE = 0.03
"""As a part of a job's weight: jobs that are early now may not be in another sequence."""


def with_due_dates(
    guide: Guide, line: ScaledLine, recipe: Recipe, order: Sequence[int], ends: Doubles
) -> Guide:
    """`ends` are those of the jobs in `order`, in the line's units."""
    dues, per_time, per_job = line.dues, line.tardiness_weights, line.tardy_weights
    # How likely each job is to be late in a sequence like this one.
    late = 0.5 + 0.5 * np.tanh((ends - dues[order]) / (2 * recipe.blur))
    slopes = per_time[order] * late + per_job[order] * late * (1 - late) / recipe.blur
    slopes += _LEAST_PRESSURE * (per_time.mean() + per_job.mean() / 10)
    pressures = recipe.pressure * (slopes[::-1].cumsum()[::-1] - slopes / 2)
    lateness = ends[:, None] - dues
    costs = per_time * lateness.clip(0) + per_job * (lateness > 0)
    costs += np.outer(pressures, line.lengths(guide.rates))
    outlooks = np.zeros(costs.shape, np.float32)
    outlooks[:-1] = np.minimum.accumulate(costs[:0:-1])[::-1]
    return guide._replace(pressures=pressures.astype(np.float32), outlooks=outlooks)
