"""Compiled decoders: from a job order, and for the stronger one some biases, to a roster."""

from typing import NamedTuple

import numpy as np

from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance
from shopwright.solvers.search.kernels import Ints, inline, unsigned

NEVER = 2**60
# A tick of waiting counts as much as this many of urgency.
_IMPATIENCE = 8


class Crew(NamedTuple):
    times: Ints
    travel: Ints
    has_travel: bool


class Genes(NamedTuple):
    """`urgency[j, i]` adds to an operation's tail; `thrift[j, i]` weighs the walk to it."""

    order: Ints
    urgency: Ints
    thrift: Ints


class Floor(NamedTuple):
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


def crew_of(shop: OperatorFlowShopInstance) -> Crew:
    """The last row of `travel` is from nowhere, where every operator begins."""
    travel = np.array([*shop.travel, [0] * shop.machines], np.int64)
    return Crew(shop.line.times, travel, shop.has_travel)


def floor_for(shop: OperatorFlowShopInstance) -> Floor:
    tails, ends = (np.zeros((shop.jobs + 1, shop.machines + 1), np.int64) for _ in range(2))
    done, ready, key, arrival = (np.zeros(shop.machines, np.int64) for _ in range(4))
    free, at = (np.zeros(shop.operators, np.int64) for _ in range(2))
    return Floor(
        tails, ends, done, ready, key, arrival, free, at, np.zeros((shop.size, 2), np.int64)
    )


@inline
def find_tails(crew: Crew, order: Ints, floor: Floor) -> int:
    """Return the makespan with an operator for each machine."""
    tails, (jobs, machines) = floor.tails, crew.times.shape
    for back in range(jobs):
        k, tail = unsigned(jobs - 1 - back), 0
        times = crew.times[order[k]]
        for up in range(machines):
            i = unsigned(machines - 1 - up)
            tail = tails[k, i] = max(tail, tails[k + 1, i]) + times[i]
    return int(tails[0, 0])


@inline
def dispatch(crew: Crew, genes: Genes, floor: Floor, greedy: bool, limit: int) -> int:
    """The makespan, or `NEVER` as soon as it is sure to exceed `limit`. Needs `find_tails` first.

    The greedy decoder takes the operation that ends first. Otherwise it is the one with the longest
    tail, if it does not keep an operator waiting for too long.
    """
    jobs, machines = crew.times.shape
    for i in range(machines):
        floor.done[i] = floor.arrival[i] = 0
        floor.ready[i], floor.key[i] = NEVER, 0
    for w in range(len(floor.free)):
        floor.free[w], floor.at[w] = 0, machines
    _look_ahead(crew, genes, floor, greedy, 0)
    weight, end, first_free = 1 if greedy else _IMPATIENCE, 0, 0
    for step in range(jobs * machines):
        chosen, least = 0, NEVER
        for i in range(machines):
            there = floor.arrival[i] if crew.has_travel else first_free
            score = min(max(floor.ready[i], there), NEVER // _IMPATIENCE) * weight + floor.key[i]
            if score < least and floor.ready[i] < NEVER:
                chosen, least = i, score
        i, k = unsigned(chosen), unsigned(floor.done[chosen])
        job = genes.order[k]
        operator, start = _operator_for(crew, floor, i, genes.thrift[job, i], greedy)
        if start + floor.tails[k, i] > limit:
            return NEVER
        end = floor.ends[k + 1, i + 1] = floor.free[operator] = start + crew.times[job, i]
        floor.at[operator] = floor.steps[step, 0] = i
        floor.steps[step, 1] = operator
        floor.done[i] += 1
        _look_ahead(crew, genes, floor, greedy, i)
        if i + 1 < machines:
            _look_ahead(crew, genes, floor, greedy, i + 1)
        first_free = _update_arrivals(crew, floor)
    return end


@inline
def _look_ahead(crew: Crew, genes: Genes, floor: Floor, greedy: bool, i: int) -> None:
    k = floor.done[i]
    if k >= (floor.done[i - 1] if i else len(genes.order)):
        floor.ready[i] = NEVER
        return
    job = genes.order[k]
    floor.ready[i] = max(floor.ends[k, i + 1], floor.ends[k + 1, i])
    floor.key[i] = crew.times[job, i] if greedy else -floor.tails[k, i] - genes.urgency[job, i]


@inline
def _operator_for(crew: Crew, floor: Floor, i: int, thrift: int, greedy: bool) -> tuple[int, int]:
    """The operator and the start. Of those in time, the last to be free leaves the others so."""
    ready, chosen, least, start, tie = floor.ready[i], 0, NEVER, 0, 0
    for w in range(len(floor.free)):
        walk = crew.travel[unsigned(floor.at[w]), i]
        own = max(ready, floor.free[w] + walk)
        cost = floor.free[w] + walk if greedy else own + thrift * walk
        if cost < least or (cost == least and floor.free[w] > tie and not greedy):
            chosen, least, start, tie = w, cost, own, floor.free[w]
    return chosen, start


@inline
def _update_arrivals(crew: Crew, floor: Floor) -> int:
    """Return when the first operator is free."""
    if crew.has_travel:
        for i in range(len(floor.ready)):
            if floor.ready[i] < NEVER:
                arrival = NEVER
                for w in range(len(floor.free)):
                    arrival = min(arrival, floor.free[w] + crew.travel[unsigned(floor.at[w]), i])
                floor.arrival[i] = arrival
    first = NEVER
    for free in floor.free:
        first = min(first, free)
    return first
