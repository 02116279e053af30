"""The parts of the branch and bound, each against plain dynamic programming or enumeration."""

import random
from itertools import accumulate, permutations

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.flow_shop.instance import translate
from shopwright.solvers.search.single_machine.tardiness import prices, tree
from shopwright.solvers.search.single_machine.tardiness.instance import Reduction, with_windows
from shopwright.solvers.search.tree.depth_first import CUTOFF, FOUND, ROUND, stack_for

from support import audited


def random_jobs(rng, count):
    """Times, weights and due dates, mostly from so few values that many are equal."""
    longest, heaviest = rng.choice([1, 2, 3, 5, 20]), rng.choice([1, 2, 3, 9])
    least = rng.choice([0, 1, 1])
    times = [rng.randint(least, longest) for _ in range(count)]
    first, last = sorted(rng.randint(-2, sum(times)) for _ in range(2))
    return [(time, rng.randint(least, heaviest), rng.randint(first, last)) for time in times]


def as_problem(jobs):
    fields = [{"times": [time], "weight": weight, "due": due} for time, weight, due in jobs]
    return sw.FlowShop(objective="total_tardiness", jobs=fields)


def optimum(jobs):
    best, work = [0], [0]
    for subset in range(1, 2 ** len(jobs)):
        own = [(subset ^ 1 << j, job) for j, job in enumerate(jobs) if subset >> j & 1]
        work.append(end := work[own[0][0]] + own[0][1][0])
        best.append(min(best[rest] + weight * max(0, end - due) for rest, (_, weight, due) in own))
    return best[-1]


def reduced(rng, count):
    """Cases of which the reduction leaves something."""
    while True:
        line = translate(as_problem(jobs := random_jobs(rng, count)))
        if len((reduction := Reduction(line)).jobs.times):
            return jobs, line, reduction


def at_random_rates(jobs, rng):
    priced = prices.free_time(jobs, rng.choice([1, 3, 8, 200]))
    rates = np.array(sorted(rng.uniform(0, 9) for _ in priced.rates)[::-1]) * rng.choice([0, 1, 1])
    return priced, prices.relax(jobs, priced, rates, jobs.times.copy(), np.zeros_like(rates))


def by_the_tree_alone(jobs):
    own = tree.tree(jobs, prices.free_time(jobs, 1), list)
    stack = stack_for(own.depth, own.width)
    stack.counters[CUTOFF] = 2**62
    assert own.explorer()(stack, 10**5)
    return stack.counters[CUTOFF]


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(6))
def test_the_tree_finds_the_optimum_by_itself(seed):
    rng = random.Random(seed)
    for case in range(500):
        stated, line, reduction = reduced(rng, rng.randint(2, 8))
        jobs = with_windows(reduction.jobs, lambda: None) if case % 4 else reduction.jobs
        own = tree.tree(jobs, at_random_rates(jobs, rng)[0], reduction.whole)
        best, explore = optimum(stated), own.explorer()
        # The later rounds meet what the earlier ones have left in the memory.
        for number, cutoff in enumerate([best, best + 1, 2**62], 1):
            stack = stack_for(own.depth, own.width)
            stack.counters[CUTOFF], stack.counters[ROUND] = cutoff, number
            assert explore(stack, 10**6)
            assert stack.counters[CUTOFF] == best, stated
            if cutoff > best:
                order = own.plan(stack.best[: stack.counters[FOUND]].tolist())
                assert line.evaluate(order).objective == best, stated


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(4))
def test_the_windows_hold_the_best_sequence(seed):
    rng = random.Random(seed)
    for _ in range(500):
        jobs = with_windows(reduced(rng, rng.randint(2, 5))[2].jobs, lambda: None)
        times, weights, dues = (column.tolist() for column in jobs[:3])

        def ends(order, times=times):
            return zip(order, accumulate(times[j] for j in order), strict=True)

        _, _, best = min(
            (
                sum(weights[j] * max(0, end - dues[j]) for j, end in ends(o)),
                [-j for j in o[::-1]],
                o,
            )
            for o in permutations(range(len(times)))
        )
        assert all(jobs.earliest[j] <= end <= jobs.latest[j] for j, end in ends(best)), jobs


@pytest.mark.parametrize("seed", audited(3))
def test_the_bound_is_that_of_trying_every_end(seed):
    rng = random.Random(seed)
    for _ in range(100):
        stated, _, reduction = reduced(rng, 6)
        jobs = with_windows(reduction.jobs, lambda: None)
        priced, bound = at_random_rates(jobs, rng)
        ticks = [int(priced.rates[t // 2**priced.shift]) for t in range(jobs.total_time)]
        total = sum(
            min(
                priced.scale * weight * max(0, end - due) + sum(ticks[end - time : end])
                for end in range(first, last + 1)
            )
            for time, weight, due, first, last in np.transpose(jobs[:5]).tolist()
        )
        assert bound == jobs.fixed - (sum(ticks) - total) // priced.scale <= optimum(stated)


@pytest.mark.parametrize("unit", [1, 10**4, 10**10])
@pytest.mark.parametrize("seed", audited(4))
def test_the_method_proves_the_optimum_at_any_horizon(seed, unit):
    rng = random.Random(seed)
    jobs = [
        (rng.randint(1, 99 * unit), rng.randint(1, 9), rng.randint(0, 300 * unit))
        for _ in range(11)
    ]
    result = sw.solve(as_problem(jobs), "emmons", workers=1 + seed % 2)
    assert (result.status, result.objective) == ("optimal", optimum(jobs))


def tight(count, seed=0):
    rng = random.Random(seed)
    dues = (rng.randint(5 * count, 35 * count) for _ in range(count))
    return [(rng.randint(1, 99), rng.randint(1, 10), due) for due in dues]


@pytest.mark.parametrize("urgent", [56, 60, 63, 118, 125])
def test_sets_that_take_two_words_or_do_not_fit(urgent):
    """The urgent jobs come first in any case, and push the numbers of the others up."""
    for seed in range(15):
        own = tight(8, seed)
        jobs = [(1, 10, 0)] * urgent + [(time, weight, due + urgent) for time, weight, due in own]
        reduced = with_windows(Reduction(translate(as_problem(jobs))).jobs, lambda: None)
        assert by_the_tree_alone(reduced) == 5 * urgent * (urgent + 1) + optimum(own)


def test_a_swap_that_gains_anywhere_but_at_a_due_date_excludes_nothing():
    jobs = [(1, 1, 0), (4, 100, 4), (3, 2, 7), (3, 100, 10)]
    assert by_the_tree_alone(Reduction(translate(as_problem(jobs))).jobs) == optimum(jobs)


def test_auto_proves_sixty_jobs():
    result = sw.solve(as_problem(tight(60)), max_iterations=100_000, workers=1)
    assert result.status == "optimal"


@pytest.mark.slow
def test_a_large_problem_gets_a_close_bound():
    result = sw.solve(as_problem(tight(300)), max_iterations=3000, workers=1)
    assert result.status == "feasible"
    assert result.gap < 0.02
