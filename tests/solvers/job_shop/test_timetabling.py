"""The search for rigid jobs, against CP-SAT's optimum and the checker."""

import pytest

import shopwright as sw
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop import reinsertion
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.job_shop.reinsertion.timetabling import Timetabling

from support import audited


def searched(problem, worker):
    """Without a first schedule, so that all it has is its own. Worker 1 begins on the mirror."""
    shop = JOB_SHOP.prepare(problem)
    run = Run(shop, Settings(), Clock())
    search = reinsertion.best(shop, run)
    assert isinstance(search, Timetabling)
    list(search.worker(worker, 500))
    verdict = sw.check(problem, shop.solution(run.best))
    assert verdict.feasible
    return verdict.objective


@pytest.mark.parametrize("seed", audited(12))
def test_it_finds_the_optimum_of_two_jobs_with_setups_and_releases(seed):
    """One of two jobs starts at its earliest, so some order gives the optimum."""
    options = {"setups": 0.5, "releases": seed % 3 / 2, "decimals": seed % 2}
    problem = sw.generate("job_shop", seed=seed, jobs=2, machines=5, no_wait=True, **options)
    assert searched(problem, seed % 2) == sw.solve(problem, "cp", workers=1).objective


@pytest.mark.parametrize("worker", [0, 1])
def test_it_beats_the_rules_forward_and_on_the_mirror_image(worker):
    problem = sw.generate("job_shop", jobs=12, machines=6, no_wait=True, setups=0.3)
    assert searched(problem, worker) < 0.95 * sw.solve(problem, "serial").objective
