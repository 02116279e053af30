"""A neighbourhood's small model against the whole shop's, and its schedules against the checker."""

import random

import pytest
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.models.job_shop.cp import JobShopCp
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.job_shop.neighbourhoods import kinds
from shopwright.solvers.job_shop.neighbourhoods.excerpt import Excerpt
from shopwright.solvers.job_shop.neighbourhoods.knock_on import Slacks
from shopwright.solvers.job_shop.neighbourhoods.model import NeighbourhoodCp

from support import REGULAR, audited, awkward_real_shop


class Neighbourhood:
    """Of a problem's first schedule, picked at random."""

    def __init__(self, problem, seed, size, pick=None):
        rng, shop = random.Random(seed), JOB_SHOP.prepare(problem)
        run = Run(shop, Settings(), Clock())
        if not JOB_SHOP.conflict(shop):
            JOB_SHOP.begin(shop, run)
        if run.best is None:
            pytest.skip("no rule finds a schedule")
        self.shop, self.plan, self.window = shop, run.best, JOB_SHOP.window(shop, run, run.best)
        slacks = Slacks(shop.timeline(self.plan))
        self.kept = (pick or rng.choice(kinds.kinds_for(shop)))(slacks.timeline, size, rng)
        if not self.kept.free:
            pytest.skip("nothing is set free")
        self.excerpt = Excerpt(shop, self.kept, self.window.horizon)
        self.built = NeighbourhoodCp(self.excerpt, slacks, self.plan, self.window, lambda: None)


def solved(model):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_deterministic_time = 1, 1
    assert solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value), list(solver.response_proto.solution)


@pytest.mark.parametrize("seed", audited(80))
def test_with_any_fields_a_neighbourhood_has_a_schedule_that_passes_the_checker(seed):
    problem = awkward_real_shop(seed, jobs=7, machines=4)
    own = Neighbourhood(problem, seed, size=seed % 4 + 1)
    if found := own.built.schedule(solved(own.built.model)[1]):
        verdict = sw.check(problem, own.shop.solution(found))
        assert verdict.feasible
        assert verdict.objective == own.shop.measure.scale.units(found.objective)


@pytest.mark.parametrize("seed", audited(15))
def test_without_breaks_a_window_has_the_optimum_that_it_has_in_the_whole_model(seed):
    options = {"objective": REGULAR[seed % 5], "lags": 0.3, "setups": 0.3, "releases": 0.3}
    problem = sw.generate("job_shop", seed=seed, jobs=8, machines=4, max_weight=3, **options)
    own = Neighbourhood(problem, seed, size=7, pick=kinds.window)
    whole = JobShopCp(own.shop, own.window, lambda: None, own.kept)
    begin = min(own.plan.starts[i] for i in own.kept.free) * bool(own.kept.first)
    for i in own.kept.free:
        whole.model.add(whole.starts[i] >= begin)
    optimum, values = solved(own.built.model)
    assert own.built.schedule(values).objective <= optimum <= solved(whole.model)[0]


@pytest.mark.parametrize("seed", audited(15))
def test_work_centres_and_crews_are_not_overbooked_beyond_the_border(seed):
    options = {"resources": 2, "skills": 2, "max_count": 3, "any_order": 0.3, "needs": 0.8}
    problem = sw.generate(
        "job_shop", seed=seed, jobs=10, machines=3, objective="total_completion", **options
    )
    own = Neighbourhood(problem, seed, size=5, pick=kinds.window)
    estimate, values = solved(own.built.model)
    assert own.built.schedule(values).objective <= estimate


@pytest.mark.slow
def test_the_model_of_a_window_does_not_grow_with_the_shop():
    problem = sw.generate("job_shop", jobs=200, machines=5, resources=2, max_count=2)
    assert Neighbourhood(problem, 0, size=20, pick=kinds.window).excerpt.shop.size < 80


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"buffers": 0.6}, {"max_lags": 0.4}, {"rejects": 0.3}])
def test_the_search_improves_a_shop_with_crews_and_breaks(options):
    objective = {"total_completion": 1, "cost": 1}
    problem = sw.generate(
        "job_shop", jobs=20, machines=5, resources=2, breaks=2, objective=objective, **options
    )
    first, second = (sw.solve(problem, "lns", max_iterations=8, workers=1) for _ in range(2))
    assert first.objective == second.objective < sw.solve(problem, "serial").objective
