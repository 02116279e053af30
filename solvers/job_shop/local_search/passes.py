"""The forward and backward passes over an order of the operations, and its cost. Each is O(n)."""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.solvers.job_shop.arrays import KernelArrays, earliest, job_ready, lag, latest
from shopwright.solvers.search.kernels import Floats, Indices, Ints, copy, inline, signed, unsigned
from shopwright.solvers.search.shop.routing import NONE


class MachineStates(NamedTuple):
    """Where a pass stands on each machine: the nearest node, its row and end, the next break."""

    node: Indices
    row: Indices
    free: Ints
    next_break: Ints


class PassTimes(NamedTuple):
    """`latest[v]` is the last start, and `needed[v]` the last end as far as its job goes.

    By job, `finish` is the end and `limit` the last end that costs nothing more. `worst` holds the
    makespan and the largest lateness.
    """

    start: Ints
    end: Ints
    latest: Ints
    needed: Ints
    finish: Ints
    limit: Ints
    worst: Ints
    machines: MachineStates


class MachineOrders(NamedTuple):
    """`delay_cost[v]` is what the cost falls by for each tick that `v` starts sooner, and
    `job_delay_cost[v]` the part of it that comes through its job and not through its machine."""

    rank: Indices
    before: Indices
    after: Indices
    first: Indices
    delay_cost: Floats
    job_delay_cost: Floats


def empty_times(arrays: KernelArrays) -> PassTimes:
    nodes, jobs, count = len(arrays.release), len(arrays.jobs.due), len(arrays.breaks.at) - 1
    machines = MachineStates(*np.zeros((2, count), np.uint32), *np.zeros((2, count), np.int64))
    by_node, by_job = np.zeros((4, nodes), np.int64), np.zeros((2, jobs), np.int64)
    return PassTimes(*by_node, *by_job, np.zeros(2, np.int64), machines)  # type: ignore[call-arg]


def empty_machine_orders(arrays: KernelArrays) -> MachineOrders:
    rank, before, after = np.zeros((3, len(arrays.release)), np.uint32)
    first = np.zeros(len(arrays.breaks.at) - 1, np.uint32)
    return MachineOrders(rank, before, after, first, *np.zeros((2, len(arrays.release))))


@inline
def forward(
    arrays: KernelArrays, order: Indices, option: Indices, times: PassTimes, first: int
) -> None:
    """Start each operation from position `first` on as early as it can."""
    rewind(arrays, order, option, times, first)
    for v in order[first:]:
        append(arrays, option, times, v)
    for j in range(len(times.finish)):
        times.finish[j] = 0
    for v in arrays.jobs.lasts:
        times.finish[arrays.jobs.of[v]] = max(times.finish[arrays.jobs.of[v]], times.end[v])


@inline
def append(arrays: KernelArrays, option: Indices, times: PassTimes, v: int) -> None:
    """Start `v` as early as it can behind its machine's work so far."""
    routing, at, own = arrays.routing, times.machines, option[v]
    machine, time = routing.option_machine[own], routing.option_time[own]
    gap = arrays.setup[v] + arrays.changeover[at.row[machine] + arrays.column[own]]
    start = max(job_ready(arrays, option, times.end, v)[0], at.free[machine] + gap)
    end = start + time
    if arrays.breaks.exist:
        start, end, at.next_break[machine] = earliest(
            arrays, v, at.next_break[machine], start, time
        )
    times.start[v], times.end[v] = start, end
    at.free[machine], at.row[machine] = end, arrays.row[own]


@inline
def rewind(
    arrays: KernelArrays, order: Indices, option: Indices, times: PassTimes, first: int
) -> None:
    """Put the machines into their states just before position `first`."""
    at = times.machines
    for machine in range(len(at.free)):
        at.node[machine] = at.row[machine] = at.free[machine] = 0
        at.next_break[machine] = arrays.breaks.at[machine]
    missing = len(at.free)
    while first > 0 and missing:
        first -= 1
        v = order[unsigned(first)]
        machine = arrays.routing.option_machine[option[v]]
        if at.node[machine] == NONE:
            at.node[machine], at.row[machine] = v, arrays.row[option[v]]
            at.free[machine] = times.end[v]
            missing -= 1


