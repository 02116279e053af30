"""Any term as an expression, judged by the checker and by solving the problem for that term."""

import random
from contextlib import suppress

import pyomo.environ as pyo
import pytest

import shopwright as sw

from support import TERMS, add, audited, awkward_flow_shop, awkward_real_shop, shop_with_fields

both = pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
LINE_TERMS = [*TERMS[:5], "max_tardiness", "total_setup"]
# Only the due dates and the weights have decimals, and the makespan ignores both.
ORDERS = shop_with_fields(
    ({"due": 4.25, "weight": 1.5}, ("A", 3), ("B", 2)),
    ({"due": 30.5, "weight": 2}, ("B", 2), ("A", 1)),
    ({"due": 3}, ("A", 2)),
)


def restated(problem, name):
    others = {"cost": 0} if problem.kind == "job_shop" else {}
    return sw.parse(problem.to_dict() | {"objective": others | {name: 1}})


def true_value(result, name):
    return sw.check(restated(result.problem, name), result.solution).objective


def read(built, expression):
    return built.read(expression) if isinstance(built, sw.CpModel) else pyo.value(expression)


def with_odd_dates(problem, rng):
    data = problem.to_dict()
    for job in data["jobs"]:
        job["due"] = rng.randint(-2, 12) + rng.choice([0, 0, 0.5, 0.25])
        job["weight"] = rng.choice([1, 1, 0, 2, 0.5])
    for job in data["jobs"][1:] if rng.random() < 0.3 else ():
        del job["due"]
    return sw.parse(
        data | {"objective": {"makespan": 1, "cost": 0} if "reject" in str(data) else "makespan"}
    )


def case(seed):
    rng = random.Random(seed)
    if seed % 3:
        return with_odd_dates(awkward_real_shop(seed, machines=2), rng), TERMS[seed % len(TERMS)]
    line = sw.generate("flow_shop", seed=seed, jobs=3, machines=2, max_time=5, families=2)
    line = rng.choice([line, awkward_flow_shop(seed, jobs=4, machines=2)])
    return with_odd_dates(line, rng), rng.choice(LINE_TERMS)


@both
@pytest.mark.parametrize("seed", audited(39))
def test_minimising_a_term_is_solving_the_problem_for_it(build, seed):
    problem, name = case(seed)
    try:
        reference, built = restated(problem, name), build(problem)
        built.minimize(built.term(name))
    except sw.ShopwrightError as refusal:
        if "which unit" in str(refusal) or "at least one job with 'due'" in str(refusal):
            return
        raise
    best, result = sw.solve(reference, "cp", workers=1, warm_start=False), built.solve(workers=1)
    if best.status == "infeasible":
        assert (result.status, result.custom.status) == ("infeasible", "infeasible")
        return
    assert result.custom.value == pytest.approx(true_value(result, name), abs=1e-5)
    assert read(built, built.term(name)) == pytest.approx(result.custom.value)
    if result.custom.status == "optimal":
        assert result.custom.value == pytest.approx(best.objective)
    else:
        assert "whole" in result.message
        assert result.custom.bound is None or result.custom.bound <= best.objective


@both
@pytest.mark.parametrize("seed", audited(8))
def test_each_term_has_its_true_value_in_a_solution_that_was_found_without_it(build, seed):
    problem, _ = case(seed)
    built = build(problem)
    result = built.solve(workers=1)
    for name in () if result.solution is None else LINE_TERMS if seed % 3 == 0 else TERMS:
        with suppress(sw.UnsupportedError, sw.InputError):
            expected = true_value(result, name)
            assert read(built, built.term(name)) == pytest.approx(expected, abs=1e-5), name


@both
@pytest.mark.parametrize("name", [n for n in TERMS if n not in ("total_setup", "cost")])
def test_a_term_that_is_held_up_is_truly_that_large(build, name):
    built = build(ORDERS)
    least = 3 if name == "tardy_jobs" else 70 if "earliness" not in name else 55
    add(built, built.term(name) >= least)
    result = built.solve(workers=1)
    assert true_value(result, name) >= least - 1e-5
    assert result.status == "optimal" or (name, build) == ("tardy_jobs", sw.build_mip)


@both
def test_a_limit_on_a_term_may_need_a_wait_beyond_the_horizon(build):
    built = build(ORDERS)
    built.minimize(built.term("total_completion"))
    add(built, built.term("total_earliness") <= 1)
    result = built.solve(workers=1)
    # J3 ends at 2, then J1 at 7 and J2 at 30.5; or J2 is early by 0.5 and J3 on time.
    assert true_value(result, "total_earliness") <= 1
    assert (result.custom.status, result.objective) in (("optimal", 30), ("optimal", 30.5))


@both
def test_terms_are_weighed_in_the_users_units(build):
    data = ORDERS.to_dict()
    data["jobs"][2]["operations"][0]["time"] = 2.5
    weights = {"makespan": 1, "tardy_jobs": 3, "total_tardiness": 0.5}
    built = build(sw.parse(data))
    built.minimize(sum(weight * built.term(name) for name, weight in weights.items()))
    best = sw.solve(sw.parse(data | {"objective": weights}), "cp", workers=1)
    custom = built.solve(workers=1).custom
    assert (custom.status, custom.value, custom.bound) == ("optimal", *[best.objective] * 2)


@both
@pytest.mark.parametrize(
    "kind", ["operator_flow_shop", "resource_flow_shop", "lot_sizing", "flow_shop"]
)
def test_the_terms_of_other_lines(build, kind):
    built = build(sw.generate(kind, seed=1, jobs=2, machines=2))
    built.minimize(built.term("total_completion"))
    result = built.solve(workers=1)
    rows, jobs = result.solution.operations, result.problem.job_names
    ends = [max(row.end for row in rows if row.job == job) for job in jobs]
    assert result.custom.value == pytest.approx(sum(ends))
    assert read(built, built.term("makespan")) == pytest.approx(result.objective)


@both
def test_terms_that_do_not_apply_are_refused_by_name(build):
    with pytest.raises(sw.InputError, match="did you mean 'total_tardiness'"):
        build(ORDERS).term("total_tardyness")
    cell = build(sw.generate("cyclic_cell", seed=0, jobs=2))
    assert cell.term("cycle_time") is cell.objective
    with pytest.raises(sw.UnsupportedError, match="use cycle_time"):
        cell.term("makespan")
