"""What the rest of a cycle costs at least, for every set of jobs that may be left.

With weights on the machines, each window of consecutive jobs has a cost, and the costs of windows
that follow one another round a cycle add up to at most its time (`search/blocking/paths.py`). With
windows of two jobs, the least cost of the rest is Held and Karp's shortest path through a set.

Every cut between two windows loses some of the cycle time, so each entry also looks a few jobs
ahead: it is the least, over the next jobs, of the most, over the cuts among them, of the window up
to the cut and the entry from there on. Alpha-beta pruning leaves few of these to try.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.solvers.search.blocking import paths
from shopwright.solvers.search.blocking.ascent import Ascent
from shopwright.solvers.search.blocking.paths import Stations, Weights
from shopwright.solvers.search.kernels import Ints, inline, kernel, unsigned

Costs = NDArray[np.int32]

_MOST_WEIGHT_BITS = 16
_COST_BITS = 29
_ABSENT = 2**30
# As many as `_least` has levels.
_AHEAD = 3
# Operations timed, and entries filled, in one call to a kernel: a few milliseconds.
_WORK_PER_STEP = 2_000_000
_ENTRIES_PER_STEP = 30_000


class Remainders(NamedTuple):
    """A set's key is the sum of its members' `strides`. `rest[key, j]` is for a window that begins
    with j, has the others of the set, and ends with the cycle's first job, which is the last of
    the `jobs`. `windows[(w + 1) * len(jobs) + j]` is for the window w with j behind it, and the
    window j has only that job.

    The weights add up to `2**bits`, and the costs in both tables lack their last `shift` bits.
    """

    weights: Weights
    bits: int
    shift: int
    jobs: Ints
    strides: Ints
    windows: Costs
    rest: Costs


def remainders_for(ascent: Ascent, first: int, left: Sequence[int], horizon: int) -> Remainders:
    """With the weights of `ascent`, and tables that have yet to be filled."""
    # No path is longer than twice the horizon.
    longest = (2 * horizon).bit_length()
    bits = min(_MOST_WEIGHT_BITS, 61 - longest)
    whole = (ascent.whole * 2**bits).astype(np.int64)
    whole[whole.argmax()] += 2**bits - whole.sum()
    *strides, sets = np.cumprod([1, *(own + 1 for own in left)]).tolist()
    width = len(left) + 1
    return Remainders(
        Weights(whole, (whole * ascent.entry).astype(np.int64)),
        bits,
        shift=max(0, longest + bits - _COST_BITS),
        jobs=np.array([*range(len(left)), first], np.int64),
        strides=np.array(strides, np.int64),
        windows=np.zeros(_windows_of(_AHEAD + 1, width), np.int32),
        rest=np.zeros((sets, width), np.int32),
    )


def fill(table: Remainders, stations: Stations) -> Iterator[None]:
    """Yields every few milliseconds."""
    width, machines = len(table.jobs), len(stations.machines)
    tables, lengths = paths.blank_paths(stations, _AHEAD + 1), np.zeros((machines, 4), np.int64)
    shorter = _windows_of(_AHEAD, width)
    step = _WORK_PER_STEP // (tables.size + 10 * width * len(stations.holds)) + 1
    for start in range(0, shorter, step):
        _cost_windows(table, stations, tables, lengths, start, min(shorter, start + step))
        yield
    step = _ENTRIES_PER_STEP // width + 1
    for start in range(0, len(table.rest), step):
        _fill_rest(table, start, min(len(table.rest), start + step))
        yield


def _windows_of(most_jobs: int, width: int) -> int:
    return sum(width**jobs for jobs in range(1, most_jobs + 1))


@kernel
def _cost_windows(
    table: Remainders, stations: Stations, tables: Ints, lengths: Ints, start: int, stop: int
) -> None:
    """The costs of these windows with each job behind them."""
    jobs, width = table.jobs, len(table.jobs)
    for window in range(start, stop):
        size = 1
        while _front(window, size, width) >= 0:
            size += 1
        first = jobs[_front(window, size - 1, width)]
        paths.begin(stations, first, tables[0])
        for k in range(1, size):
            job = jobs[_front(window, size - 1 - k, width) % width]
            paths.extend(stations, job, tables[k - 1], tables[k], k, size - k + 1)
        for k, job in enumerate(jobs):
            paths.extend(stations, job, tables[size - 1], tables[size], size, 1)
            paths.measure(stations, first, job, tables[size], lengths)
            cost = paths.cost(table.weights, first, job, lengths) >> table.shift
            # Only a window with more copies than there are can cost more.
            table.windows[(window + 1) * width + k] = min(cost, 1 << _COST_BITS)


@inline
def _front(window: int, dropped: int, width: int) -> int:
    """The window without its last jobs; negative if none is left."""
    for _ in range(dropped):
        window = window // width - 1
    return window


@kernel
def _fill_rest(table: Remainders, start: int, stop: int) -> None:
    strides, home = table.strides, len(table.strides)
    for key in range(start, stop):
        row, others = table.rest[key], key
        row[home] = _ABSENT if key else 0
        for job in range(home - 1, -1, -1):
            row[job] = _ABSENT
            if others >= strides[job]:
                others %= strides[job]
                row[job] = _least(table, key - strides[job], job, 0, _ABSENT)


_Least = Callable[[Remainders, int, int, int, int], int]


def _one_further(onward: _Least) -> _Least:
    """Kernels cannot call themselves, so each job that is looked ahead has its own function."""

    @inline
    def least(table: Remainders, key: int, window: int, floor: int, best: int) -> int:
        """The least cost of `window` and the set `key` behind it, kept from `floor` to `best`."""
        rest, base = table.rest[unsigned(key)], (window + 1) * len(table.jobs)
        # The cheapest cost, with its job in the last 8 bits.
        lowest = _ABSENT << 8
        for job in range(len(rest)):
            lowest = min(lowest, (table.windows[unsigned(base + job)] + rest[job]) << 8 | job)
        if not key or lowest >> 8 >= best:
            return min(best, max(floor, lowest >> 8))
        # The most promising job comes first, and gives the others a value to beat.
        for turn in range(-1, len(rest)):
            job = lowest & 255 if turn < 0 else turn
            value = max(floor, table.windows[unsigned(base + job)] + rest[unsigned(job)])
            if value < best and turn != lowest & 255:
                best = onward(table, key - table.strides[job], base + job, value, best)
                if best <= floor:
                    break
        return best

    return least


@inline
def _last(table: Remainders, key: int, window: int, floor: int, best: int) -> int:
    rest, base = table.rest[unsigned(key)], (window + 1) * len(table.jobs)
    for job in range(len(rest)):
        best = min(best, table.windows[unsigned(base + job)] + rest[job])
    return max(floor, best)


_least = _one_further(_one_further(_last))
