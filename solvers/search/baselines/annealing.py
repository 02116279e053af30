"""Simulated annealing as the paper lists it, with Metropolis's minus sign and its cooling restored.

A temperature ends after `t_max` tries or `t_max / 10` successes. A run ends at the lowest
temperature, or when one brought no success. `t_max` shares out the evaluations that are left.
"""

from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.baselines.state import (
    CURRENT_COST,
    EVALUATIONS,
    HEAT,
    LAST_EVALUATION,
    MOST_TRIES,
    MOVES,
    STEP,
    SUCCESSES,
    TRIES,
    State,
)
from shopwright.solvers.search.kernels import draw, inline

_COOLING = 0.95
_TEMPERATURES = 50


def begin(state: State, heat: float, evaluations: int) -> None:
    counters = state.counters
    state.figures[HEAT], counters[LAST_EVALUATION] = heat, counters[EVALUATIONS] + evaluations
    counters[[STEP, TRIES, SUCCESSES]] = 0
    counters[MOST_TRIES] = max(10, evaluations // _TEMPERATURES)


@inline
def next_neighbour(state: State) -> int:
    """-1 when the run has ended."""
    counters = state.counters
    if counters[TRIES] >= counters[MOST_TRIES] or 10 * counters[SUCCESSES] >= counters[MOST_TRIES]:
        counters[STEP] += 1
        if counters[STEP] == _TEMPERATURES or not counters[SUCCESSES]:
            return -1
        left = counters[LAST_EVALUATION] - counters[EVALUATIONS]
        counters[MOST_TRIES] = max(10, left // (_TEMPERATURES - counters[STEP]))
        counters[TRIES] = counters[SUCCESSES] = 0
        state.figures[HEAT] *= _COOLING
    counters[TRIES] += 1
    return draw(state.rng, counters[MOVES]) if counters[MOVES] else -1


@inline
def chooses(state: State, cost: float) -> bool:
    if cost - state.figures[CURRENT_COST] > allowed_rise(state.rng, state.figures[HEAT]):
        return False
    state.counters[SUCCESSES] += 1
    return True
