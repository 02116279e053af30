"""Bounds on a makespan or a largest lateness, by refuting ever higher targets.

A target gives each operation a time window. Shaving (Martin and Shmoys 1996) tries each half of a
window, and drops a half in which propagation fails. A node shaves the operations whose halves have
lately narrowed the other windows most, and when none fails it branches on the best of them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from shopwright.models.core.objective.terms import Aggregate
from shopwright.models.core.times import NEVER, Exact
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import bounds
from shopwright.solvers.job_shop.disjunctive import shaved_maximum
from shopwright.solvers.job_shop.disjunctive.family_paths import family_paths
from shopwright.solvers.job_shop.disjunctive.graph import BACKWARD, FORWARD, graph_of, zeros
from shopwright.solvers.job_shop.disjunctive.windows import (
    COLUMNS,
    Propagator,
    narrow,
    propagate,
    room,
)
from shopwright.solvers.search.kernels import Floats, Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import UNBRANCHED, Stack
from shopwright.solvers.search.tree.search import BranchAndBound, Explore, Tree

# A node this deep counts as a schedule: no refutation that can be finished comes near it.
_DEEPEST = 200
_CANDIDATES = 16
_STRIDE = 0.004
_WORK_PER_STEP = 60_000
_MEMORY = 0.8
# The narrowing that a failure counts as, in mean operations.
_FAILURE = 20
_UNRATED = 1e100
# A move is a start, an operation and a direction. These two stand in for an operation.
_BEGIN, _GIVE_UP = -1, -2
_LEFT, _BEST = range(2)


class _Nodes(NamedTuple):
    """The objective is at least `rest`, plus `factor` times any operation's end and tail.

    By depth there are the `windows`, and the cutoff that they allow for, or `NEVER` if they are
    empty. The deepest node has `progress[_LEFT]` of the `candidates` still to try, of which
    `progress[_BEST]` has been the best, with `best_score`; it is -1 once a window has been shaved.
    """

    state: Propagator
    tails: Ints
    latest_ends: Ints
    factor: int
    rest: int
    windows: Ints
    cutoffs: Ints
    halves: Ints
    ratings: Floats
    scores: Floats
    candidates: Ints
    progress: Ints
    best_score: Floats


class _Unrefuted(NamedTuple):
    """A value that the relaxed shop may reach, so that no higher target is worth a try."""

    objective: Exact


class Shaving:
    """An iteration tries both halves of one window. Only the first worker takes part."""

    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._run, self._step = run, shop.measure.step
        self._relaxed: Run[Any] = run.relaying(shop, lambda _: None, bounds=True)
        self._relaxed.settings = replace(run.settings, workers=1)
        self._relaxed.offer(_Unrefuted(shop.objective.worst(shop.horizon, shop.size)))
        aggregate = shaved_maximum(shop)
        assert aggregate is not None
        self._size, self._factor = shop.size, shop.objective.factors[aggregate]
        self._rest = bounds.without(shop, [aggregate])
        queues = shop.candidates()
        load = max(sum(shop.shortest[i] for i in queue) for queue in queues)
        tree = Tree(
            partial(_explorer, shop, aggregate, self._rest),
            self._unrefuted,
            depth=_DEEPEST + 1,
            width=2,
            step=_WORK_PER_STEP // sum(len(own) ** 2 for own in queues) + 1,
            longest_stride=int(_STRIDE * load * self._factor),
        )
        self._search = BranchAndBound(tree, self._relaxed)

    def load(self) -> object:
        return self._search.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        if number or not self._is_open():
            return
        for done in self._search.worker(0, iterations):
            yield done
            if not self._is_open():
                return

    def _is_open(self) -> bool:
        """Take over what the other searches have found."""
        relaxed, (best, bound) = self._relaxed, (self._run.best, self._run.bound)
        if best is not None:
            relaxed.offer(best)
        if bound is not None and relaxed.best is not None:
            relaxed.raise_bound(min(bound, relaxed.best.objective // self._step * self._step))
        return not relaxed.proved

    def _unrefuted(self, moves: Sequence[int]) -> _Unrefuted:
        largest = moves[-1] // (2 * (self._size + 2))
        value = (self._rest + self._factor * largest) // self._step * self._step
        return _Unrefuted(value if (bound := self._relaxed.bound) is None else max(value, bound))


def _explorer(shop: JobShopInstance, aggregate: Aggregate, rest: int) -> Explore:
    graph, objective, size = graph_of(shop), shop.objective, shop.size
    state = Propagator(
        graph,
        *family_paths(shop, graph),
        stale=zeros((2, len(graph.counts))),
        by_start=np.array([graph.queues] * 2),
        narrowing=np.zeros(1),
        mean_length=max(1.0, float(graph.lengths.mean())),
        tasks=zeros((COLUMNS, graph.queues.shape[1])),
        pending=zeros(size),
        marks=zeros(size),
    )
    dues = objective.dues if aggregate.quantity.needs_due else [0] * len(objective.dues)
    tails, latest_ends = np.full(size, -NEVER, np.int64), np.full(size, shop.horizon, np.int64)
    for i in filter(shop.is_certain, range(size)):
        tails[i] = shop.tails[i] - dues[shop.jobs[i]]
        latest_ends[i] = min(shop.horizon, shop.deadlines[i])
    windows = zeros((_DEEPEST + 2, 2, size))
    windows[0, FORWARD], windows[0, BACKWARD] = graph.heads, -NEVER
    nodes = _Nodes(
        state,
        tails,
        latest_ends,
        objective.factors[aggregate],
        rest,
        windows,
        cutoffs=np.full(_DEEPEST + 2, -NEVER, np.int64),
        halves=zeros((2, 2, size)),
        ratings=np.zeros((2, size)),
        scores=np.zeros(size),
        candidates=zeros(_CANDIDATES),
        progress=zeros(2),
        best_score=np.zeros(1),
    )
    return partial(_explore, nodes)


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, _round: int, children: Ints) -> int:
    """The root stays as it is for the next round, and its only child is a copy to work on."""
    windows, progress = nodes.windows[depth], nodes.progress
    if not depth:
        return add_child(children, 0, _move(nodes, 0, _BEGIN, 0), -NEVER, 0)
    if nodes.cutoffs[depth] == NEVER or not _keep_below(nodes, depth, cutoff):
        return 0
    if not progress[_LEFT] and (depth == _DEEPEST or not _choose_candidates(nodes, windows)):
        largest = _largest(nodes, windows)
        move = _move(nodes, largest, _GIVE_UP, 0)
        return add_child(children, 0, move, nodes.rest + nodes.factor * largest, 0)
    progress[_LEFT] -= 1
    if not _shave(nodes, windows, nodes.candidates[progress[_LEFT]]):
        return 0
    if progress[_LEFT] or progress[_BEST] < 0:
        return UNBRANCHED
    i = progress[_BEST]
    for side in range(2):
        move = _move(nodes, _middle(nodes, windows, side, i), i, side)
        is_looser = nodes.ratings[side, i] < nodes.ratings[1 - side, i]
        add_child(children, side, move, -NEVER, is_looser)
    return 2


@inline
def _keep_below(nodes: _Nodes, depth: int, cutoff: int) -> bool:
    windows = nodes.windows[depth]
    if nodes.cutoffs[depth] != cutoff:
        nodes.cutoffs[depth], nodes.progress[_LEFT] = cutoff, 0
        target = (cutoff - 1 - nodes.rest) // nodes.factor
        for i in range(len(nodes.tails) - 1, -1, -1):
            end = min(nodes.latest_ends[i], target - nodes.tails[i])
            if not narrow(nodes.state, windows, BACKWARD, i, -end):
                return False
    return propagate(nodes.state, windows)


@inline
def _largest(nodes: _Nodes, windows: Ints) -> int:
    """The maximum at the earliest starts. Without any due date it is just very low."""
    largest = -NEVER // (4 * nodes.factor * (len(nodes.tails) + 2))
    for i in range(len(nodes.tails)):
        largest = max(largest, windows[FORWARD, i] + nodes.state.graph.lengths[i] + nodes.tails[i])
    return int(largest)


@inline
def _choose_candidates(nodes: _Nodes, windows: Ints) -> bool:
    """The best is last. Returns whether any operation can still move."""
    graph, scores, ratings, count = nodes.state.graph, nodes.scores, nodes.ratings, 0
    for i in range(len(scores)):
        share = min(1.0, room(graph, windows, i) / (0.6 * nodes.state.mean_length))
        is_rated = ratings[0, i] > 0
        score = ratings[0, i] * ratings[1, i] if is_rated else _UNRATED * (1 + graph.lengths[i])
        scores[i] = score * share * (graph.machines[i] >= 0)
        count += scores[i] > 0
    count = min(count, _CANDIDATES)
    for at in range(count - 1, -1, -1):
        best = 0
        for i in range(len(scores)):
            best = i if scores[i] > scores[best] else best
        nodes.candidates[at], scores[best] = best, 0
    nodes.progress[_LEFT], nodes.progress[_BEST], nodes.best_score[0] = count, 0, -1
    return count > 0


@inline
def _shave(nodes: _Nodes, windows: Ints, i: int) -> bool:
    """Try both halves of a window, and return whether either of them may hold a schedule."""
    state, score, survivors = nodes.state, 1.0, 0
    if not room(state.graph, windows, i):
        return True
    for side in range(2):
        half, state.narrowing[0] = nodes.halves[side], 0
        _copy_windows(windows, half)
        is_open = narrow(state, half, side, i, _middle(nodes, windows, side, i))
        is_open = is_open and propagate(state, half)
        rating = state.narrowing[0] + 1e-3 if is_open else _FAILURE * state.mean_length
        earlier = nodes.ratings[side, i] or rating
        nodes.ratings[side, i] = _MEMORY * earlier + (1 - _MEMORY) * rating
        score, survivors = score * rating, survivors | is_open << side
    if survivors in (1, 2):
        _copy_windows(nodes.halves[survivors - 1], windows)
        nodes.progress[_BEST] = -1
    elif nodes.progress[_BEST] >= 0 and score > nodes.best_score[0]:
        nodes.progress[_BEST], nodes.best_score[0] = i, score
    return survivors > 0


@inline
def _middle(nodes: _Nodes, windows: Ints, side: int, i: int) -> int:
    """The start, in that direction, that leaves one half of the window."""
    return int(windows[side, i] + (room(nodes.state.graph, windows, i) + 2 - side) // 2)


@inline
def _move(nodes: _Nodes, start: int, i: int, direction: int) -> int:
    return (start * (len(nodes.tails) + 2) + i + 2) * 2 + direction


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    start, i = divmod(move >> 1, len(nodes.tails) + 2)
    if i - 2 == _GIVE_UP:
        return True
    child = nodes.windows[depth + 1]
    _copy_windows(nodes.windows[depth], child)
    is_open = i - 2 == _BEGIN or narrow(nodes.state, child, move & 1, i - 2, start)
    nodes.cutoffs[depth + 1] = nodes.cutoffs[depth] if is_open else NEVER
    nodes.progress[_LEFT] = 0
    return False


@inline
def _copy_windows(source: Ints, target: Ints) -> None:
    copy(source[FORWARD], target[FORWARD])
    copy(source[BACKWARD], target[BACKWARD])
