"""Solving job shops with work centres, resources, links, buffers and optional jobs."""

import random

import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model

import shopwright as sw

import brute_force
from support import (
    REAL_SUBJECTS,
    add,
    audited,
    awkward_real_shop,
    cases,
    placed,
    shop,
    shop_with_fields,
    step,
)


def values(result):
    if result.levels and result.solution:
        return [level.objective for level in result.levels]
    return result.objective


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "cp", "mip", "enumerate"])
def test_the_known_optima_are_proved(method):
    proved = 0
    for case in cases("real_shop"):
        problem = sw.parse(case["problem"])
        if method != "enumerate" or method in sw.methods(problem):
            result = sw.solve(problem, method, workers=1, warm_start=method == "auto")
            status = "infeasible" if case["optimum"] is None else "optimal"
            assert (result.status, values(result)) == (status, case["optimum"]), case["name"]
            proved += 1
    assert proved > 150


@pytest.mark.parametrize("seed", audited(40))
def test_a_warm_start_gives_every_variable_a_value_that_meets_every_constraint(seed):
    problem = awkward_real_shop(seed)
    start = sw.solve(problem, "serial" if seed % 2 else "cp", workers=1)
    start = start if start.solution else sw.solve(problem, "cp", workers=1)
    if start.solution is None:
        assert start.status == "infeasible"
        return
    model = sw.build_mip(problem, initial=start).model
    for part in model.component_data_objects((pyo.Var, pyo.Constraint)):
        value = pyo.value(part.body if part.ctype is pyo.Constraint else part)
        assert part.lb is None or value >= part.lb - 1e-9, part.name
        assert part.ub is None or value <= part.ub + 1e-9, part.name
    model, solver = sw.build_cp(problem, initial=start).model, cp_model.CpSolver()
    open_variables = {k for k, v in enumerate(model.proto.variables) if len(set(v.domain)) > 1}
    assert open_variables <= set(model.proto.solution_hint.vars)
    solver.parameters.fix_variables_to_their_hinted_value, solver.parameters.num_workers = True, 1
    assert solver.solve(model) == cp_model.OPTIMAL


@pytest.mark.parametrize("seed", audited(20))
def test_rescheduling_an_optimal_plan_keeps_its_past_and_its_value(seed):
    problem = awkward_real_shop(
        seed, objective=random.Random(seed).choice(["makespan", "total_flow_time"]), rejects=0
    )
    before = sw.solve(problem, "cp", workers=1)
    rows = before.solution.operations if before.solution else ()
    for now in sorted({int(row.end) for row in rows})[:2]:
        after = sw.reschedule(
            problem,
            before,
            now=now,
            method=["cp", "mip"][seed % 2],
            workers=1,
            warm_start=not seed % 3,
        )
        assert (after.status, after.objective) == ("optimal", before.objective)
        for row in (row for row in rows if row.start < now):
            new = placed(after, row.job, row.operation)
            for field in ("machine", "start", "unit", "mode", "resources"):
                assert getattr(new, field, None) == getattr(row, field, None)


def test_rescheduling_makes_a_job_that_has_started_and_may_take_up_one_that_was_left_out():
    def orders(time, reject_cost):
        return shop_with_fields(
            [{"one_of": "part"}, ("saw", 1), ("mill", time)],
            [{"one_of": "part", "release": 1}, ("saw", 5)],
            [{"reject_cost": reject_cost, "release": 1}, ("oven", 9)],
            objective={"makespan": 1, "cost": 1},
        )

    before = sw.solve(orders(2, 1))
    assert before.solution.left_out == ("J2", "J3")
    after = sw.reschedule(orders(20, 1), before, now=1)
    assert (after.status, after.objective, after.solution.left_out) == ("optimal", 21, ("J2",))


