"""What is known about a Pareto front: the schedules found, and where no schedule can be.

A pair holds the values of the two terms, in ticks. A `side` is 0 or 1, and names one of the terms.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

Pair = tuple[float, float]


class Point(NamedTuple):
    values: tuple[int, int]
    plan: Any


def pair(side: int, own: float, other: float) -> Pair:
    """With `own` as the value of that side."""
    return (other, own) if side else (own, other)


class Front:
    """A *corner* stands for all schedules that are better than it on both terms.

    Each schedule that no known point matches or beats lies under the corner between two
    neighbouring points, or under one beyond the ends. The front is complete once all these corners
    are known to be empty.
    """

    def __init__(self, steps: Pair) -> None:
        """The values of each term are multiples of its step."""
        self.steps = steps
        self.points: list[Point] = []
        """None beats another. The first term rises along the list, and the second falls."""
        self._empty: list[Pair] = []

    def add(self, point: Point) -> None:
        if not any(_is_within(own.values, point.values) for own in self.points):
            kept = [own for own in self.points if not _is_within(point.values, own.values)]
            self.points = sorted([*kept, point], key=lambda own: own.values)

    def rule_out(self, corner: Pair) -> None:
        if not self.is_empty(corner):
            self._empty = [*(own for own in self._empty if not _is_within(own, corner)), corner]

    def is_empty(self, corner: Pair) -> bool:
        return any(_is_within(corner, own) for own in self._empty)

    def open_corners(self) -> list[Pair]:
        values = [(-math.inf, math.inf), *(p.values for p in self.points), (math.inf, -math.inf)]
        corners = ((right[0], left[1]) for left, right in pairwise(values))
        return [corner for corner in corners if not self.is_empty(corner)]

    def is_proved(self, point: Point) -> bool:
        """Whether no schedule is better on one term and as good on the other."""
        (first, second), (across, up) = point.values, self.steps
        return self.is_empty((first + across, second)) and self.is_empty((first, second + up))

    def best(self, side: int, ceiling: float = math.inf) -> Point | None:
        """The best point on that side, of those within a ceiling on the other."""
        allowed = (point for point in self.points if point.values[1 - side] <= ceiling)
        return min(allowed, key=lambda point: point.values[side], default=None)

    def bound(self, side: int, ceiling: float = math.inf) -> float:
        """What none of those schedules can beat; minus infinity if nothing is known."""
        other = 1 - side
        covering = (own for own in self._empty if own[other] >= ceiling + self.steps[other])
        return max((own[side] for own in covering), default=-math.inf)

    def sides_of(self, corner: Pair) -> Pair:
        """How far apart, on each term, the two points are that the corner lies between."""
        left, right = (
            self.best(1, corner[0] - self.steps[0]),
            self.best(0, corner[1] - self.steps[1]),
        )
        if left is None or right is None:
            return math.inf, math.inf
        return right.values[0] - left.values[0], left.values[1] - right.values[1]

    def size_of(self, corner: Pair) -> float:
        """The geometric mean of those distances, each as a share of the whole front's."""
        (across, up), first, last = self.sides_of(corner), self.points[0], self.points[-1]
        width, height = last.values[0] - first.values[0], first.values[1] - last.values[1]
        return math.sqrt(across / width * up / height)


def _is_within(values: Pair, limits: Pair) -> bool:
    return values[0] <= limits[0] and values[1] <= limits[1]
