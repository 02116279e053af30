"""The bisection of targets against enumeration."""

import pytest

import shopwright as sw
from shopwright.solvers.backends.targets import TargetSearch
from shopwright.solvers.core.portfolio import search_alone
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop.kind import JOB_SHOP

from support import audited


@pytest.mark.parametrize("seed", audited(12))
def test_from_a_bound_of_zero_it_proves_the_optimum_of_an_open_shop(seed):
    options = {"any_order": 1, "releases": 0.5, "max_time": 9, "decimals": seed % 2}
    problem = sw.generate("job_shop", seed=seed, jobs=3, machines=2, **options)
    shop = JOB_SHOP.prepare(problem)
    run = Run(shop, Settings(workers=1 + seed % 2), Clock())
    JOB_SHOP.construct(shop, run)
    run.raise_bound(0)
    search_alone(run, TargetSearch(JOB_SHOP, shop, run), patience=10**6)
    assert run.proved
    assert shop.measure.scale.units(run.bound) == sw.solve(problem, "enumerate").objective
