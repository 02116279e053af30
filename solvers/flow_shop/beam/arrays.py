"""The arrays of one pass."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Ints
from shopwright.solvers.search.lanes import LANES, aligned_zeros
from shopwright.solvers.search.term_weights import LineTermWeights

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
SmallInts = NDArray[np.int32]

PLACED = np.float32(1e30)
"""The charge for a job that a node already has."""
ANY_SCORE = np.float32(1e24)
"""Above the score of every other job."""
UNLIMITED = -1
_MOST_PLACES = 8
"""A larger buffer is seldom full, and counts as unlimited."""

# The rows of `Columns.table`. The times follow for each side, and then the changeovers.
RELEASE, WEIGHT, DUE, PER_TARDINESS, PER_TARDY, OUTLOOK, ALLOWANCE, LENGTH, TIMES = range(9)
# `Nodes.tallies`, `Nodes.tags` and `Beam.counters`.
SCORE, COST, ESTIMATE, WEIGHT_LEFT, WORK = range(_TALLIES := 5)
KEY, CHANGEOVERS, _TAGS = 0, 1, 3
LEVEL, CURSOR, NODES, CANDIDATES, COLUMNS = range(5)


class Line(NamedTuple):
    """By side and machine: the `loads`, and the `places` in the buffer after it. `keys` has a
    random number for each job."""

    loads: Floats
    places: Ints
    families: Ints
    family_count: int
    keys: SmallInts
    no_wait: bool


class Columns(NamedTuple):
    """A column for each of the `jobs` that some node has yet to place, in blocks of `LANES`.

    `lowest` is the least charge for the column in any node of the level.
    """

    jobs: Ints
    table: Floats
    lowest: Floats


class Nodes(NamedTuple):
    """Two levels, by parity. All are views of `records`, which keeps a node's numbers together.

    By side and machine: when it is `free`, its `work` so far, and the last few `starts`, the latest
    first. `charges` is what choosing each column adds to the estimate. The `tags` are a hash of the
    set of placed jobs, and for each side the first row of the changeovers from its last job, or 0.
    """

    records: Floats
    charges: Floats
    free: Floats
    work: Floats
    starts: Floats
    tallies: Floats
    tags: SmallInts


class Candidates(NamedTuple):
    """The children that may be kept, in row 0; sorting uses row 1 and `counts`. A move is
    `parent * jobs + column`. Only a child that scores below the `cutoff` is added."""

    scores: Floats
    moves: SmallInts
    counts: SmallInts
    cutoff: Floats


class Beam(NamedTuple):
    """`widths` says how many nodes each level keeps, and `history` has `parent * jobs + job` for
    each. `twins` is a hash table with rows of a key and the level's first node that has it."""

    line: Line
    columns: Columns
    nodes: Nodes
    candidates: Candidates
    twins: SmallInts
    widths: Ints
    history: SmallInts
    counters: Ints