@inline
def overrun(arrays: KernelArrays, times: PassTimes) -> int:
    """By how much the deadlines are missed."""
    total = 0
    for v in arrays.urgent:
        total += max(0, times.end[v] - arrays.deadline[v])
    return total


@inline
def value(arrays: KernelArrays, order: Indices, option: Indices, times: PassTimes) -> int:
    """The objective. One that gains from waiting is taken after a backward pass."""
    total = _value_of_ends(arrays, times.finish, times.worst)
    if arrays.is_regular:
        return total
    backward(arrays, order, option, times)
    jobs, terms, routing = arrays.jobs, arrays.terms, arrays.routing
    # The limits have served, and take each job's last end and then its first start.
    if terms.total_earliness:
        copy(times.finish, times.limit)
        for v in jobs.lasts:
            end = times.latest[v] + routing.option_time[option[v]]
            times.limit[jobs.of[v]] = max(times.limit[jobs.of[v]], end)
        total = _value_of_ends(arrays, times.limit, times.worst)
    if terms.total_flow_time or terms.max_flow_time:
        for v in routing.sources:
            times.limit[jobs.of[v]] = min(times.limit[jobs.of[v]], times.latest[v])
        longest = 0
        for j in range(len(times.limit)):
            flow_time = times.finish[j] - times.limit[j]
            total += terms.total_flow_time * jobs.weight[j] * flow_time
            longest = max(longest, flow_time)
        total += terms.max_flow_time * longest
    if terms.total_idle:
        total += terms.total_idle * _idle(arrays, order, option, times)
    return total


@inline
def _value_of_ends(arrays: KernelArrays, ends: Ints, worst: Ints) -> int:
    """The part of the objective that the jobs' ends decide. Fills in `worst`."""
    jobs, terms = arrays.jobs, arrays.terms
    total, makespan, lateness = 0, 0, -NEVER
    for j in range(len(ends)):
        late = ends[j] - jobs.due[j]
        own = terms.total_completion * ends[j] + terms.total_tardiness * max(0, late)
        own += terms.total_tardy * (late > 0)
        own += terms.total_earliness * (max(0, -late) * (jobs.due[j] < NEVER))
        total += jobs.weight[j] * own
        makespan, lateness = max(makespan, ends[j]), max(lateness, late)
    worst[0], worst[1] = makespan, lateness
    return int(total + terms.max_completion * makespan + terms.max_lateness * lateness)


@inline
def _idle(arrays: KernelArrays, order: Indices, option: Indices, times: PassTimes) -> int:
    """After a backward pass, which leaves each machine at its first operation."""
    idle = 0
    for machine in range(len(times.machines.free)):
        idle += times.machines.free[machine] - times.latest[times.machines.node[machine]]
    for v in order:
        idle -= arrays.routing.option_time[option[v]]
    return idle


@inline
def _limit(arrays: KernelArrays, times: PassTimes, j: int) -> int:
    """The last end of a job that adds nothing to the objective."""
    terms, end, due, limit = arrays.terms, times.finish[j], arrays.jobs.due[j], NEVER
    if terms.total_completion or terms.total_flow_time or terms.max_flow_time:
        return int(end)
    if terms.max_completion:
        limit = times.worst[0]
    if terms.max_lateness:
        limit = min(limit, due + times.worst[1])
    if terms.total_tardiness or terms.total_earliness or (terms.total_tardy and end <= due):
        limit = min(limit, end if terms.total_earliness and due == NEVER else due)
    return int(max(end, limit))