@pytest.mark.slow
@pytest.mark.parametrize(
    "subject", [s for s in REAL_SUBJECTS if not s.keys() & {"no_idle", "pins", "windows"}], ids=str
)
def test_the_serial_scheme_has_a_schedule_for_a_large_shop(subject):
    objective = {"total_tardiness": 1, "cost": 1}
    problem = sw.generate("job_shop", seed=1, jobs=60, machines=8, objective=objective, **subject)
    result = sw.solve(problem, "serial")
    assert result.solution is not None
    assert result.bound <= result.objective


def test_the_serial_scheme_keeps_pins_and_a_machine_that_may_not_idle():
    data = sw.generate("job_shop", jobs=30, machines=5).to_dict()
    data["machines"] = [{"name": f"M{k}", "no_idle": k == 3} for k in range(1, 6)]
    assert sw.solve(sw.parse(data), "serial").solution is not None
    del data["machines"]
    for number, job in enumerate(data["jobs"][:5], 1):
        job["operations"][2]["start"] = 500 * number
    assert placed(sw.solve(sw.parse(data), "serial"), "J5", "O3").start == 2500


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("list_search", {"max_count": 2, "resources": 2, "needs": 0.7, "setups": 0.3}),
        ("list_search", {"any_order": 1, "job_after": 0.3, "objective": "total_tardiness"}),
        ("list_search", {"modes": 0.6, "stocks": 1, "objective": {"makespan": 1, "cost": 2}}),
        ("reinsertion", {"blocking": True, "lags": 0.3, "releases": 0.3}),
        ("reinsertion", {"no_wait": True, "setups": 0.3}),
        ("reinsertion", {"max_lags": 0.5, "flexibility": 0.3}),
    ],
)
def test_the_compiled_searches_reach_the_optimum_of_a_tiny_shop(method, options):
    for seed in range(4):
        problem = sw.generate("job_shop", seed=seed, jobs=3, machines=2, max_time=4, **options)
        (optimum,), _ = brute_force.solve(problem.to_dict(), most_steps=500_000)
        assert sw.solve(problem, method, workers=1, max_iterations=2000).objective == optimum


def crew_of(size):
    fitters = [{"name": f"F{number}", "skills": ["fitting"]} for number in range(size)]
    work = [[step("bay", time, needs={"fitting": 1}, setup=1)] for time in range(1, 61)]
    return shop(*work, resources=fitters, machines=[{"name": "bay", "count": size}])


def test_a_pool_of_fifty_makes_no_larger_a_model_than_a_pool_of_two():
    few, many = (sw.build_cp(crew_of(size)).model.proto for size in (2, 50))
    assert (len(many.variables), len(many.constraints)) == (
        len(few.variables),
        len(few.constraints),
    )
    rows = sw.solve(crew_of(50), "serial").solution.operations
    assert {row.unit for row in rows} == set(range(1, 51))
    assert len({name for row in rows for name in row.resources}) == 50


def test_too_many_units_to_tell_apart_are_refused():
    kilns = [{"name": "kiln", "count": 2000, "no_idle": True}]
    with pytest.raises(sw.UnsupportedError, match="kiln ask which unit does what"):
        sw.solve(shop(*[[("kiln", 1)]] * 2000, machines=kilns))


def test_two_units_of_a_work_centre_overlap_by_transfer_batches():
    lot = [{"transfer_batches": 4}, ("press", 8), ("press", 8)]
    for count, makespan in ((1, 16), (2, 10)):
        assert (
            sw.solve(shop_with_fields(lot, machines=[{"name": "press", "count": count}])).objective
            == makespan
        )


@pytest.mark.parametrize("method", ["auto", "cp", "mip"])
def test_a_mode_that_nobody_can_staff_does_not_keep_another_from_pausing(method):
    crew = [{"name": "A", "skills": ["s"], "breaks": [[1, 5]]}, {"name": "B", "skills": ["s"]}]
    modes = [{"time": 1, "needs": {"s": 3}}, {"time": 2, "needs": {"A": 1}}]
    problem = shop([{"modes": modes, "resumable": True}], resources=crew)
    assert sw.solve(problem, method, warm_start=False).objective == 6