class ScaledLine:
    """A line in the beam's units. The weights of the objective's parts add up to 1."""

    def __init__(self, line: FlowShopInstance) -> None:
        self.jobs, self.machines, self.unit = line.jobs, line.machines, line.times.mean() or 1.0
        self.times = line.times / self.unit
        terms, self.dues = LineTermWeights.of(line.objective), line.dues / self.unit
        factors = terms.total_completion, terms.total_tardiness, terms.total_tardy / self.unit
        weights = np.outer(np.array(factors, float), line.weights)
        self.cost_unit = self.unit * (total := weights.sum() + terms.max_completion or 1.0)
        self.weights, self.tardiness_weights, self.tardy_weights = weights / total
        self.makespan_weight = terms.max_completion / total
        places = [line.buffers.get(i, UNLIMITED) for i in range(line.machines - 1)]
        places = [count if count <= _MOST_PLACES else UNLIMITED for count in places]
        changeovers = self._changeovers = line.changeovers
        self.arrays = Line(
            np.array([loads := self.times.sum(axis=0), loads[::-1]], np.float32),
            np.array([[*places, UNLIMITED], [*places[::-1], UNLIMITED]], np.int64),
            changeovers.families if changeovers else np.zeros(line.jobs, np.int64),
            len(changeovers.names) if changeovers else 0,
            np.random.default_rng(0).integers(2**31, size=line.jobs, dtype=np.int32),
            line.no_wait,
        )
        self._table = self._in_blocks(self._rows(line))

    @property
    def bytes_per_width(self) -> int:
        return 8 * LANES * self._blocks_per_node() + 4 * self.jobs + 80

    def lengths(self, rates: Floats) -> Doubles:
        """The jobs' times on one mean machine, by a guide's `rates`."""
        shares = rates[:, 0].sum(axis=0)
        lengths: Doubles = self.times @ shares / (shares.sum() or 1)
        return lengths

    def beam(self, widths: Ints, lengths: Doubles, allowances: Doubles) -> Beam:
        """Before the first level."""
        width, table = int(widths.max()), aligned_zeros(self._table.shape, np.float32)
        table[:] = self._table
        table[:, ALLOWANCE : LENGTH + 1] = self._in_blocks(np.array([allowances, lengths]))
        nodes = self._nodes(width)
        charges = np.full(len(table) * LANES, PLACED)
        charges[: self.jobs] = regrets(self.weights, lengths) - allowances
        nodes.charges[0, 0] = charges.reshape(-1, LANES)
        nodes.tallies[0, 0, WEIGHT_LEFT] = self.weights.sum() + self.makespan_weight
        room = 3 * width + self.jobs + 2 * LANES
        return Beam(
            self.arrays,
            Columns(
                np.arange(self.jobs, dtype=np.int64), table, np.zeros_like(nodes.charges[0, 0])
            ),
            nodes,
            Candidates(
                np.zeros((2, room), np.float32),
                np.zeros((2, room), np.int32),
                np.zeros(256, np.int32),
                np.array([ANY_SCORE], np.float32),
            ),
            twins=np.zeros((2 << width.bit_length(), 2), np.int32),
            widths=widths,
            history=np.zeros((self.jobs, width), np.int32),
            counters=np.array([0, 0, 1, 0, self.jobs], np.int64),
        )

    def changeovers_between(self, tags: SmallInts) -> Doubles:
        """Where the front meets the back, for rows of the two sides' tags."""
        assert self._changeovers is not None
        front, back = ((tags - TIMES) // self.machines - 2).T % self.arrays.family_count
        times: Doubles = self._changeovers.times[front, back] / self.unit
        return times

    def _rows(self, line: FlowShopInstance) -> Floats:
        dated = self.dues, self.tardiness_weights, self.tardy_weights
        of_jobs = np.zeros((TIMES, self.jobs))
        of_jobs[:OUTLOOK] = line.releases / self.unit, self.weights, *dated
        rows = [of_jobs, self.times.T, self.times.T[::-1]]
        if changeovers := line.changeovers:
            times = (changeovers.times / self.unit).astype(np.float32)
            for side in times.transpose(0, 2, 1), times.transpose(1, 2, 0)[:, ::-1]:
                rows.append(side[:, :, changeovers.families].reshape(-1, self.jobs))
        return np.concatenate(rows, dtype=np.float32)

    def _in_blocks(self, rows: NDArray[np.floating]) -> Floats:
        padded = np.zeros((len(rows), -(-self.jobs // LANES) * LANES), np.float32)
        padded[:, : self.jobs] = rows
        return np.ascontiguousarray(padded.reshape(len(rows), -1, LANES).transpose(1, 0, 2))

    def _shapes(self) -> list[tuple[int, ...]]:
        """Of the fields of `Nodes` that come before the charges in a record."""
        by_side = 2, self.machines
        # Numba would take an empty view for a contiguous one, and compile the kernel again.
        deepest = int(self.arrays.places.max())
        starts = (2, deepest, self.machines) if deepest > 0 else (1, 1, 1)
        return [by_side, by_side, starts, (_TALLIES,), (_TAGS,)]

    def _blocks_per_node(self) -> int:
        return -(-sum(map(math.prod, self._shapes())) // LANES) + len(self._table)

    def _nodes(self, width: int) -> Nodes:
        records = aligned_zeros((2, width, self._blocks_per_node(), LANES), np.float32)
        numbers, first, fields = records.reshape(2, width, -1), 0, []
        for shape in self._shapes():
            last = first + math.prod(shape)
            fields.append(numbers[:, :, first:last].reshape(2, width, *shape))
            first = last
        free, work, starts, tallies, tags = fields
        charges = records[:, :, -len(self._table) :]
        return Nodes(records, charges, free, work, starts, tallies, tags.view(np.int32))


def regrets(weights: Doubles, lengths: Doubles) -> Doubles:
    """What each job adds to one machine's least weighted completion time by going first."""
    order = np.argsort(-weights / np.maximum(lengths, 1e-9), kind="stable")
    weights, lengths, added = weights[order], lengths[order], np.empty(len(order))
    added[order] = lengths * weights.cumsum() - weights * lengths.cumsum()
    return added
