"""Iterated local search for asymmetric tours.

The move swaps two neighbouring segments of the tour, which is the one 3-opt move that reverses
nothing (Kanellakis and Papadimitriou 1980). The kick puts three segments in the opposite order,
which no single move can undo. A kick with its descent costs O(n) for copying the tour, and little
more, since only cities whose arcs have changed are looked at again.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Ints, copy, draw, inline, kernel

LENGTH, ACCEPTED, BEST, PENDING = range(4)
_NEIGHBOURS = 10
_LONGEST_SEGMENT = 30


class Tour(NamedTuple):
    """`pending[:PENDING]` are the cities from which a move may gain, flagged in `is_pending`."""

    cities: Ints
    place: Ints
    accepted: Ints
    best: Ints
    pending: Ints
    is_pending: Ints
    buffer: Ints
    counters: Ints
    rng: Ints


def nearest(costs: Ints) -> Ints:
    ranked = np.where(np.eye(len(costs), dtype=bool), costs.max() + 1, costs).argsort(kind="stable")
    return np.ascontiguousarray(ranked[:, : min(_NEIGHBOURS, len(costs) - 1)])


def tour_from(costs: Ints, cities: list[int], seed: int) -> Tour:
    order = np.array(cities, np.int64)
    length = costs[order, np.roll(order, -1)].sum()
    return Tour(
        cities=order,
        place=order.argsort(),
        accepted=order.copy(),
        best=order.copy(),
        pending=order.copy(),
        is_pending=np.ones_like(order),
        buffer=np.zeros_like(order),
        counters=np.array([length, length, length, len(order)], np.int64),
        rng=np.array([seed], np.int64),
    )


@kernel
def improve(costs: Ints, neighbours: Ints, tour: Tour, slack: int, kicks: int) -> None:
    """Descend, accept or go back, and kick. A tour up to `slack` above the best is accepted."""
    counters, count = tour.counters, len(tour.cities)
    for _ in range(kicks):
        while counters[PENDING]:
            counters[PENDING] -= 1
            city = tour.pending[counters[PENDING]]
            tour.is_pending[city] = 0
            _try_city(costs, neighbours, tour, city)
        if counters[LENGTH] < counters[BEST]:
            counters[BEST] = counters[LENGTH]
            copy(tour.cities, tour.best)
        if counters[LENGTH] <= max(counters[ACCEPTED], counters[BEST] + slack):
            counters[ACCEPTED] = counters[LENGTH]
            copy(tour.cities, tour.accepted)
        else:
            counters[LENGTH] = counters[ACCEPTED]
            for k in range(count):
                tour.cities[k] = tour.accepted[k]
                tour.place[tour.accepted[k]] = k
        if count > 3:
            most = min(_LONGEST_SEGMENT, (count - 1) // 3)
            first = draw(tour.rng, most) + 1
            second = first + draw(tour.rng, most) + 1
            third = second + draw(tour.rng, most) + 1
            at = draw(tour.rng, count)
            _swap(costs, tour, at, first, third)
            _swap(costs, tour, at, second - first, third - first)


@inline
def _ahead(tour: Tour, city: int, of: int) -> int:
    """How many steps it takes from position `of` to `city`, from 1 up to a whole round."""
    steps: int = tour.place[city] - of
    return steps if steps > 0 else steps + len(tour.cities)


@inline
def _at(tour: Tour, position: int) -> int:
    count = len(tour.cities)
    city: int = tour.cities[position - count if position >= count else position]
    return city


@inline
def _try_city(costs: Ints, neighbours: Ints, tour: Tour, a: int) -> None:
    """Make the first gaining swap that gives `a` a nearer successor."""
    at = tour.place[a]
    after_a = _at(tour, at + 1)
    for after_b in neighbours[a]:
        gain = costs[a, after_a] - costs[a, after_b]
        if gain <= 0:
            return
        first = _ahead(tour, after_b, at) - 1
        b = _at(tour, at + first)
        for after_c in neighbours[b]:
            second_gain = gain + costs[b, after_b] - costs[b, after_c]
            if second_gain <= 0:
                break
            both = _ahead(tour, after_c, at) - 1
            c = _at(tour, at + both)
            if both > first and second_gain + costs[c, after_c] - costs[c, after_a] > 0:
                _swap(costs, tour, at, first, both)
                return


@inline
def _swap(costs: Ints, tour: Tour, at: int, first: int, both: int) -> None:
    """Of the `both` cities behind position `at`, put the `first` ones last."""
    ends = _at(tour, at), _at(tour, at + first), _at(tour, at + both)
    starts = _at(tour, at + 1), _at(tour, at + first + 1), _at(tour, at + both + 1)
    for k in range(3):
        tour.counters[LENGTH] += costs[ends[k], starts[(k + 1) % 3]] - costs[ends[k], starts[k]]
        for city in (ends[k], starts[k]):
            if not tour.is_pending[city]:
                tour.is_pending[city] = 1
                tour.pending[tour.counters[PENDING]] = city
                tour.counters[PENDING] += 1
    count = len(tour.cities)
    for k in range(both):
        tour.buffer[k] = _at(tour, at + 1 + (k + first if k + first < both else k + first - both))
    for k in range(both):
        position = at + 1 + k if at + 1 + k < count else at + 1 + k - count
        tour.cities[position] = tour.buffer[k]
        tour.place[tour.buffer[k]] = position
