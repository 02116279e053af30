"""Both stages of the branch and bound, held against enumeration on problems with zeros and ties."""

import random
from itertools import product

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.lot_sizing.instance import LotSizingInstance
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.lot_sizing import (
    boxes,
    branch_and_bound,
    enumeration,
    lags,
    pareto,
    refinement,
)

from support import audited

pytestmark = pytest.mark.slow


def awkward(seed, jobs, units):
    rng = random.Random(seed)
    machines, sizes = (
        rng.choice([2, 3, 3, 4]),
        rng.choice(["variable", "consistent"] * 2 + ["equal"]),
    )
    is_consistent = machines == 2 or sizes != "variable"
    problem = sw.generate(
        "lot_sizing",
        seed=seed,
        jobs=jobs,
        machines=machines,
        min_time=0,
        max_time=rng.choice([3, 9]),
        units=units + 3 if is_consistent else max(2, units + 5 - 2 * machines),
        sublots=rng.choice([2, 3, 3, 4] if is_consistent else [2, 2, 3]),
        sizes=sizes,
        setup_mode=rng.choice(["attached", "detached"]),
        vehicles=rng.choice([None, None, 1, 2]),
        transfers=rng.choice([0, 0.6]),
        capacities=rng.choice([0, 0.5]),
        setups=rng.choice([0, 0.15, 0.5]) * is_consistent,
    )
    return LotSizingInstance(problem)


def after(shop, job, splits, state):
    """The state behind the job, by the instance's own timing: machines' ends, vehicles' returns."""
    lot, stride, sizes, later = shop.lots[job], 1 + shop.vehicles, splits[0], []
    arrivals = [0] * len(sizes)
    for i, stage in enumerate(lot.stages):
        starts = shop._starts(stage, sizes, arrivals, state[i * stride])
        later.append(starts[-1] + stage.time * sizes[-1])
        if i < shop.pairs:
            trips = [back - shop.return_time for back in state[i * stride + 1 : (i + 1) * stride]]
            shop._departures(lot, splits[i], shop._done(lot, i, starts, sizes, splits[i]), trips)
            sizes, arrivals = splits[i], trips[-len(splits[i]) :]
            later += [trip + shop.return_time for trip in trips[len(trips) - shop.vehicles :]]
    return tuple(later)


def least_makespan(shop):
    """Over every order and split. Only equal states of the same jobs are merged."""
    choices = [enumeration._choices(shop, lot) for lot in shop.lots]
    states = {(frozenset(), (0,) * lags.state_size(shop))}
    for _ in shop.lots:
        states = {
            (done | {job}, after(shop, job, splits, state))
            for (done, state), job in product(states, range(shop.jobs))
            if job not in done
            for splits in choices[job]
        }
    return min(state[-1] for _, state in states)


@pytest.mark.parametrize("seed", audited(200))
def test_no_split_beats_the_pareto_set_from_any_state(seed):
    shop, rng = awkward(seed, jobs=2, units=7), random.Random(seed)
    found = pareto.pareto_set(shop, shop.lots[0], 10**4, 2**62, lambda: None)
    for reach in (0, 10, 40, 150):
        state = [rng.randint(0, reach) for _ in range(lags.state_size(shop))]
        reached = (np.array(state)[:, None] + found.lags).max(axis=1)
        for number, own in enumerate(reached.tolist()):
            assert tuple(own) == after(
                shop, 0, boxes.splits_of(found.sent[number], shop.pairs), state
            )
        for splits in enumeration._choices(shop, shop.lots[0]):
            assert (reached <= after(shop, 0, splits, state)).all(axis=1).any()


def few_plans(seed):
    """Three jobs with a choice of splits, or six with none."""
    if seed % 3:
        shop = awkward(seed, jobs=3, units=2)
        return (
            shop if len(enumeration._choices(shop, max(shop.lots))) <= 16 else few_plans(3 * seed)
        )
    return LotSizingInstance(awkward(seed, 6, 4).problem.model_copy(update={"sizes": "equal"}))


@pytest.mark.parametrize("seed", audited(150))
def test_the_tree_finds_the_optimum(seed):
    """With no plan; in rounds from a poor one; and with a cutoff that only an optimum passes."""
    shop = few_plans(seed)
    least, poor = least_makespan(shop), next(enumeration.plans(shop))
    for start in (None, poor, poor._replace(objective=least + shop.measure.step)):
        run = Run(shop, Settings.validated(60, 1 + seed % 2, 0, None, True), Clock())
        if start is not None:
            run.offer(start)
            run.raise_bound(least // 2)
        assert branch_and_bound.solve(shop, run) is None
        assert run.best.objective == run.bound == least


@pytest.mark.parametrize("seed", audited(60))
def test_refinement_agrees_with_the_pareto_sets(seed, monkeypatch):
    problem = awkward(seed, jobs=4, units=7).problem
    listed = sw.solve(problem, "branch_and_bound", workers=1)
    # Few nodes leave most sets, or all, to refinement, which in turn has to raise its effort.
    monkeypatch.setattr(branch_and_bound, "_MOST_NODES", 2 + seed % 2 * 10)
    monkeypatch.setattr(branch_and_bound, "_load", lambda *_: None)
    monkeypatch.setattr(branch_and_bound, "_MOST_SPLITS", 200)
    monkeypatch.setattr(refinement, "_FIRST_EFFORT", 4)
    refined = sw.solve(problem, "branch_and_bound", workers=1, time_limit=60)
    assert refined.bound <= listed.objective <= refined.objective
    assert refined.status == "optimal" or (problem.vehicles and "worth trying" in refined.message)


@pytest.mark.parametrize("seed", audited(12))
def test_continuous_sizes_agree_with_the_mip(seed):
    problem = awkward(seed, jobs=2, units=7).problem.model_copy(update={"continuous": True})
    optimum = sw.solve(problem, "mip", warm_start=False, workers=1).objective
    result = sw.solve(problem, "branch_and_bound", workers=1, max_iterations=8)
    assert result.bound <= optimum * (1 + 2e-6) <= result.objective * (1 + 4e-6)
    assert problem.vehicles or result.objective <= 1.02 * result.bound


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"machines": 4, "transfers": 1},
        {"jobs": 70},
        {"continuous": True, "sizes": "consistent"},
    ],
)
def test_auto_proves_several_jobs_in_few_nodes(options):
    problem = sw.generate("lot_sizing", **{"jobs": 8, "machines": 3} | options)
    assert sw.solve(problem, workers=1, max_iterations=100_000).status == "optimal"


def test_the_largest_times_do_not_overflow():
    jobs = [{"units": 4, "times": [10**9, 0.001, 10**9 - k], "sublots": 2} for k in range(3)]
    problem = sw.LotSizing(jobs=jobs, vehicles=2, return_time=10**9)
    result = sw.solve(problem, "branch_and_bound")
    assert (result.status, result.objective) == (
        "optimal",
        sw.solve(problem, "enumerate").objective,
    )


def test_with_too_many_splits_the_method_says_so_and_auto_turns_to_a_model(monkeypatch):
    monkeypatch.setattr(branch_and_bound, "_MOST_SPLITS", 1)
    problem = sw.generate(
        "lot_sizing", seed=1, jobs=2, machines=3, units=6, vehicles=2, transfers=1
    )
    result = sw.solve(problem, "branch_and_bound")
    assert (result.status, "splits worth trying" in result.message) == ("feasible", True)
    assert sw.solve(problem).status == "optimal"