@inline
def backward(arrays: KernelArrays, order: Indices, option: Indices, times: PassTimes) -> None:
    """After `value`: each operation's last start at which neither it nor the overrun grows."""
    routing, at, arcs, lags = arrays.routing, times.machines, arrays.routing.after, arrays.lags_from
    for j in range(len(times.limit)):
        times.limit[j] = _limit(arrays, times, j)
    for machine in range(len(at.node)):
        at.node[machine], at.next_break[machine] = NONE, arrays.breaks.at[machine + 1] - 2
    for position in range(len(order) - 1, -1, -1):
        v = order[unsigned(position)]
        own, w = option[v], arcs.first[v]
        machine, time = routing.option_machine[own], routing.option_time[own]
        end = times.limit[arrays.jobs.of[v]]
        if w != NONE:
            end = times.latest[w] - lag(routing, lags, v, option, v, w)
        if arcs.branching:
            for k in range(arcs.at[v], arcs.at[v + 1]):
                w, place = arcs.more[k], lags.more_at + signed(k)
                end = min(end, times.latest[w] - lag(routing, lags, place, option, v, w))
        if len(arrays.urgent):
            end = min(end, max(arrays.deadline[v], times.end[v]))
        times.needed[v], w = end, at.node[machine]
        if w != NONE:
            gap = arrays.setup[w] + arrays.changeover[arrays.row[own] + arrays.column[option[w]]]
            end = min(end, times.latest[w] - gap)
        elif arrays.terms.total_idle:
            end = times.end[v]
        start = end - time
        if arrays.breaks.exist:
            start, at.next_break[machine] = latest(
                arrays, v, machine, at.next_break[machine], end, time
            )
        times.latest[v] = start if position >= arrays.pinned else times.start[v]
        at.node[machine] = v


@inline
def link(arrays: KernelArrays, order: Indices, option: Indices, orders: MachineOrders) -> None:
    """The ranks and the machine orders."""
    first = orders.first
    for machine in range(len(first)):
        first[machine] = NONE
    for position in range(len(order) - 1, -1, -1):
        v = order[unsigned(position)]
        machine = arrays.routing.option_machine[option[v]]
        w, first[machine] = first[machine], v
        orders.rank[v], orders.after[v], orders.before[v], orders.before[w] = position, w, NONE, v


@inline
def spread_delay_costs(
    arrays: KernelArrays, order: Indices, option: Indices, times: PassTimes, orders: MachineOrders
) -> None:
    """Each operation hands its delay cost on to the one that it waits for."""
    for position in range(len(order) - 1, -1, -1):
        v = order[unsigned(position)]
        orders.delay_cost[v] = delay_cost = orders.delay_cost[v] + orders.job_delay_cost[v]
        if delay_cost > 0:
            (ready, cause), u = job_ready(arrays, option, times.end, v), orders.before[v]
            gap = (
                arrays.setup[v]
                + arrays.changeover[arrays.row[option[u]] + arrays.column[option[v]]]
            )
            if u != NONE and times.end[u] + gap > ready:
                orders.delay_cost[u] = delay_cost
            elif ready > arrays.release[v]:
                orders.job_delay_cost[cause] += delay_cost


@inline
def seed_delay_costs(
    arrays: KernelArrays, times: PassTimes, orders: MachineOrders, penalty: float, only: int
) -> None:
    """Give the delay costs of missed deadlines, and of the jobs' last operations. Of the jobs that
    tie for a maximum, only the first from job `only` on counts."""
    jobs, terms = arrays.jobs, arrays.terms
    for v in range(len(orders.job_delay_cost)):
        orders.delay_cost[v] = orders.job_delay_cost[v] = 0
    for v in arrays.urgent:
        orders.job_delay_cost[v] = penalty * (times.end[v] > arrays.deadline[v])
    is_found = False
    for k in range(len(jobs.lasts)):
        v = jobs.lasts[unsigned((k + only) % len(jobs.lasts))]
        j, end = jobs.of[v], times.end[v]
        if end < times.finish[j]:
            continue
        late = end - jobs.due[j]
        if_late = (terms.total_tardiness + terms.total_tardy) * (late > 0)
        if_worst = terms.max_completion * (end == times.worst[0])
        if_worst += terms.max_lateness * (late == times.worst[1])
        orders.job_delay_cost[v] += jobs.weight[j] * (terms.total_completion + if_late)
        orders.job_delay_cost[v] += 0 if is_found else if_worst
        is_found |= if_worst > 0
