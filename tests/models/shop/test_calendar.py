import itertools
import random

import pytest

from shopwright.models.shop.calendar import Calendar

from support import audited


@pytest.mark.parametrize("seed", audited(30))
def test_openings_are_all_the_starts_that_fit(seed):
    rng = random.Random(seed)
    calendar = Calendar((t, t + rng.randint(1, 4)) for t in rng.sample(range(25), 4))
    for time, resumable in itertools.product([0, 1, 5], [False, True]):
        fitting = {
            s: e - s
            for s in range(40)
            for t, e in [calendar.earliest(s, time, resumable)]
            if t == s
        }
        openings = calendar.openings(0, time, resumable)
        assert fitting == {s: span for a, b, span in openings for s in range(a, min(b, 39) + 1)}
        for end in range(35, 5, -1):
            latest = calendar.latest(end, time, resumable)
            assert latest < 0 or latest == max(s for s, span in fitting.items() if s + span <= end)
