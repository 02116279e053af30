"""A dispatch rule with weights to tune, which looks at changeovers and picks the machine too.

Each step appends the ready operation, on any of its machines, with the least score: its start, plus
weighted terms for its changeover, its time and its job's urgency. O(n) for each ready operation.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.arrays import Floor, earliest, job_ready
from shopwright.solvers.job_shop.local_search.passes import Times
from shopwright.solvers.search.kernels import Floats, Indices, Ints, inline, kernel
from shopwright.solvers.search.shop.routing import NONE


class Weights(NamedTuple):
    """Of a candidate's changeover, of its time, and of its time beyond the operation's shortest."""

    changeover: float
    time: float
    detour: float


class Desk(NamedTuple):
    """`bias[v]` is the part of the score that is known beforehand, and `patience[v]` how much its
    slack before `due[v]` adds. Operations wait in `queue` from when they are ready."""

    bias: Floats
    patience: Floats
    due: Floats
    shortest: Ints
    predecessors: Ints
    waiting: Ints
    queue: Indices
    ready: Ints


def empty_desk(floor: Floor, shortest: list[int], predecessors: list[list[int]]) -> Desk:
    nodes = len(floor.lag)
    return Desk(
        bias=np.zeros(nodes),
        patience=np.zeros(nodes),
        due=np.zeros(nodes),
        shortest=np.array([0, *shortest], np.int64),
        predecessors=np.array([0, *map(len, predecessors)], np.int64),
        waiting=np.zeros(nodes, np.int64),
        queue=np.zeros(nodes, np.uint32),
        ready=np.zeros(nodes, np.int64),
    )


@kernel
def dispatch(
    floor: Floor, desk: Desk, weights: Weights, order: Indices, option: Indices, times: Times
) -> None:
    """Fill `order` and `option`, of which the started operations' part is given."""
    routing, at, count = floor.routing, times.machines, 0
    for machine in range(len(at.free)):
        at.row[machine] = at.free[machine] = 0
        at.next_break[machine] = floor.breaks.at[machine]
    for v in range(1, len(desk.waiting)):
        desk.waiting[v] = desk.predecessors[v]
        if not desk.waiting[v]:
            desk.queue[count], desk.ready[v] = v, floor.release[v]
            count += 1
    for position in range(len(order)):
        k = 0
        if position < floor.started:
            while desk.queue[k] != order[position]:
                k += 1
        else:
            k, own = _choose(floor, desk, weights, times, count)
            option[desk.queue[k]] = own
        order[position] = v = desk.queue[k]
        count -= 1
        desk.queue[k] = desk.queue[count]
        _append(floor, option, times, v)
        count = _wake(floor, desk, option, times, routing.after.first[v], count)
        for w in routing.after.more[routing.after.at[v] : routing.after.at[v + 1]]:
            count = _wake(floor, desk, option, times, w, count)


@inline
def _choose(
    floor: Floor, desk: Desk, weights: Weights, times: Times, count: int
) -> tuple[int, int]:
    routing, at = floor.routing, times.machines
    chosen, chosen_option, best = 0, 0, np.inf
    for k in range(count):
        v = desk.queue[k]
        if desk.ready[v] + desk.bias[v] >= best:
            continue
        for own in range(routing.option_at[v], routing.option_at[v + 1]):
            machine, time = routing.option_machine[own], routing.option_time[own]
            changeover = floor.changeover[at.row[machine] + floor.column[own]]
            start = max(desk.ready[v], at.free[machine] + floor.setup[v] + changeover)
            if floor.breaks.exist:
                start = earliest(floor, v, at.next_break[machine], start, time)[0]
            score = start + desk.bias[v] + weights.changeover * changeover + weights.time * time
            score += weights.detour * (time - desk.shortest[v])
            score += desk.patience[v] * max(0.0, desk.due[v] - start - time)
            if score < best:
                chosen, chosen_option, best = k, own, score
    return chosen, chosen_option


@inline
def _append(floor: Floor, option: Indices, times: Times, v: int) -> None:
    at, own = times.machines, option[v]
    machine = floor.routing.option_machine[own]
    gap = floor.setup[v] + floor.changeover[at.row[machine] + floor.column[own]]
    ready = max(job_ready(floor, option, times.end, v)[0], at.free[machine] + gap)
    _, end, at.next_break[machine] = earliest(
        floor, v, at.next_break[machine], ready, floor.routing.option_time[own]
    )
    times.end[v] = at.free[machine] = end
    at.row[machine] = floor.row[own]


@inline
def _wake(floor: Floor, desk: Desk, option: Indices, times: Times, v: int, count: int) -> int:
    desk.waiting[v] -= 1
    if v == NONE or desk.waiting[v]:
        return count
    desk.queue[count], desk.ready[v] = v, job_ready(floor, option, times.end, v)[0]
    return count + 1
