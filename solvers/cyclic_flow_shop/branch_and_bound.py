"""Branch and bound over the orders of a small part set, from a fixed first type.

A node has the longest paths from each moment of the first job to each of the last one placed. Its
bound is the cost of these with the least cost of the jobs that are left (`remainders.py`), or a
machine's path with the work still to come there. O(m² + n) a node.

Nodes are not compared with one another: few dominate in all m² paths, and looking for them takes
longer than it saves.
"""

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.solvers.core.run import Run
from shopwright.solvers.cyclic_flow_shop import remainders
from shopwright.solvers.cyclic_flow_shop.remainders import Remainders
from shopwright.solvers.cyclic_flow_shop.size_limits import MOST_ENTRIES, table_entries
from shopwright.solvers.search.blocking import paths as blocking
from shopwright.solvers.search.blocking.bound import Windows
from shopwright.solvers.search.blocking.paths import Stations
from shopwright.solvers.search.kernels import Ints, inline, kernel
from shopwright.solvers.search.tree import search
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack

# Paths worked out in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 2_000_000
# The table's weights are those that are best for windows of so many jobs.
_WINDOW = 4


class _Nodes(NamedTuple):
    """By depth: the job at that place of the `order`, the `paths` up to it, the copies `left`,
    their `work` by moment, and the table's key for them. A table for no jobs is not used."""

    stations: Stations
    table: Remainders
    order: Ints
    paths: Ints
    left: Ints
    work: Ints
    keys: Ints
    lengths: Ints


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    # Not in `_branch`: a worker that takes over a subtree never branches on the root.
    blocking.begin(nodes.stations, nodes.order[0], nodes.paths[0])
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, _round: int, children: Ints) -> int:
    left, count = nodes.left[depth], 0
    least = _by_loads(nodes, depth)
    if least >= cutoff:
        return 0
    so_far = _cost_so_far(nodes, depth)
    for job in range(len(left)):
        if left[job]:
            is_last = depth + 2 == len(nodes.order)
            bound = (
                _cycle_time(nodes, depth, job) if is_last else _by_table(nodes, depth, so_far, job)
            )
            if bound < cutoff:
                count = add_child(children, count, job, max(least, bound), bound)
    return count


@inline
def _by_loads(nodes: _Nodes, depth: int) -> int:
    times, paths, bound = nodes.stations.times, nodes.paths[depth], 0
    first, last = nodes.order[0], nodes.order[depth]
    for i in nodes.stations.machines:
        entries, exits = paths[i, i] + times[last, i + 1], paths[i + 1, i + 1] + times[first, i + 1]
        bound = max(bound, max(entries, exits) + nodes.work[depth, i + 1])
    return bound


@inline
def _cost_so_far(nodes: _Nodes, depth: int) -> int:
    first, last = nodes.order[0], nodes.order[depth]
    blocking.measure(nodes.stations, first, last, nodes.paths[depth], nodes.lengths)
    return blocking.cost(nodes.table.weights, first, last, nodes.lengths)


@inline
def _by_table(nodes: _Nodes, depth: int, so_far: int, job: int) -> int:
    table = nodes.table
    if len(table.strides):
        pair = table.windows[(nodes.order[depth] + 1) * len(table.jobs) + job]
        so_far += (pair + table.rest[nodes.keys[depth], job]) << table.shift
    return -(-so_far >> table.bits)


@inline
def _cycle_time(nodes: _Nodes, depth: int, job: int) -> int:
    """With this job last, and then the first again."""
    stations, paths, longest = nodes.stations, nodes.paths, 0
    moments = len(stations.holds)
    blocking.extend(stations, job, paths[depth], paths[depth + 1], moments, moments)
    blocking.extend(stations, nodes.order[0], paths[depth + 1], paths[depth + 2], moments, 0)
    for s in range(moments):
        longest = max(longest, paths[depth + 2, s, s])
    return longest


@inline
def _descend(nodes: _Nodes, depth: int, job: int) -> bool:
    stations, moments = nodes.stations, len(nodes.stations.holds)
    nodes.order[depth + 1] = job
    if len(nodes.table.strides):
        nodes.keys[depth + 1] = nodes.keys[depth] - nodes.table.strides[job]
    blocking.extend(stations, job, nodes.paths[depth], nodes.paths[depth + 1], moments, moments)
    for j in range(nodes.left.shape[1]):
        nodes.left[depth + 1, j] = nodes.left[depth, j] - (j == job)
    for i in range(moments):
        nodes.work[depth + 1, i] = nodes.work[depth, i] - stations.times[job, i]
    return depth + 2 == len(nodes.order)


class BranchAndBound:
    """The shared search, after the weights and the table. An iteration is one node, or one step
    of the work before."""

    def __init__(self, line: CyclicFlowShopInstance, run: Run[Cycle]) -> None:
        self._line, self._run = line, run
        self._stations = blocking.stations_of(line.times, dict(line.binding))
        # A long job empties the line behind it, so little is lost where the cycle is cut.
        lengths = line.times.sum(axis=1)
        self._first = min(range(line.jobs), key=lambda j: (line.copies[j], -lengths[j]))
        self._left = [own - (j == self._first) for j, own in enumerate(line.copies)]
        self._windows = Windows(line.times, dict(line.binding), line.copies)
        self._lock = threading.Lock()
        self._preparation = self._prepare()
        self._search: search.BranchAndBound[Cycle] | None = None

    def load(self) -> object:
        self._windows.load()
        table = self._table([])
        for _ in remainders.fill(table, self._stations):
            pass
        return search.BranchAndBound(self._tree(table), self._run).load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        steps = 0
        while self._search is None:
            if steps == iterations:
                return
            with self._lock:
                next(self._preparation, None)
            steps += 1
            yield steps
        left = None if iterations is None else iterations - steps
        yield from (steps + nodes for nodes in self._search.worker(number, left))

    def _prepare(self) -> Iterator[None]:
        table = self._table([])
        if table_entries(self._line) <= MOST_ENTRIES:
            yield from self._windows.improve(_WINDOW)
            self._run.raise_bound(self._windows.bound)
            table = self._table(self._left)
            yield from remainders.fill(table, self._stations)
        self._search = search.BranchAndBound(self._tree(table), self._run)

    def _table(self, left: Sequence[int]) -> Remainders:
        ascent, horizon = self._windows.ascent, self._line.horizon
        return remainders.remainders_for(ascent, self._first, left, horizon)

    def _tree(self, table: Remainders) -> search.Tree[Cycle]:
        line, stations = self._line, self._stations

        def by_depth(own: object) -> Ints:
            return np.array([own] * line.count, np.int64)

        def root() -> _Nodes:
            return _Nodes(
                stations,
                table,
                order=by_depth(self._first),
                paths=blocking.blank_paths(stations, line.count + 1),
                left=by_depth(self._left),
                work=by_depth(self._left @ stations.times),
                keys=by_depth(len(table.rest) - 1),
                lengths=np.zeros((line.machines, 4), np.int64),
            )

        return search.Tree(
            lambda: partial(_explore, root()),
            lambda path: line.evaluate([self._first, *path]),
            depth=line.count,
            width=line.jobs,
            step=_WORK_PER_STEP // (len(stations.holds) ** 2 + 10 * line.jobs + 100) + 1,
        )
