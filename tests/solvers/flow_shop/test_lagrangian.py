"""The Lagrangian bounds and their tree, against every sequence of tiny lines."""

import random
from itertools import islice, permutations

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.core.objective import terms
from shopwright.models.flow_shop.instance import translate
from shopwright.solvers.flow_shop import bounds, lagrangian, path_bound, priced_tree
from shopwright.solvers.flow_shop.capacity_bound import LineCapacities
from shopwright.solvers.search.lagrangian.ascent import ascend
from shopwright.solvers.search.tree.depth_first import CUTOFF, FOUND, stack_for

from real_lines import awkward_real_line, best_values, sequence_values
from support import audited

TERMS = "makespan", "max_lateness", "total_tardiness", "tardy_jobs", "total_completion"


def crowded_line(seed):
    """Few machines and early due dates, so that the bounds are often tight and a fault shows."""
    rng = random.Random(f"crowded {seed}")
    count, machines = rng.randint(2, 6), [f"M{i + 1}" for i in range(rng.randint(1, 3))]
    unit, families = rng.choice([1, 1, 1, 10**11]), rng.choice(["ab", "abc", "abcdefghijk"])

    def time(most=9):
        return rng.randint(0, most * unit) * (rng.random() < 0.9)

    has_releases, has_weights = rng.random() < 0.3, rng.random() < 0.4
    jobs = [
        {"times": [time() for _ in machines], "due": time(4 * count) - unit}
        | {"release": time(15) * has_releases, "family": rng.choice(families)}
        | {"weight": rng.randint(0, 4) if has_weights else 2}
        for _ in range(count)
    ]
    data = {"kind": "flow_shop", "objective": rng.choice(TERMS), "jobs": jobs}
    if rng.random() < 0.5:
        data["changeovers"] = {
            machine: {a: {b: time(2 if a == b else 12) for b in families} for a in families}
            for machine in machines
        }
    held = [{}, {}, {"no_wait": True}, {"buffers": [rng.choice([0, 0, 1]) for _ in machines[1:]]}]
    return sw.parse(data | rng.choice(held))


def parts_of(line):
    steps = lagrangian.parts_of(line, bounds.by_aggregate(line))
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def first_pass(relaxation):
    return max(bound for bound in islice(ascend(relaxation), 61) if bound is not None)


def least_in_tree(tree, cutoff):
    explore, stack = tree.explorer(), stack_for(tree.depth, tree.width)
    stack.counters[CUTOFF] = cutoff
    assert explore(stack, 10**6)
    return stack.counters[CUTOFF] if stack.counters[FOUND] else None


@pytest.mark.parametrize("seed", audited(80))
@pytest.mark.parametrize("make", [awkward_real_line, crowded_line])
def test_no_prices_cut_off_the_optimum(make, seed, monkeypatch):
    # Even a tiny line is then cut into stretches of several positions.
    monkeypatch.setattr(path_bound, "_STRETCHES", (2, 2) if seed % 3 == 0 else (8, 8))
    monkeypatch.setattr(lagrangian, "_STEPS_FOR_A_MEAN_MACHINE", 30)
    problem = make(seed)
    line, data = translate(problem), problem.to_dict()
    values = (sequence_values(data, order) for order in permutations(range(line.jobs)))
    if line.jobs < 2 or (best := min(filter(None, values), default=None)) is None:
        return
    optimum = round(best[0] * line.measure.scale.ticks_per_unit)
    known, factors = bounds.by_aggregate(line), line.objective.factors
    for aggregate, relaxation, factor in parts_of(line):
        others = line.objective.combined((known | {aggregate: 0}).__getitem__)
        factor *= factors[aggregate]
        raised = first_pass(relaxation)
        assert factor * raised + others <= optimum
        for noise in (0, 0.02, 1):
            relaxation.multipliers += np.random.default_rng(seed).normal(
                0, noise, len(relaxation.multipliers)
            )
            assert factor * relaxation.bound() + others <= optimum
            tree = priced_tree.tree(line, relaxation.prices(), factor, others)
            assert least_in_tree(tree, optimum + 1) == optimum


def test_a_waiting_job_may_come_sooner_by_way_of_another():
    jobs = [{"name": name, "times": [1], "weight": w} for w, name in enumerate("ABCD", 1)]
    direct = {a: {b: 90 for b in "ABCD" if a + b not in "ABCD"} for a in "ABCD"}
    problem = sw.FlowShop(jobs=jobs, changeovers={"M1": direct}, objective="total_completion")
    line = translate(problem)
    tree = priced_tree.tree(line, LineCapacities(line, terms.COMPLETION).prices(), 1, 0)
    assert least_in_tree(tree, 31) == 1 + 2 * 2 + 3 * 3 + 4 * 4


