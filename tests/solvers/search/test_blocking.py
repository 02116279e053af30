import random
from itertools import permutations

import numpy as np
import pytest

from shopwright.solvers.search.blocking.bound import Windows

from support import audited


def makespan(times, places, order):
    starts, free = [], [0] * len(times[0])
    for job in order:
        starts.append([])
        ready = 0
        for i, time in enumerate(times[job]):
            is_full = i in places and len(starts) > places[i] + 1
            starts[-1].append(max(ready, free[i], starts[-places[i] - 2][i + 1] if is_full else 0))
            ready = free[i] = starts[-1][i] + time
    return free[-1]


def bound(*line):
    windows = Windows(*line)
    for _ in windows.improve():
        pass
    return windows.bound


@pytest.mark.parametrize("seed", audited(60))
def test_a_bound_on_the_makespan(seed):
    rng = random.Random(seed)
    jobs, machines, most = rng.randint(1, 5), rng.randint(1, 7), rng.choice([1, 9, 99, 10**12])
    times = [[rng.randint(0, most) for _ in range(machines)] for _ in range(jobs)]
    places = {i: rng.choice([0, 0, 0, 1, 2]) for i in range(machines - 1) if rng.random() < 0.9}
    best = min(makespan(times, places, order) for order in permutations(range(jobs)))
    assert bound(np.array(times), places) <= best


def test_two_jobs_that_block_one_another():
    # The short job waits for the long one on both machines.
    assert bound(np.array([[5, 5], [1, 1]]), {0: 0}, [1, 1]) == 10
    assert bound(np.array([[5, 5], [1, 1]]), {}, [1, 1]) == 6


def test_a_makespan_counts_filling_and_emptying_the_line():
    assert bound(np.array([[4, 4, 4]] * 3), {0: 0, 1: 0}) >= 19
