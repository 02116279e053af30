"""The criteria in closed form and floating point, for the algorithms. The kernels compile these."""

import math
from collections.abc import Sequence

Shape = Sequence[float]


def centroid_and_spreads(shape: Shape) -> tuple[float, float, float]:
    """The mean, the variance, and the root of the mean square beyond the mean."""
    b, c, d = shape[1] - shape[0], shape[2] - shape[0], shape[3] - shape[0]
    if d == 0:
        return float(shape[0]), 0.0, 0.0
    area = (d + c - b) / 2
    # One division of whole numbers, so that equal centroids are equal floats.
    mean = (d * d + d * c + c * c - b * b) / (3 * (d + c - b))
    variance = ((d + c) * (d * d + c * c) - b * b * b) / (12 * area) - mean * mean

    def ramp(low: float, high: float) -> float:
        """The square beyond the mean, under a membership that is 1 up to `low` and 0 at `high`."""
        near, far = low - mean, high - mean
        if far <= 0:
            return 0.0
        if near >= 0:
            return (far + near) * (far * far + near * near) / 12
        return far**4 / (12 * (far - near))

    centroid = (d * d + d * c + c * c - b * b + 3 * (d + c - b) * shape[0]) / (3 * (d + c - b))
    return centroid, variance, math.sqrt(max(0.0, ramp(c, d) - ramp(0.0, b)) / area)


def dissatisfaction(end: Shape, due: Shape, early: float, late: float) -> float:
    """The end's area outside the due date, less that inside, plus the penalties.

    The area inside is summed over the levels of membership, up to where the two part.
    """

    def crossing(gap_at_0: float, gap_at_1: float) -> float:
        """The level at which a gap that shrinks from `gap_at_0` is gone."""
        if gap_at_0 <= 0:
            return 0.0
        return 1.0 if gap_at_1 >= 0 else gap_at_0 / (gap_at_0 - gap_at_1)

    def positive_part(at_0: float, at_1: float, height: float) -> float:
        """Of a straight line, integrated from level 0 to `height`."""
        at_height = at_0 + (at_1 - at_0) * height
        low, high = min(at_0, at_height), max(at_0, at_height)
        if low >= 0 or high <= 0:
            return height * max(0.0, low + high) / 2
        return height * high * high / (2 * (high - low))

    height = min(
        crossing(end[3] - due[0], end[2] - due[1]), crossing(due[3] - end[0], due[2] - end[1])
    )
    inside = (
        positive_part(end[3] - end[0], end[2] - end[1], height)
        - positive_part(due[0] - end[0], due[1] - end[1], height)
        - positive_part(end[3] - due[3], end[2] - due[2], height)
    )
    total = (end[3] - end[0] + end[2] - end[1]) / 2 - 2 * inside
    for k in range(4):
        total += early * max(0.0, due[0] - end[k]) + late * max(0.0, end[k] - due[3])
    return total
