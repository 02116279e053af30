"""Simulated annealing over machine orders and machine choices.

A move takes one operation, mostly a critical one, to another place on its own or another machine.
Its effect is first estimated from the times around it, in the manner of Balas and Vazacopoulos
(1998), and held against the rise that Metropolis's rule allows. Few moves pass that test, and only
those are timed in full.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.solvers.job_shop.arrays import KernelArrays, earliest, first_break_after, job_ready
from shopwright.solvers.job_shop.local_search import passes
from shopwright.solvers.job_shop.local_search.passes import MachineOrders, PassTimes
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import (
    Floats,
    Indices,
    Ints,
    copy,
    draw,
    inline,
    kernel,
    signed,
)
from shopwright.solvers.search.shop.routing import NONE, Marks, empty_marks, shift

_LONGEST_MOVE = 12
_STALE_MOVES = 4
# An estimate takes about as long as timing this many operations.
ESTIMATE = 12

VALUE, OVERRUN, BEST, CRITICAL, ACCEPTED = range(5)


class AnnealingParameters(NamedTuple):
    """The cost is the objective, plus `penalty` for each tick past a deadline, plus `work_cost` for
    each tick of processing and changeover. `job_cost` is the likely cost of delaying a job by a
    tick, and `random_share` the share of moves that take any operation, critical or not."""

    temperature: float
    penalty: float
    work_cost: float
    job_cost: float
    random_share: float


class AnnealingState(NamedTuple):
    """`order` and `times` take each trial, and the `kept` arrays take it back."""

    order: Indices
    option: Indices
    times: PassTimes
    orders: MachineOrders
    kept_order: Indices
    kept_start: Ints
    kept_end: Ints
    best_order: Indices
    best_option: Indices
    critical: Indices
    passed: Indices
    marks: Marks
    counters: Ints
    cost: Floats
    rng: Ints


class _Move(NamedTuple):
    node: int
    option: int
    before: int
    after: int
    estimate: float
    work: int


def empty_annealing_state(arrays: KernelArrays, seed: int) -> AnnealingState:
    nodes = len(arrays.release)
    return AnnealingState(
        order=np.zeros(nodes - 1, np.uint32),
        option=np.zeros(nodes, np.uint32),
        times=passes.empty_times(arrays),
        orders=passes.empty_machine_orders(arrays),
        kept_order=np.zeros(nodes - 1, np.uint32),
        kept_start=np.zeros(nodes, np.int64),
        kept_end=np.zeros(nodes, np.int64),
        best_order=np.zeros(nodes - 1, np.uint32),
        best_option=np.zeros(nodes, np.uint32),
        critical=np.zeros(nodes, np.uint32),
        passed=np.zeros(_LONGEST_MOVE + 1, np.uint32),
        marks=empty_marks(arrays.routing),
        counters=np.zeros(5, np.int64),
        cost=np.zeros(1),
        rng=np.array([seed], np.int64),
    )


@kernel
def anneal(
    arrays: KernelArrays, state: AnnealingState, parameters: AnnealingParameters, work: int
) -> int:
    """Go on from `state.order` and `state.option` for about the time of `work` timed operations.

    Returns the number of moves that were tried.
    """
    size, tried = len(state.order), 0
    move, first, rise, old_option = _Move(0, 0, 0, 0, 0.0, 0), 0, np.inf, 0
    while True:
        # One call of each pass keeps the compiled code small; the first round times the start.
        passes.forward(arrays, state.order, state.option, state.times, first)
        objective, late = (
            passes.value(arrays, state.order, state.option, state.times),
            passes.overrun(arrays, state.times),
        )
        cost = objective + parameters.penalty * late + _nearness(arrays, state.times, parameters)
        work -= size - first
        if not tried or cost + parameters.work_cost * move.work - state.cost[0] <= rise:
            state.cost[0], state.counters[VALUE], state.counters[OVERRUN] = cost, objective, late
            state.counters[ACCEPTED] += 1
            _accept(arrays, state)
            if arrays.is_regular and (not tried or state.counters[ACCEPTED] % _STALE_MOVES == 0):
                _refresh(arrays, state, parameters)
                work -= 2 * size
        else:
            state.option[move.node] = old_option
            copy(state.kept_order, state.order)
            copy(state.kept_start, state.times.start)
            copy(state.kept_end, state.times.end)
        while True:
            if work <= 0 or arrays.pinned == size:
                return tried
            tried, work = tried + 1, work - ESTIMATE
            move, rise = (
                _propose(arrays, state, parameters),
                allowed_rise(state.rng, parameters.temperature),
            )
            if move.estimate <= rise:
                break
        old_option = signed(state.option[move.node])
        first = _make(arrays, state, move)


@inline
def _nearness(arrays: KernelArrays, times: PassTimes, parameters: AnnealingParameters) -> float:
    """The number of tardy jobs is flat almost everywhere, so being nearly on time counts too."""
    total = 0.0
    if arrays.terms.total_tardy:
        for j in range(len(times.finish)):
            late = max(0, times.finish[j] - arrays.jobs.due[j]) * parameters.job_cost
            total += arrays.jobs.weight[j] * late / (arrays.jobs.weight[j] + late + 1e-9)
    return total


@inline
def _accept(arrays: KernelArrays, state: AnnealingState) -> None:
    order, times, orders, counters = state.order, state.times, state.orders, state.counters
    if not counters[OVERRUN] and counters[VALUE] < counters[BEST]:
        counters[BEST] = counters[VALUE]
        copy(order, state.best_order)
        copy(state.option, state.best_option)
    passes.link(arrays, order, state.option, orders)
    copy(order, state.kept_order)
    copy(times.start, state.kept_start)
    copy(times.end, state.kept_end)


@inline
def _refresh(arrays: KernelArrays, state: AnnealingState, parameters: AnnealingParameters) -> None:
    """The latest times and the delay costs. They only guide, so they may lag a few moves behind."""
    order, times, orders = state.order, state.times, state.orders
    passes.backward(arrays, order, state.option, times)
    passes.seed_delay_costs(arrays, times, orders, parameters.penalty, draw(state.rng, len(order)))
    passes.spread_delay_costs(arrays, order, state.option, times, orders)
    count = 0
    for v in order[arrays.pinned :]:
        state.critical[count] = v
        count += orders.delay_cost[v] > 0
    state.counters[CRITICAL] = count


@inline
def _make(arrays: KernelArrays, state: AnnealingState, move: _Move) -> int:
    """Returns the first position whose times may have changed."""
    rank = state.orders.rank
    origin = target = signed(rank[move.node])
    state.option[move.node] = move.option
    if move.before != NONE and rank[move.before] > origin:
        target = signed(rank[move.before])
    elif move.after != NONE and rank[move.after] < origin:
        target = signed(rank[move.after])
    shift(arrays.routing, state.order, state.option, state.marks, origin, target)
    return min(origin, target)


@inline
def _propose(arrays: KernelArrays, state: AnnealingState, parameters: AnnealingParameters) -> _Move:
    routing, orders, rng, count = arrays.routing, state.orders, state.rng, state.counters[CRITICAL]
    is_guided = arrays.is_regular
    if is_guided and count and draw(rng, 1000) >= 1000 * parameters.random_share:
        v = signed(state.critical[draw(rng, count)])
    else:
        v = signed(state.order[arrays.pinned + draw(rng, len(state.order) - arrays.pinned)])
    own = signed(state.option[v])
    option = routing.option_at[v] + draw(rng, routing.option_at[v + 1] - routing.option_at[v])
    if option == own:
        ahead, behind, before, after, length = _along(state, v)
        gain, excess, work = _retimed(arrays, state, v, own, ahead, length, behind)
        is_moved = length > 1
    else:
        before, after = _place(arrays, state, v, routing.option_machine[option])
        state.passed[0] = v
        gain, excess, work = _retimed(arrays, state, v, option, before, 1, after)
        left = _retimed(arrays, state, v, own, signed(orders.before[v]), 0, signed(orders.after[v]))
        gain, excess, work = gain + left[0], max(excess, left[1]), work + left[2]
        is_moved = True
    if not is_moved or (after != NONE and orders.rank[after] < arrays.pinned):
        return _Move(v, option, before, after, np.inf, 0)
    estimate = parameters.work_cost * work
    if not is_guided:
        estimate = -np.inf
    elif not arrays.has_sums and not state.counters[OVERRUN]:
        estimate += excess if orders.delay_cost[v] > 0 else max(0, excess)
    elif arrays.terms.total_tardy:
        estimate += parameters.job_cost * (max(0, excess) - gain)
    else:
        estimate += parameters.job_cost * max(0, excess) - gain
    return _Move(v, option, before, after, estimate, work)


@inline
def _along(state: AnnealingState, v: int) -> tuple[int, int, int, int, int]:
    """List in `state.passed` a stretch of the machine, with `v` taken from one end to the other.

    Returns the nodes around the stretch, those around `v`, and its length.
    """
    orders, passed, rng = state.orders, state.passed, state.rng
    steps = 1 + draw(rng, 1 + draw(rng, _LONGEST_MOVE)) * draw(rng, 2)
    length, ahead, behind = 0, signed(orders.before[v]), signed(orders.after[v])
    if draw(rng, 2):
        last = ahead
        while length < steps and behind != NONE:
            passed[length], last, behind = behind, behind, signed(orders.after[behind])
            length += 1
        passed[length] = v
        return ahead, behind, last, behind, length + 1
    while length < steps and ahead != NONE:
        length, ahead = length + 1, signed(orders.before[ahead])
    passed[0], node = v, v
    for k in range(length, 0, -1):
        passed[k] = node = signed(orders.before[node])
    return ahead, behind, ahead, node, length + 1


@inline
def _place(arrays: KernelArrays, state: AnnealingState, v: int, machine: int) -> tuple[int, int]:
    """Two neighbours on another machine, from when `v` is ready until it is needed."""
    orders, times = state.orders, state.times
    before, after = NONE, signed(orders.first[machine])
    for position in range(signed(orders.rank[v]) - 1, -1, -1):
        u = state.order[position]
        if arrays.routing.option_machine[state.option[u]] == machine:
            before, after = signed(u), signed(orders.after[u])
            break
    ready, _ = job_ready(arrays, state.option, times.end, v)
    while before != NONE and times.end[before] > ready:
        before, after = signed(orders.before[before]), before
    while after != NONE and times.end[after] <= ready:
        before, after = after, signed(orders.after[after])
    chosen, seen = (before, after), 1
    while after != NONE and times.start[after] < times.needed[v] and seen < 2 * _LONGEST_MOVE:
        before, after, seen = after, signed(orders.after[after]), seen + 1
        if draw(state.rng, seen) == 0:
            chosen = before, after
    return chosen


@inline
def _retimed(
    arrays: KernelArrays,
    state: AnnealingState,
    v: int,
    option: int,
    ahead: int,
    length: int,
    behind: int,
) -> tuple[float, int, int]:
    """Time `state.passed[:length]` between two nodes, with `option` for `v` and all else as it is.

    Returns what the delay costs gain, how far the worst operation is past its latest time, and
    the change in processing and changeovers.
    """
    routing, times, orders = arrays.routing, state.times, state.orders
    machine = routing.option_machine[option]
    end, row = times.end[ahead], arrays.row[state.option[ahead]] if ahead else 0
    gain, excess, work = 0.0, -NEVER, 0
    for k in range(length + (behind != NONE)):
        node = signed(state.passed[k]) if k < length else behind
        was, old_before = signed(state.option[node]), orders.before[node]
        own = option if node == v else was
        changeover, time = arrays.changeover[row + arrays.column[own]], routing.option_time[own]
        old_row = arrays.row[state.option[old_before]] if old_before else 0
        work += (
            changeover
            + time
            - arrays.changeover[old_row + arrays.column[was]]
            - routing.option_time[was]
        )
        start = max(
            job_ready(arrays, state.option, times.end, node)[0],
            end + arrays.setup[node] + changeover,
        )
        end, row = start + time, arrays.row[own]
        if arrays.breaks.exist:
            start, end, _ = earliest(
                arrays, node, first_break_after(arrays.breaks, machine, start), start, time
            )
        if k < length:
            gain += orders.job_delay_cost[node] * (times.end[node] - end)
            excess = max(excess, end - times.needed[node])
        else:
            gain += orders.delay_cost[node] * (times.end[node] - end)
            excess = max(excess, start - times.latest[node])
    return gain, excess, work
