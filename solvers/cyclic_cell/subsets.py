"""The shortest round of every subset of the jobs, and then a partition into rounds.

The rounds come from Held and Karp's recursion. For a target cycle time, a second recursion finds
the fewest machines that leave each set of jobs over. A target that is missed is a bound. With n
jobs of different types these take O(2^n n²) and O(3^n), less all sets with too much work.

Copies are not told apart: a set's key is the sum of its members' strides. Its *top* is its last
type, with which its round begins.
"""

from collections.abc import Generator, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.core.run import Run
from shopwright.solvers.cyclic_cell.bounds import least_work
from shopwright.solvers.search.kernels import Ints, inline, kernel, unsigned

_FAR = 2**61
# Sums worked out in one call to a kernel: a few milliseconds.
_WORK_PER_STEP = 2_000_000


class _Sets(NamedTuple):
    """By type: `times`, `least` work, `strides`, and `setups_into[b, a]` from a to b.

    By set: `paths[key, last]` has the times and setups from its top to `last`, and `rounds` is the
    shortest round. So many `machines` leave the set over, the last of them with the set `taken`.
    `types` are those of one set, from which `counts` are there and `chosen` are taken.
    """

    times: Ints
    least: Ints
    strides: Ints
    setups_into: Ints
    paths: Ints
    rounds: Ints
    machines: Ints
    taken: Ints
    types: Ints
    counts: Ints
    chosen: Ints


@inline
def _list_members(sets: _Sets, key: int) -> tuple[int, int]:
    """Fill `types` and `counts`, from the top down. Returns their number and the least work."""
    kinds = work = 0
    for job in range(len(sets.times) - 1, -1, -1):
        if key >= sets.strides[job]:
            count = unsigned(key) // unsigned(sets.strides[job])
            key -= count * sets.strides[job]
            sets.types[kinds], sets.counts[kinds] = job, count
            kinds, work = kinds + 1, work + count * sets.least[job]
    return kinds, work


@kernel
def _find_rounds(sets: _Sets, longest: int, start: int, stop: int) -> None:
    """For these keys. Sets whose work is above `longest` are left out, as are their supersets."""
    for key in range(start, stop):
        kinds, work = _list_members(sets, key)
        sets.rounds[key] = _FAR
        if work > longest:
            continue
        top, paths = sets.types[0], sets.paths[key]
        for job in range(len(paths)):
            paths[job] = _FAR
        for last in sets.types[:kinds]:
            others = key - sets.strides[last]
            if others >= sets.strides[top]:
                paths[last] = sets.times[last] + _closest(sets, others, last)
            elif not others:
                paths[last] = sets.times[last]
        sets.rounds[key] = _closest(sets, key, top)


@inline
def _closest(sets: _Sets, key: int, job: int) -> int:
    """The shortest path through the set, with the setup for `job` behind it."""
    paths, setups, shortest = sets.paths[unsigned(key)], sets.setups_into[unsigned(job)], _FAR
    for last in range(len(paths)):
        shortest = min(shortest, paths[last] + setups[last])
    return shortest


@kernel
def _partition(sets: _Sets, target: int, machines: int, key: int, steps: int) -> int:
    """Give the next machine a round from each set that is left over, from `key` downwards.

    Returns the key to go on from, which is 0 at the end. Only the empty set's entry then matters.
    """
    while key and steps > 0 and sets.machines[0] > machines:
        steps -= 1
        spare = machines - sets.machines[key] - 1
        if spare >= 0 and sets.rounds[key] <= target:
            _leave_over(sets, key, key)
        elif spare > 0:
            steps -= _take_rounds(sets, target, spare, key)
        key -= 1
    return key if sets.machines[0] > machines else 0


