"""Simulated annealing over machine orders and machine choices.

A move takes one operation, mostly a critical one, to another place on its own or another machine.
Its effect is first estimated from the times around it, in the manner of Balas and Vazacopoulos
(1998), and held against the rise that Metropolis's rule allows. Few moves pass that test, and only
those are timed in full.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.shop.calendar import NEVER
from shopwright.solvers.job_shop.arrays import (
    EARLINESS_TARDINESS,
    MAX_LATENESS,
    TARDY_JOBS,
    Floor,
    earliest,
    first_break_after,
    job_ready,
)
from shopwright.solvers.job_shop.local_search.passes import (
    Links,
    Times,
    backward,
    empty_links,
    empty_times,
    forward,
    link,
    overrun,
    seed_pull,
    spread_pull,
    value,
)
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


class Climate(NamedTuple):
    """The cost is the objective, plus `penalty` for each tick past a deadline, plus `thrift` for
    each tick of processing and changeover. `weight` is the likely cost of delaying a job by a tick,
    and `aside` the share of moves that take any operation, critical or not."""

    heat: float
    penalty: float
    thrift: float
    weight: float
    aside: float


class Walk(NamedTuple):
    """`order` and `times` take each trial, and the `kept` arrays take it back."""

    order: Indices
    option: Indices
    times: Times
    links: Links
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


def empty_walk(floor: Floor, seed: int) -> Walk:
    nodes = len(floor.lag)
    return Walk(
        order=np.zeros(nodes - 1, np.uint32),
        option=np.zeros(nodes, np.uint32),
        times=empty_times(floor),
        links=empty_links(floor),
        kept_order=np.zeros(nodes - 1, np.uint32),
        kept_start=np.zeros(nodes, np.int64),
        kept_end=np.zeros(nodes, np.int64),
        best_order=np.zeros(nodes - 1, np.uint32),
        best_option=np.zeros(nodes, np.uint32),
        critical=np.zeros(nodes, np.uint32),
        passed=np.zeros(_LONGEST_MOVE + 1, np.uint32),
        marks=empty_marks(floor.routing),
        counters=np.zeros(5, np.int64),
        cost=np.zeros(1),
        rng=np.array([seed], np.int64),
    )


@kernel
def anneal(floor: Floor, walk: Walk, climate: Climate, work: int) -> int:
    """Go on from `walk.order` and `walk.option` for about the time of `work` timed operations.

    Returns the number of moves that were tried.
    """
    size, tried = len(walk.order), 0
    move, first, rise, old_option = _Move(0, 0, 0, 0, 0.0, 0), 0, np.inf, 0
    while True:
        # One call of each pass keeps the compiled code small; the first round times the start.
        forward(floor, walk.order, walk.option, walk.times, first)
        objective, late = (
            value(floor, walk.order, walk.option, walk.times),
            overrun(floor, walk.times),
        )
        cost = objective + climate.penalty * late + _nearness(floor, walk.times, climate)
        work -= size - first
        if not tried or cost + climate.thrift * move.work - walk.cost[0] <= rise:
            walk.cost[0], walk.counters[VALUE], walk.counters[OVERRUN] = cost, objective, late
            walk.counters[ACCEPTED] += 1
            _accept(floor, walk)
            if floor.objective < EARLINESS_TARDINESS and (
                not tried or walk.counters[ACCEPTED] % _STALE_MOVES == 0
            ):
                _refresh(floor, walk, climate)
                work -= 2 * size
        else:
            walk.option[move.node] = old_option
            copy(walk.kept_order, walk.order)
            copy(walk.kept_start, walk.times.start)
            copy(walk.kept_end, walk.times.end)
        while True:
            if work <= 0 or floor.started == size:
                return tried
            tried, work = tried + 1, work - ESTIMATE
            move, rise = _propose(floor, walk, climate), allowed_rise(walk.rng, climate.heat)
            if move.estimate <= rise:
                break
        old_option = signed(walk.option[move.node])
        first = _make(floor, walk, move)


@inline
def _nearness(floor: Floor, times: Times, climate: Climate) -> float:
    """The number of tardy jobs is flat almost everywhere, so being nearly on time counts too."""
    total = 0.0
    if floor.objective == TARDY_JOBS:
        for j in range(len(times.finish)):
            late = max(0, times.finish[j] - floor.jobs.due[j]) * climate.weight
            total += floor.jobs.weight[j] * late / (floor.jobs.weight[j] + late + 1e-9)
    return total


@inline
def _accept(floor: Floor, walk: Walk) -> None:
    order, times, links, counters = walk.order, walk.times, walk.links, walk.counters
    if not counters[OVERRUN] and counters[VALUE] < counters[BEST]:
        counters[BEST] = counters[VALUE]
        copy(order, walk.best_order)
        copy(walk.option, walk.best_option)
    link(floor, order, walk.option, links)
    copy(order, walk.kept_order)
    copy(times.start, walk.kept_start)
    copy(times.end, walk.kept_end)


@inline
def _refresh(floor: Floor, walk: Walk, climate: Climate) -> None:
    """The latest times and the pulls. They only guide, so they may lag a few moves behind."""
    order, times, links, objective = walk.order, walk.times, walk.links, walk.counters[VALUE]
    backward(floor, order, walk.option, times, objective)
    seed_pull(floor, times, links, objective, climate.penalty, draw(walk.rng, len(order)))
    spread_pull(floor, order, walk.option, times, links)
    count = 0
    for v in order[floor.started :]:
        walk.critical[count] = v
        count += links.pull[v] > 0
    walk.counters[CRITICAL] = count


@inline
def _make(floor: Floor, walk: Walk, move: _Move) -> int:
    """Returns the first position whose times may have changed."""
    rank = walk.links.rank
    origin = target = signed(rank[move.node])
    walk.option[move.node] = move.option
    if move.before != NONE and rank[move.before] > origin:
        target = signed(rank[move.before])
    elif move.after != NONE and rank[move.after] < origin:
        target = signed(rank[move.after])
    shift(floor.routing, walk.order, walk.option, walk.marks, origin, target)
    return min(origin, target)


@inline
def _propose(floor: Floor, walk: Walk, climate: Climate) -> _Move:
    routing, links, rng, count = floor.routing, walk.links, walk.rng, walk.counters[CRITICAL]
    is_guided = floor.objective < EARLINESS_TARDINESS
    if is_guided and count and draw(rng, 1000) >= 1000 * climate.aside:
        v = signed(walk.critical[draw(rng, count)])
    else:
        v = signed(walk.order[floor.started + draw(rng, len(walk.order) - floor.started)])
    own = signed(walk.option[v])
    option = routing.option_at[v] + draw(rng, routing.option_at[v + 1] - routing.option_at[v])
    if option == own:
        ahead, behind, before, after, length = _along(walk, v)
        gain, excess, work = _retimed(floor, walk, v, own, ahead, length, behind)
        is_moved = length > 1
    else:
        before, after = _place(floor, walk, v, routing.option_machine[option])
        walk.passed[0] = v
        gain, excess, work = _retimed(floor, walk, v, option, before, 1, after)
        left = _retimed(floor, walk, v, own, signed(links.before[v]), 0, signed(links.after[v]))
        gain, excess, work = gain + left[0], max(excess, left[1]), work + left[2]
        is_moved = True
    if not is_moved or (after != NONE and links.rank[after] < floor.started):
        return _Move(v, option, before, after, np.inf, 0)
    estimate = climate.thrift * work
    if not is_guided:
        estimate = -np.inf
    elif floor.objective <= MAX_LATENESS and not walk.counters[OVERRUN]:
        estimate += excess if links.pull[v] > 0 else max(0, excess)
    elif floor.objective == TARDY_JOBS:
        estimate += climate.weight * (max(0, excess) - gain)
    else:
        estimate += climate.weight * max(0, excess) - gain
    return _Move(v, option, before, after, estimate, work)


@inline
def _along(walk: Walk, v: int) -> tuple[int, int, int, int, int]:
    """List in `walk.passed` a stretch of the machine, with `v` taken from one end to the other.

    Returns the nodes around the stretch, those around `v`, and its length.
    """
    links, passed, rng = walk.links, walk.passed, walk.rng
    steps = 1 + draw(rng, 1 + draw(rng, _LONGEST_MOVE)) * draw(rng, 2)
    length, ahead, behind = 0, signed(links.before[v]), signed(links.after[v])
    if draw(rng, 2):
        last = ahead
        while length < steps and behind != NONE:
            passed[length], last, behind = behind, behind, signed(links.after[behind])
            length += 1
        passed[length] = v
        return ahead, behind, last, behind, length + 1
    while length < steps and ahead != NONE:
        length, ahead = length + 1, signed(links.before[ahead])
    passed[0], node = v, v
    for k in range(length, 0, -1):
        passed[k] = node = signed(links.before[node])
    return ahead, behind, ahead, node, length + 1


@inline
def _place(floor: Floor, walk: Walk, v: int, machine: int) -> tuple[int, int]:
    """Two neighbours on another machine, from when `v` is ready until it is needed."""
    links, times = walk.links, walk.times
    before, after = NONE, signed(links.first[machine])
    for position in range(signed(links.rank[v]) - 1, -1, -1):
        u = walk.order[position]
        if floor.routing.option_machine[walk.option[u]] == machine:
            before, after = signed(u), signed(links.after[u])
            break
    ready, _ = job_ready(floor, walk.option, times.end, v)
    while before != NONE and times.end[before] > ready:
        before, after = signed(links.before[before]), before
    while after != NONE and times.end[after] <= ready:
        before, after = after, signed(links.after[after])
    chosen, seen = (before, after), 1
    while after != NONE and times.start[after] < times.needed[v] and seen < 2 * _LONGEST_MOVE:
        before, after, seen = after, signed(links.after[after]), seen + 1
        if draw(walk.rng, seen) == 0:
            chosen = before, after
    return chosen


@inline
def _retimed(
    floor: Floor, walk: Walk, v: int, option: int, ahead: int, length: int, behind: int
) -> tuple[float, int, int]:
    """Time `walk.passed[:length]` between two nodes, with `option` for `v` and all else as it is.

    Returns what the pulls gain, how far the worst operation is past its latest time, and the change
    in processing and changeovers.
    """
    routing, times, links = floor.routing, walk.times, walk.links
    machine = routing.option_machine[option]
    end, row = times.end[ahead], floor.row[walk.option[ahead]] if ahead else 0
    gain, excess, work = 0.0, -NEVER, 0
    for k in range(length + (behind != NONE)):
        node = signed(walk.passed[k]) if k < length else behind
        was, old_before = signed(walk.option[node]), links.before[node]
        own = option if node == v else was
        changeover, time = floor.changeover[row + floor.column[own]], routing.option_time[own]
        old_row = floor.row[walk.option[old_before]] if old_before else 0
        work += (
            changeover
            + time
            - floor.changeover[old_row + floor.column[was]]
            - routing.option_time[was]
        )
        start = max(
            job_ready(floor, walk.option, times.end, node)[0], end + floor.setup[node] + changeover
        )
        end, row = start + time, floor.row[own]
        if floor.breaks.exist:
            start, end, _ = earliest(
                floor, node, first_break_after(floor.breaks, machine, start), start, time
            )
        if k < length:
            gain += links.job_pull[node] * (times.end[node] - end)
            excess = max(excess, end - times.needed[node])
        else:
            gain += links.pull[node] * (times.end[node] - end)
            excess = max(excess, start - times.latest[node])
    return gain, excess, work
