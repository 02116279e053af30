"""Simulated annealing after Majer (2003), with Metropolis's minus sign and its cooling restored.

A temperature ends after `t_max` tries or `t_max / 10` successes. A run ends at the lowest
temperature, or when one brought no success. Unless it is given as `tries`, `t_max` shares out the
evaluations that are left.
"""

from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.baselines.state import State
from shopwright.solvers.search.kernels import draw, inline


def begin(state: State, evaluations: int) -> None:
    counters, parameters = state.counters, state.parameters
    counters.temperature = parameters.temperature
    counters.last_evaluation = counters.evaluations + evaluations
    counters.step = counters.tries = counters.successes = 0
    counters.most_tries = parameters.tries or max(10, evaluations // parameters.levels)


@inline
def next_neighbour(state: State) -> int:
    """-1 when the run has ended."""
    counters, parameters = state.counters, state.parameters
    if counters.tries >= counters.most_tries or 10 * counters.successes >= counters.most_tries:
        counters.step += 1
        if counters.step == parameters.levels or not counters.successes:
            return -1
        left = counters.last_evaluation - counters.evaluations
        counters.most_tries = parameters.tries or max(
            10, left // (parameters.levels - counters.step)
        )
        counters.tries = counters.successes = 0
        state.counters.temperature *= parameters.cooling
    counters.tries += 1
    return draw(state.rng, counters.moves) if counters.moves else -1


@inline
def chooses(state: State, cost: float) -> bool:
    if cost - state.counters.current_cost > allowed_rise(state.rng, state.counters.temperature):
        return False
    state.counters.successes += 1
    return True
