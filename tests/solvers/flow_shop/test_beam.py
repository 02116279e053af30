import itertools
import random
from types import SimpleNamespace

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.flow_shop.instance import translate
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.flow_shop.beam import levels, search
from shopwright.solvers.flow_shop.beam.allowances import Allowances
from shopwright.solvers.flow_shop.beam.arrays import ScaledLine, regrets
from shopwright.solvers.flow_shop.beam.due_dates import with_due_dates
from shopwright.solvers.flow_shop.beam.guides import Recipe, guide_for, recipes_for
from shopwright.solvers.flow_shop.beam.passes import Pass
from shopwright.solvers.flow_shop.beam.rounds import Attempt, Rounds
from shopwright.solvers.flow_shop.kind import FLOW_SHOP

from support import audited

OBJECTIVES = (
    *("makespan", "makespan", "total_completion", "total_tardiness", "tardy_jobs"),
    {"makespan": 3, "total_completion": 1},
    {"makespan": 1, "total_tardiness": 2, "tardy_jobs": 50},
)


def random_line(seed, jobs, **fixed):
    rng = random.Random(seed)
    options = {
        "machines": rng.randint(1, 5),
        "min_time": rng.choice([0, 1]),
        "max_time": rng.choice([2, 99]),
        "objective": rng.choice(OBJECTIVES),
        "max_weight": rng.choice([1, 9]),
        "releases": rng.choice([0, 0, 0.5]),
        "families": rng.choice([0, 3, 20]),
        "buffers": rng.choice([0, 0.5, 1]),
        "max_buffer": rng.choice([0, 3]),
        "no_wait": rng.random() < 0.15,
    }
    return sw.generate("flow_shop", seed=seed, jobs=jobs, **options | fixed)


def value_of(problem, order):
    return sw.check(problem, {"sequence": [problem.job_names[j] for j in order]}).objective


def finished(line, guide, width):
    done = Pass(line, guide, np.full(line.jobs, width), np.zeros(line.jobs))
    done.advance(width * line.jobs)
    assert done.is_over
    return done


@pytest.mark.parametrize("seed", audited(60))
def test_the_last_level_has_the_checkers_values(seed):
    problem = random_line(seed, jobs=(1, 2, 16, 17, 35)[seed % 5])
    line = translate(problem)
    scaled, recipe = ScaledLine(line), recipes_for(line)[0]
    if any(line.buffers.values()):
        recipe = recipe._replace(back=0)
    guide = guide_for(scaled, recipe)
    if line.objective.needs_due:
        order = list(range(line.jobs))
        guide = with_due_dates(guide, scaled, recipe, order, line.ends(order)[:, -1] / scaled.unit)
    done = finished(scaled, guide, width=4)
    for node, value in enumerate(done.values()):
        expected = value_of(problem, done.order(node))
        assert value == pytest.approx(expected / scaled.cost_unit, abs=2e-3)


@pytest.mark.parametrize("seed", audited(30))
def test_a_pass_of_one_node_takes_the_job_that_its_guide_prefers(seed):
    line = translate(random_line(seed, jobs=19, objective="makespan", max_time=99))
    scaled = ScaledLine(line)
    guide = guide_for(scaled, Recipe())
    guide.rates[:, 0, -1] = 1
    order = finished(scaled, guide, width=1).order(0)
    for k in range(line.jobs):
        starts = [line.starts([*order[:k], job])[-1, -1] for job in order[k:]]
        assert starts[0] == min(starts)


@pytest.mark.parametrize("seed", audited(20))
def test_the_beam_finds_the_best_order_of_a_few_jobs(seed):
    problem = random_line(seed, jobs=4)
    best = min(value_of(problem, order) for order in itertools.permutations(range(4)))
    assert sw.solve(problem, "beam", workers=1, max_iterations=1000).objective == best


