"""Hill climbing: go to the best neighbour for as long as it is better, then start afresh."""

from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.kernels import inline


@inline
def must_move(state: State) -> bool:
    counters = state.counters
    if not counters.is_chosen or counters.cursor < counters.moves:
        return False
    counters.tries = 0
    return True


@inline
def next_neighbour(space: SearchSpace, state: State) -> int:
    """-1 at a local optimum. A sampled neighbourhood gets as many tries as it has members."""
    counters = state.counters
    if counters.cursor == counters.moves:
        counters.tries += 1
        if not space.anywhere or counters.tries >= counters.moves:
            counters.tries = 0
            return -1
        counters.cursor = 0
    counters.cursor += 1
    return int(counters.cursor - 1)


@inline
def chooses(state: State, cost: float) -> bool:
    return bool(cost < state.counters.chosen_cost)
