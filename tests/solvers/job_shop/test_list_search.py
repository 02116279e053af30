"""The list search on shops that mix all that it supports."""

import random

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.rows import solution_of
from shopwright.solvers.job_shop.list_search import annealing
from shopwright.solvers.job_shop.list_search.calendars import calendars_of, span
from shopwright.solvers.job_shop.list_search.decoding import ALWAYS, decode, empty_draft
from shopwright.solvers.job_shop.list_search.energy import Scales
from shopwright.solvers.job_shop.list_search.first_list import FirstList
from shopwright.solvers.job_shop.list_search.loads import Workload
from shopwright.solvers.job_shop.list_search.objective import goal_of
from shopwright.solvers.job_shop.list_search.translation import Found, Translation
from shopwright.solvers.search.kernels import kernel

from support import audited

INGREDIENTS = [
    {"max_count": 3},
    {"flexibility": 0.5},
    {"setups": 0.5},
    {"families": 3, "initial_families": 0.5},
    {"breaks": 3, "resumable": 0.5, "setup_in_breaks": 0.5},
    {"resources": 3, "skills": 2, "resource_breaks": 2},
    {"modes": 0.4, "no_machine": 0.2},
    {"lags": 0.3, "releases": 0.5},
    {"transfer_batches": 0.5},
    {"job_after": 0.3},
    {"rejects": 0.3, "one_of": 0.3},
]
OBJECTIVES = [
    "total_tardiness",
    "makespan",
    "tardy_jobs",
    "max_lateness",
    {"total_completion": 1, "total_setup": 2},
]


def mixed(seed, **size):
    draw, options = random.Random(seed), {}
    for ingredient in INGREDIENTS:
        options |= ingredient if draw.random() < 0.6 else {}
    objective = draw.choice(OBJECTIVES)
    if "rejects" in options:
        objective = (objective if isinstance(objective, dict) else {objective: 1}) | {"cost": 1}
    options |= {"objective": objective, "max_weight": 3, "dues": 1}
    return sw.generate("job_shop", seed=seed, **options | size)


@pytest.mark.parametrize("seed", audited(40))
def test_the_schedule_of_a_chain_passes_the_checker_without_retiming(seed):
    problem = mixed(seed, jobs=12, machines=4)
    shop = translate(problem)
    translation, goal = Translation(shop), goal_of(shop.objective)
    project, first = translation.project, translation.found(None)
    draft = empty_draft(project, seed)
    draft.plan.key[:], draft.plan.option[:] = first.start, first.option
    decode(project, goal.counts, draft, 0, 1, ALWAYS)
    chain, energy = annealing.chain_from(draft), Scales(shop, project, goal, 500, 50).energy(3, 1)
    annealing.anneal(project, goal, energy, draft, chain, 10**9, 2000)

    assert all(map(np.array_equal, chain.kept, draft.plan))
    best = Found(chain.values[annealing.BEST], chain.best.option, chain.best.start)
    timeline = translation.timeline(best)
    assert shop.objective.value(timeline.job_times) == best.value
    solution = solution_of(timeline, shop.scale.units)
    assert sw.check(problem, solution).violations == ()


@pytest.mark.parametrize("seed", audited(30))
def test_it_reaches_the_optimum_of_a_tiny_mixed_shop(seed):
    problem = mixed(seed, jobs=3, machines=2, max_time=6, pins=0.06, deadlines=0.1, any_order=0.3)
    proved = sw.solve(problem, "cp", workers=1, warm_start=False)
    if "list_search" not in sw.methods(problem) or proved.status != "optimal":
        pytest.skip("the shop is infeasible, or left to the searches on the graph")
    found = sw.solve(problem, "list_search", workers=1, max_iterations=5000)
    assert found.objective == proved.objective


def one_booth(*jobs, **fields):
    listed = [job | {"operations": [{"machine": "booth", "time": job.pop("time")}]} for job in jobs]
    return sw.JobShop(machines=[{"name": "booth", "count": 2}], jobs=listed, **fields)


def test_a_later_level_improves_below_the_ceiling_of_the_earlier_one():
    jobs = [{"time": time, "due": 5 if time < 3 else 99} for time in (3, 3, 2, 2, 2)]
    problem = one_booth(*jobs, objective=["total_tardiness", "makespan"])
    result = sw.solve(problem, "list_search", workers=1, max_iterations=2000)
    assert result.terms == {"total_tardiness": 0, "makespan": 7}


def test_the_first_list_puts_off_the_one_long_job_for_many_short_ones():
    short = ({"time": 1, "due": 10} for _ in range(19))
    problem = one_booth({"time": 30, "due": 9}, *short, objective="total_tardiness")
    shop = translate(problem)
    project, goal = Translation(shop).project, goal_of(shop.objective)
    scales, workload = Scales(shop, project, goal, 40, 2), Workload(shop, project, 40)
    first = FirstList(shop, project, workload, scales, seed=0)
    for _ in first.steps():
        pass
    ends = first.keys() + shop.shortest
    assert ends[0] > 20 > max(ends[1:])


@pytest.mark.parametrize("seed", audited(5))
def test_the_compiled_calendar_agrees_with_the_one_in_python(seed):
    draw = random.Random(seed)
    begins = [draw.randrange(5000) for _ in range(200)] + [10**9] * (seed % 2)
    calendar = Calendar((begin, begin + draw.randint(1, 20)) for begin in begins)
    compiled = calendars_of([calendar])
    for _ in range(300):
        time, length, pauses = draw.randrange(5200), draw.randint(1, 60), draw.random() < 0.5
        assert _span(compiled, 2, time, length, pauses) == calendar.earliest(time, length, pauses)
        assert -_span(compiled, 3, -time, length, pauses)[1] == calendar.latest(
            time, length, pauses
        )


@kernel
def _span(calendars, number, ready, time, resumable):
    return span(calendars, number, ready, time, resumable)
