"""A job's Pareto set: splits such that every other split has no smaller lag than one of them.

A box of sizes is dropped once a split in the set is as good as the box's least lags.
"""

import math
from typing import NamedTuple

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance
from shopwright.solvers.lot_sizing.boxes import Boxes, add_counts, narrow, nodes_per_step, root
from shopwright.solvers.lot_sizing.lags import HIGH, LOW, is_no_later, least_lags, state_size
from shopwright.solvers.search.kernels import Ints, copy, inline, kernel
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import NODES, Stack


class ParetoSet(NamedTuple):
    """A matrix of `lags` and a table of cumulative sizes for each split."""

    lags: Ints
    sent: Ints


class _Nodes(NamedTuple):
    """The set is the first `size[0]` of `lags` and `sent`. It has overflowed if that is all."""

    tree: Boxes
    lags: Ints
    sent: Ints
    size: Ints


def pareto_set(
    shop: LotSizingInstance, lot: Lot, most_splits: int, most_nodes: int, checkpoint: Checkpoint
) -> ParetoSet | None:
    """`None` if it takes more splits or nodes than that."""
    (tree, stack), size = root(shop, lot), state_size(shop)
    lags = np.zeros((most_splits + 1, size * size), np.int64)
    sent = np.zeros((most_splits + 1, len(tree.counts), lot.limit + 1), np.int64)
    nodes, count = _Nodes(tree, lags, sent, np.zeros(1, np.int64)), 0
    while (left := most_nodes - int(stack.counters[NODES])) > 0:
        checkpoint()
        is_finished = _explore(nodes, stack, min(left, nodes_per_step(shop, lot, count)))
        if (count := int(nodes.size[0])) > most_splits:
            break
        if is_finished:
            return ParetoSet(lags[:count].reshape(count, size, size).copy(), sent[:count].copy())
    return None


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _branch(nodes: _Nodes, depth: int, _cutoff: int, _round: int, children: Ints) -> int:
    tree, box, count = nodes.tree, nodes.tree.boxes[depth], 0
    if depth < len(box):
        return add_counts(tree, children)
    least_lags(tree.lot, box, tree.counts, tree.lags)
    if nodes.size[0] == len(nodes.lags) or _is_matched(nodes):
        return 0
    place, better = _place_to_halve(tree, depth)
    if place < 0:
        _enter(nodes, box)
        return 0
    for half in range(2):
        count = add_child(children, count, 2 * place + half, 0, half ^ better)
    return count


@inline
def _place_to_halve(tree: Boxes, depth: int) -> tuple[int, int]:
    """A wide range whose two halves both raise the lags, and the half that raises them less; -1
    for a point. Halving a range that no longest path depends on would only double the work."""
    box, width, base = tree.boxes[depth], tree.boxes.shape[3], _total(tree.lags)
    best, better, most = -1, 0, 0.0
    for place in range(len(box) * width):
        g, k = divmod(place, width)
        span, lower, upper = box[g, HIGH, k] - box[g, LOW, k], 0.0, 0.0
        if span:
            for half in range(2):
                narrow(tree, depth, 2 * place + half)
                least_lags(tree.lot, tree.boxes[depth + 1], tree.counts, tree.lags)
                lower, upper = upper, max(0.0, _total(tree.lags) - base)
            score = (lower + 1) * (upper + 1) * math.sqrt(span)
            if score > most:
                best, better, most = place, int(upper < lower), score
    return best, better


@inline
def _total(lags: Ints) -> float:
    total = 0.0
    for lag in lags:
        total += max(0, lag)
    return total


@inline
def _descend(nodes: _Nodes, depth: int, move: int) -> bool:
    narrow(nodes.tree, depth, move)
    return False


@inline
def _is_matched(nodes: _Nodes) -> bool:
    """The latest splits are the nearest to the box, so they are tried first."""
    for k in range(nodes.size[0] - 1, -1, -1):
        if is_no_later(nodes.lags[k], nodes.tree.lags):
            return True
    return False


@inline
def _enter(nodes: _Nodes, box: Ints) -> None:
    """Put the box's one split in the set, in place of those that it beats."""
    lags, sent, size = nodes.lags, nodes.sent, 0
    for k in range(nodes.size[0]):
        if not is_no_later(nodes.tree.lags, lags[k]):
            if size < k:
                copy(lags[k], lags[size])
                for g in range(len(box)):
                    copy(sent[k, g], sent[size, g])
            size += 1
    copy(nodes.tree.lags, lags[size])
    for g in range(len(box)):
        copy(box[g, LOW], sent[size, g])
    nodes.size[0] = size + 1
