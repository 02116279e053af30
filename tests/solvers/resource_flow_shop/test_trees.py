"""The three branch and bounds, driven without a warm start and held against every sequence's LP."""

import math
import random
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.line.recurrence import end_times
from shopwright.models.resource_flow_shop.instance import ResourceFlowShopInstance
from shopwright.solvers.core.portfolio import search_alone
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.resource_flow_shop import dual_simplex, johnson_tree, sections, two_ended
from shopwright.solvers.resource_flow_shop.allocation_lp import optimum

from support import audited

pytestmark = pytest.mark.slow


@cache
def enumerated(seed, **options):
    """A tiny shop with zeros and ties, and the makespan of each sequence."""
    rng = random.Random(seed)
    recipe = {
        "jobs": rng.choice([3, 4, 4, 4, 5]),
        "machines": rng.randint(2, 4),
        "min_time": 0,
        "max_time": rng.choice([2, 6, 30]),
        "rates": rng.choice([[1], [0, 0.3, 3], [0.5, 1, 2]]),
        "saving": rng.choice([0.5, 1]),
        "budget": rng.choice([0, 0.1, 0.3, 0.3, 0.6, 1]),
        "minimums": rng.choice([0, 0.3]),
    }
    line = ResourceFlowShopInstance(
        sw.generate("resource_flow_shop", seed=seed, **recipe | options)
    )
    return line, {order: optimum(line, order) for order in permutations(range(line.jobs))}


def assert_finds_the_optimum(search, line, optima, workers=1):
    """From the worst sequence, and with a cutoff so close that a bound too high must show."""
    ranked = sorted(optima, key=lambda order: optima[order].makespan)
    least, worst = optima[ranked[0]].makespan, line.evaluate(ranked[-1])
    for start in (worst, worst._replace(objective=Fraction(least) + 5 * line.measure.tolerance)):
        run = Run(line, Settings.validated(60, workers, 0, None, True), Clock())
        run.offer(start)
        search_alone(run, search(line, run), math.inf)
        assert run.proved
        assert abs(run.best.objective - least) <= line.measure.tolerance


@pytest.mark.parametrize("search", [two_ended.search, sections.search])
@pytest.mark.parametrize("seed", audited(60))
def test_a_tree_finds_the_optimum(seed, search):
    assert_finds_the_optimum(search, *enumerated(seed), workers=1 + seed % 2)


@pytest.mark.parametrize("seed", audited(30))
def test_the_tree_for_two_machines_finds_the_optimum(seed):
    shop = enumerated(seed, machines=2, budgeted=1, rates=(0.5,))
    assert_finds_the_optimum(johnson_tree.search, *shop)


@pytest.mark.parametrize("seed", audited(10))
def test_an_lp_that_runs_out_of_memory_only_gives_weaker_bounds(seed, monkeypatch):
    monkeypatch.setattr(dual_simplex, "_MOST_NUMBERS", 50 + 40 * (seed % 10))
    assert_finds_the_optimum(two_ended.search, *enumerated(seed))


@pytest.mark.parametrize("seed", audited(60))
def test_each_better_sequence_lies_below_exactly_one_of_janiaks_children(seed):
    line, optima = enumerated(seed)

    def obeys(order, before):
        return not any(before[later, earlier] for earlier, later in combinations(order, 2))

    rng = random.Random(seed)
    for start in rng.sample(list(optima), 6):
        nodes = [sections._Node(list(start), np.zeros((line.jobs, line.jobs), bool))]
        while nodes:
            node = rng.choice(nodes)
            own = optima[tuple(node.order)]
            nodes = list(sections._children(node, own))
            assert all(obeys(child.order, child.before) for child in nodes)
            for order, other in optima.items():
                if other.makespan < own.makespan - 1e-7 and obeys(order, node.before):
                    assert sum(obeys(order, child.before) for child in nodes) == 1


def test_a_hard_shop_of_twenty_jobs_takes_few_nodes():
    problem = sw.generate("resource_flow_shop", seed=24, budget=0.1, jobs=20, machines=5)
    result = sw.solve(problem, "branch_and_bound", workers=1, max_iterations=5000, time_limit=120)
    assert (result.status, result.objective) == ("optimal", pytest.approx(874.16, abs=1e-3))


@pytest.mark.parametrize("seed", audited(30))
def test_the_bounds_for_two_machines_are_the_makespans_after_each_move(seed):
    rng = np.random.default_rng(seed)
    times = rng.integers(0, 9, (7, 2))
    for first, behind in combinations(range(8), 2):
        orders = (
            [*range(first), k, *(other for other in range(first, 7) if other != k)]
            for k in range(first, behind)
        )
        expected = [end_times(times[order])[-1, -1] for order in orders]
        assert johnson_tree._moved_ahead(times, first, behind - first).tolist() == expected
