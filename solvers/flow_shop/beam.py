"""One pass of two-ended beam search for F|prmu|Cmax (after Libralesso et al. 2022).

Levels add a job to the front and to the back in turn, and keep only their most promising nodes.
A pass costs O(width n² m).

The beam proves nothing, so it works in 32-bit floats, on all free jobs at once, which lets the
compiler use vector instructions. The back is the front of the mirrored line.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.solvers.search.kernels import Ints, copy, inline, kernel, unsigned

Floats = NDArray[np.float32]

LEVEL, CURSOR, NODES, CHOSEN, COLUMNS = range(5)
_LANES = 32
_ZERO, _ONE, _LEAST_SLACK = np.float32(0), np.float32(1), np.float32(0.2)


class Guide(NamedTuple):
    """How nodes are ranked, in units of the mean time of an operation.

    A machine's slack is `target` less its load and its idle time so far. The first term is a soft
    minimum of the slacks, which guards the bottlenecks. The second is `weight` times the shares of
    their time that the machines have idled; `damping` keeps those of the first few jobs from
    deciding everything.
    """

    target: float
    weight: float
    damping: float


class Nodes(NamedTuple):
    """Two levels, by parity: each end's times and work on each machine, and the jobs placed."""

    ends: Floats
    work: Floats
    placed: NDArray[np.uint8]


class Beam(NamedTuple):
    """`columns` lists the jobs that some node has yet to place, and `table` holds their times.

    `scores` is a heap with the worst first. A move is `parent * jobs + job`.
    """

    times: Floats
    loads: Floats
    nodes: Nodes
    columns: Ints
    table: Floats
    rows: Floats
    widths: Ints
    scores: Floats
    moves: Ints
    history: NDArray[np.int32]
    counters: Ints