@pytest.mark.parametrize("method", ["auto", "cp", "mip"])
def test_resumable_work_may_start_between_steps_just_before_a_break(method):
    problem = shop(
        [step("A", 10, resumable=True), step("B", 10, start=100)],
        [step("C", 10, start=20)],
        machines=[{"name": "A", "breaks": [[20, 30]]}, "B", "C"],
        links=[{"from": "J1/O1", "to": "J2/O1", "type": "start_start"}],
        objective="total_flow_time",
    )
    result = sw.solve(problem, method)
    assert (result.status, placed(result, "J1", "O1").start) == ("optimal", 19)


CREW = [{"name": "A", "skills": ["welding"]}, {"name": "B", "skills": ["welding"]}]
BYSTANDER = [step("M9", 1, deadline=50, max_lag=3), step("M9", 1)]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (
            shop([step("M1", 1, needs={"welding": 3})], resources=CREW),
            "J1/O1 needs 3 of A, B (with the skill welding), and there can never be more than 2",
        ),
        (
            shop(*[[step("M1", 1, needs={"gas": 3})]] * 2, resources=[{"name": "gas", "stock": 5}]),
            "the work needs at least 6 of gas, and its stock is 5",
        ),
        (
            shop([step("M1", 3, start=0)], BYSTANDER, [step("M1", 3, start=2)]),
            "no schedule keeps the pinned start of J1/O1 at 0 and the pinned start of J3/O1 at 2",
        ),
        (
            shop([step("M1", 2, max_lag=1), step("M1", 2, setup=3)], BYSTANDER),
            "no schedule keeps the max_lag of J1/O1",
        ),
        (
            shop(
                *([step(m, 2, deadline=3, needs={"crane": 1})] for m in "AB"),
                BYSTANDER,
                resources=["crane"],
            ),
            "no schedule keeps all of these: the deadline of J1, the deadline of J2 "
            "and the capacity of crane",
        ),
        (
            shop([("M1", 2), ("M2", 2)], BYSTANDER, links=[{"from": "J1/O2", "to": "J1/O1"}]),
            "no schedule keeps the link from J1/O2 to J1/O1",
        ),
    ],
)
def test_infeasible_names_the_rules_that_conflict_and_no_others(problem, message):
    result = sw.solve(problem)
    assert (result.status, result.message) == ("infeasible", message)


@pytest.mark.parametrize("method", ["auto", "cp", "mip"])
def test_the_largest_lateness_ignores_a_job_that_is_left_out(method):
    problem = shop_with_fields(
        [{"due": 1000}, ("M1", 1)],
        [{"due": 13, "reject_cost": 0}, ("M2", 1)],
        objective={"max_lateness": 1, "cost": 1},
    )
    result = sw.solve(problem, method, warm_start=False)
    assert (result.status, result.objective) == ("optimal", -999)


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
@pytest.mark.parametrize("seed", audited(8))
def test_a_constraint_added_to_a_model_acts_as_the_field_would(build, seed):
    problem = awkward_real_shop(
        seed,
        objective="total_completion",
        decimals=0,
        max_time=3,
        rejects=0,
        one_of=0,
        transfer_batches=0,
    )
    data, built = problem.to_dict(), build(problem)
    first = data["jobs"][0]["operations"][0]
    first["release"] = max(60, first.get("release", 0))
    add(built, built.start("J1", "O1") >= 60)
    wanted, result = sw.solve(sw.parse(data), "cp"), built.solve(workers=1)
    assert (result.status, result.objective) == (wanted.status, wanted.objective)


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_assigned_takes_a_work_centre_by_its_name(build):
    either = {"alternatives": {"lathe": 1, "mill": 5}}
    lathes = {"name": "lathe", "count": 2, "no_idle": True}
    built = build(shop([either], [either], machines=[lathes, "mill"]))
    add(built, built.assigned("J1", "O1", "lathe") == 0)
    assert built.solve().objective == 5
