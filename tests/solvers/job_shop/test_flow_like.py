import random

import pytest
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.job_shop import flow_like

from support import awkward_job_shop


def routed(*routes, **fields):
    jobs = [{"operations": [{"machine": m, "time": t} for m, t in route]} for route in routes]
    return sw.parse({"kind": "job_shop", "jobs": jobs, **fields})


@pytest.mark.slow
def test_a_flow_shop_written_as_a_job_shop_comes_close_to_its_best_permutation(monkeypatch):
    """CP-SAT, which comes last, would take minutes over as many conflicts as the searches have
    iterations."""
    solve = cp_model.CpSolver.solve

    def briefly(solver, *arguments):
        solver.parameters.max_number_of_conflicts = 10
        return solve(solver, *arguments)

    monkeypatch.setattr(cp_model.CpSolver, "solve", briefly)
    line = sw.read("taillard/fs042")
    problem = routed(*(zip(line.machine_names, job.times, strict=True) for job in line.jobs))
    first, second = (sw.solve(problem, workers=1, max_iterations=20_000) for _ in range(2))
    assert first.objective <= 2867 * 1.02
    assert first.solution == second.solution


def test_the_line_follows_the_routes_and_fills_in_skipped_machines():
    line = flow_like.as_line(
        translate(routed([("b", 1), ("c", 2)], [("a", 3), ("b", 4), ("c", 5)]))
    )
    assert line.times.tolist() == [[0, 1, 2], [3, 4, 5]]


@pytest.mark.parametrize(
    "problem",
    [
        routed([("a", 1), ("b", 2)], [("b", 3), ("a", 4)]),
        routed([("a", 1), ("b", 2), ("a", 3)]),
        routed([("a", 1)], [("b", 1)], [("c", 1)]),
        routed([("a", 1), ("b", 2)], objective="total_completion"),
    ],
    ids=["opposite routes", "a return", "mostly skipped", "another objective"],
)
def test_other_shops_are_no_line(problem):
    assert flow_like.as_line(translate(problem)) is None


def test_the_permutation_keeps_every_rule_and_claims_no_bound():
    offered = 0
    for seed in range(400):
        problem = awkward_job_shop(seed)
        shop = translate(problem)
        run = Run(shop, Settings(time_limit=60, workers=1, seed=0, max_iterations=50), Clock())
        flow_like.offer_permutation(shop, run)
        assert run.bound is None
        if run.best:
            offered += 1
            verdict = sw.check(problem, shop.solution(run.best))
            assert verdict.feasible
            assert verdict.objective == shop.measure.scale.units(run.best.objective)
    assert offered >= 10


@pytest.mark.slow
def test_long_times_with_decimals():
    rng = random.Random(0)
    times = [0.000001, 3, 999_999.5]
    problem = routed(*([(m, rng.choice(times)) for m in "abcdefgh"] for _ in range(20)))
    assert flow_like.as_line(translate(problem)).times.max() <= 10**6
    assert sw.check(problem, sw.solve(problem, workers=1, max_iterations=200)).feasible


def test_no_iterations_leave_the_jobs_as_listed():
    line = sw.generate("flow_shop", jobs=8, machines=4)
    shop = translate(
        routed(*(zip(line.machine_names, job.times, strict=True) for job in line.jobs))
    )
    values = []
    for iterations in (0, 1000):
        run = Run(shop, Settings(max_iterations=iterations), Clock())
        flow_like.offer_permutation(shop, run)
        values.append(run.best.objective)
    assert values[0] == sw.check(line, {"sequence": line.job_names}).objective > values[1]
