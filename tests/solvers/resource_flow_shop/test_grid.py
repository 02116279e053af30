"""CP-SAT on a grid of amounts, which may claim nothing that amounts in between could refute."""

from itertools import permutations, product

import pytest

import shopwright as sw

from support import add, audited, awkward_resource_flow_shop, cases, placed

JOBS = [{"times": [4, 4], "rates": [1, 0], "max_resource": [3, 0]}] * 2


def line(jobs, budgets):
    return sw.parse({"kind": "resource_flow_shop", "budgets": budgets, "jobs": jobs})


def best_on_grid(problem, grid):
    """By trying every order and every allocation."""
    names, best = [job.name for job in problem.jobs], float("inf")
    ranges = [
        [n * grid for n in range(int(most / grid) + 1)]
        for job in problem.jobs
        for most in job.max_resource
    ]
    for order, amounts in product(permutations(names), product(*ranges)):
        resources = {name: amounts[2 * j : 2 * j + 2] for j, name in enumerate(names)}
        verdict = sw.check(problem, {"sequence": order, "resources": resources})
        best = min(best, verdict.objective) if verdict.feasible else best
    return best


@pytest.mark.parametrize("grid", [1, 0.5])
def test_the_model_finds_the_best_on_its_grid(grid):
    jobs = [
        {"times": [5, 4], "rates": [3, 1], "max_resource": [1.5, 1]},
        {"times": [6, 3], "rates": [2, 1.5], "max_resource": [2, 1]},
    ]
    problem = line(jobs, [2.5, 1])
    result = sw.build_cp(problem, grid=grid).solve(workers=1)
    assert result.objective == best_on_grid(problem, grid)
    assert result.bound <= sw.solve(problem).objective
    assert result.status == "optimal" or f"steps of {grid}" in result.message


@pytest.mark.parametrize("case", cases("resource_flow_shop")[::2], ids=lambda case: case["name"])
def test_the_bounds_hold_for_any_amounts(case):
    problem = sw.parse(case["problem"])
    cold = sw.solve(problem, "cp", warm_start=False, workers=1, max_iterations=300)
    for result in cold, sw.build_cp(problem).solve(workers=1):
        assert result.bound - 1e-4 <= case["optimum"] <= result.objective + 1e-4
        assert result.status == "optimal" or "grid of amounts in steps of" in result.message


@pytest.mark.parametrize("seed", audited(15))
def test_the_bound_allows_for_rounding(seed):
    problem = awkward_resource_flow_shop(seed)
    optimum = sw.solve(problem, "enumerate").objective
    result = sw.solve(problem, "cp", warm_start=seed % 2 > 0, workers=1, max_iterations=300)
    assert result.bound - 1e-5 <= optimum <= result.objective + 1e-5


def test_no_schedule_on_the_grid_is_not_called_infeasible():
    cp = sw.build_cp(line(JOBS, [3, 0]))
    add(cp, cp.resource("J1", "O1") == cp.resource("J2", "O1"))
    add(cp, cp.resource("J1", "O1") + cp.resource("J2", "O1") == 3)
    result = cp.solve(workers=1)
    assert (result.status, "grid of amounts" in result.message) == ("unknown", True)


def test_amounts_count_in_steps_of_the_grid():
    cp = sw.build_cp(line(JOBS, [3, 0]), grid=0.5)
    add(cp, cp.resource("J2", "O1") == round(1.5 / cp.grid), cp.before("J2", "J1") == 1)
    result = cp.solve(workers=1)
    assert (result.objective, placed(result, "J2", "O1").resource) == (10.5, 1.5)
    assert (result.status, cp.read(cp.resource("J2", "O1"))) == ("feasible", 1.5)


@pytest.mark.parametrize("grid", [0.5, 2])
def test_a_users_objective_counts_amounts_and_is_not_called_optimal(grid):
    cp = sw.build_cp(line(JOBS, [3, 0]), grid=grid)
    add(cp, cp.end("J1", "O1") <= cp.ticks(2))
    cp.minimize(cp.resource("J1", "O1"))
    custom = cp.solve(workers=1).custom
    assert (custom.value, custom.bound, custom.status) == (2, None, "feasible")


def test_an_optimum_between_the_steps_is_above_the_bound():
    """Amounts of 5/3 and 1/3 give 15 2/3, and whole amounts 16."""
    jobs = [
        {"times": [8, 7], "rates": [2, 0], "max_resource": [2, 0]},
        {"times": [8, 4], "rates": [3, 0], "max_resource": [2, 0]},
    ]
    problem = line(jobs, [2, 0])
    optimum = sw.solve(problem, "enumerate").objective
    result = sw.solve(problem, "cp", warm_start=False, workers=1)
    assert result.bound <= optimum < result.objective
    assert f"the optimum on a grid of amounts in steps of 1 is {result.objective}" in result.message


@pytest.mark.parametrize(
    ("problem", "grid", "message"),
    [
        (line(JOBS, [3, 0]), 0, "above 0"),
        (line(JOBS, [3, 0]), "fine", "grid: expected a number"),
        (line([JOBS[0] | {"min_resource": [1, 0]}], [3, 0]), 2, "minimum 1 is no multiple of 2"),
        (sw.generate("flow_shop"), 1, "only a resource_flow_shop"),
    ],
)
def test_a_faulty_grid(problem, grid, message):
    with pytest.raises(sw.InputError, match=message):
        sw.build_cp(problem, grid=grid)
