"""The kernel of a pass: it scores the children of a level, and makes the best the next level."""

import numpy as np

from shopwright.solvers.flow_shop.beam.arrays import (
    ALLOWANCE,
    ANY_SCORE,
    CANDIDATES,
    CHANGEOVERS,
    COLUMNS,
    COST,
    CURSOR,
    ESTIMATE,
    KEY,
    LENGTH,
    LEVEL,
    NODES,
    PLACED,
    RELEASE,
    SCORE,
    TIMES,
    WEIGHT,
    WEIGHT_LEFT,
    WORK,
    Beam,
    Floats,
)
from shopwright.solvers.flow_shop.beam.candidates import sort_candidates
from shopwright.solvers.flow_shop.beam.scoring import (
    Guide,
    begin_level,
    lateness_costs,
    score_children,
)
from shopwright.solvers.search import lanes
from shopwright.solvers.search.kernels import inline, kernel, unsigned
from shopwright.solvers.search.lanes import LANES, larger, load, smaller, spread, store

_ZERO = np.float32(0)
_ROUNDING = 1e-4
_PREFETCHED = 6
"""How many candidates ahead. A wide level does not fit into the cache."""
_PLACED_IN_LANE = PLACED * np.eye(LANES, dtype=np.float32)


@kernel
def advance(beam: Beam, guide: Guide, nodes: int) -> int:
    """Expand up to `nodes` nodes, and return how many there were before the pass was over."""
    counters = beam.counters
    for done in range(nodes):
        level, node = counters[LEVEL], unsigned(counters[CURSOR])
        if level == len(beam.history):
            return done
        if node == 0:
            begin_level(beam, guide, level)
        score_children(beam, guide, node)
        counters[CURSOR] += 1
        sort_candidates(beam, counters[CURSOR] == counters[NODES])
        if counters[CURSOR] == counters[NODES]:
            _next_level(beam, guide, unsigned(level))
    return nodes


