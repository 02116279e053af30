"""The MIPs other than each kind's default."""

import random

import pyomo.environ as pyo
import pytest

import shopwright as sw

import brute_force
import real_lines
from support import (
    FRAMES,
    add,
    audited,
    awkward_cyclic_cell,
    awkward_flow_shop,
    awkward_real_shop,
    cases,
    placed,
    shop,
)

STORED = [
    *cases("job_shop")[:2],
    *cases("job_shop_further_fields")[::2],
    *cases("real_shop")[::5],
    *cases("flow_shop")[::2],
    *cases("real_line")[::4],
    *cases("cyclic_cell"),
]


def others(problem):
    return sw.formulations(problem)[1:]


def values(result):
    return [level.objective for level in result.levels or [result]]


def solved(problem, formulation, warm_start):
    return sw.solve(problem, "mip", formulation=formulation, warm_start=warm_start, workers=1)


def assert_reaches(problem, optimum, warm_start):
    """`optimum` is `None` if no schedule exists, and a list for several levels."""
    for formulation in others(problem):
        result = solved(problem, formulation, warm_start)
        assert result.status == ("infeasible" if optimum is None else "optimal"), formulation
        if optimum is not None:
            expected = optimum if isinstance(optimum, list | tuple) else [optimum]
            assert values(result) == pytest.approx(list(map(float, expected))), formulation


def one_machine(seed):
    rng = random.Random(seed)
    terms = ["total_tardiness", "total_completion", "tardy_jobs", "max_lateness", "makespan"]
    times = {"min_time": 0, "max_time": rng.choice([1, 4]), "releases": rng.choice([0, 0.5])}
    return sw.generate(
        "flow_shop",
        seed=seed,
        jobs=5,
        machines=1,
        objective=rng.choice(terms),
        max_weight=3,
        **times,
    )


def no_wait(seed):
    size = {"jobs": 1 + seed % 5, "machines": 3}
    return sw.generate("flow_shop", seed=seed, no_wait=True, min_time=0, max_time=9, **size)


def on_grid(seed):
    """The first of some random shops that the time-indexed model takes."""
    shops = (awkward_real_shop(100 * seed + n, decimals=0, max_time=3) for n in range(100))
    return next(problem for problem in shops if others(problem))


def test_each_kind_lists_those_that_apply_with_the_default_first():
    assert sw.formulations(sw.read(FRAMES)) == ["disjunctive", "time_indexed"]
    assert sw.formulations(one_machine(0)) == ["positional", "precedence", "time_indexed"]
    assert sw.formulations(no_wait(3)) == ["positional", "precedence", "flow", "mtz"]
    assert sw.formulations(sw.generate("cyclic_cell", max_setup=5)) == ["flow", "mtz"]
    assert sw.formulations(sw.generate("lot_sizing")) == ["sublot_slots"]


@pytest.mark.parametrize(
    ("problem", "formulation", "reason"),
    [
        (shop([("A", 10**6)], [("A", 1)]), "time_indexed", "binaries for starts at steps of 1,"),
        (shop([("A", 1), ("B", 1)], [("A", 1), ("B", 1)], blocking=True), "time_indexed", "buffer"),
        (sw.generate("flow_shop", machines=3), "time_indexed", "one machine, and there are 3"),
        (sw.generate("flow_shop"), "mtz", "length of a tour.*; use positional or precedence"),
    ],
)
def test_one_that_does_not_apply_says_why(problem, formulation, reason, tmp_path):
    assert formulation not in sw.formulations(problem)
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.build_mip(problem, formulation=formulation)
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.solve(problem, "mip", formulation=formulation)
    with pytest.raises(sw.UnsupportedError, match=reason):
        sw.export(problem, tmp_path / "model.lp", formulation=formulation)


def test_a_faulty_name_gets_the_nearest(tmp_path):
    with pytest.raises(sw.InputError, match="did you mean 'time_indexed'"):
        sw.build_mip(sw.read(FRAMES), formulation="time-indexed")
    with pytest.raises(sw.InputError, match="only the MIP"):
        sw.export(sw.read(FRAMES), tmp_path / "model.pb", formulation="time_indexed")


def test_the_export_is_that_of_the_formulation(tmp_path):
    sw.export(sw.read(FRAMES), tmp_path / "model.lp", formulation="time_indexed")
    text = (tmp_path / "model.lp").read_text()
    assert "started(" in text
    assert "before(" not in text


@pytest.mark.slow
@pytest.mark.parametrize("case", STORED, ids=lambda case: case["name"])
def test_the_stored_optima(case):
    assert_reaches(sw.parse(case["problem"]), case["optimum"], warm_start=len(case["name"]) % 2 > 0)


@pytest.mark.parametrize("seed", audited(30))
def test_the_time_indexed_job_shop_against_brute_force(seed):
    problem = on_grid(seed)
    try:
        optimum, _ = brute_force.solve(problem.to_dict(), most_steps=3000)
    except brute_force.TooLargeError:
        result = sw.solve(problem, "cp", workers=1)
        optimum = result.solution and values(result)
    assert_reaches(problem, optimum, warm_start=seed % 2 > 0)


@pytest.mark.parametrize("make", [real_lines.awkward_real_line, one_machine, no_wait])
@pytest.mark.parametrize("seed", audited(10))
def test_the_lines_against_brute_force(make, seed):
    problem = make(seed)
    assert_reaches(problem, real_lines.best_values(problem), warm_start=seed % 2 > 0)


