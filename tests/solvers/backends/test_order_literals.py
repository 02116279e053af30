"""Order literals change how CP-SAT searches, and nothing else."""

import random

import pytest
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.solvers.backends.order_literals import with_order_literals

from support import audited


def intervals(seed):
    """Four intervals in two groups, of fixed, variable and zero size, some of them optional."""
    rng, model, made = random.Random(seed), cp_model.CpModel(), []
    for _ in range(4):
        start, size = model.new_int_var(0, 2, ""), rng.choice([0, 1, 2, None])
        there = model.new_bool_var("") if rng.random() < 0.3 else True
        if size is None:
            size, end = model.new_int_var(0, 1, ""), model.new_int_var(0, 3, "")
        else:
            end = start + size
        new = model.new_interval_var if there is True else model.new_optional_interval_var
        made.append(new(start, size, end, *[there] * (there is not True), ""))
    model.add_no_overlap(made[:3])
    model.add_no_overlap(made[2:]).only_enforce_if([model.new_bool_var("")] * (seed % 2))
    return model


def solutions(model, variables):
    found, solver = set(), cp_model.CpSolver()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(tuple(self.response_proto.solution)[:variables])

    solver.parameters.enumerate_all_solutions, solver.parameters.num_workers = True, 1
    solver.solve(model, Collector())
    return found


@pytest.mark.parametrize("seed", audited(8))
def test_the_copy_has_the_same_solutions_and_the_model_is_untouched(seed):
    model = intervals(seed)
    before, variables = str(model.proto), len(model.proto.variables)
    copy = with_order_literals(model, lambda: None)
    assert str(model.proto) == before
    assert solutions(copy, variables) == solutions(model, variables)


def test_they_prove_a_job_shop_in_few_conflicts(monkeypatch):
    """It takes 85 with them, and 543 without."""
    solve, solvers = cp_model.CpSolver.solve, []
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda s, *a: solvers.append(s) or solve(s, *a))
    problem = sw.generate("job_shop", jobs=10, machines=10, seed=2)
    assert sw.solve(problem, "cp", workers=1, warm_start=False).status == "optimal"
    assert solvers[0].num_conflicts < 250
