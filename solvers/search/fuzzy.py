"""The fuzzy objectives inside kernels."""

from typing import NamedTuple

import numpy as np

from shopwright.models.fuzzy import criteria
from shopwright.models.fuzzy.scoring import Scoring
from shopwright.solvers.search.kernels import Floats, inline

EXPECTED, CENTROID, CENTROID_PLUS_SPREAD, MAX_DISSATISFACTION, TOTAL_DISSATISFACTION = range(5)
_NAMES = [
    "expected",
    "centroid",
    "centroid_plus_spread",
    "max_dissatisfaction",
    "total_dissatisfaction",
]
# Of the standard deviation, which is to break ties of the centroid and no more.
_TIE_BREAK = 1e-7

Trapezoid = tuple[float, float, float, float]

_centroid_and_spreads = inline(criteria.centroid_and_spreads)
_dissatisfaction = inline(criteria.dissatisfaction)


class Criterion(NamedTuple):
    """`kind` is a ranking of the makespan, or a way to combine the jobs' dissatisfactions.

    A row of `dues` has a job's four corners, its two penalties, and 1 if it has a due date.
    """

    kind: int
    dues: Floats


def criterion_of(scoring: Scoring, jobs: int) -> Criterion:
    dues = np.zeros((jobs, 7))
    for j, (due, early, late) in scoring.dated.items():
        dues[j] = *due, early, late, 1
    name = scoring.ranking if scoring.objective == "makespan" else scoring.objective
    return Criterion(_NAMES.index(name), dues)


def typical_change(scoring: Scoring, mean_time: float) -> float:
    """A typical change in cost when two neighbours swap."""
    if scoring.objective == "makespan":
        return max(1.0, mean_time)
    penalties = [early + late for _, early, late in scoring.dated.values()]
    return max(1.0, mean_time) * (1 + 2 * sum(penalties) / len(penalties))


@inline
def trapezoid(row: Floats) -> Trapezoid:
    return row[0], row[1], row[2], row[3]


@inline
def latest(a: Trapezoid, b: Trapezoid) -> Trapezoid:
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


@inline
def plus(a: Trapezoid, b: Trapezoid) -> Trapezoid:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


@inline
def write(row: Floats, corners: Trapezoid) -> None:
    row[0], row[1], row[2], row[3] = corners


@inline
def rank(criterion: Criterion, makespan: Trapezoid) -> float:
    if criterion.kind == EXPECTED:
        return (makespan[0] + makespan[1] + makespan[2] + makespan[3]) / 4
    centroid, variance, spread = _centroid_and_spreads(makespan)
    return centroid + (_TIE_BREAK * abs(variance) ** 0.5 if criterion.kind == CENTROID else spread)


@inline
def no_cost(criterion: Criterion) -> float:
    return -np.inf if criterion.kind == MAX_DISSATISFACTION else 0.0


@inline
def with_job(criterion: Criterion, cost: float, j: int, end: Trapezoid) -> float:
    """The dissatisfaction `cost` with one more job."""
    due = criterion.dues[j]
    if not due[6]:
        return cost
    own = _dissatisfaction(end, trapezoid(due), due[4], due[5])
    return max(cost, own) if criterion.kind == MAX_DISSATISFACTION else cost + own
