"""The baselines' moves.

In a job shop: swap two neighbours on a critical path, or take an operation to either end of its
critical block; with alternatives, also take a critical operation to another machine. On a line:
shift a job to any other place.
"""

from shopwright.solvers.search.baselines.state import Point, SearchSpace, State, assign
from shopwright.solvers.search.kernels import draw, inline, signed
from shopwright.solvers.search.shop.routing import NONE, shift


@inline
def move_on(space: SearchSpace, state: State) -> None:
    """Make the chosen point the current one, and list its neighbours. O(n).

    Where moves go anywhere, a sample of n random ones stands for the list.
    """
    assign(state.chosen, state.current)
    state.counters.current_cost = state.counters.chosen_cost
    state.counters.is_chosen = state.counters.cursor = 0
    state.counters.moves = len(state.current.order) - space.pinned
    if not space.anywhere:
        state.counters.moves = 0
        _list_block_moves(space, state)


@inline
def _list_block_moves(space: SearchSpace, state: State) -> None:
    order, option, far = state.current.order, state.current.option, state.block_end
    for position in range(len(order)):
        v = far[order[position]] = order[position]
        state.rank[v], u = position, state.waits_for[v]
        if position < space.pinned or state.rank[u] < space.pinned:
            u = state.waits_for[v] = NONE
        if u != NONE:
            far[v] = far[u]
            _add(state, v, u, option[v])
            if far[v] != u:
                _add(state, v, far[v], option[v])
        for own in range(space.routing.option_at[v], space.routing.option_at[v + 1]):
            if state.critical[v] and own != option[v]:
                _add(state, v, v, own)
    for v in order:
        far[v] = v
    for position in range(len(order) - 1, -1, -1):
        v = order[position]
        if state.waits_for[v] != NONE:
            far[state.waits_for[v]] = far[v]
            if far[v] != v:
                _add(state, state.waits_for[v], far[v], option[state.waits_for[v]])


@inline
def _add(state: State, node: int, target: int, option: int) -> None:
    k = state.counters.moves
    state.moves[k, 0], state.moves[k, 1], state.moves[k, 2] = node, target, option
    state.counters.moves += 1


@inline
def neighbour(space: SearchSpace, state: State, k: int) -> None:
    """Make the k-th neighbour of the current point the trial."""
    trial = state.trial
    assign(state.current, trial)
    if space.anywhere:
        origin, target = _random_places(space, state, trial)
        if space.routing.flexible and draw(state.rng, 3) == 0:
            target = origin
            random_machine(space, state, trial, trial.order[origin])
    else:
        origin, target = (
            signed(state.rank[state.moves[k, 0]]),
            signed(state.rank[state.moves[k, 1]]),
        )
        trial.option[state.moves[k, 0]] = state.moves[k, 2]
    state.counters.node, state.counters.target = trial.order[origin], trial.order[target]
    shift(space.kept, trial.order, trial.option, state.marks, origin, target)


@inline
def random_shift(space: SearchSpace, state: State, point: Point) -> None:
    origin, target = _random_places(space, state, point)
    shift(space.kept, point.order, point.option, state.marks, origin, target)


@inline
def random_machine(space: SearchSpace, state: State, point: Point, v: int) -> None:
    """Another one, if the operation has any."""
    first, count = signed(space.routing.option_at[v]), signed(space.routing.option_at[v + 1])
    count -= first
    point.option[v] = first + (point.option[v] - first + 1 + draw(state.rng, count - 1)) % count


@inline
def _random_places(space: SearchSpace, state: State, point: Point) -> tuple[int, int]:
    """A position, and that of another node on its machine: on a line any, in a shop a near one."""
    order, machines, count = (
        point.order,
        space.routing.option_machine,
        len(point.order) - space.pinned,
    )
    origin = target = space.pinned + draw(state.rng, count)
    if space.is_line:
        return origin, (origin + 1 + draw(state.rng, count - 1)) % count
    by = 2 * draw(state.rng, 2) - 1
    for position in range(origin + by, len(order) if by == 1 else space.pinned - 1, by):
        if machines[point.option[order[position]]] == machines[point.option[order[origin]]]:
            target = position
            if draw(state.rng, 2):
                break
    return origin, target
