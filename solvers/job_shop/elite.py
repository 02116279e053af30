"""The elite schedules that the workers of a graph search share, and starting points from them."""

import threading
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shopwright.solvers.search.kernels import Indices, Ints
from shopwright.solvers.search.shop.routing import Routing

_MOST_MEMBERS = 30
_LEAST_MEMBERS = 3
# How close two members may be, as a part of the first members' mean distance.
_FIRST_SPACING = 0.6
_LAST_SPACING = 0.01


class Elite(NamedTuple):
    """For each operation: its option, twice the midpoint of its run, its place on its machine."""

    objective: int
    options: Indices
    midpoints: Ints
    places: Ints


class Start(NamedTuple):
    """Sorting by `keys`, ties by index, gives a topological order."""

    options: Indices
    keys: NDArray[np.float64] | Ints

    def order(self, pinned: Sequence[int]) -> Ints:
        """Work that has started comes first."""
        keys = np.array(self.keys)
        keys[list(pinned)] = np.arange(-len(pinned), 0)
        return np.argsort(keys, kind="stable")


def elite_of(routing: Routing, objective: int, options: Indices, ends: Ints) -> Elite:
    midpoints = 2 * ends - routing.option_time[options]
    machines = routing.option_machine[options]
    order = np.lexsort((midpoints, machines))
    places = np.empty_like(ends)
    places[order] = np.arange(len(order)) - np.searchsorted(machines[order], machines[order])
    return Elite(objective, options, midpoints, places)


def distance(a: Elite, b: Elite) -> int:
    """How far the operations are displaced on their machines; a change of machine counts 4."""
    return int(np.where(a.options == b.options, np.abs(a.places - b.places), 4).sum())


def _relinked(a: Elite, b: Elite, rng: np.random.Generator) -> Start:
    """A schedule on a path from `a` to `b`.

    Averaging their times keeps every precedence on which they agree, so it needs no repair.
    """
    share = rng.uniform(0.35, 0.65)
    options = np.where(rng.random(len(a.options)) < share, a.options, b.options)
    return Start(options, share * a.midpoints + (1 - share) * b.midpoints)


def _crossed(a: Elite, b: Elite, rng: np.random.Generator) -> Start:
    """The early or the late part of `a`, and the other operations in the order of `b`.

    Unlike an average, this keeps whole stretches of both schedules as they are.
    """
    span = max(a.midpoints.max(), b.midpoints.max()) + 1
    is_early = a.midpoints < rng.uniform(0.25, 0.75) * span
    from_a = is_early if rng.random() < 0.5 else ~is_early
    keys = np.where(from_a, a.midpoints, b.midpoints) + span * ~is_early
    return Start(np.where(from_a, a.options, b.options), keys)


def perturbed(elite: Elite, jobs: Ints, routing: Routing, rng: np.random.Generator) -> Start:
    """A schedule far from `elite`: whole jobs move in time, and some operations change machine."""
    shifts = rng.uniform(0, 0.3 * elite.midpoints.max(), jobs[-1] + 1)
    any_option = rng.integers(routing.option_at[1:-1], routing.option_at[2:])
    options = np.where(rng.random(len(jobs)) < 0.2, any_option, elite.options)
    return Start(options, elite.midpoints + shifts[jobs])


class ElitePool:
    """Keeps its members apart at first, and lets them converge as the budget runs out.

    That spreads the search over any time limit (Constantino and Segura 2022).
    """

    def __init__(self, filling: float) -> None:
        """It holds as many members as have been added when `filling` of the budget is spent."""
        self._filling = filling
        self.members: list[Elite] = []
        self._spread: float | None = None
        self._apart: dict[tuple[int, int], int] = {}
        self._lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        return self._spread is not None

    def between_two(self, rng: np.random.Generator) -> Start:
        members = self.members
        a, b = (members[k] for k in rng.choice(len(members), 2, replace=False))
        return (_relinked if rng.random() < 0.5 else _crossed)(a, b, rng)

    def add(self, elite: Elite, progress: float) -> None:
        with self._lock:
            members = sorted([elite, *self.members], key=lambda member: member.objective)
            self._apart = apart = {
                (id(a), id(b)): self._apart.get((id(a), id(b))) or distance(a, b)
                for a, b in combinations(members, 2)
            }
            if self._spread is None:
                if len(members) >= (_LEAST_MEMBERS if progress > self._filling else _MOST_MEMBERS):
                    self._spread = sum(apart.values()) / len(apart)
            else:
                (_, worse), closest = min(apart.items(), key=lambda item: item[1])
                spacing = _FIRST_SPACING * (1 - progress) + _LAST_SPACING
                dropped = worse if closest <= spacing * self._spread else id(members[-1])
                members = [member for member in members if id(member) != dropped]
                self._apart = {pair: d for pair, d in apart.items() if dropped not in pair}
            self.members = members
