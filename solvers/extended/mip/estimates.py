"""The variables of a MIP that estimate a quantity of the schedule, and need not equal it.

A job's `completion` is only said to be no sooner than its last end. Minimising brings it down to
that, unless a user's constraint holds it up, and then the model overstates the schedule's cost.
"""

from collections import defaultdict
from typing import Any

from shopwright.models.core.formulation import Checkpoint, MipFormulation
from shopwright.solvers.extended.mip.changes import BuiltModel
from shopwright.solvers.extended.mip.inequalities import inequalities, unfixed


def estimates(
    formulation: MipFormulation[Any], built: BuiltModel, checkpoint: Checkpoint
) -> dict[int, int]:
    """By `id`, 1 for each variable that may be above its true value and -1 for each below.

    The objective is one. So is any variable, other than a time, that can move one way if in each
    constraint that holds it back an estimate gives way. One that can move both ways is a decision.
    """
    found = {id(formulation.objective): 1}
    times = set(map(id, formulation.times()))
    if getattr(formulation, "reports_earliest_times", False):
        found |= dict.fromkeys(times, 1)
    holding: dict[tuple[int, int], list[list[tuple[int, int]]]] = defaultdict(list)
    # Any horizon will do at which no big-M term cancels out.
    with unfixed(variable for variable, _ in built.limits.values()), built.with_horizon(2.0**40):
        for _, expression in built.rows.values():
            checkpoint()
            for side in inequalities(expression) or ():
                signs = [(id(variable), 1 if c > 0 else -1) for variable, c in side.terms]
                for key, sign in signs:
                    if key not in times:
                        holding[key, -sign].append(signs)
    while True:
        moves = {
            (key, way)
            for (key, way), rows in holding.items()
            if key not in found and all(any(found.get(k) == s for k, s in row) for row in rows)
        }
        if not (more := {key: way for key, way in moves if (key, -way) not in moves}):
            return found
        found |= more