@pytest.mark.parametrize("seed", audited(10))
def test_a_waiting_job_costs_no_more_than_at_any_later_end(seed):
    options = {"jobs": 12, "machines": 2, "max_time": 30, "max_weight": 3}
    line = translate(sw.generate("flow_shop", seed=seed, objective="tardy_jobs", **options))
    relaxation = LineCapacities(line, terms.TARDY if seed % 2 else terms.TARDINESS)
    first_pass(relaxation)
    prices, delays = relaxation.prices(), np.arange(2 * line.horizon)
    periods = np.arange(prices.worth.shape[1]) / prices.periods_per_tick
    for job, (first, second) in enumerate(line.times):
        late = np.maximum(0, delays + first + second - line.dues[job])
        costs = line.weights[job] * (np.sign(late) if seed % 2 else late)
        for worth, start, time in zip(prices.worth, (0, first), (first, second), strict=True):
            before, after = (np.interp(delays + start + t, periods, worth) for t in (0, time))
            costs = costs + after - before
        columns = np.minimum(delays * prices.delays_per_tick, prices.waiting.shape[1] - 1)
        least = np.minimum.accumulate(costs[::-1])[::-1]
        assert (prices.waiting[job, columns.astype(int)] <= least + 1e-9).all()


@pytest.mark.parametrize("jobs", range(2, 12))
def test_rounding_does_not_lift_a_bound_that_is_exact(jobs):
    release = 10**13 - 1
    line = translate(sw.FlowShop(jobs=[{"times": [0, 0, 0], "release": release}] * jobs))
    for is_sum, optimum in ((False, release), (True, jobs * release)):
        assert 0.999999 * optimum < path_bound.Paths(line, None, is_sum).bound() <= optimum


@pytest.mark.parametrize("seed", audited(10))
@pytest.mark.parametrize("is_blocking", [False, True])
def test_the_method_proves_a_tiny_line(is_blocking, seed):
    problem = crowded_line(seed)
    if is_blocking:
        fields = {"objective": "makespan", "no_wait": False}
        problem = sw.parse(
            problem.to_dict() | fields | {"buffers": [0] * (len(problem.machine_names) - 1)}
        )
    result = sw.solve(problem, "lagrangian", workers=1)
    assert (result.status, (result.objective,)) == ("optimal", best_values(problem))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"objective": "total_completion"}, 0.55),
        ({"objective": "total_completion", "max_weight": 10, "releases": 0.5}, 0.4),
        ({"objective": "total_completion", "no_wait": True}, 0.85),
        ({"objective": "total_tardiness", "no_wait": True, "max_weight": 5}, 0.25),
        ({"objective": {"makespan": 20, "total_completion": 1}, "families": 100}, 0.45),
        ({"buffers": 1, "max_buffer": 0}, 0.5),
    ],
    ids=str,
)
def test_the_bound_closes_much_of_the_gap_of_a_longer_line(options, share):
    problem = sw.generate("flow_shop", seed=1, jobs=40, machines=6, **options)
    good = sw.solve(problem, "iterated_greedy", workers=1, max_iterations=5000)
    bound = sw.solve(problem, "lagrangian", workers=1, max_iterations=20_000).bound
    assert share < (bound - good.bound) / (good.objective - good.bound) <= 1


def test_counted_iterations_give_the_same_bound_every_time():
    problem = sw.generate("flow_shop", jobs=30, machines=5, objective="total_completion")
    found = [sw.solve(problem, "lagrangian", workers=w, max_iterations=2000).bound for w in (1, 2)]
    assert found[0] == found[1] > sw.solve(problem, "neh").bound


@pytest.mark.slow
def test_a_line_with_buffers_is_bounded_by_the_same_line_without():
    problem = sw.read("taillard/fs002", buffers=[2] * 4)
    # The published optimum without buffers.
    assert sw.solve(problem, "lagrangian", workers=1, max_iterations=5000).bound == 1359


def test_auto_reports_the_lagrangian_bound():
    problem = sw.generate("flow_shop", jobs=70, machines=5, objective="total_completion")
    result = sw.solve(problem, workers=2, max_iterations=200)
    assert result.bound >= sw.solve(problem, "lagrangian", max_iterations=200).bound
    assert result.bound > 1.05 * sw.solve(problem, "neh").bound