def test_a_regret_is_what_going_first_adds_to_smiths_order():
    weights, lengths = np.array([2.0, 1, 0, 3]), np.array([4.0, 1, 5, 0])

    def cost(order):
        return weights[list(order)] @ lengths[list(order)].cumsum()

    costs = {order: cost(order) for order in itertools.permutations(range(4))}
    first = [min(value for order, value in costs.items() if order[0] == j) for j in range(4)]
    assert regrets(weights, lengths).tolist() == [value - min(first) for value in first]


def test_a_job_that_fits_behind_no_other_gets_the_largest_allowance():
    data = sw.generate("flow_shop", jobs=20, machines=4, min_time=45, max_time=55).to_dict()
    data["jobs"][7]["times"] = [90, 10, 90, 10]
    line = ScaledLine(translate(sw.parse(data | {"buffers": [0, 0, 0]})))
    allowances = Allowances(line, np.random.default_rng(0))
    assert sum(allowances.improve(width=1000, nodes=100)) > 0
    assert allowances.values.argmax() == 7


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fields", "best_known", "excess"),
    [({"objective": "total_completion"}, 365333, 0.006), ({"buffers": [0] * 19}, 7664, 0.025)],
)
def test_the_guides_come_close_to_the_best_known_values(fields, best_known, excess):
    problem = sw.read("taillard/fs081", **fields)
    first, second = (sw.solve(problem, "beam", workers=1, max_iterations=300_000) for _ in range(2))
    assert first.objective <= best_known * (1 + excess)
    assert first.solution == second.solution


def test_the_beam_leads_insertions_on_a_long_line_with_due_dates():
    data = sw.generate("flow_shop", jobs=100, machines=10, objective="total_tardiness").to_dict()
    for k, job in enumerate(data["jobs"]):
        job["due"] = 1000 + 35 * k
    by_beam, by_insertions = (
        sw.solve(sw.parse(data), method, workers=1, max_iterations=iterations).objective
        for method, iterations in (("beam", 100_000), ("iterated_greedy", 2000))
    )
    assert by_beam < 0.95 * by_insertions


def test_the_stride_doubles_after_a_pass_that_ends_at_its_limit_and_else_shrinks():
    rounds = Rounds(recipes=2, workers=1, widest=100)
    first = rounds.next_attempt(best=100_000, bound=90_000, fits=None)
    rounds.record(first, round(first.limit))
    second = rounds.next_attempt(round(first.limit), 90_000, None)
    assert (second.stride, second.recipe) == (2 * first.stride, first.recipe)
    rounds.record(second, 110_000)
    assert rounds.next_attempt(round(first.limit), 90_000, None).stride < second.stride


@pytest.mark.slow
def test_a_lower_limit_takes_the_beam_further_on_a_line_with_a_bottleneck():
    result = sw.solve(sw.read("taillard/fs103"), "beam", workers=1, max_iterations=1_000_000)
    assert result.objective <= 1.004 * 11281


def test_all_lines_share_one_compiled_kernel():
    for seed in range(10):
        sw.solve(random_line(seed, jobs=1 + 3 * seed), "beam", workers=1, max_iterations=100)
    assert len(levels.advance.signatures) == 1


def test_a_beam_that_falls_behind_narrows_to_finish_in_time(monkeypatch):
    clock, advance = SimpleNamespace(elapsed=0.0), levels.advance

    def slowing_down(*given):
        clock.elapsed += 0.1 if clock.elapsed < 3 else 0.3
        return advance(*given)

    monkeypatch.setattr(levels, "advance", slowing_down)
    monkeypatch.setattr(search, "time", SimpleNamespace(perf_counter=lambda: clock.elapsed))
    monkeypatch.setattr(Rounds, "next_attempt", lambda *_: Attempt(3000, 0, 6400, 1))
    line = translate(sw.read("taillard/fs081"))
    run = Run(line, Settings(time_limit=10, workers=1, seed=0), clock)
    FLOW_SHOP.begin(line, run)
    start, steps = run.best, search.IterativeBeam(line, run).worker(0, None)
    while run.best is start and not run.done:
        next(steps)
    assert run.best.objective < start.objective
    assert 3 < clock.elapsed <= 10
