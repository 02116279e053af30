"""Tabu search: go to the best neighbour, better or not, that moves nothing which moved of late.

A neighbour that beats the best point so far is allowed all the same.
"""

from shopwright.solvers.search.baselines.state import (
    BEST_COST,
    CHOSEN_COST,
    CHOSEN_NODE,
    CHOSEN_TARGET,
    CURSOR,
    IS_CHOSEN,
    MOVES,
    NODE,
    STEP,
    TARGET,
    Space,
    State,
)
from shopwright.solvers.search.kernels import draw, inline

_LEAST_TENURE = 4
_TENURE_SPREAD = 5


@inline
def must_move(space: Space, state: State) -> bool:
    counters = state.counters
    if counters[CURSOR] < counters[MOVES]:
        return False
    # Where every neighbour was tabu, the list ages and they are tried again.
    counters[STEP], counters[CURSOR] = counters[STEP] + 1, 0
    if counters[IS_CHOSEN]:
        until = counters[STEP] + _LEAST_TENURE + draw(state.rng, _TENURE_SPREAD)
        state.tabu_until[counters[CHOSEN_NODE]] = until
        if not space.is_line:
            state.tabu_until[counters[CHOSEN_TARGET]] = until
    return bool(counters[IS_CHOSEN])


@inline
def next_neighbour(state: State) -> int:
    """-1 where there is none."""
    state.counters[CURSOR] += 1
    return int(state.counters[CURSOR] - 1) if state.counters[MOVES] else -1


@inline
def chooses(space: Space, state: State, cost: float) -> bool:
    """In a shop, a move is tabu if both of its operations are."""
    counters, until = state.counters, state.tabu_until
    if counters[IS_CHOSEN] and cost >= state.figures[CHOSEN_COST]:
        return False
    is_tabu = until[counters[NODE]] > counters[STEP] and (
        space.is_line or until[counters[TARGET]] > counters[STEP]
    )
    if is_tabu and cost >= state.figures[BEST_COST]:
        return False
    counters[CHOSEN_NODE], counters[CHOSEN_TARGET] = counters[NODE], counters[TARGET]
    return True
