"""The scores of a node's children, for `LANES` jobs at a time.

A machine is *idle* whenever it is not processing: also while it is blocked or changing over. Its
*bound* is its load and its idle time on both sides, which no makespan below the node can beat.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.flow_shop.beam.arrays import (
    ANY_SCORE,
    CHANGEOVERS,
    COLUMNS,
    DUE,
    ESTIMATE,
    LENGTH,
    LEVEL,
    OUTLOOK,
    PER_TARDINESS,
    PER_TARDY,
    PLACED,
    RELEASE,
    TIMES,
    WEIGHT,
    WEIGHT_LEFT,
    WORK,
    Beam,
    Floats,
)
from shopwright.solvers.flow_shop.beam.candidates import add_candidates
from shopwright.solvers.search import lanes
from shopwright.solvers.search.kernels import Ints, inline, unsigned
from shopwright.solvers.search.lanes import LANES, Lanes, larger, load, smaller, spread

_ZERO, _ONE = np.float32(0), np.float32(1)
_ROUNDING = np.float32(1e-3)
"""A job that is late by less is on time."""


class Guide(NamedTuple):
    """How a pass ranks its nodes. A score is the sum of these parts.

    1. The machines' idle times at their `rates`, which are by level, side and machine. This delays
       all that is to come, so it counts with the weight that is left. So do the `lags`, by which
       the last machine of the best node is further behind still.
    2. The estimate. For a sum: how much later the placed jobs end than on one mean machine, and
       `regret` times what their order loses there against Smith's rule. For the makespan: less the
       placed jobs' allowances.
    3. The parts of their time that the machines have idled, times their `shares`. `damping` keeps
       the first few jobs from deciding everything.
    4. Less `guards` times a soft minimum of the slacks, by which the bounds are below the level's
       `targets`. This protects the bottlenecks. A target is at least `margins` above the bounds of
       the best node. Each unit by which a bound is above the `limit` costs the `penalty`.

    5. With due dates, the `pressures` and `outlooks` of `due_dates.py`, by level and job.

    Only the makespan has parts 3 and 4. With a `tenure`, a job may be placed again so many
    levels later.
    """

    sides: Ints
    rates: Floats
    lags: Floats
    regret: np.float32
    shares: Floats
    damping: np.float32
    guards: Floats
    targets: Floats
    margins: Floats
    softness: np.float32
    limit: np.float32
    penalty: np.float32
    pressures: Floats
    outlooks: Floats
    tenure: int
    dominance: np.float32


class _Passage(NamedTuple):
    """Of the jobs in a block: their ends, and the terms of the score that sum over machines."""

    end: Lanes
    idle: Lanes
    shares: Lanes
    tightness: Lanes
    least_slack: Lanes


@inline
def score_children(beam: Beam, guide: Guide, node: int) -> None:
    level, table, nodes = unsigned(beam.counters[LEVEL]), beam.columns.table, beam.nodes
    at, guard = (unsigned(level & 1), node), guide.guards[level]
    far_idle, far_shares = _far_side(beam, guide, level, node)
    tallies, machines = nodes.tallies[at], np.float32(beam.line.loads.shape[1])
    pressure = guide.pressures[level]
    estimate = tallies[ESTIMATE] + (_outlook(beam, level, node) if pressure else _ZERO)
    for block in range(lanes.blocks_for(beam.counters[COLUMNS])):
        charges = load(nodes.charges, (*at, block))
        if not lanes.below(charges, ANY_SCORE):
            continue
        passage, weights = _pass_line(beam, guide, level, node, block), load(table, (block, WEIGHT))
        idle = passage.idle + (far_idle + guide.lags[level])
        delay = passage.end - load(table, (block, LENGTH)) - tallies[WORK]
        scores = idle * (spread(tallies[WEIGHT_LEFT]) - weights) + weights * delay
        scores += charges * guide.regret + estimate
        if pressure:
            scores += (idle + load(table, (block, LENGTH))) * pressure
            scores += lateness_costs(table, block, passage.end) - load(table, (block, OUTLOOK))
        if guard:
            slack = lanes.root(spread(machines) / passage.tightness)
            slack += smaller(passage.least_slack, _ZERO)
            room = passage.least_slack + (guide.limit - guide.targets[level])
            scores += passage.shares + far_shares
            scores -= slack * guard + smaller(room, _ZERO) * guide.penalty
        add_candidates(beam, scores, node, block)


@inline
def begin_level(beam: Beam, guide: Guide, level: int) -> None:
    """Set the level's target and lag, and its row of outlooks."""
    free, work = beam.nodes.free[level & 1, 0], beam.nodes.work[level & 1, 0]
    lag = free[0, -1] - beam.nodes.tallies[level & 1, 0, WORK]
    for i, load_of_machine in enumerate(beam.line.loads[0]):
        idle = free[0, i] - work[0, i]
        bound = load_of_machine + idle + free[1, -1 - i] - work[1, -1 - i]
        guide.targets[level] = max(guide.targets[level], bound + guide.margins[level])
        lag -= guide.rates[level, 0, i] * idle
    guide.lags[level] = lag
    for column in range(beam.counters[COLUMNS] if guide.pressures[level] else 0):
        outlook = guide.outlooks[level, beam.columns.jobs[column]]
        beam.columns.table[column // LANES, OUTLOOK, column % LANES] = outlook


@inline
def lateness_costs(table: Floats, block: int, ends: Lanes) -> Lanes:
    tardiness = larger(ends - load(table, (block, DUE)) - _ROUNDING, _ZERO)
    is_tardy = smaller(tardiness / _ROUNDING, _ONE)
    per_time, per_job = load(table, (block, PER_TARDINESS)), load(table, (block, PER_TARDY))
    return tardiness * per_time + is_tardy * per_job


@inline
def _outlook(beam: Beam, level: int, node: int) -> np.float32:
    """Of all jobs that the node has yet to place."""
    sums, total = spread(_ZERO), _ZERO
    for block in range(lanes.blocks_for(beam.counters[COLUMNS])):
        if_placed = larger(load(beam.nodes.charges, (level & 1, node, block)) - ANY_SCORE, _ZERO)
        sums += larger(load(beam.columns.table, (block, OUTLOOK)) - if_placed, _ZERO)
    for lane in range(LANES):
        total += lanes.lane(sums, lane)
    return total


@inline
def _far_side(beam: Beam, guide: Guide, level: int, node: int) -> tuple[np.float32, np.float32]:
    """The idle time and the shares of the side that this level leaves as it is."""
    side, parity = unsigned(1 - guide.sides[level]), unsigned(level & 1)
    free, work = beam.nodes.free[parity, node, side], beam.nodes.work[parity, node, side]
    idle = shares = _ZERO
    for i in range(len(free) if free[-1] else 0):
        idle += guide.rates[level, side, i] * (free[i] - work[i])
        shares += guide.shares[i] * (free[i] - work[i]) / (free[i] + guide.damping)
    return idle, shares


@inline
def _pass_line(beam: Beam, guide: Guide, level: int, node: int, block: int) -> _Passage:
    """Time the block's jobs on one machine after another, each as the next job of the node."""
    table, nodes, loads = beam.columns.table, beam.nodes, beam.line.loads
    side, parity, machines = unsigned(guide.sides[level]), unsigned(level & 1), loads.shape[1]
    free, work = nodes.free[parity, node], nodes.work[parity, node]
    times, changeovers = TIMES + side * machines, nodes.tags[parity, node, CHANGEOVERS + side]
    far, target, is_guarded = unsigned(1 - side), guide.targets[level], guide.guards[level] != 0
    idle = shares = tightness = end = spread(_ZERO)
    least_slack, start = spread(PLACED), _first_start(beam, free[side], block, changeovers)
    for i in range(machines):
        time, following = load(table, (block, times + i)), unsigned(i + 1)
        start = leave = end = start + time
        if following < machines:
            start = larger(end, _ready(table, free[side], block, changeovers, following))
            places = beam.line.places[side, i]
            if places == 0:
                leave = start
            elif places > 0:
                leave = larger(end, nodes.starts[parity, node, side, places - 1, following])
        own = leave - time - work[side, i]
        idle += own * guide.rates[level, side, i]
        if is_guarded:
            mirror = unsigned(machines - 1 - i)
            slack = spread(target - loads[side, i] - free[far, mirror] + work[far, mirror]) - own
            least_slack = smaller(least_slack, slack)
            slack, elapsed = larger(slack, _ZERO) + guide.softness, leave + guide.damping
            # One division serves for two.
            inverse = spread(_ONE) / (slack * elapsed)
            tightness += (inverse * elapsed) * (inverse * elapsed)
            shares += own * guide.shares[i] * (inverse * slack)
    return _Passage(end, idle, shares, tightness, least_slack)


@inline
def _ready(table: Floats, free: Floats, block: int, changeovers: int, machine: int) -> Lanes:
    ready = spread(free[machine])
    return ready + load(table, (block, changeovers + machine)) if changeovers else ready


@inline
def _first_start(beam: Beam, free: Floats, block: int, changeovers: int) -> Lanes:
    """Only the front has releases and `no_wait`."""
    table, on_the_way = beam.columns.table, spread(_ZERO)
    start = load(table, (block, RELEASE))
    for i in range(len(free) if beam.line.no_wait else 1):
        start = larger(start, _ready(table, free, block, changeovers, unsigned(i)) - on_the_way)
        on_the_way += load(table, (block, TIMES + i))
    return start
