"""Hill climbing: go to the best neighbour for as long as it is better, then start afresh."""

from shopwright.solvers.search.baselines.state import (
    CHOSEN_COST,
    CURSOR,
    IS_CHOSEN,
    MOVES,
    TRIES,
    Space,
    State,
)
from shopwright.solvers.search.kernels import inline


@inline
def must_move(state: State) -> bool:
    counters = state.counters
    if not counters[IS_CHOSEN] or counters[CURSOR] < counters[MOVES]:
        return False
    counters[TRIES] = 0
    return True


@inline
def next_neighbour(space: Space, state: State) -> int:
    """-1 at a local optimum. A sampled neighbourhood gets as many tries as it has members."""
    counters = state.counters
    if counters[CURSOR] == counters[MOVES]:
        counters[TRIES] += 1
        if not space.anywhere or counters[TRIES] >= counters[MOVES]:
            counters[TRIES] = 0
            return -1
        counters[CURSOR] = 0
    counters[CURSOR] += 1
    return int(counters[CURSOR] - 1)


@inline
def chooses(state: State, cost: float) -> bool:
    return bool(cost < state.figures[CHOSEN_COST])
