"""Annealing for several rounds at once: a job moves to another place, or two trade places.

Most moves leave the longest round as it is, so the energy is the sum of all rounds, with a penalty
on what each has above the best cycle time so far. A move costs O(1).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.search import annealing
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel

_PENALTY = 3
_MOVES_PER_STEP = 100_000
# Each cooling is this many times as long as the last.
_GROWTH = 1.5


class _LinkedLists(NamedTuple):
    """Each round is a circular list of jobs. `best` is `after` as it was in the best plan."""

    times: Ints
    setups: Ints
    types: Ints
    before: Ints
    after: Ints
    machine: Ints
    lengths: Ints
    sizes: Ints
    best: Ints
    rng: Ints


@kernel
def _anneal(lists: _LinkedLists, target: int, temperature: float, moves: int) -> int:
    """Seek rounds no longer than `target`. Returns the next target: lower, if some were found."""
    lengths, machine, rng, count = lists.lengths, lists.machine, lists.rng, len(lists.types)
    for _ in range(moves):
        a, b, empty = draw(rng, count), draw(rng, count), draw(rng, len(lengths))
        here, there = machine[a], machine[b] if lists.sizes[empty] else empty
        if a == b and lists.sizes[there]:
            continue
        old = _energy(lengths, here, there, target)
        before_a, before_b = lists.before[a], lists.before[b]
        swaps = here != there and lists.sizes[there] > 0 and draw(rng, 2) == 0
        _remove(lists, a)
        _insert(lists, a, there, b if lists.sizes[there] else a)
        if swaps:
            _remove(lists, b)
            _insert(lists, b, here, b if before_a == a else before_a)
        if _energy(lengths, here, there, target) - old > allowed_rise(rng, temperature):
            if swaps:
                _remove(lists, b)
                _insert(lists, b, there, a if before_b == b else before_b)
            _remove(lists, a)
            _insert(lists, a, here, before_a)
        elif lengths[here] <= target and lengths[there] <= target:
            longest = 0
            for length in lengths:
                longest = max(longest, length)
            if longest <= target:
                target = longest - 1
                for job in range(count):
                    lists.best[job] = lists.after[job]
    return target


@inline
def _energy(lengths: Ints, here: int, there: int, target: int) -> int:
    energy: int = lengths[here] + _PENALTY * max(0, lengths[here] - target)
    if there != here:
        energy += lengths[there] + _PENALTY * max(0, lengths[there] - target)
    return energy


@inline
def _detour(lists: _LinkedLists, job: int) -> int:
    """What a job adds to its round."""
    own, setups = lists.types[job], lists.setups
    left, right = lists.types[lists.before[job]], lists.types[lists.after[job]]
    if not len(setups):
        return int(lists.times[own])
    if lists.after[job] == job:
        return int(lists.times[own] + setups[own, own])
    return int(lists.times[own] + setups[left, own] + setups[own, right] - setups[left, right])


@inline
def _remove(lists: _LinkedLists, job: int) -> None:
    lists.lengths[lists.machine[job]] -= _detour(lists, job)
    lists.sizes[lists.machine[job]] -= 1
    left, right = lists.before[job], lists.after[job]
    lists.after[left], lists.before[right] = right, left


@inline
def _insert(lists: _LinkedLists, job: int, machine: int, left: int) -> None:
    """Behind `left`, which is the job itself on an empty machine."""
    right = job if left == job else lists.after[left]
    lists.before[job], lists.after[job], lists.machine[job] = left, right, machine
    lists.after[left] = lists.before[right] = job
    lists.lengths[machine] += _detour(lists, job)
    lists.sizes[machine] += 1


class Annealing:
    """An iteration is one move."""

    def __init__(self, cell: CyclicCellInstance, run: Run[Rounds]) -> None:
        self._cell, self._run = cell, run

    def load(self) -> object:
        return _anneal(self._linked_lists(0), 0, 1.0, 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        cell, run, lists = self._cell, self._run, self._linked_lists(self._run.seed_for(number))
        hot = max(1.0, float(cell.setups.std() if cell.has_setups else np.std(cell.times) / 4))
        began, span = 0, max(3.0 * _MOVES_PER_STEP, 300.0 * cell.size)
        for done, moves in batches(_MOVES_PER_STEP, iterations):
            if done - began >= span:
                began, span = done, span * _GROWTH
            assert run.best is not None
            temperature = annealing.cooled((done - began) / span, hot, hot / 30)
            target = run.best.objective - 1
            if _anneal(lists, target, temperature, moves) < target:
                run.offer(self._rounds(lists.best.tolist()))
            yield done + moves

    def _linked_lists(self, seed: int) -> _LinkedLists:
        cell, plan = self._cell, self._run.best
        assert plan is not None
        before, after, machine = (np.zeros(cell.size, np.int64) for _ in range(3))
        lengths, sizes = (np.zeros(cell.machines, np.int64) for _ in range(2))
        for w, (own, order) in enumerate(zip(cell.as_copies(plan), plan.orders, strict=True)):
            before[own], after[own], machine[own] = np.roll(own, 1), np.roll(own, -1), w
            lengths[w], sizes[w] = cell.length(order), len(own)
        setups = cell.setups if cell.has_setups else np.zeros((0, 0), np.int64)
        times, types, rng = (np.array(x, np.int64) for x in (cell.times, cell.part_set, [seed]))
        best = after.copy()
        return _LinkedLists(times, setups, types, before, after, machine, lengths, sizes, best, rng)

    def _rounds(self, after: list[int]) -> Rounds:
        rounds: list[list[int]] = []
        unseen = set(range(len(after)))
        for first in range(len(after)):
            if first in unseen:
                rounds.append([first])
                while after[rounds[-1][-1]] != first:
                    rounds[-1].append(after[rounds[-1][-1]])
                unseen.difference_update(rounds[-1])
        return self._cell.from_copies(rounds)
