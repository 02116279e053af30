"""What the two fuzzy checkers share. Areas are integrated along time, in exact fractions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from shopwright.models.core.times import Exact, Number, exact, plain, rounded
from shopwright.models.core.timetable import Key, Timetable
from shopwright.models.fuzzy.problem import Corners, Dated, Fuzzy, FuzzyProblem, corners
from shopwright.models.fuzzy.solution import Entries, FuzzyOperation

Trapezoid = tuple[Exact, ...]

_ZERO: Trapezoid = (0, 0, 0, 0)


def trapezoid(number: Fuzzy) -> Trapezoid:
    return tuple(map(exact, corners(number)))


class FuzzyTimetable(Timetable):
    """Times operations from their orders, and holds any stated times against the outcome."""

    def __init__(self, times: Mapping[Key, Mapping[str, Fuzzy]]) -> None:
        super().__init__({key: dict.fromkeys(own, 0) for key, own in times.items()})
        self.fuzzy_times = times
        self._placed: dict[Key, tuple[str, Trapezoid, Trapezoid]] = {}

    def append(self, key: Key, machine: str, after: Iterable[Key]) -> None:
        start = _latest(self._placed[earlier][2] for earlier in after)
        time = trapezoid(self.fuzzy_times[key][machine])
        self._placed[key] = machine, start, tuple(s + t for s, t in zip(start, time, strict=True))

    def compare(self, entries: Entries | None, makespan: Fuzzy | None) -> None:
        if entries is not None:
            self.require_each_once(Key(entry.job, entry.operation) for entry in entries)
        for entry in entries or ():
            if (key := Key(entry.job, entry.operation)) not in self._placed:
                continue
            machine, start, end = self._placed[key]
            if entry.machine not in (None, machine):
                self.violations.append(f"{key} is stated on {entry.machine}, but is on {machine}")
            elif _differs(entry.start, start):
                self._misstated(f"the start of {key}", entry.start, start)
            elif entry.end is not None and _differs(entry.end, end):
                self._misstated(f"the end of {key}", entry.end, end)
        if makespan is not None and _differs(makespan, self._makespan()):
            self._misstated("the makespan", makespan, self._makespan())

    def schedule(self) -> tuple[tuple[FuzzyOperation, ...], Corners]:
        """The operations and the makespan."""
        placed = ((key, *self._placed[key]) for key in self.times)
        operations = (
            FuzzyOperation(*key, m, _plain(start), _plain(end)) for key, m, start, end in placed
        )
        return tuple(operations), _plain(self._makespan())

    def value(self, problem: FuzzyProblem) -> Number:
        if problem.objective == "makespan":
            return rank(problem.ranking, self._makespan())
        ends = dict.fromkeys((job.name for job in problem.jobs), _ZERO)
        for key, (_, _, end) in self._placed.items():
            ends[key.job] = _latest([ends[key.job], end])
        each = [dissatisfaction(job, ends[job.name]) for job in problem.jobs if job.due is not None]
        return plain(max(each) if problem.objective == "max_dissatisfaction" else sum(each))

    def _makespan(self) -> Trapezoid:
        return _latest(end for _, _, end in self._placed.values())

    def _misstated(self, what: str, stated: Fuzzy, actual: Trapezoid) -> None:
        self.violations.append(
            f"{what} is stated as {list(corners(stated))}, but with all work as early as its "
            f"order allows it is {list(_plain(actual))}"
        )


def start_ranks(entries: Entries) -> dict[Key, Exact]:
    """A number for each operation that sorts it behind those that it waits for."""
    return {
        Key(entry.job, entry.operation): sum(map(rounded, corners(entry.start)))
        for entry in entries
    }


def rank(ranking: str, shape: Trapezoid) -> Number:
    a, b, c, d = shape
    if ranking == "expected" or a == d:
        return plain(Fraction(a + b + c + d, 4))
    area = _moment(shape, a, 0)
    mean = a + _moment(shape, a, 1) / area
    if ranking == "centroid":
        return plain(mean)
    return float(mean) + math.sqrt(_moment(shape, mean, 2) / area)


def dissatisfaction(job: Dated, end: Trapezoid) -> Exact:
    assert job.due is not None
    due, (early, late) = trapezoid(job.due), map(exact, job.penalties)
    total = early * sum(max(0, due[0] - c) for c in end) + late * sum(
        max(0, c - due[3]) for c in end
    )
    for left, right in pairwise(sorted({*end, *due})):
        own, wanted = _heights(end, left, right), _heights(due, left, right)
        outside = _positive_mean(own[0] - wanted[0], own[1] - wanted[1])
        inside = Fraction(sum(own), 2) - outside
        total += (outside - inside) * (right - left)
    return total


def _heights(shape: Trapezoid, left: Exact, right: Exact) -> tuple[Exact, Exact]:
    """The membership at both ends of a stretch that has no corner inside it."""
    a, b, c, d = shape
    if right <= a or left >= d:
        return 0, 0
    if right <= b:
        return Fraction(left - a, b - a), Fraction(right - a, b - a)
    return (Fraction(d - left, d - c), Fraction(d - right, d - c)) if left >= c else (1, 1)


def _positive_mean(first: Exact, last: Exact) -> Fraction:
    """The mean of the positive part of a straight line."""
    low, high = sorted((first, last))
    if low >= 0 or high <= 0:
        return Fraction(max(0, low + high), 2)
    return Fraction(high * high, 2 * (high - low))


def _moment(shape: Trapezoid, origin: Exact, power: int) -> Fraction:
    """The integral of (t - origin)^power times the membership, from `origin` on.

    Simpson's rule is exact here, since each piece is at most cubic.
    """
    total = Fraction(0)
    for left, right in pairwise(sorted({origin, *(c for c in shape if c > origin)})):
        low, high = _heights(shape, left, right)
        near, far = left - origin, right - origin
        middle = 2 * (low + high) * Fraction(near + far, 2) ** power
        total += (low * near**power + middle + high * far**power) * Fraction(right - left, 6)
    return total


def _latest(times: Iterable[Trapezoid]) -> Trapezoid:
    return tuple(map(max, zip(_ZERO, *times, strict=True)))


def _differs(stated: Fuzzy, actual: Trapezoid) -> bool:
    return tuple(map(rounded, corners(stated))) != actual


def _plain(shape: Sequence[Exact]) -> Corners:
    return tuple(map(plain, shape))
