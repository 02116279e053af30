"""The models of a line with further fields: their warm starts, and constraints added to them."""

import itertools

import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model

import shopwright as sw

from real_lines import awkward_real_line, sequence_values
from support import add, audited


def with_one_level(seed):
    data = awkward_real_line(seed).to_dict()
    if isinstance(data["objective"], list):
        data["objective"] = data["objective"][-1]
    return data


def orders(data):
    return itertools.permutations(range(len(data["jobs"])))


@pytest.mark.parametrize("seed", audited(40))
def test_the_warm_starts_are_complete_and_feasible(seed):
    data = with_one_level(seed)
    for job in data["jobs"]:
        job["deadline"] = 1000 if "deadline" in job else None
    problem = sw.parse(data)
    initial = {"sequence": problem.job_names[::-1]}
    value = sw.check(problem, initial).objective

    mip = sw.build_mip(problem, initial=initial).model
    assert pyo.value(mip.objective) == pytest.approx(value)
    assert all(variable.value is not None for variable in mip.component_data_objects(pyo.Var))
    assert all(row.slack() > -1e-9 for row in mip.component_data_objects(pyo.Constraint))

    cp, solver = sw.build_cp(problem, initial=initial).model, cp_model.CpSolver()
    assert sorted(cp.proto.solution_hint.vars) == list(range(len(cp.proto.variables)))
    solver.parameters.fix_variables_to_their_hinted_value = True
    solver.parameters.num_workers = 1
    assert solver.solve(cp) == cp_model.OPTIMAL


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
@pytest.mark.parametrize("seed", audited(25))
def test_a_release_and_a_precedence_as_constraints(build, seed):
    data = with_one_level(seed)
    problem, release, count = sw.parse(data), [9, 200][seed % 2], len(data["jobs"])
    first, last = problem.job_names[0], problem.job_names[-1]
    data["jobs"][0]["release"] = max(release, data["jobs"][0].get("release", 0))
    allowed = (order for order in orders(data) if order.index(0) <= order.index(count - 1))
    best = min(filter(None, (sequence_values(data, order) for order in allowed)), default=None)

    built = build(problem)
    least = built.ticks(release) if build is sw.build_cp else release
    add(built, built.start(first, "O1") >= least)
    if first != last:
        add(built, built.before(first, last) == 1)
    result = built.solve(workers=1)
    expected = ("optimal", *best) if best else ("infeasible", None)
    assert (result.status, result.objective) == expected
