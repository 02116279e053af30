"""Compiled list scheduling: from a job order to a machine and an operator for each step.

Each step picks one of the machines' next operations, and then an operator for it. That is O(nm²) in
all, and with travel that many times the number of operators.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance
from shopwright.solvers.search.kernels import Ints, inline, unsigned

NEVER = 2**60
# A tick for which an operator would wait outweighs this many of priority.
_WAITING_WEIGHT = 8


class ShopArrays(NamedTuple):
    times: Ints
    travel: Ints
    has_travel: bool


class Encoding(NamedTuple):
    """The job order, and two biases for each job and machine: `priority` adds to the operation's
    tail, and `walk_weight` is what a tick of walking counts when its operator is chosen."""

    order: Ints
    priority: Ints
    walk_weight: Ints


class DecoderState(NamedTuple):
    """`ready[i]` is when the next operation on machine `i` could start, or `NEVER`.

    `arrival[i]` is when the first operator can be there, and `steps` is the outcome.
    """

    tails: Ints
    ends: Ints
    done: Ints
    ready: Ints
    key: Ints
    arrival: Ints
    free: Ints
    at: Ints
    steps: Ints


def arrays_of(shop: OperatorFlowShopInstance) -> ShopArrays:
    """The last row of `travel` is from nowhere, where every operator begins."""
    travel = np.array([*shop.travel, [0] * shop.machines], np.int64)
    return ShopArrays(shop.line.times, travel, shop.has_travel)


def state_for(shop: OperatorFlowShopInstance) -> DecoderState:
    tails, ends = (np.zeros((shop.jobs + 1, shop.machines + 1), np.int64) for _ in range(2))
    done, ready, key, arrival = (np.zeros(shop.machines, np.int64) for _ in range(4))
    free, at = (np.zeros(shop.operators, np.int64) for _ in range(2))
    steps = np.zeros((shop.size, 2), np.int64)
    return DecoderState(tails, ends, done, ready, key, arrival, free, at, steps)


@inline
def find_tails(shop: ShopArrays, order: Ints, state: DecoderState) -> int:
    """Return the makespan with an operator for each machine."""
    tails, (jobs, machines) = state.tails, shop.times.shape
    for back in range(jobs):
        k, tail = unsigned(jobs - 1 - back), 0
        times = shop.times[order[k]]
        for up in range(machines):
            i = unsigned(machines - 1 - up)
            tail = tails[k, i] = max(tail, tails[k + 1, i]) + times[i]
    return int(tails[0, 0])


@inline
def dispatch(
    shop: ShopArrays, code: Encoding, state: DecoderState, greedy: bool, limit: int
) -> int:
    """The makespan, or `NEVER` as soon as it is sure to exceed `limit`. Needs `find_tails` first.

    The greedy decoder takes the operation that ends first. Otherwise it is the one with the longest
    tail, if it does not keep an operator waiting for too long.
    """
    jobs, machines = shop.times.shape
    for i in range(machines):
        state.done[i] = state.arrival[i] = 0
        state.ready[i], state.key[i] = NEVER, 0
    for w in range(len(state.free)):
        state.free[w], state.at[w] = 0, machines
    _update_machine(shop, code, state, greedy, 0)
    weight, end, first_free = 1 if greedy else _WAITING_WEIGHT, 0, 0
    for step in range(jobs * machines):
        chosen, least = 0, NEVER
        for i in range(machines):
            there = state.arrival[i] if shop.has_travel else first_free
            score = (
                min(max(state.ready[i], there), NEVER // _WAITING_WEIGHT) * weight + state.key[i]
            )
            if score < least and state.ready[i] < NEVER:
                chosen, least = i, score
        i, k = unsigned(chosen), unsigned(state.done[chosen])
        job = code.order[k]
        operator, start = _operator_for(shop, state, i, code.walk_weight[job, i], greedy)
        if start + state.tails[k, i] > limit:
            return NEVER
        end = state.ends[k + 1, i + 1] = state.free[operator] = start + shop.times[job, i]
        state.at[operator] = state.steps[step, 0] = i
        state.steps[step, 1] = operator
        state.done[i] += 1
        _update_machine(shop, code, state, greedy, i)
        if i + 1 < machines:
            _update_machine(shop, code, state, greedy, i + 1)
        first_free = _update_arrivals(shop, state)
    return end


@inline
def _update_machine(
    shop: ShopArrays, code: Encoding, state: DecoderState, greedy: bool, i: int
) -> None:
    k = state.done[i]
    if k >= (state.done[i - 1] if i else len(code.order)):
        state.ready[i] = NEVER
        return
    job = code.order[k]
    state.ready[i] = max(state.ends[k, i + 1], state.ends[k + 1, i])
    state.key[i] = shop.times[job, i] if greedy else -state.tails[k, i] - code.priority[job, i]


@inline
def _operator_for(
    shop: ShopArrays, state: DecoderState, i: int, weight: int, greedy: bool
) -> tuple[int, int]:
    """The operator and the start. A tie goes to the last to be free, to spare the others."""
    ready, chosen, least, start, tie = state.ready[i], 0, NEVER, 0, 0
    for w in range(len(state.free)):
        walk = shop.travel[unsigned(state.at[w]), i]
        own = max(ready, state.free[w] + walk)
        cost = state.free[w] + walk if greedy else own + weight * walk
        if cost < least or (cost == least and state.free[w] > tie and not greedy):
            chosen, least, start, tie = w, cost, own, state.free[w]
    return chosen, start


@inline
def _update_arrivals(shop: ShopArrays, state: DecoderState) -> int:
    """Return when the first operator is free."""
    if shop.has_travel:
        for i in range(len(state.ready)):
            if state.ready[i] < NEVER:
                arrival = NEVER
                for w in range(len(state.free)):
                    arrival = min(arrival, state.free[w] + shop.travel[unsigned(state.at[w]), i])
                state.arrival[i] = arrival
    first = NEVER
    for free in state.free:
        first = min(first, free)
    return first
