"""Relaxations, and their duals against finite differences."""

import random

import pyomo.environ as pyo
import pytest
from pyomo.contrib.appsi.solvers import Highs

import shopwright as sw

from support import AWKWARD, FRAMES, add, audited, shop_with_fields

STEP = 0.01


def changed(problem, job, field, by):
    data = problem.to_dict()
    data["jobs"][job][field] = round(data["jobs"][job][field] + by, 6)
    return sw.parse(data)


def total(duals, group, job=""):
    return sum(price for name, price in duals.items() if name.startswith(f"{group}[{job}"))


@pytest.mark.parametrize("make", AWKWARD)
def test_the_bound_is_that_of_the_lp_and_with_fixed_decisions_the_results(make):
    problem = make(4, jobs=3, machines=2)
    mip, result = sw.build_mip(problem), sw.solve(problem, "mip", workers=1, warm_start=False)
    twin = mip.model.clone()
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(twin)
    assert mip.relax().bound == pytest.approx(Highs().solve(twin).best_feasible_objective, abs=1e-6)
    assert mip.relax(quick_bound=False).bound <= mip.relax().bound + 1e-9
    assert mip.relax(fixed=result).bound == pytest.approx(result.objective, abs=1e-4)


@pytest.mark.parametrize("seed", audited(10))
def test_a_budget(seed):
    problem = sw.generate("resource_flow_shop", seed=seed, jobs=3, machines=2, rates=[0.5, 1, 2.5])
    result = sw.solve(problem, "mip", workers=1, warm_start=False)
    relaxed = sw.build_mip(problem).relax(fixed=result)
    for i, machine in enumerate(problem.machine_names):
        data = problem.to_dict()
        data["budgets"][i] = round(data["budgets"][i] + STEP, 6)
        gain = sw.build_mip(sw.parse(data)).relax(fixed=result).bound - relaxed.bound
        assert relaxed.duals.get(f"budget[{machine}]", 0) == pytest.approx(gain / STEP, abs=1e-4)


@pytest.mark.parametrize("seed", audited(13))
def test_releases_and_deadlines(seed):
    rng = random.Random(seed)
    objective = rng.choice(["earliness_tardiness", "total_completion", "makespan"])
    fields = {"flexibility": rng.choice([0, 0.5]), "breaks": rng.choice([0, 1]), "max_weight": 3}
    data = sw.generate("job_shop", seed=seed, jobs=3, machines=2, max_time=4, **fields).to_dict()
    for job in data["jobs"]:
        job |= {"release": rng.randint(1, 6), "due": rng.randint(5, 40), "deadline": 30}
    problem = sw.parse(data | {"objective": objective})
    result = sw.solve(problem, "cp", workers=1, warm_start=False)
    relaxed = sw.build_mip(problem).relax(fixed=result)
    for j, job in enumerate(problem.job_names):
        for field, by in (("release", -STEP), ("deadline", STEP)):
            bound = sw.build_mip(changed(problem, j, field, by)).relax(fixed=result).bound
            price = total(relaxed.duals, field, f"{job},")
            assert price == pytest.approx((bound - relaxed.bound) / by, abs=1e-4), (field, job)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
@pytest.mark.parametrize("is_fixed", [False, True])
def test_the_users_constraints_bounds_and_fixings(sense, is_fixed):
    def build(ready=6, due=30, lag=2, least=7, at=1):
        mip = sw.build_mip(sw.read(FRAMES))
        mip.model.ready = pyo.Constraint(expr=2 * mip.start("cargo", "weld") >= 2 * ready)
        mip.model.due = pyo.Constraint(expr=mip.term("makespan") <= due)
        dried = mip.start("cargo", "paint") - mip.end("cargo", "weld")
        mip.model.lag = pyo.Constraint(expr=dried >= lag)
        mip.start("road", "weld").setlb(least)
        mip.start("road", "cut").fix(at)
        mip.minimize(3 * mip.end("cargo", "paint") + mip.end("road", "paint") + 0.5 * dried)
        mip.model.objective.sense = sense
        return mip

    mip = build()
    fixed = mip.solve(workers=1) if is_fixed else None
    relaxed = mip.relax(fixed=fixed)
    cases = [
        ("ready", 6, -STEP, "ready", 2),
        ("due", 30, STEP, "due", 1),
        ("lag", 2, -STEP, "lag", 1),
    ]
    cases += [("least", 7, -STEP, "start[road,weld]", 1), ("at", 1, -STEP, "start[road,cut]", 1)]
    for field, value, by, name, size in cases:
        moved = build(**{field: value + by}).relax(fixed=fixed).bound - relaxed.bound
        assert relaxed.duals[name] == pytest.approx(moved / by / size, abs=1e-4), name
    assert any(relaxed.duals[name] for *_, name, _ in cases)


def test_a_limit_that_is_met_exactly_but_costs_nothing_has_no_price():
    problem = shop_with_fields(
        ({"deadline": 5, "due": 5}, ("A", 2)), objective="earliness_tardiness"
    )
    mip = sw.build_mip(problem)
    assert mip.relax(fixed=mip.solve()).duals["deadline[J1,O1]"] == 0


def test_the_quick_bound_has_a_price_of_its_own_and_the_model_is_left_alone():
    mip = sw.build_mip(sw.read(FRAMES))
    values = [v.value for v in mip.model.component_data_objects(pyo.Var)]
    relaxed = mip.relax()
    assert relaxed.duals["quick_bound"] == (relaxed.bound > mip.relax(quick_bound=False).bound)
    assert values == [v.value for v in mip.model.component_data_objects(pyo.Var)]


def test_decisions_that_a_new_constraint_rules_out():
    mip = sw.build_mip(sw.read(FRAMES))
    result = mip.solve(workers=1)
    add(mip, mip.objective <= 14)
    relaxed = mip.relax(fixed=result)
    assert (relaxed.status, relaxed.bound, relaxed.duals) == ("infeasible", None, {})
