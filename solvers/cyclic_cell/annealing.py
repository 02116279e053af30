"""Annealing for several rounds at once: a job moves to another place, or two trade places.

The longest round alone would be a flat landscape, so the energy is the sum of all rounds, with a
penalty on what each has above the best cycle time so far. A move costs O(1).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.annealing import allowed_rise, temperature
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel

_PENALTY = 3
_MOVES_PER_STEP = 100_000
# Each cooling is this many times as long as the last.
_GROWTH = 1.5


class _Rings(NamedTuple):
    """Each round is a ring of copies. `best` is `after` when no round exceeded the target."""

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
def _anneal(rings: _Rings, target: int, heat: float, moves: int) -> int:
    """Return the new target, which is lower if `best` has changed."""
    lengths, machine, rng, count = rings.lengths, rings.machine, rings.rng, len(rings.types)
    for _ in range(moves):
        a, b, empty = draw(rng, count), draw(rng, count), draw(rng, len(lengths))
        here, there = machine[a], machine[b] if rings.sizes[empty] else empty
        if a == b and rings.sizes[there]:
            continue
        old = _energy(lengths, here, there, target)
        before_a, before_b = rings.before[a], rings.before[b]
        swaps = here != there and rings.sizes[there] > 0 and draw(rng, 2) == 0
        _take(rings, a)
        _put(rings, a, there, b if rings.sizes[there] else a)
        if swaps:
            _take(rings, b)
            _put(rings, b, here, b if before_a == a else before_a)
        if _energy(lengths, here, there, target) - old > allowed_rise(rng, heat):
            if swaps:
                _take(rings, b)
                _put(rings, b, there, a if before_b == b else before_b)
            _take(rings, a)
            _put(rings, a, here, before_a)
        elif lengths[here] <= target and lengths[there] <= target:
            longest = 0
            for length in lengths:
                longest = max(longest, length)
            if longest <= target:
                target = longest - 1
                for copy in range(count):
                    rings.best[copy] = rings.after[copy]
    return target


@inline
def _energy(lengths: Ints, here: int, there: int, target: int) -> int:
    energy: int = lengths[here] + _PENALTY * max(0, lengths[here] - target)
    if there != here:
        energy += lengths[there] + _PENALTY * max(0, lengths[there] - target)
    return energy


@inline
def _detour(rings: _Rings, copy: int) -> int:
    """What a copy adds to its round."""
    own, setups = rings.types[copy], rings.setups
    left, right = rings.types[rings.before[copy]], rings.types[rings.after[copy]]
    if not len(setups):
        return int(rings.times[own])
    if rings.after[copy] == copy:
        return int(rings.times[own] + setups[own, own])
    return int(rings.times[own] + setups[left, own] + setups[own, right] - setups[left, right])


@inline
def _take(rings: _Rings, copy: int) -> None:
    rings.lengths[rings.machine[copy]] -= _detour(rings, copy)
    rings.sizes[rings.machine[copy]] -= 1
    left, right = rings.before[copy], rings.after[copy]
    rings.after[left], rings.before[right] = right, left


@inline
def _put(rings: _Rings, copy: int, machine: int, left: int) -> None:
    """Behind `left`, which is the copy itself on an empty machine."""
    right = copy if left == copy else rings.after[left]
    rings.before[copy], rings.after[copy], rings.machine[copy] = left, right, machine
    rings.after[left] = rings.before[right] = copy
    rings.lengths[machine] += _detour(rings, copy)
    rings.sizes[machine] += 1


class Annealing:
    """An iteration is one move."""

    def __init__(self, cell: CyclicCellInstance, run: Run[Rounds]) -> None:
        self._cell, self._run = cell, run

    def load(self) -> object:
        return _anneal(self._rings(0), 0, 1.0, 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        cell, run, rings = self._cell, self._run, self._rings(self._run.seed_for(number))
        hot = max(1.0, float(cell.setups.std() if cell.has_setups else np.std(cell.times) / 4))
        done, began, span = 0, 0, max(3.0 * _MOVES_PER_STEP, 300.0 * cell.size)
        while iterations is None or done < iterations:
            if done - began >= span:
                began, span = done, span * _GROWTH
            assert run.best is not None
            moves = (
                _MOVES_PER_STEP if iterations is None else min(_MOVES_PER_STEP, iterations - done)
            )
            heat, target = temperature((done - began) / span, hot, hot / 30), run.best.objective - 1
            if _anneal(rings, target, heat, moves) < target:
                run.offer(self._rounds(rings.best.tolist()))
            done += moves
            yield done

    def _rings(self, seed: int) -> _Rings:
        cell, plan = self._cell, self._run.best
        assert plan is not None
        before, after, machine = (np.zeros(cell.size, np.int64) for _ in range(3))
        lengths, sizes = (np.zeros(cell.machines, np.int64) for _ in range(2))
        for w, (own, order) in enumerate(zip(cell.as_copies(plan), plan.orders, strict=True)):
            before[own], after[own], machine[own] = np.roll(own, 1), np.roll(own, -1), w
            lengths[w], sizes[w] = cell.length(order), len(own)
        setups = cell.setups if cell.has_setups else np.zeros((0, 0), np.int64)
        times, types, rng = (np.array(x, np.int64) for x in (cell.times, cell.part_set, [seed]))
        return _Rings(
            times, setups, types, before, after, machine, lengths, sizes, after.copy(), rng
        )

    def _rounds(self, after: list[int]) -> Rounds:
        rounds: list[list[int]] = []
        unseen = set(range(len(after)))
        for first in range(len(after)):
            if first in unseen:
                rounds.append([first])
                while after[rounds[-1][-1]] != first:
                    rounds[-1].append(after[rounds[-1][-1]])
                unseen.difference_update(rounds[-1])
        return self._cell.from_copies(rounds + [[]] * (self._cell.machines - len(rounds)))
