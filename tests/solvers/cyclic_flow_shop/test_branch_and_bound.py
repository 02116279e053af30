import random
from itertools import permutations

import pytest

import shopwright as sw
from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.cyclic_flow_shop import branch_and_bound
from shopwright.solvers.search.blocking.bound import Windows

from support import audited


def tiny_line(seed):
    rng = random.Random(seed)
    machines, most = rng.randint(1, 6), rng.choice([1, 3, 20, 99, 10**13])
    copies = rng.choice([[1, 1], [1] * 4, [1] * 5, [1] * 6, [2, 1, 2], [3, 1, 1, 1], [3, 4]])
    jobs = [{"times": [rng.randint(0, most) for _ in range(machines)], "demand": n} for n in copies]
    sizes = rng.choice([[0], [0], [0, 0, 1], [0, 1, 2, None]])
    buffers = [rng.choice(sizes) for _ in range(machines - 1)]
    return CyclicFlowShopInstance(sw.CyclicFlowShop(jobs=jobs, buffers=buffers))


def optimum(line):
    first, *others = line.part_set
    return min(line.evaluate([first, *order]).objective for order in set(permutations(others)))


@pytest.mark.parametrize("seed", audited(150))
def test_it_finds_the_optimum_that_is_just_below_the_cutoff(seed, monkeypatch):
    """A bound that is too high by one tick would hide it. Workers take turns node by node."""
    monkeypatch.setattr(branch_and_bound, "_WORK_PER_STEP", 0)
    if seed % 5 == 0:
        monkeypatch.setattr(branch_and_bound, "MOST_ENTRIES", 0)
    line, workers = tiny_line(seed), 1 + seed % 4
    best, run = optimum(line), Run(line, Settings.validated(60, workers, 0, None, True), Clock())
    run.offer(Cycle(line.part_set, best + (line.time.step if seed % 3 else line.horizon + 1)))
    search = branch_and_bound.BranchAndBound(line, run)
    for _ in zip(*(search.worker(number, None) for number in range(workers)), strict=False):
        if run.done:
            break
    assert (run.best.objective, run.bound) == (best, best)
    assert sorted(run.best.jobs) == line.part_set


@pytest.mark.parametrize("seed", audited(40))
def test_windows_of_every_length_give_a_bound(seed):
    line = tiny_line(seed)
    windows = Windows(line.times, dict(line.binding), line.copies)
    for _ in windows.improve():
        pass
    assert windows.bound <= optimum(line)


@pytest.mark.slow
def test_a_line_of_sixteen_jobs_is_proved_in_few_nodes():
    problem = sw.generate("cyclic_flow_shop", seed=1, jobs=16, machines=5)
    result = sw.solve(problem, "branch_and_bound", workers=1, max_iterations=2_000_000)
    assert result.status == "optimal"


@pytest.mark.slow
def test_the_bound_halves_the_gap_of_the_quick_ones():
    problem = sw.read("taillard/fs041", kind="cyclic_flow_shop")
    quick = sw.solve(problem, "profile_fitting").bound
    found = sw.solve(problem, "iterated_greedy", workers=1, max_iterations=20_000).objective
    bound = sw.solve(problem, "lagrangian", workers=1, max_iterations=10_000).bound
    assert (quick + found) / 2 < bound < found
