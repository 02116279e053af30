"""Both sets of closed forms, the checker's and the algorithms', against numerical integration."""

import random

import numpy as np
import pytest

from shopwright.models.fuzzy import check, criteria
from shopwright.models.fuzzy.problem import Dated

from support import audited

TIMES = np.arange(0, 12, 1e-4) + 5e-5


def trapezoid(rng):
    """With so few values, corners often coincide."""
    return tuple(sorted(rng.randint(0, rng.choice([3, 12])) for _ in range(4)))


def membership(shape):
    return np.interp(TIMES, shape, [0, 1, 1, 0], left=0, right=0)


@pytest.mark.parametrize("seed", audited(10))
def test_dissatisfaction(seed):
    rng = random.Random(seed)
    for end, due in ((trapezoid(rng), trapezoid(rng)) for _ in range(30)):
        own, wanted = membership(end), membership(due)
        expected = ((own - wanted).clip(0) - np.minimum(own, wanted)).sum() * 1e-4
        expected += sum(0.25 * max(0, due[0] - c) + 2 * max(0, c - due[3]) for c in end)
        job = Dated(due=due, early_penalty=0.25, late_penalty=2)
        assert check.dissatisfaction(job, end) == pytest.approx(expected, abs=1e-6)
        assert criteria.dissatisfaction(end, due, 0.25, 2) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("seed", audited(10))
def test_rankings(seed):
    rng = random.Random(seed)
    for shape in (trapezoid(rng) for _ in range(30)):
        mean, variance, spread = shape[0], 0, 0
        if (weights := membership(shape)).any():
            mean = np.average(TIMES, weights=weights)
            variance = np.average((TIMES - mean) ** 2, weights=weights)
            spread = np.average((TIMES - mean).clip(0) ** 2, weights=weights) ** 0.5
        assert criteria.centroid_and_spreads(shape) == pytest.approx(
            (mean, variance, spread), abs=1e-6
        )
        assert check.rank("centroid", shape) == pytest.approx(mean, abs=1e-6)
        assert check.rank("centroid_plus_spread", shape) == pytest.approx(mean + spread, abs=1e-6)
        assert check.rank("expected", shape) == sum(shape) / 4
