"""A table of the undominated nodes seen so far, which all workers share.

Nodes are comparable if they have the same key, such as the set of scheduled jobs, and the same tag,
such as the last job's family. A node's state is its cost so far, followed by times, such as when
each machine is free. One node dominates another if it is no worse in any of these. Where a delay of
one tick can add at most `price` to the cost still to come, a lower cost also makes up for a delay.

The kind has to see to it that dominance lasts: after the same move from both nodes, the one child
still dominates the other. Then some best plan has no node on its path that is strictly dominated,
so such a node can be dropped whether or not the better one has been searched. Of equal nodes, one
is searched in each round. Another rule that drops nodes has to agree with this order.

When the table is full, it keeps what it has and only replaces nodes with better ones.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.atomics import fetch_and_add, release, try_to_acquire
from shopwright.solvers.search.kernels import Ints, inline, unsigned

PRICELESS = -1
"""The price of a delay that no saving makes up for, as with deadlines."""
MOST_BYTES = 500_000_000

_MOST_BUCKETS = 2**21
_NEXT, _KEY, _TAG, _COUNT, _HEADER = range(5)
_LOCK, _FIRST = range(2)


class DominanceTable(NamedTuple):
    """A bucket has a lock and a chain of blocks. A block has a header, and a few entries of one key
    and tag: each a state, and the last round in which it was searched. Block 0 ends a chain."""

    buckets: Ints
    blocks: Ints
    used: Ints


def table_for(keys: int, state: int, per_block: int = 8, size: int = MOST_BYTES) -> DominanceTable:
    """For about so many pairs of key and tag, and states of this length, in `size` bytes.

    The system provides the memory only as it is written to.
    """
    words = _HEADER + per_block * (state + 1)
    # Few keys cannot fill it, and a small problem should not ask for much.
    blocks = min(size // (8 * words), 100 * keys) + 1
    buckets = np.zeros((min(_MOST_BUCKETS, 2 ** (2 * keys).bit_length()), 2), np.int64)
    return DominanceTable(buckets, np.zeros((blocks, words), np.int64), np.ones(1, np.int64))


@inline
def is_dominated(
    table: DominanceTable, key: int, tag: int, state: Ints, price: int, this_round: int
) -> bool:
    """If it is not, the node is entered in place of those that it dominates."""
    # Unsigned, since only then may a product wrap around.
    mixed = np.uint64(key) + np.uint64(0x632BE59B) * np.uint64(tag)
    index = int(mixed * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(40))
    bucket = table.buckets[unsigned(unsigned(index) & (len(table.buckets) - 1))]
    while not try_to_acquire(bucket, _LOCK):
        pass
    found = _look_up(table, bucket, key, tag, state, price, this_round)
    release(bucket, _LOCK)
    return found


@inline
def _look_up(
    table: DominanceTable, bucket: Ints, key: int, tag: int, state: Ints, price: int, now: int
) -> bool:
    size, at, roomy = len(state) + 1, bucket[_FIRST], 0
    while at:
        block = table.blocks[unsigned(at)]
        if block[_KEY] == key and block[_TAG] == tag:
            for k in range(block[_COUNT] - 1, -1, -1):
                entry = block[_HEADER + k * size : _HEADER + (k + 1) * size]
                is_better, is_worse = _compare(entry, state, price)
                if is_better:
                    is_done = not is_worse or entry[len(state)] == now
                    entry[len(state)] = entry[len(state)] if is_done else now
                    return bool(is_done)
                if is_worse:
                    block[_COUNT] -= 1
                    for i in range(size):
                        entry[i] = block[unsigned(_HEADER + block[_COUNT] * size + i)]
            if _HEADER + (block[_COUNT] + 1) * size <= len(block):
                roomy = at
        at = block[_NEXT]
    if not roomy:
        roomy = _new_block(table, bucket, key, tag)
    if roomy:
        block = table.blocks[unsigned(roomy)]
        entry = block[_HEADER + block[_COUNT] * size :]
        for i in range(len(state)):
            entry[i] = state[i]
        entry[len(state)] = now
        block[_COUNT] += 1
    return False


@inline
def _compare(entry: Ints, state: Ints, price: int) -> tuple[bool, bool]:
    """Whether the entry dominates the state, and whether the state dominates the entry."""
    later = earlier = 0
    for i in range(1, len(state)):
        delay = entry[unsigned(i)] - state[unsigned(i)]
        later, earlier = max(later, delay), max(earlier, -delay)
    saving = state[0] - entry[0]
    if price == PRICELESS:
        return saving >= 0 and later == 0, saving <= 0 and earlier == 0
    return saving >= price * later, -saving >= price * earlier


@inline
def _new_block(table: DominanceTable, bucket: Ints, key: int, tag: int) -> int:
    """Its number, or 0 if the table is full."""
    at = fetch_and_add(table.used, 0, 1) if table.used[0] < len(table.blocks) else 0
    if not 0 < at < len(table.blocks):
        return 0
    block = table.blocks[at]
    block[_NEXT], block[_KEY], block[_TAG] = bucket[_FIRST], key, tag
    bucket[_FIRST] = at
    return at
