"""Tabu search: go to the best neighbour, better or not, that moves nothing which moved of late.

A neighbour that beats the best point so far is allowed all the same.
"""

from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.kernels import draw, inline


@inline
def must_move(space: SearchSpace, state: State) -> bool:
    counters = state.counters
    if counters.cursor < counters.moves:
        return False
    # Where every neighbour was tabu, the list ages and they are tried again.
    counters.step, counters.cursor = counters.step + 1, 0
    if counters.is_chosen:
        least, most = state.parameters.tenure
        until = counters.step + least + draw(state.rng, most - least + 1)
        state.tabu_until[counters.chosen_node] = until
        if not space.is_line:
            state.tabu_until[counters.chosen_target] = until
    return bool(counters.is_chosen)


@inline
def next_neighbour(state: State) -> int:
    """-1 where there is none."""
    state.counters.cursor += 1
    return int(state.counters.cursor - 1) if state.counters.moves else -1


@inline
def chooses(space: SearchSpace, state: State, cost: float) -> bool:
    """In a shop, a move is tabu if both of its operations are."""
    counters, until = state.counters, state.tabu_until
    if counters.is_chosen and cost >= state.counters.chosen_cost:
        return False
    is_tabu = until[counters.node] > counters.step and (
        space.is_line or until[counters.target] > counters.step
    )
    if is_tabu and cost >= state.counters.best_cost:
        return False
    counters.chosen_node, counters.chosen_target = counters.node, counters.target
    return True
