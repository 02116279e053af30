"""The least cycle time of a fixed order, and start times for it, from the cylinder graph.

Each start waits for the job before on its machine, for its own last machine, and with a buffer of
b places for the job b + 1 ahead to start on the next machine. Joined end to end, these arcs lie on
a cylinder without crossing, so no simple cycle goes round more than once: the cycle time is the
longest path from a start to the same start a cycle later.
"""

from collections.abc import Sequence

import numpy as np

from shopwright.models.line.recurrence import Table

_NO_PATH = -(2**61)

Buffers = Sequence[tuple[int, int]]
"""Each limited buffer: the machine before it, and its places."""


def cycle_time(times: Table, buffers: Buffers) -> int:
    """`times` has a row for each position. O(nm) for each start that a cycle may enter by."""
    count, machines = times.shape
    buffers = [(i, places) for i, places in buffers if places + 1 < count]
    load = int(times.sum(axis=0).max())
    # With long buffers there are many such starts, but the largest load is mostly enough.
    sizes = [places for _, places in buffers]
    if sum(sizes) > machines and start_times(times, buffers, load, 6) is not None:
        return load
    entries = [(0, i) for i in range(machines)]
    entries += [(k, i) for i, places in buffers for k in range(1, places + 1)]
    at_once = max(1, 2_000_000 // (machines * (2 + max(sizes, default=0))))
    batches = (entries[k : k + at_once] for k in range(0, len(entries), at_once))
    return max(_longest_round(times, buffers, batch) for batch in batches)


def _longest_round(times: Table, buffers: Buffers, entries: Sequence[tuple[int, int]]) -> int:
    """The longest path from any of the starts `entries` to the same start in the next cycle."""
    count, machines = times.shape
    passed = times.cumsum(axis=1) - times
    before, reach = (np.array([pair[k] for pair in buffers], int) for k in range(2))
    memory = 2 + int(reach.max(initial=0))
    recent = np.full((memory, machines, len(entries)), _NO_PATH, np.int64)
    at: dict[int, list[tuple[int, int]]] = {}
    for entry, (k, i) in enumerate(entries):
        at.setdefault(k, []).append((i, entry))
    longest = 0
    for k in range(min(at), count + max(at) + 1):
        starts = recent[(k - 1) % memory] + times[(k - 1) % count, :, None]
        starts[before] = np.maximum(starts[before], recent[(k - 1 - reach) % memory, before + 1])
        for i, entry in at.get(k, ()):
            starts[i, entry] = 0
        ahead = passed[k % count, :, None]
        starts = recent[k % memory] = np.maximum.accumulate(starts - ahead) + ahead
        for i, entry in at.get(k - count, ()):
            longest = max(longest, int(starts[i, entry]))
    return longest


def start_times(
    times: Table, buffers: Buffers, cycle: int, most_rounds: int | None = None
) -> Table | None:
    """The earliest starts, from 0, by going round until none moves; `None` if they never settle."""
    count, machines = times.shape
    passed = times.cumsum(axis=1) - times
    # More places than this are never needed, and would only overflow the arithmetic.
    before = np.array([i for i, _ in buffers], int)
    reach = np.array([min(places, count) for _, places in buffers], int)
    starts = np.zeros_like(times)
    for _ in range(most_rounds or machines + int(reach.sum()) + 3):
        old = starts.copy()
        for k in range(count):
            row = np.maximum(starts[k], starts[k - 1] + times[k - 1] - cycle * (k == 0))
            cycles, ahead = np.divmod(k - 1 - reach, count)
            row[before] = np.maximum(row[before], starts[ahead, before + 1] + cycles * cycle)
            starts[k] = np.maximum.accumulate(row - passed[k]) + passed[k]
        if (starts == old).all():
            shifted: Table = starts - starts[0, 0]
            return shifted
    return None
