"""The forward and backward passes over an order of the operations, and its cost. Each is O(n)."""

from typing import NamedTuple

import numpy as np

from shopwright.models.shop.calendar import NEVER
from shopwright.solvers.job_shop.arrays import (
    EARLINESS_TARDINESS,
    MAKESPAN,
    MAX_FLOW_TIME,
    MAX_LATENESS,
    TARDY_JOBS,
    TOTAL_COMPLETION,
    TOTAL_FLOW_TIME,
    TOTAL_IDLE,
    TOTAL_TARDINESS,
    Floor,
    delay,
    earliest,
    job_ready,
    latest,
)
from shopwright.solvers.search.kernels import Floats, Indices, Ints, inline, unsigned
from shopwright.solvers.search.shop.routing import NONE


class Machines(NamedTuple):
    """Where a pass stands on each machine: the nearest node, its row and end, the next break."""

    node: Indices
    row: Indices
    free: Ints
    next_break: Ints


class Times(NamedTuple):
    """`latest[v]` is the last start, and `needed[v]` the last end as far as its job goes."""

    start: Ints
    end: Ints
    latest: Ints
    needed: Ints
    finish: Ints
    limit: Ints
    machines: Machines


class Links(NamedTuple):
    """`pull[v]` is what the cost gains for each tick that `v` starts sooner, and `job_pull[v]` the
    part of it that comes through its job and not through its machine."""

    rank: Indices
    before: Indices
    after: Indices
    first: Indices
    pull: Floats
    job_pull: Floats


def empty_times(floor: Floor) -> Times:
    nodes, jobs, count = len(floor.lag), len(floor.jobs.due), len(floor.breaks.at) - 1
    machines = Machines(*np.zeros((2, count), np.uint32), *np.zeros((2, count), np.int64))
    by_node, by_job = np.zeros((4, nodes), np.int64), np.zeros((2, jobs), np.int64)
    return Times(*by_node, *by_job, machines)  # type: ignore[call-arg]


def empty_links(floor: Floor) -> Links:
    rank, before, after = np.zeros((3, len(floor.lag)), np.uint32)
    first = np.zeros(len(floor.breaks.at) - 1, np.uint32)
    return Links(rank, before, after, first, *np.zeros((2, len(floor.lag))))


@inline
def forward(floor: Floor, order: Indices, option: Indices, times: Times, first: int) -> None:
    """Start each operation from position `first` on as early as it can."""
    routing, at = floor.routing, times.machines
    _stand_at(floor, order, option, times, first)
    for v in order[first:]:
        own = option[v]
        machine, time = routing.option_machine[own], routing.option_time[own]
        gap = floor.setup[v] + floor.changeover[at.row[machine] + floor.column[own]]
        start = max(job_ready(floor, option, times.end, v)[0], at.free[machine] + gap)
        end = start + time
        if floor.breaks.exist:
            start, end, at.next_break[machine] = earliest(
                floor, v, at.next_break[machine], start, time
            )
        times.start[v], times.end[v] = start, end
        at.free[machine], at.row[machine] = end, floor.row[own]
    for j in range(len(times.finish)):
        times.finish[j] = 0
    for v in floor.jobs.lasts:
        times.finish[floor.jobs.of[v]] = max(times.finish[floor.jobs.of[v]], times.end[v])


@inline
def _stand_at(floor: Floor, order: Indices, option: Indices, times: Times, first: int) -> None:
    at = times.machines
    for machine in range(len(at.free)):
        at.node[machine] = at.row[machine] = at.free[machine] = 0
        at.next_break[machine] = floor.breaks.at[machine]
    missing = len(at.free)
    while first > 0 and missing:
        first -= 1
        v = order[unsigned(first)]
        machine = floor.routing.option_machine[option[v]]
        if at.node[machine] == NONE:
            at.node[machine], at.row[machine] = v, floor.row[option[v]]
            at.free[machine] = times.end[v]
            missing -= 1


@inline
def overrun(floor: Floor, times: Times) -> int:
    """By how much the deadlines are missed."""
    total = 0
    for j in range(len(times.finish)):
        total += max(0, times.finish[j] - floor.jobs.deadline[j])
    return total


@inline
def value(floor: Floor, order: Indices, option: Indices, times: Times) -> int:
    """The objective. One that gains from waiting is taken after a backward pass."""
    jobs, objective = floor.jobs, floor.objective
    if objective >= EARLINESS_TARDINESS:
        backward(floor, order, option, times, 0)
        return _value_when_late(floor, order, option, times)
    total = -NEVER if objective == MAX_LATENESS else 0
    for j in range(len(times.finish)):
        end = times.finish[j]
        if objective <= MAX_LATENESS:
            total = max(total, end if objective == MAKESPAN else end - jobs.due[j])
        elif objective == TOTAL_TARDINESS:
            total += jobs.weight[j] * max(0, end - jobs.due[j])
        else:
            total += jobs.weight[j] * (end > jobs.due[j] if objective == TARDY_JOBS else end)
    return total