def beam_for(times: Floats, widths: Ints) -> Beam:
    """`widths` says how many nodes each level keeps."""
    (jobs, machines), width = times.shape, int(widths.max())
    padded = -(-jobs // _LANES) * _LANES
    ends, work = (np.zeros((2, width, 2, machines), np.float32) for _ in range(2))
    table = np.zeros((machines, padded), np.float32)
    table[:, :jobs] = times.T
    return Beam(
        times=np.array([times, times[:, ::-1]]),
        loads=times.sum(axis=0),
        nodes=Nodes(ends, work, np.zeros((2, width, jobs), np.uint8)),
        columns=np.arange(jobs, dtype=np.int64),
        table=table,
        rows=np.zeros((4, padded), np.float32),
        widths=widths,
        scores=np.zeros(width, np.float32),
        moves=np.zeros(width, np.int64),
        history=np.zeros((jobs, width), np.int32),
        counters=np.array([0, 0, 1, 0, jobs, 0], np.int64),
    )


def best_order(beam: Beam) -> list[int]:
    """After the last level, the best sequence."""
    jobs, count = len(beam.columns), beam.counters[NODES]
    ends = beam.nodes.ends[jobs % 2, :count]
    node = int((ends[:, 0] + ends[:, 1, ::-1]).max(axis=1).argmin())
    sides: tuple[list[int], list[int]] = [], []
    for level in reversed(range(jobs)):
        node, job = divmod(int(beam.history[level, node]), jobs)
        sides[level % 2].append(job)
    return sides[0][::-1] + sides[1]


@kernel
def advance(beam: Beam, guide: Guide, nodes: int) -> bool:
    """Expand up to `nodes` nodes, and return whether the pass is over."""
    counters, jobs = beam.counters, len(beam.columns)
    for _ in range(nodes):
        if counters[LEVEL] == jobs:
            return True
        _measure_children(beam, guide, counters[CURSOR])
        _rank_children(beam, guide, counters[CURSOR])
        counters[CURSOR] += 1
        if counters[CURSOR] == counters[NODES]:
            _next_level(beam)
    return False


@inline
def _measure_children(beam: Beam, guide: Guide, node: int) -> None:
    """For each column: the least slack, the slacks' inverse squares, and the idle shares."""
    side, machines = beam.counters[LEVEL] % 2, len(beam.loads)
    ends, work = beam.nodes.ends[side, node], beam.nodes.work[side, node]
    ready, least, squares, idle = beam.rows[0], beam.rows[1], beam.rows[2], beam.rows[3]
    length = (beam.counters[COLUMNS] + _LANES - 1) // _LANES * _LANES
    target, damping, other_end = np.float32(guide.target), np.float32(guide.damping), _ZERO
    for i in range(machines):
        other_end += (ends[1 - side, i] - work[1 - side, i]) / (ends[1 - side, i] + damping)
    for c in range(length):
        ready[c], least[c], squares[c], idle[c] = _ZERO, target, _ZERO, other_end
    for i in range(machines):
        mirror = machines - 1 - i
        machine = mirror if side else i
        free, done, times = ends[side, i], work[side, i], beam.table[machine]
        far_end, far_work = ends[1 - side, mirror], work[1 - side, mirror]
        latest = target - beam.loads[machine] + done - far_end + far_work
        for c in range(length):
            start = max(ready[c], free)
            ready[c] = end = start + times[c]
            least[c] = min(least[c], latest - start)
            slack = max(latest - start, _ZERO) + _LEAST_SLACK
            # One division serves for two.
            inverse = _ONE / (slack * (end + damping))
            tightness = inverse * (end + damping)
            squares[c] += tightness * tightness
            idle[c] += (start - done) * inverse * slack


@inline
def _rank_children(beam: Beam, guide: Guide, node: int) -> None:
    counters, columns, jobs = beam.counters, beam.columns, len(beam.columns)
    placed = beam.nodes.placed[counters[LEVEL] % 2, node]
    scores, least, squares, idle = beam.rows[0], beam.rows[1], beam.rows[2], beam.rows[3]
    weight = np.float32(guide.weight * guide.target)
    machines, width = np.float32(len(beam.loads)), beam.widths[counters[LEVEL]]
    for c in range(counters[COLUMNS]):
        scores[c] = weight * idle[c] - np.sqrt(machines / squares[c]) - min(least[c], _ZERO)
    for c in range(counters[COLUMNS]):
        is_wanted = counters[CHOSEN] < width or scores[c] < beam.scores[0]
        if is_wanted and not placed[unsigned(columns[c])]:
            _choose(beam, scores[c], node * jobs + columns[c])


@inline
def _choose(beam: Beam, score: float, move: int) -> None:
    """Add a child to the heap, in place of the worst if it is full."""
    scores, moves, count = beam.scores, beam.moves, beam.counters[CHOSEN]
    if count < beam.widths[beam.counters[LEVEL]]:
        at = count
        beam.counters[CHOSEN] += 1
        while at and scores[(at - 1) // 2] < score:
            scores[at], moves[at] = scores[(at - 1) // 2], moves[(at - 1) // 2]
            at = (at - 1) // 2
    else:
        at = 0
        while 2 * at + 1 < count:
            below = 2 * at + 1
            if below + 1 < count and scores[below + 1] > scores[below]:
                below += 1
            if scores[below] <= score:
                break
            scores[at], moves[at] = scores[below], moves[below]
            at = below
    scores[at], moves[at] = score, move


@inline
def _next_level(beam: Beam) -> None:
    counters, (ends, work, placed), jobs = beam.counters, beam.nodes, len(beam.columns)
    old, new = counters[LEVEL] % 2, 1 - counters[LEVEL] % 2
    for node in range(counters[CHOSEN]):
        move = beam.history[counters[LEVEL], node] = beam.moves[node]
        parent, side, job = move // jobs, old, move % jobs
        end = _ZERO
        for i in range(len(beam.loads)):
            time = beam.times[side, job, i]
            end = ends[new, node, side, i] = max(end, ends[old, parent, side, i]) + time
            work[new, node, side, i] = work[old, parent, side, i] + time
            ends[new, node, 1 - side, i] = ends[old, parent, 1 - side, i]
            work[new, node, 1 - side, i] = work[old, parent, 1 - side, i]
        copy(placed[old, parent], placed[new, node])
        placed[new, node, job] = 1
    counters[NODES], counters[CHOSEN], counters[CURSOR] = counters[CHOSEN], 0, 0
    counters[LEVEL] += 1
    _drop_placed_columns(beam, placed[new])


@inline
def _drop_placed_columns(beam: Beam, placed: NDArray[np.uint8]) -> None:
    counters, columns = beam.counters, beam.columns
    for c in range(counters[COLUMNS] - 1, -1, -1):
        node = 0
        while node < counters[NODES] and placed[node, columns[c]]:
            node += 1
        if node == counters[NODES]:
            counters[COLUMNS] = last = counters[COLUMNS] - 1
            columns[c] = columns[last]
            for times in beam.table:
                times[c] = times[last]
