import random

import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.solvers.job_shop import baseline
from shopwright.solvers.search.baselines.state import HILL_CLIMBING, Parameters, empty_state

from support import audited, awkward_fuzzy_job_shop, awkward_job_shop

METHODS = ["hill_climbing", "annealing", "tabu_search", "genetic", "two_string_genetic"]
LISTS = {"parameters": {"encoding": "preference_list"}, "workers": 1}


def turns_by_hand(problem, preferred):
    """Giffler and Thompson's procedure on the problem's own fields, for jobs that are chains."""
    numbers = iter(range(len(preferred)))
    left = [[(next(numbers), step) for step in job.operations] for job in problem.jobs]
    ready, free, turns = [job.release or 0 for job in problem.jobs], {}, []
    while any(left):
        heads = []
        for j, (i, step) in ((j, own[0]) for j, own in enumerate(left) if own):
            start = max(ready[j], free.get(step.machine, 0) + (step.setup or 0))
            heads.append((start + step.time, preferred.index(i), start, step.machine, j))
        first = min(heads)
        conflict = [own for own in heads if own[3] == first[3] and own[2] < first[0]]
        end, _, _, machine, j = min([first, *conflict], key=lambda own: own[1])
        i, step = left[j].pop(0)
        ready[j], free[machine] = end + (step.lag or 0), end
        turns.append(i)
    return turns


@pytest.mark.parametrize("seed", audited(10))
def test_lists_are_decoded_into_the_active_schedule_that_they_prefer(seed):
    options = {"min_time": 0, "max_time": 6, "releases": 0.5, "lags": 0.3, "setups": 0.3}
    problem = sw.generate("job_shop", seed=seed, jobs=5, machines=3, **options)
    own, rng = baseline.problem(translate(problem), by_lists=True), random.Random(seed)
    state, advance = empty_state(own.space, HILL_CLIMBING, Parameters(), 0), own.kernel()
    for _ in range(20):
        preferred = rng.sample(range(15), 15)
        state.trial.order[:], state.trial.option[1:] = [i + 1 for i in preferred], range(15)
        state.counters.is_start = 1
        advance(state, 1)
        assert (state.decoding.turns - 1).tolist() == turns_by_hand(problem, preferred)


@pytest.mark.parametrize("method", METHODS)
def test_each_baseline_finds_the_optimum_of_a_small_shop(method):
    problem = sw.generate("job_shop", jobs=4, machines=3, seed=4, flexibility=0.3)
    runs = [sw.solve(problem, method, max_iterations=10_000, seed=s, **LISTS) for s in range(3)]
    assert min(result.objective for result in runs) == sw.solve(problem).objective


@pytest.mark.parametrize("seed", audited(15))
@pytest.mark.parametrize("awkward", [awkward_job_shop, awkward_fuzzy_job_shop])
def test_any_lists_give_a_schedule_that_passes_the_checker(awkward, seed):
    problem, method = awkward(seed), METHODS[seed % 5]
    result = sw.solve(problem, method, max_iterations=300, **LISTS)
    has_deadlines = any(getattr(job, "deadline", None) is not None for job in problem.jobs)
    assert has_deadlines if result.solution is None else sw.check(problem, result).feasible


@pytest.mark.parametrize("method", METHODS)
def test_work_that_has_started_stays(method):
    problem = sw.generate("job_shop", jobs=6, machines=4, seed=1)
    before = sw.solve(problem, "lpt")
    after = sw.reschedule(problem, before, now=150, method=method, max_iterations=1000, **LISTS)
    started = {row for row in before.solution.operations if row.start < 150}
    assert started <= set(after.solution.operations)
    assert after.objective < before.objective
