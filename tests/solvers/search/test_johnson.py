import random
from itertools import permutations

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.line.johnson import johnson_limits, johnson_order

from support import audited


def makespan(rows):
    a = b = c = 0
    for first, middle, last in rows:
        a += first
        b = max(a, b) + middle
        c = max(b, c) + last
    return c


@pytest.mark.parametrize("seed", audited(4))
def test_the_rule_is_exact_on_all_three_machines_that_it_takes(seed):
    rng, taken = random.Random(seed), 0
    while taken < 600:
        ranges = [rng.choice([(0, 2), (0, 4), (0, 9), (2, 6), (3, 9)]) for _ in range(3)]
        rows = [[rng.randint(*own) for own in ranges] for _ in range(rng.randint(2, 5))]
        if taken % 2:
            # Around the middle time, where the third condition decides.
            rows = [
                [max(0, b + rng.randint(-3, 5)), b, max(0, b + rng.randint(-3, 5))]
                for _, b, _ in rows
            ]
        line = FlowShopInstance.of_ticks(np.array(rows))
        if johnson_limits(line) is None:
            taken += 1
            best = min(map(makespan, permutations(rows)))
            assert makespan(rows[j] for j in johnson_order(line)) == best, rows


@pytest.mark.parametrize(
    "row",
    [
        lambda rng: [rng.randint(50, 99), rng.randint(1, 50), rng.randint(1, 99)],
        lambda rng: [rng.randint(1, 99), rng.randint(1, 50), rng.randint(50, 99)],
        lambda rng: [rng.randint(middle := rng.randint(1, 99), 99), middle, middle + 9],
    ],
)
def test_auto_needs_no_search_for_a_quick_middle_machine(row):
    rng = random.Random(0)
    problem = sw.FlowShop.from_times([row(rng) for _ in range(300)])
    results = [sw.solve(problem, method, max_iterations=0) for method in ("johnson", "auto")]
    assert {(r.status, r.objective) for r in results} == {("optimal", results[0].objective)}
