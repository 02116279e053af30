"""The list search on shops that mix all that it supports."""

import random

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.models.shop.rows import solution_of
from shopwright.solvers.job_shop.list_search import annealing
from shopwright.solvers.job_shop.list_search.decoding import ALWAYS, decode, empty_draft
from shopwright.solvers.job_shop.list_search.energy import Scales
from shopwright.solvers.job_shop.list_search.objective import goal_of
from shopwright.solvers.job_shop.list_search.translation import Found, Translation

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
    problem = mixed(seed, jobs=3, machines=2, max_time=6, pins=0.15, deadlines=0.3, any_order=0.3)
    proved = sw.solve(problem, "cp", workers=1, warm_start=False)
    if "list_search" in sw.methods(problem) and proved.status == "optimal":
        found = sw.solve(problem, "list_search", workers=1, max_iterations=5000)
        assert found.objective == proved.objective
