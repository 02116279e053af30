"""Added constraints, held against brute force over the sequences that meet them."""

import itertools

import pyomo.environ as pyo
import pytest

import shopwright as sw

from support import add, audited, awkward_flow_shop, placed

both = pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])


@both
@pytest.mark.parametrize("seed", audited(25))
def test_a_release_and_a_precedence_as_constraints(build, seed):
    problem = awkward_flow_shop(seed, jobs=4)
    first, last = problem.job_names[0], problem.job_names[-1]
    release = [9, 500][seed % 2]
    data = problem.to_dict()
    data["jobs"][0]["release"] = max(release, data["jobs"][0].get("release", 0))
    orders = itertools.permutations(problem.job_names)
    allowed = [order for order in orders if order.index(first) <= order.index(last)]
    optimum = min(sw.check(sw.parse(data), {"sequence": order}).objective for order in allowed)

    built = build(problem)
    add(
        built,
        built.start(first, "O1") >= (built.ticks(release) if build is sw.build_cp else release),
    )
    if first != last:
        add(built, built.before(first, last) == 1)
    result = built.solve()
    assert (result.status, result.objective) == ("optimal", optimum)
    assert placed(result, first, "O1").start >= release


@both
def test_a_deadline_by_the_machines_name(build):
    built = build(sw.FlowShop.from_times([[3, 2], [1, 4]], machines=["print", "bind"]))
    add(built, built.end("J1", "bind") <= 5)
    result = built.solve()
    assert (result.status, result.objective, result.solution.sequence) == (
        "optimal",
        9,
        ("J1", "J2"),
    )
    add(built, built.end("J2", "bind") <= 8)
    assert built.solve().status == "infeasible"


def test_a_sum_is_not_proved_within_a_horizon_that_may_be_too_short():
    problem = sw.FlowShop.from_times([[1], [1]], objective="total_completion")
    mip = sw.build_mip(problem)
    mip.model.odd = pyo.Constraint(expr=mip.start("J1", "O1") >= 0.25 * mip.start("J2", "O1"))
    mip.model.late = pyo.Constraint(expr=mip.start("J2", "O1") >= 2)
    result = mip.solve()
    assert (result.status, result.bound) == ("feasible", 3)
    assert "may allow a better schedule" in result.message


def test_a_part_of_another_kind_is_refused():
    with pytest.raises(sw.UnsupportedError, match="no part 'assigned'"):
        sw.build_cp(awkward_flow_shop(0)).assigned("J1", "O1", "M1")


def test_large_weights_do_not_overflow_the_widest_horizon():
    jobs = [{"times": [1], "weight": 5000}, {"times": [2], "weight": 5001}]
    cp = sw.build_cp(sw.FlowShop(jobs=jobs, objective="total_completion"))
    add(cp, cp.start("J1", "O1") >= 100)
    result = cp.solve()
    assert (result.status, result.objective) == ("optimal", 101 * 5000 + 2 * 5001)
