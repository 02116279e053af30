"""A fuzzy problem's objective in ticks, for the models and the algorithms."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from shopwright.models.core.features import features, features_of
from shopwright.models.core.instance import Measure
from shopwright.models.core.times import Exact, Scale
from shopwright.models.fuzzy import criteria
from shopwright.models.fuzzy.problem import Corners, Dated, Fuzzy, FuzzyProblem, corners

Ticks = tuple[int, ...]
"""Four corners."""

LINEAR = features()
EVERY_CRITERION = features(
    "objective=max_dissatisfaction",
    "objective=total_dissatisfaction",
    "ranking=centroid",
    "ranking=centroid_plus_spread",
)
"""What the searches support, and the models do not."""

_TRANSLATED = "machine", "time", "alternatives", "after", *Dated.model_fields
# Less than any two floats differ by, so that the variance only ever breaks a tie.
_TIE_BREAK = Fraction(1, 2**240)
# Of the longest span of time times the penalties: a thousand times a float's error.
_PRECISION = Fraction(1, 10**13)


class Scoring:
    """A linear objective is counted in quarter ticks, as the sum of the makespan's corners.

    `corners` are those of the four that differ, each with the number that it stands for.
    """

    def __init__(self, problem: FuzzyProblem, times: Sequence[Fuzzy]) -> None:
        self.objective, self.ranking = problem.objective, problem.ranking
        jobs = problem.jobs if self.objective != "makespan" else ()
        dated = {
            j: (corners(job.due), job.penalties)
            for j, job in enumerate(jobs)
            if job.due is not None
        }
        shapes = {corners(time) for time in times}
        self.scale = Scale.of(
            c for shape in (*shapes, *(d for d, _ in dated.values())) for c in shape
        )
        self._ticks = {shape: tuple(map(self.scale.ticks, shape)) for shape in shapes}
        self.dated = {
            j: (tuple(map(self.scale.ticks, due)), *own) for j, (due, own) in dated.items()
        }
        columns = list(zip(*shapes, strict=True))
        self.corners = dict(Counter(map(columns.index, columns)))
        self.is_linear = self.objective == "makespan" and (
            self.ranking == "expected" or len(self.corners) == 1
        )
        # With crisp times, every ranking of the makespan is the expected one.
        ignored = ["ranking"] * self.is_linear
        self.features = features_of(problem, [*ignored, *_TRANSLATED])
        step = math.gcd(*(c for shape in self._ticks.values() for c in shape)) or 1
        self.time = Measure(self.scale, step)
        self.measure = Measure(
            Scale(4 * self.scale.ticks_per_unit), step * math.gcd(*self.corners.values())
        )
        if not self.is_linear:
            span = sum(self.ticks(time)[3] for time in times)
            span += max((abs(c) for due, *_ in self.dated.values() for c in due), default=0)
            self.largest = (1 + span) * (
                2 + 4 * sum(1 + early + late for _, early, late in self.dated.values())
            )
            self.measure = Measure(self.scale, step, _PRECISION * math.ceil(self.largest))

    def ticks(self, time: Fuzzy) -> Ticks:
        return self._ticks[corners(time)]

    def units(self, ticks: Iterable[int]) -> Corners:
        return tuple(map(self.scale.units, ticks))

    def value(self, job_ends: Sequence[Ticks]) -> Exact:
        if self.objective != "makespan":
            each = [criteria.dissatisfaction(job_ends[j], *own) for j, own in self.dated.items()]
            return Fraction(
                max(each) if self.objective == "max_dissatisfaction" else math.fsum(each)
            )
        makespan = latest(job_ends)
        if self.is_linear:
            return sum(makespan)
        centroid, variance, spread = criteria.centroid_and_spreads(makespan)
        if self.ranking == "centroid":
            return Fraction(centroid) + _TIE_BREAK * Fraction(max(0.0, variance))
        return Fraction(centroid + spread)

    def bound(self, job_ends: Sequence[Ticks], makespan: Ticks) -> Exact:
        """From a lower bound on each corner. No corner can rise and bring the centroid down, and
        no end has more area inside a due date than that has itself."""
        if self.is_linear:
            return sum(makespan)
        if self.objective == "makespan":
            return Fraction(criteria.centroid_and_spreads(sorted(makespan))[0])
        each = [
            late * sum(max(0, c - due[3]) for c in job_ends[j])
            - (due[3] - due[0] + due[2] - due[1]) / 2
            for j, (due, _, late) in self.dated.items()
        ]
        return Fraction(max(each) if self.objective == "max_dissatisfaction" else math.fsum(each))


def latest(times: Iterable[Ticks]) -> Ticks:
    return tuple(map(max, zip((0, 0, 0, 0), *times, strict=True)))


def later(start: Ticks, time: Ticks) -> Ticks:
    return tuple(map(int.__add__, start, time))
