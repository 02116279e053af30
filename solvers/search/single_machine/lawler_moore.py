"""The weighted number of tardy jobs, 1||ΣwU, by dynamic programming (Lawler and Moore 1969).

The jobs that are on time run in the order of their due dates, so each in turn is taken or left. A
state is the time and the weight taken so far. Only states that no other beats in both are kept, so
there are no more of them than values of either, and mostly few even where both have decimals.
"""

from collections.abc import Callable

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.single_machine.rules import by_due_date, followed_by_the_rest

# For one job, so that a step takes milliseconds; and for all, at 4 bytes each.
_MOST_STATES = 500_000
_MOST_STATES_IN_ALL = 100_000_000


def lawler_moore(line: FlowShopInstance, checkpoint: Callable[[], None]) -> list[int] | None:
    """The best order, or `None` if there are too many states."""
    times, weights = np.zeros((2, 1), np.int64)
    steps, stored = [], 0
    for j in by_due_date(line):
        checkpoint()
        time, before = line.times[j, 0], len(times)
        fitting = np.searchsorted(times, line.dues[j] - time, side="right")
        times = np.concatenate([times, times[:fitting] + time])
        weights = np.concatenate([weights, weights[:fitting] + line.weights[j]])
        kept = np.argsort(times, kind="stable")
        kept = kept[np.diff(np.maximum.accumulate(weights[kept]), prepend=-1) > 0]
        kept = kept[np.diff(times[kept], append=-1) != 0]
        times, weights, stored = times[kept], weights[kept], stored + len(kept)
        if len(kept) > _MOST_STATES or stored > _MOST_STATES_IN_ALL:
            return None
        steps.append((j, before, kept.astype(np.int32)))
    state, on_time = len(times) - 1, []
    for j, before, origins in reversed(steps):
        is_taken, state = divmod(int(origins[state]), before)
        on_time += [j] * is_taken
    return followed_by_the_rest(on_time[::-1], line)