@inline
def _value_when_late(floor: Floor, order: Indices, option: Indices, times: Times) -> int:
    jobs, routing, total = floor.jobs, floor.routing, 0
    if floor.objective == TOTAL_IDLE:
        for v in order:
            total -= routing.option_time[option[v]]
        for machine in range(len(times.machines.free)):
            total += times.machines.free[machine] - times.latest[times.machines.node[machine]]
        return total
    # The limits have served, and take each job's first start or last end.
    if floor.objective == EARLINESS_TARDINESS:
        for j in range(len(times.limit)):
            times.limit[j] = times.finish[j]
        for v in jobs.lasts:
            end = times.latest[v] + routing.option_time[option[v]]
            times.limit[jobs.of[v]] = max(times.limit[jobs.of[v]], end)
        for j in range(len(times.limit)):
            total += jobs.weight[j] * abs(times.limit[j] - jobs.due[j]) * (jobs.due[j] < NEVER)
        return total
    for v in routing.sources:
        times.limit[jobs.of[v]] = min(times.limit[jobs.of[v]], times.latest[v])
    for j in range(len(times.limit)):
        flow = times.finish[j] - times.limit[j]
        total = (
            max(total, flow) if floor.objective == MAX_FLOW_TIME else total + jobs.weight[j] * flow
        )
    return total


@inline
def _limit(floor: Floor, j: int, end: int, cost: int) -> int:
    """The last end of a job that adds nothing to `cost`."""
    objective, due = floor.objective, floor.jobs.due[j]
    if objective <= MAX_LATENESS:
        limit = cost if objective == MAKESPAN else due + cost
    elif objective == TOTAL_IDLE or (objective == TARDY_JOBS and end > due):
        limit = NEVER
    elif objective in (TOTAL_COMPLETION, TOTAL_FLOW_TIME, MAX_FLOW_TIME):
        limit = end
    else:
        limit = end if objective == EARLINESS_TARDINESS and due == NEVER else due
    return int(max(end, min(limit, floor.jobs.deadline[j])))


@inline
def backward(floor: Floor, order: Indices, option: Indices, times: Times, cost: int) -> None:
    """Each operation's last start at which neither the cost nor the overrun grows."""
    routing, at, arcs = floor.routing, times.machines, floor.routing.after
    for j in range(len(times.limit)):
        times.limit[j] = _limit(floor, j, times.finish[j], cost)
    for machine in range(len(at.node)):
        at.node[machine], at.next_break[machine] = NONE, floor.breaks.at[machine + 1] - 2
    for position in range(len(order) - 1, -1, -1):
        v = order[unsigned(position)]
        own, w = option[v], arcs.first[v]
        machine, time = routing.option_machine[own], routing.option_time[own]
        end = times.latest[w] - delay(floor, option, v, w) if w else times.limit[floor.jobs.of[v]]
        if arcs.branching:
            for w in arcs.more[arcs.at[v] : arcs.at[v + 1]]:
                end = min(end, times.latest[w] - delay(floor, option, v, w))
        times.needed[v], w = end, at.node[machine]
        if w != NONE:
            gap = floor.setup[w] + floor.changeover[floor.row[own] + floor.column[option[w]]]
            end = min(end, times.latest[w] - gap)
        elif floor.objective == TOTAL_IDLE:
            end = times.end[v]
        start = end - time
        if floor.breaks.exist:
            start, at.next_break[machine] = latest(
                floor, v, machine, at.next_break[machine], end, time
            )
        times.latest[v] = start if position >= floor.started else times.start[v]
        at.node[machine] = v


@inline
def link(floor: Floor, order: Indices, option: Indices, links: Links) -> None:
    """The ranks and the machine orders."""
    first = links.first
    for machine in range(len(first)):
        first[machine] = NONE
    for position in range(len(order) - 1, -1, -1):
        v = order[unsigned(position)]
        machine = floor.routing.option_machine[option[v]]
        w, first[machine] = first[machine], v
        links.rank[v], links.after[v], links.before[v], links.before[w] = position, w, NONE, v


@inline
def spread_pull(floor: Floor, order: Indices, option: Indices, times: Times, links: Links) -> None:
    """Each operation hands its pull on to the one that it waits for."""
    for position in range(len(order) - 1, -1, -1):
        v = order[unsigned(position)]
        links.pull[v] = pull = links.pull[v] + links.job_pull[v]
        if pull > 0:
            (ready, cause), u = job_ready(floor, option, times.end, v), links.before[v]
            gap = floor.setup[v] + floor.changeover[floor.row[option[u]] + floor.column[option[v]]]
            if u != NONE and times.end[u] + gap > ready:
                links.pull[u] = pull
            elif ready > floor.release[v]:
                links.job_pull[cause] += pull


@inline
def seed_pull(
    floor: Floor, times: Times, links: Links, cost: int, penalty: float, only: int
) -> None:
    """Each job that counts pulls on its last operation. Of those that tie for a maximum, the first
    from job `only` on does."""
    jobs, objective = floor.jobs, floor.objective
    for v in range(len(links.job_pull)):
        links.pull[v] = links.job_pull[v] = 0
    is_found = False
    for k in range(len(jobs.lasts)):
        v = jobs.lasts[unsigned((k + only) % len(jobs.lasts))]
        j, end = jobs.of[v], times.end[v]
        if end < times.finish[j]:
            continue
        pull = penalty * (end > jobs.deadline[j])
        if objective <= MAX_LATENESS:
            is_worst = (end if objective == MAKESPAN else end - jobs.due[j]) == cost
            pull += is_worst and not is_found
            is_found |= is_worst
        elif objective == TOTAL_COMPLETION or end > jobs.due[j]:
            pull += jobs.weight[j]
        links.job_pull[v] = pull
