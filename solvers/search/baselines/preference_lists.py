"""The preference-list encoding of a job shop, which Majer (2003) sets against the graph.

Each machine has a list of its operations, in any order. Giffler and Thompson's procedure turns the
lists into an active schedule: of the operations in conflict for a machine, the one that is listed
first goes next. So any lists are feasible, but many give the same schedule.

A point's order holds all the lists, interleaved. Conflicts are judged with releases, lags and
setups, and the kind then times the turns with all its rules. O(operations times jobs).
"""

from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.kernels import inline
from shopwright.solvers.search.shop.routing import NONE


@inline
def decode(space: SearchSpace, state: State) -> None:
    """Write the trial's `turns`."""
    own, before, after = state.decoding, space.routing.before, space.routing.after
    for position in range(len(own.turns)):
        v = state.trial.order[position]
        state.rank[v], own.ready[v] = position, space.delays.releases[v]
        own.waiting[v] = (before.first[v] != NONE) + before.at[v + 1] - before.at[v]
    for machine in range(len(own.free)):
        own.free[machine] = 0
    count = len(space.routing.sources)
    for k in range(count):
        own.candidates[k] = space.routing.sources[k]
    for turn in range(len(own.turns)):
        k = _preferred(space, state, count, turn < space.pinned)
        v = own.turns[turn] = own.candidates[k]
        count -= 1
        own.candidates[k] = own.candidates[count]
        machine, _, end = _timed(space, state, v)
        own.free[machine] = end
        if after.first[v] != NONE:
            count = _arrive(state, after.first[v], end + space.delays.lags[v], count)
        for u in after.more[after.at[v] : after.at[v + 1]]:
            count = _arrive(state, u, end + space.delays.lags[v], count)


@inline
def _preferred(space: SearchSpace, state: State, count: int, is_pinned: bool) -> int:
    """Its place among the candidates. Pinned operations head the order, and go first."""
    candidates, chosen = state.decoding.candidates, 0
    contested, _, first_end = _timed(space, state, candidates[0])
    for k in range(1, count):
        machine, _, end = _timed(space, state, candidates[k])
        if (end, state.rank[candidates[k]]) < (first_end, state.rank[candidates[chosen]]):
            chosen, contested, first_end = k, machine, end
    for k in range(count):
        if state.rank[candidates[k]] < state.rank[candidates[chosen]]:
            machine, start, _ = _timed(space, state, candidates[k])
            if is_pinned or (machine == contested and start < first_end):
                chosen = k
    return chosen


@inline
def _timed(space: SearchSpace, state: State, v: int) -> tuple[int, int, int]:
    """Its machine, and its start and end if it went next."""
    option, own = state.trial.option[v], state.decoding
    machine = space.routing.option_machine[option]
    start = max(own.ready[v], own.free[machine] + space.delays.setups[v])
    return machine, start, start + space.routing.option_time[option]


@inline
def _arrive(state: State, v: int, time: int, count: int) -> int:
    """One of its predecessors is done. Returns the new number of candidates."""
    own = state.decoding
    own.ready[v], own.waiting[v] = max(own.ready[v], time), own.waiting[v] - 1
    if own.waiting[v]:
        return count
    own.candidates[count] = v
    return count + 1
