import random

import pytest

import shopwright as sw
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.cyclic_cell.bounds import shared_work
from shopwright.solvers.cyclic_cell.enumeration import all_rounds
from shopwright.solvers.cyclic_cell.subsets import Subsets

from support import audited


def tiny_cell(seed):
    rng = random.Random(seed)
    copies = rng.choice([[1], [1] * 3, [1] * 4, [1] * 5, [2, 1, 2], [1, 1, 3], [2, 3]])
    longest, setup = rng.choice([(0, 9), (2, 2), (20, 0), (20, 5), (9, 30), (10**13, 10**13)])
    problem = sw.CyclicCell(
        machines=rng.randint(1, 4),
        jobs=[{"time": rng.randint(0, longest), "demand": n} for n in copies],
        setups=[[rng.randint(0, setup) for _ in copies] for _ in copies],
    )
    return CyclicCellInstance(problem)


@pytest.mark.parametrize("seed", audited(200))
def test_it_finds_the_optimum_that_is_just_below_the_cutoff(seed):
    cell = tiny_cell(seed)
    best = min(plan.objective for plan in all_rounds(cell))
    run = Run(cell, Settings.validated(60, 1, 0, None, True), Clock())
    run.offer(Rounds([], best + (1 if seed % 3 else cell.horizon + 1)))
    for _ in Subsets(cell, run).worker(0, None):
        pass
    assert (run.best.objective, run.bound) == (best, best)
    assert sorted(job for order in run.best.orders for job in order) == cell.part_set
    assert shared_work(cell) <= best


def test_too_many_sets_are_refused():
    with pytest.raises(sw.UnsupportedError, match="2,097,152 sets of jobs"):
        sw.solve(sw.generate("cyclic_cell", jobs=22), "subsets")