@pytest.mark.parametrize("seed", audited(10))
def test_the_cell_against_enumeration(seed):
    problem = awkward_cyclic_cell(seed)
    assert_reaches(problem, sw.solve(problem, "enumerate").objective, warm_start=seed % 2 > 0)


MAKERS = [on_grid, real_lines.awkward_real_line, one_machine, no_wait, awkward_cyclic_cell]


@pytest.mark.parametrize("make", MAKERS)
@pytest.mark.parametrize("seed", audited(10))
def test_a_warm_start_meets_every_row(make, seed):
    problem = make(seed)
    for formulation in others(problem):
        mip = sw.build_mip(problem, formulation=formulation)
        if mip.objective.value is not None:
            rows = mip.model.component_data_objects(pyo.Constraint)
            assert [row.name for row in rows if row.slack() < -1e-9] == []
            assert [
                v.name for v in mip.model.component_data_objects(pyo.Var) if v.value is None
            ] == []


def test_the_grid_gives_a_sum_a_better_lp_bound():
    problem = sw.generate("job_shop", jobs=5, machines=2, max_time=4, objective="total_completion")
    mips = (sw.build_mip(problem, formulation=name) for name in sw.formulations(problem))
    disjunctive, time_indexed = (mip.relax(quick_bound=False).bound for mip in mips)
    assert disjunctive < time_indexed <= sw.solve(problem, "cp", workers=1).objective + 1e-6


def random_rule(problem, seed):
    """A date, a lag or a limit, perhaps between two steps or beyond the first horizon."""
    rng = random.Random(seed)
    if problem.kind == "job_shop":
        names = [(job.name, o.name) for job in problem.jobs for o in job.operations]
    else:
        names = [(job.name, o) for job in problem.jobs for o in problem.operation_names]
    a, b, time = rng.choice(names), rng.choice(names), rng.choice([1, 2.5, 4, 7.25, 30])
    return rng.choice(
        [
            lambda m: m.start(*a) >= time,
            lambda m: m.end(*a) <= time,
            lambda m: m.start(*a) == time,
            lambda m: m.start(*b) >= m.end(*a) + time,
        ]
    )


@pytest.mark.parametrize("make", [on_grid, awkward_flow_shop, one_machine, no_wait])
@pytest.mark.parametrize("seed", audited(8))
def test_an_added_constraint_gives_what_it_does_in_the_default(make, seed):
    problem = make(seed)
    rule, results = random_rule(problem, seed), []
    for formulation in sw.formulations(problem):
        mip = sw.build_mip(problem, formulation=formulation)
        add(mip, rule(mip))
        results.append(mip.solve(workers=1))
    default, *rest = results
    for result in rest:
        assert (result.status, result.objective) == (
            default.status,
            pytest.approx(default.objective),
        )


def test_a_grid_that_cannot_be_made_fine_or_long_enough_proves_nothing():
    problem = shop([("A", 2)], [("A", 3)], objective="total_completion")
    for date, status in (0.00001, "feasible"), (10**6 / 3, "unknown"), (400_000, "unknown"):
        mip = sw.build_mip(problem, formulation="time_indexed")
        add(mip, mip.start("J1", "O1") >= date)
        result = mip.solve(workers=1)
        assert (result.status, "grid" in result.message) == (status, True)


def test_a_constraint_on_the_grid_itself_gets_the_room_that_it_needs():
    problem = shop([("A", 2)], [("A", 3)], objective="total_completion")
    mip = sw.build_mip(problem, formulation="time_indexed")
    add(mip, *(mip.model.started[job, "O1", 1, 2] == 0 for job in ("J1", "J2")))
    result = mip.solve(workers=1)
    assert (result.status, result.objective, placed(result, "J1", "O1").start) == ("optimal", 13, 3)


@pytest.mark.slow
def test_crosscheck_runs_them_all():
    report = sw.crosscheck(no_wait(3), workers=1, time_limit=2)
    assert report.passed
    names = "mip", "mip:precedence", "mip:flow", "mip:mtz"
    assert {report.results[name].status for name in names} == {"optimal"}
    assert "no_wait" in report.skipped["mip:time_indexed"]


@pytest.mark.parametrize("make", [on_grid, real_lines.awkward_real_line, one_machine, no_wait])
@pytest.mark.parametrize("seed", audited(4))
def test_a_users_objective_that_gains_from_waiting_gets_no_false_proof(make, seed):
    problem, customs = make(seed), []
    job = problem.jobs[0].name
    for formulation in sw.formulations(problem):
        mip = sw.build_mip(problem, formulation=formulation)
        add(mip, mip.term("makespan") <= 60.5)
        mip.minimize(
            mip.term("total_completion") + mip.term("total_setup") - 2 * mip.completion(job)
        )
        customs.append(mip.solve(workers=1, max_iterations=200).custom)
    values = [custom.value for custom in customs if custom.value is not None]
    for custom in customs if values else ():
        assert custom.status != "infeasible"
        assert custom.bound is None or custom.bound <= min(values) + 1e-6


@pytest.mark.parametrize("seed", audited(8))
def test_started_work_stays_on_the_grid(seed):
    problem = on_grid(seed)
    if (plan := sw.solve(problem, "cp", workers=1)).solution is None:
        return
    results = [
        sw.reschedule(
            problem, plan, now=2, method="mip", formulation=name, warm_start=False, workers=1
        )
        for name in sw.formulations(problem)
    ]
    assert len({(result.status, *values(result)) for result in results}) == 1
