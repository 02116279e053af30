"""The tree of one job's splits, which `pareto` and `best_split` search.

Its first moves are the numbers of sublots for the pairs of machines. Each later move halves the
range of one cumulative size: it is twice that size's place in the box, plus the half to keep.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance, Splits
from shopwright.solvers.lot_sizing.lags import HIGH, LOW, LotArrays, arrays_of, state_size
from shopwright.solvers.search.kernels import Ints, copy, inline
from shopwright.solvers.search.tree.compiled import add_child
from shopwright.solvers.search.tree.depth_first import CUTOFF, Stack, stack_for

# Entries computed or compared in one call to a kernel: a few milliseconds.
_WORK_PER_STEP = 3_000_000


class Boxes(NamedTuple):
    """`boxes[depth]` is a node's box, and `counts` has its numbers of sublots, each from `fewest`
    up. `lags` has room for a matrix."""

    lot: LotArrays
    fewest: int
    counts: Ints
    boxes: Ints
    lags: Ints


def root(shop: LotSizingInstance, lot: Lot) -> tuple[Boxes, Stack]:
    """The searches do their own pruning, so they give each child the bound 0."""
    groups = 1 if shop.is_consistent else shop.pairs
    halvings = 0 if shop.is_equal else lot.units.bit_length()
    depth = groups * (1 + (lot.limit - 1) * halvings)
    boxes = np.zeros((depth + 1, groups, 2, lot.limit + 1), np.int64)
    boxes[0, :, HIGH, 1:] = lot.units
    if shop.is_equal:
        boxes[0] = list(accumulate(lot.even(lot.limit), initial=0))
    fewest = lot.limit if shop.is_equal or _sublots_are_free(shop, lot) else lot.fewest
    counts, lags = np.zeros(groups, np.int64), np.zeros(state_size(shop) ** 2, np.int64)
    stack = stack_for(depth, max(2, lot.limit))
    stack.counters[CUTOFF] = 1
    return Boxes(arrays_of(shop, lot), fewest, counts, boxes, lags), stack


def nodes_per_step(shop: LotSizingInstance, lot: Lot, compared: int = 0) -> int:
    """If each node is also `compared` with so many matrices."""
    size, places = state_size(shop), lot.limit * (1 if shop.is_consistent else shop.pairs)
    work = size * (shop.machines * (lot.limit + size) * places + compared)
    return max(1, _WORK_PER_STEP // work)


def splits_of(sent: Ints, pairs: int) -> Splits:
    """From the cumulative sizes of a point."""
    found = [[size for size in sizes if size] for sizes in np.diff(sent).tolist()]
    return found * (pairs // len(found))


def _sublots_are_free(shop: LotSizingInstance, lot: Lot) -> bool:
    """Whether cutting a sublot in two can delay nothing, so that all are best used."""
    return not shop.vehicles and not any(s.each or s.each_per_unit for s in lot.stages)


@inline
def add_counts(tree: Boxes, children: Ints) -> int:
    """The children of a node that chooses a number of sublots."""
    count = 0
    for sublots in range(tree.fewest, tree.boxes.shape[3]):
        count = add_child(children, count, sublots, 0, sublots)
    return count


@inline
def roundest(low: int, high: int) -> int:
    """The multiple of the highest power of two between these. Ranges that are cut at such places
    never just touch, which would hide whether one sublot waits for another."""
    while high & (high - 1) >= low:
        high &= high - 1
    return high


@inline
def narrow(tree: Boxes, depth: int, move: int) -> None:
    """Make the box at `depth + 1`."""
    parent, box, lot = tree.boxes[depth], tree.boxes[depth + 1], tree.lot
    for g in range(len(box)):
        for end in range(2):
            copy(parent[g, end], box[g, end])
    if depth < len(box):
        sent, count = box[depth], move
        tree.counts[depth] = count
        for k in range(count, box.shape[2]):
            sent[LOW, k] = lot.units
    else:
        g, k = divmod(move >> 1, box.shape[2])
        sent, count = box[g], tree.counts[g]
        middle = roundest(sent[LOW, k], sent[HIGH, k] - 1)
        sent[LOW if move & 1 else HIGH, k] = middle + (move & 1)
    # A sublot holds from one item up to the capacity.
    for k in range(1, count):
        sent[LOW, k] = max(sent[LOW, k], sent[LOW, k - 1] + 1)
        sent[HIGH, k] = min(sent[HIGH, k], sent[HIGH, k - 1] + lot.capacity)
    for k in range(count - 1, 0, -1):
        sent[LOW, k] = max(sent[LOW, k], sent[LOW, k + 1] - lot.capacity)
        sent[HIGH, k] = min(sent[HIGH, k], sent[HIGH, k + 1] - 1)
