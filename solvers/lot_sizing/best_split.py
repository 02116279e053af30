"""The best split of one job between given neighbours, by branch and bound on boxes of sizes.

The neighbours are a `context`: for each lag, the time before it starts plus the time after it ends.
A split's value is the most of a lag and its context together, which is the makespan.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance
from shopwright.solvers.lot_sizing.boxes import (
    Boxes,
    add_counts,
    narrow,
    nodes_per_step,
    root,
    roundest,
)
from shopwright.solvers.lot_sizing.lags import HIGH, LOW, NO_PATH, least_lags
from shopwright.solvers.search.kernels import Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import DEPTH, NODES, Stack

_SHRINKING = 16


class Found(NamedTuple):
    """A split with its `value`. None has a value below `bound`."""

    value: int
    bound: int
    lags: Ints
    sent: Ints


class _Nodes(NamedTuple):
    """The best split so far has `value[0]`, `lags` and `sent`. No box that was dropped has a
    value below `value[1]`. `middle` is a box of one point."""

    tree: Boxes
    context: Ints
    enough: int
    slack: int
    middle: Ints
    value: Ints
    lags: Ints
    sent: Ints


class Goal(NamedTuple):
    """A value of at most `enough`, or else at most `slack` above the least, in so many `nodes`."""

    enough: int
    slack: int
    nodes: int


def best_split(
    shop: LotSizingInstance, lot: Lot, context: Ints, goal: Goal, checkpoint: Checkpoint
) -> Found:
    """The search is repeated with ever less slack, so it has a bound when the nodes run out."""
    (tree, stack), value = root(shop, lot), np.full(2, -NO_PATH, np.int64)
    middle, lags = np.zeros_like(tree.boxes[0]), np.zeros_like(tree.lags)
    sent = middle[:, LOW].copy()
    slack = sum(stage.load(lot.units, lot.limit, lot.units) for stage in lot.stages) // _SHRINKING
    bound, counters, step = NO_PATH, stack.counters, nodes_per_step(shop, lot)
    while True:
        slack, value[1], counters[DEPTH] = max(slack, goal.slack), -NO_PATH, 0
        nodes = _Nodes(tree, context.flatten(), goal.enough, slack, middle, value, lags, sent)
        is_finished = False
        while not is_finished and (counters[NODES] < goal.nodes or value[0] == -NO_PATH):
            checkpoint()
            is_finished = _explore(nodes, stack, min(step, goal.nodes))
        if not is_finished or value[0] <= goal.enough:
            break
        bound = max(bound, int(value.min()))
        if value[0] - bound <= goal.slack:
            break
        slack = min(slack, int(value[0]) - bound) // _SHRINKING
    return Found(int(value[0]), bound, lags.reshape(context.shape), sent)


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, _cutoff: int, _round: int, children: Ints) -> int:
    tree, box, kept = nodes.tree, nodes.tree.boxes[depth], 0
    if nodes.value[0] <= nodes.enough:
        return 0
    if depth < len(box):
        return add_counts(tree, children)
    value, least = _try_middle(nodes, box), _value(nodes, box)
    if _is_dropped(nodes, least):
        return 0
    place = _place_to_halve(nodes, box, value - (value - least) // 4)
    for half in range(2):
        narrow(tree, depth, 2 * place + half)
        least = _value(nodes, tree.boxes[depth + 1])
        if not _is_dropped(nodes, least):
            kept = add_child(children, kept, 2 * place + half, 0, least)
    return kept


@inline
def _is_dropped(nodes: _Nodes, least: int) -> bool:
    if least < nodes.value[0] - nodes.slack:
        return False
    nodes.value[1] = min(nodes.value[1], least)
    return True


@inline
def _try_middle(nodes: _Nodes, box: Ints) -> int:
    """Round sizes, so that they agree between machines where they can, lowered until valid."""
    middle = nodes.middle
    for g in range(len(box)):
        sent, count = middle[g, LOW], nodes.tree.counts[g]
        copy(box[g, LOW], sent)
        for k in range(1, count):
            sent[k] = roundest(sent[k], max(sent[k], box[g, HIGH, k] - 1))
            sent[k] = min(sent[k], sent[k - 1] + nodes.tree.lot.capacity)
        for k in range(count - 1, 0, -1):
            sent[k] = min(sent[k], sent[k + 1] - 1)
        copy(sent, middle[g, HIGH])
    value = _value(nodes, middle)
    if value < nodes.value[0]:
        nodes.value[0] = value
        copy(nodes.tree.lags, nodes.lags)
        for g in range(len(box)):
            copy(middle[g, LOW], nodes.sent[g])
    return value


@inline
def _place_to_halve(nodes: _Nodes, box: Ints, below: int) -> int:
    """Widen the middle to the box again, the widest range first, until its value is `below` that.
    A range that the value does not depend on is thus never halved."""
    middle, width, place = nodes.middle, box.shape[2], 0
    for _ in range(len(box) * width):
        widest = 0
        for other in range(len(box) * width):
            g, k = divmod(other, width)
            span = box[g, HIGH, k] - box[g, LOW, k]
            if span > widest and middle[g, LOW, k] == middle[g, HIGH, k]:
                place, widest = other, span
        g, k = divmod(place, width)
        middle[g, LOW, k], middle[g, HIGH, k] = box[g, LOW, k], box[g, HIGH, k]
        if _value(nodes, middle) < below:
            break
    return place


@inline
def _value(nodes: _Nodes, box: Ints) -> int:
    tree, value = nodes.tree, NO_PATH
    least_lags(tree.lot, box, tree.counts, tree.lags)
    for k in range(len(tree.lags)):
        value = max(value, tree.lags[k] + nodes.context[k])
    return value


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    narrow(nodes.tree, depth, move)
    return False
