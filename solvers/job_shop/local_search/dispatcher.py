"""A dispatch rule with weights to tune, which looks at changeovers and picks the machine too.

Each step appends the ready operation, on any of its machines, with the least score: its start, plus
weighted terms for its changeover, its time and its job's urgency. O(n) for each ready operation.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.arrays import KernelArrays, earliest, job_ready
from shopwright.solvers.job_shop.local_search.passes import PassTimes, append, rewind
from shopwright.solvers.search.kernels import Floats, Indices, Ints, inline, kernel
from shopwright.solvers.search.shop.routing import NONE


class DispatchWeights(NamedTuple):
    """Of a candidate's changeover, of its time, and of its time beyond the operation's shortest."""

    changeover: float
    time: float
    detour: float


class DispatchState(NamedTuple):
    """`bias[v]` is the part of the score that is known beforehand, and `slack_weight[v]` how much
    its slack before `due[v]` adds. Operations wait in `queue` from when they are ready."""

    bias: Floats
    slack_weight: Floats
    due: Floats
    shortest: Ints
    predecessors: Ints
    waiting: Ints
    queue: Indices
    ready: Ints


def empty_dispatch_state(
    arrays: KernelArrays, shortest: list[int], predecessors: list[list[int]]
) -> DispatchState:
    nodes = len(arrays.release)
    return DispatchState(
        bias=np.zeros(nodes),
        slack_weight=np.zeros(nodes),
        due=np.zeros(nodes),
        shortest=np.array([0, *shortest], np.int64),
        predecessors=np.array([0, *map(len, predecessors)], np.int64),
        waiting=np.zeros(nodes, np.int64),
        queue=np.zeros(nodes, np.uint32),
        ready=np.zeros(nodes, np.int64),
    )


@kernel
def dispatch(
    arrays: KernelArrays,
    state: DispatchState,
    weights: DispatchWeights,
    order: Indices,
    option: Indices,
    times: PassTimes,
) -> None:
    """Fill `order` and `option`, of which the pinned operations' part is given."""
    routing, count = arrays.routing, 0
    rewind(arrays, order, option, times, 0)
    for v in range(1, len(state.waiting)):
        state.waiting[v] = state.predecessors[v]
        if not state.waiting[v]:
            state.queue[count], state.ready[v] = v, arrays.release[v]
            count += 1
    for position in range(len(order)):
        k = 0
        if position < arrays.pinned:
            while state.queue[k] != order[position]:
                k += 1
        else:
            k, own = _choose(arrays, state, weights, times, count)
            option[state.queue[k]] = own
        order[position] = v = state.queue[k]
        count -= 1
        state.queue[k] = state.queue[count]
        append(arrays, option, times, v)
        count = _enqueue_if_ready(arrays, state, option, times, routing.after.first[v], count)
        for w in routing.after.more[routing.after.at[v] : routing.after.at[v + 1]]:
            count = _enqueue_if_ready(arrays, state, option, times, w, count)


@inline
def _choose(
    arrays: KernelArrays,
    state: DispatchState,
    weights: DispatchWeights,
    times: PassTimes,
    count: int,
) -> tuple[int, int]:
    routing, at = arrays.routing, times.machines
    chosen, chosen_option, best = 0, 0, np.inf
    for k in range(count):
        v = state.queue[k]
        if state.ready[v] + state.bias[v] >= best:
            continue
        for own in range(routing.option_at[v], routing.option_at[v + 1]):
            machine, time = routing.option_machine[own], routing.option_time[own]
            changeover = arrays.changeover[at.row[machine] + arrays.column[own]]
            start = max(state.ready[v], at.free[machine] + arrays.setup[v] + changeover)
            if arrays.breaks.exist:
                start = earliest(arrays, v, at.next_break[machine], start, time)[0]
            score = start + state.bias[v] + weights.changeover * changeover + weights.time * time
            score += weights.detour * (time - state.shortest[v])
            score += state.slack_weight[v] * max(0.0, state.due[v] - start - time)
            if score < best:
                chosen, chosen_option, best = k, own, score
    return chosen, chosen_option


@inline
def _enqueue_if_ready(
    arrays: KernelArrays,
    state: DispatchState,
    option: Indices,
    times: PassTimes,
    v: int,
    count: int,
) -> int:
    state.waiting[v] -= 1
    if v == NONE or state.waiting[v]:
        return count
    state.queue[count], state.ready[v] = v, job_ready(arrays, option, times.end, v)[0]
    return count + 1