@inline
def _take_rounds(sets: _Sets, target: int, spare: int, key: int) -> int:
    """Try each subset with a copy of the top, counting up like an odometer. Returns the steps."""
    kinds, total = _list_members(sets, key)
    types, counts, chosen = sets.types, sets.counts, sets.chosen
    for k in range(kinds):
        chosen[k] = 0
    counts[0] -= 1
    subset, work, steps = sets.strides[types[0]], sets.least[types[0]], len(types)
    # The spare machines cannot do more than this. The division keeps the product small.
    needed = total - target * min(spare, total // max(1, target) + 1)
    while True:
        if work >= needed and sets.rounds[unsigned(subset)] <= target:
            _leave_over(sets, key, subset)
        k = kinds - 1
        while k >= 0 and (chosen[k] == counts[k] or work + sets.least[types[k]] > target):
            subset -= chosen[k] * sets.strides[types[k]]
            work -= chosen[k] * sets.least[types[k]]
            chosen[k] = 0
            k -= 1
        if k < 0:
            return 4 * steps
        chosen[k] += 1
        subset, work = subset + sets.strides[types[k]], work + sets.least[types[k]]
        steps += 1


@inline
def _leave_over(sets: _Sets, key: int, subset: int) -> None:
    rest, machines = unsigned(key - subset), sets.machines[unsigned(key)] + 1
    if machines < sets.machines[rest]:
        sets.machines[rest], sets.taken[rest] = machines, subset


class Subsets:
    """It runs on the first worker only. An iteration is one call to a kernel."""

    def __init__(self, cell: CyclicCellInstance, run: Run[Rounds]) -> None:
        self._cell, self._run = cell, run
        *strides, count = np.cumprod([1, *(own + 1 for own in cell.copies)]).tolist()
        self._sets = _Sets(
            np.array(cell.times, np.int64),
            least_work(cell),
            np.array(strides, np.int64),
            np.array(cell.setups.T, np.int64, order="C"),
            np.zeros((count, cell.jobs), np.int64),
            *np.zeros((3, count), np.int64),
            *np.zeros((3, cell.jobs), np.int64),
        )

    def load(self) -> object:
        _find_rounds(self._sets, 0, 0, 0)
        return _partition(self._sets, 0, 0, 0, 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        steps = islice(self._steps(), 0 if number else iterations)
        return (done for done, _ in enumerate(steps, 1))

    def _steps(self) -> Iterator[None]:
        sets, run = self._sets, self._run
        step = _WORK_PER_STEP // (self._cell.jobs + 4) ** 2
        for start in range(1, len(sets.rounds), step):
            _find_rounds(sets, self._to_beat() - 1, start, min(len(sets.rounds), start + step))
            yield
        # A search has mostly found the best plan by now. If not, every other target is halfway.
        halves = False
        while not run.proved:
            target = (int(run.bound or 0) + self._to_beat()) // 2 if halves else self._to_beat() - 1
            halves = (yield from self._try(target)) and not halves
            yield

    def _to_beat(self) -> int:
        assert self._run.best is not None
        return self._run.best.objective

    def _try(self, target: int) -> Generator[None, None, bool]:
        """Offer a plan that meets the target, or raise the bound above it. Returns which."""
        sets, machines, key = self._sets, self._cell.machines, len(self._sets.rounds) - 1
        sets.machines[:], sets.machines[key] = machines + 1, 0
        while key and target < self._to_beat():
            key = _partition(sets, target, machines, key, _WORK_PER_STEP)
            yield
        if sets.machines[0] <= machines:
            self._run.offer(self._cell.evaluate(self._orders()))
            return True
        if not key:
            self._run.raise_bound(target + 1)
        return False

    def _orders(self) -> Iterator[list[int]]:
        sets, covered = self._sets, 0
        while covered < len(sets.rounds) - 1:
            key = int(sets.taken[covered])
            covered += key
            backwards = [int(np.searchsorted(sets.strides, key, "right")) - 1]
            while key:
                backwards.append(int((sets.paths[key] + sets.setups_into[backwards[-1]]).argmin()))
                key -= int(sets.strides[backwards[-1]])
            yield backwards[:0:-1]