@inline
def _next_level(beam: Beam, guide: Guide, level: int) -> None:
    counters, candidates, jobs = beam.counters, beam.candidates, unsigned(len(beam.history))
    for slot in range(len(beam.twins)):
        beam.twins[slot, 0] = -1
    for block in range(len(beam.columns.lowest)):
        store(beam.columns.lowest, (block,), spread(PLACED))
    count = 0
    for k in range(counters[CANDIDATES]):
        if k + _PREFETCHED < counters[CANDIDATES]:
            _prefetch(beam, level, unsigned(unsigned(candidates.moves[0, k + _PREFETCHED]) // jobs))
        move, node = unsigned(candidates.moves[0, k]), unsigned(count)
        parent, column = unsigned(move // jobs), unsigned(move % jobs)
        _make_child(beam, guide, level, parent, column, node)
        beam.nodes.tallies[~level & 1, node, SCORE] = candidates.scores[0, k]
        if guide.tenure or not _is_dominated(beam, guide, level, node):
            beam.history[level, node] = parent * jobs + beam.columns.jobs[column]
            _set_charges(beam, guide, level, parent, column, node)
            count += 1
            if count == beam.widths[level]:
                break
    counters[NODES], counters[CANDIDATES], counters[CURSOR] = count, 0, 0
    counters[LEVEL], candidates.cutoff[0] = level + 1, ANY_SCORE
    if not guide.tenure:
        _drop_placed_columns(beam, beam.nodes.charges[~level & 1])


@inline
def _prefetch(beam: Beam, level: int, node: int) -> None:
    records, charges = beam.nodes.records, beam.nodes.charges
    unused = charges.shape[2] - lanes.blocks_for(beam.counters[COLUMNS])
    for block in range(records.shape[2] - unused):
        lanes.prefetch(records, (level & 1, node, block))


@inline
def _make_child(beam: Beam, guide: Guide, level: int, parent: int, column: int, node: int) -> None:
    """All but its charges."""
    line, nodes, side = beam.line, beam.nodes, unsigned(guide.sides[level])
    old, new = (unsigned(level & 1), parent), (unsigned(~level & 1), node)
    for block in range(nodes.records.shape[2] - nodes.charges.shape[2]):
        store(nodes.records, (*new, block), load(nodes.records, (*old, block)))
    block, lane = unsigned(column // LANES), unsigned(column % LANES)
    own, job = beam.columns.table[block, :, lane], unsigned(beam.columns.jobs[column])
    tallies, tags = nodes.tallies[new], nodes.tags[new]
    end = _append(beam, new, side, own)
    tallies[WORK] += own[LENGTH]
    tallies[WEIGHT_LEFT] -= own[WEIGHT]
    tallies[COST] += own[WEIGHT] * end
    charge = nodes.charges[(*old, block, lane)]
    tallies[ESTIMATE] += own[WEIGHT] * (end - tallies[WORK]) + guide.regret * charge
    if guide.pressures[level]:
        late = lanes.lane(lateness_costs(beam.columns.table, block, spread(end)), lane)
        tallies[COST] += late
        tallies[ESTIMATE] += late + guide.pressures[level] * own[LENGTH]
    tags[KEY] ^= line.keys[job]
    if line.family_count:
        tables_before = 2 + side * line.family_count + line.families[job]
        tags[CHANGEOVERS + side] = TIMES + tables_before * line.loads.shape[1]


@inline
def _append(beam: Beam, at: tuple[int, int], side: int, own: Floats) -> np.float32:
    """Time the job whose column is `own` as the next on that side of a node. Returns its end."""
    nodes, places = beam.nodes, beam.line.places[side]
    free, work, machines = nodes.free[at][side], nodes.work[at][side], len(places)
    times, changeovers = TIMES + side * machines, nodes.tags[at][CHANGEOVERS + side]
    for i in range(machines if changeovers else 0):
        free[i] += own[unsigned(changeovers + i)]
    end, on_the_way = own[RELEASE], _ZERO
    for i in range(machines if beam.line.no_wait else 0):
        end = max(end, free[i] - on_the_way)
        on_the_way += own[unsigned(times + i)]
    for i in range(machines):
        start, time = max(end, free[i]), own[unsigned(times + i)]
        free[i] = end = start + time
        work[i] += time
        before = unsigned(max(0, i - 1))
        if i and places[before] >= 0:
            has_room = _shift(nodes.starts[at][side], i, places[before], start)
            free[before] = max(free[before], has_room)
    return np.float32(end)


@inline
def _shift(starts: Floats, machine: int, places: int, start: np.float32) -> np.float32:
    """Note a start on `machine`, and return that of the job so many `places` ahead."""
    for k in range(places):
        starts[k, machine], start = start, starts[k, machine]
    return start


@inline
def _is_dominated(beam: Beam, guide: Guide, level: int, node: int) -> bool:
    """Whether the best node with the same jobs and last families leads by enough to make up for
    the machines that it frees later."""
    parity = unsigned(~level & 1)
    tags, tallies, free = (
        beam.nodes.tags[parity],
        beam.nodes.tallies[parity],
        beam.nodes.free[parity],
    )
    key = tags[node, KEY] + 40503 * tags[node, CHANGEOVERS] + 7919 * tags[node, CHANGEOVERS + 1]
    key &= 2**31 - 1
    entry = beam.twins[unsigned(key & len(beam.twins) - 1)]
    if entry[0] != key:
        if entry[0] < 0:
            entry[0], entry[1] = key, node
        return False
    twin = unsigned(entry[1])
    later, machines = _ZERO, free.shape[2]
    for side in range(2):
        for i in range(machines):
            later += max(_ZERO, free[twin, side, i] - free[node, side, i])
    weight = tallies[node, WEIGHT_LEFT] + guide.pressures[level]
    loss = guide.dominance * weight * (later - _ROUNDING) / machines
    return bool(loss <= tallies[node, SCORE] - tallies[twin, SCORE])


@inline
def _set_charges(beam: Beam, guide: Guide, level: int, parent: int, column: int, node: int) -> None:
    """The other jobs no longer have the regret of going ahead of this one."""
    table, lowest, charges = beam.columns.table, beam.columns.lowest, beam.nodes.charges
    old, new = (unsigned(level & 1), parent), (unsigned(~level & 1), node)
    own_block, lane = unsigned(column // LANES), unsigned(column % LANES)
    weight, length = table[own_block, WEIGHT, lane], table[own_block, LENGTH, lane]
    for block in range(lanes.blocks_for(beam.counters[COLUMNS])):
        regrets = load(table, (block, LENGTH)) * weight - load(table, (block, WEIGHT)) * length
        left = load(charges, (*old, block)) - larger(regrets, _ZERO)
        if block == own_block:
            left += load(_PLACED_IN_LANE, (lane,))
        store(charges, (*new, block), left)
        store(lowest, (block,), smaller(left, load(lowest, (block,))))
    if 0 < guide.tenure <= level:
        ancestor, job = int(node), 0
        for earlier in range(level, level - guide.tenure - 1, -1):
            ancestor, job = divmod(beam.history[earlier, ancestor], len(beam.history))
        charges[(*new, job // LANES, job % LANES)] = -table[job // LANES, ALLOWANCE, job % LANES]


@inline
def _drop_placed_columns(beam: Beam, charges: Floats) -> None:
    """The last column takes the place of one that every node has placed."""
    counters, (jobs, table, lowest) = beam.counters, beam.columns
    for column in range(counters[COLUMNS] - 1, -1, -1):
        block, lane = unsigned(column // LANES), unsigned(column % LANES)
        if lowest[block, lane] > ANY_SCORE:
            counters[COLUMNS] = last = counters[COLUMNS] - 1
            last_block, last_lane = unsigned(last // LANES), unsigned(last % LANES)
            jobs[column] = jobs[last]
            for row in range(table.shape[1]):
                table[block, row, lane] = table[last_block, row, last_lane]
            for node in range(counters[NODES]):
                charges[node, block, lane] = charges[node, last_block, last_lane]
                charges[node, last_block, last_lane] = PLACED
