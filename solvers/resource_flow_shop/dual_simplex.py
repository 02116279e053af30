"""A dual simplex method for small LPs whose rows arrive one at a time, with a stack of bases.

The LP minimises its last variable over `0 <= x <= most` and rows `values @ x >= least`. Each column
of the tableau is a tight row or limit, and only the basic variables have a line in it, so a pivot
takes O(variables * tight rows). A tree's node starts from a copy of its parent's basis. That is
what HiGHS cannot do in microseconds.

Rounding errors in the tableau can only weaken `safe_bound`, which goes back to the rows themselves.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Floats, Ints, copy, inline, unsigned

FEASIBLE = 1e-10
"""A row or limit is met if it is missed by no more than this. All numbers should be near 1."""

_LEAST_PIVOT = 1e-7
# Tiny costs on all variables keep the method from cycling.
_PERTURBATION = 5e-10
# Each term of a sum adds less than this to its error, as a part of the size of all terms.
_ROUNDING = 1e-15
_MOST_NUMBERS = 4_000_000
_MOST_LINES = 256
_LINES, _ROWS = range(2)


class Simplex(NamedTuple):
    """The first six have an entry for each basis.

    `tight` says what each column is: variable `v` at 0 (`v`) or at its most (`size + v`), or row
    `r` (`2 * size + r`). `lines[k]` is how variable `basic[k]` changes with each column's slack.
    A row is its values followed by its least; those of one basis come after those of its source.
    """

    point: Floats
    costs: Floats
    tight: Ints
    basic: Ints
    lines: Floats
    counts: Ints
    most: Floats
    rows: Floats
    pivot: Floats
    work: Ints


def simplex_for(most: Floats, bases: int) -> Simplex:
    """With basis 0 at the origin. It has three bases or more, but only as many as fit in memory."""
    size = len(most)
    lines = max(1, min(size, _MOST_LINES, _MOST_NUMBERS // (8 * size)))
    bases = max(3, min(bases, _MOST_NUMBERS // (lines * size)))
    point, costs = np.zeros((2, bases, size))
    costs[0] = np.random.default_rng(0).uniform(1, 2, size) * _PERTURBATION / most.sum()
    costs[0, -1] = 1
    return Simplex(
        point,
        costs,
        np.tile(np.arange(size, dtype=np.int64), (bases, 1)),
        np.zeros((bases, lines), np.int64),
        np.zeros((bases, lines, size)),
        np.zeros((bases, 2), np.int64),
        most,
        np.zeros((2 + _MOST_NUMBERS // size, size + 1)),
        np.zeros(size),
        np.zeros(1, np.int64),
    )


@inline
def copy_basis(lp: Simplex, source: int, target: int) -> None:
    copy(lp.point[source], lp.point[target])
    copy(lp.costs[source], lp.costs[target])
    copy(lp.tight[source], lp.tight[target])
    copy(lp.counts[source], lp.counts[target])
    for k in range(lp.counts[source, _LINES]):
        lp.basic[target, k] = lp.basic[source, k]
        copy(lp.lines[source, k], lp.lines[target, k])
    lp.work[0] += (3 + lp.counts[source, _LINES]) * len(lp.most)


@inline
def next_row(lp: Simplex, at: int) -> int:
    """The number of an empty row, to be filled in for `enforce_row`."""
    row = lp.rows[lp.counts[at, _ROWS]]
    for v in range(len(row)):
        row[v] = 0
    return int(lp.counts[at, _ROWS])


@inline
def enforce_row(lp: Simplex, at: int) -> bool:
    """Make the row from `next_row` tight, which the point violates. Returns whether it could."""
    size, number = len(lp.most), lp.counts[at, _ROWS]
    row, point, tight, pivot = lp.rows[number], lp.point[at], lp.tight[at], lp.pivot
    missing = row[size]
    for c in range(size):
        missing -= row[c] * point[c]
        what = tight[c]
        pivot[c] = row[what] if what < size else -row[what - size] if what < 2 * size else 0.0
    for k in range(lp.counts[at, _LINES]):
        value = row[lp.basic[at, k]]
        if value:
            _add(pivot, value, lp.lines[at, k])
    if number + 1 == len(lp.rows) or not _exchange(lp, at, 2 * size + number, missing):
        return False
    lp.counts[at, _ROWS] += 1
    return True


@inline
def furthest_outside(lp: Simplex, at: int) -> tuple[int, float]:
    """The line of the variable that is furthest outside its limits, and by how much."""
    line, furthest = 0, 0.0
    for k in range(lp.counts[at, _LINES]):
        v = unsigned(lp.basic[at, k])
        distance = max(-lp.point[at, v], lp.point[at, v] - lp.most[v])
        if distance > furthest:
            line, furthest = k, distance
    return line, furthest


@inline
def enforce_limit(lp: Simplex, at: int, line: int, distance: float) -> bool:
    """Bring that variable to its nearer limit. Returns whether it could."""
    size, v = len(lp.most), lp.basic[at, line]
    is_low = lp.point[at, v] < 0
    for c in range(size):
        lp.pivot[c] = lp.lines[at, line, c] * (1 if is_low else -1)
    if not _exchange(lp, at, v if is_low else size + v, distance):
        return False
    last = lp.counts[at, _LINES] = lp.counts[at, _LINES] - 1
    lp.basic[at, line] = lp.basic[at, last]
    copy(lp.lines[at, last], lp.lines[at, line])
    return True


@inline
def safe_bound(lp: Simplex, at: int) -> float:
    """The Lagrangian bound, with the costs of the tight rows as their multipliers."""
    size, reduced = len(lp.most), lp.pivot
    for v in range(size):
        reduced[v] = v == size - 1
    bound = weight = 0.0
    for c in range(size):
        multiplier = lp.costs[at, c]
        if lp.tight[at, c] >= 2 * size and multiplier > 0:
            row = lp.rows[lp.tight[at, c] - 2 * size]
            _add(reduced, -multiplier, row)
            bound += multiplier * row[size]
            weight += multiplier * abs(row[size])
            for v in range(size):
                weight += multiplier * abs(row[v]) * lp.most[v]
    for v in range(size):
        bound += min(0.0, reduced[v]) * lp.most[v]
    return bound - _ROUNDING * (size + _MOST_LINES) * (1 + weight)


@inline
def _exchange(lp: Simplex, at: int, what: int, missing: float) -> bool:
    """Pivot on the constraint `what`, whose slack changes with the columns as `lp.pivot` says."""
    size, pivot, costs, count = len(lp.most), lp.pivot, lp.costs[at], lp.counts[at, _LINES]
    column, ratio = -1, np.inf
    for c in range(size):
        if pivot[c] > _LEAST_PIVOT and costs[c] < ratio * pivot[c]:
            column, ratio = c, costs[c] / pivot[c]
    if column < 0 or count == lp.lines.shape[1]:
        return False
    released = lp.tight[at, column]
    if released < 2 * size:
        for c in range(size):
            lp.lines[at, count, c] = 0
        lp.lines[at, count, column] = 1 if released < size else -1
        lp.basic[at, count] = released % size
        count = lp.counts[at, _LINES] = count + 1
    for k in range(count):
        line = lp.lines[at, k]
        if line[column]:
            factor = line[column] / pivot[column]
            lp.point[at, lp.basic[at, k]] += factor * missing
            _add(line, -factor, pivot)
            line[column] = factor
    for c in range(size):
        costs[c] = max(0.0, costs[c] - ratio * pivot[c])
    costs[column], lp.tight[at, column] = ratio, what
    lp.work[0] += (10 + count) * size
    return True


@inline
def _add(target: Floats, factor: float, source: Floats) -> None:
    for c in range(len(target)):
        target[c] += factor * source[c]
