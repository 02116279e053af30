"""First schedules where several machines may not stand idle."""

import pytest

import shopwright as sw
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop import no_idle
from shopwright.solvers.job_shop.kind import JOB_SHOP

from support import audited, awkward_real_shop


def verdict_on_first_schedule(problem):
    shop = JOB_SHOP.prepare(problem)
    run = Run(shop, Settings(), Clock())
    if not JOB_SHOP.conflict(shop):
        no_idle.offer_first_schedule(shop, run)
    return run.best and sw.check(problem, shop.solution(run.best))


@pytest.mark.parametrize("options", [{}, {"setups": 0.5}, {"flexibility": 0.3, "releases": 0.3}])
def test_it_finds_one_where_routes_cross_between_those_machines(options):
    problem = sw.generate("job_shop", jobs=40, machines=8, no_idle=0.6, seed=1, **options)
    assert verdict_on_first_schedule(problem).feasible


@pytest.mark.parametrize("seed", audited(60))
def test_whatever_it_finds_keeps_every_other_rule_too(seed):
    verdict = verdict_on_first_schedule(awkward_real_shop(seed, jobs=5, no_idle=0.6))
    assert verdict is None or verdict.feasible
