"""Objectives in order of priority."""

import pytest

import shopwright as sw

from support import add, shop_with_fields


def rush_order(objective):
    """The long job has to go first to be on time, which delays the short one."""
    return shop_with_fields([{"due": 5}, ("saw", 5)], [{"due": 9}, ("saw", 1)], objective=objective)


@pytest.mark.parametrize("method", ["auto", "cp", "mip", "enumerate"])
@pytest.mark.parametrize(
    ("objective", "levels"),
    [(["tardy_jobs", "total_completion"], [0, 11]), (["total_completion", "tardy_jobs"], [7, 1])],
)
def test_each_level_is_best_among_the_schedules_that_keep_those_before(method, objective, levels):
    result = sw.solve(rush_order(objective), method)
    assert (result.status, result.objective, result.bound) == ("optimal", levels[0], levels[0])
    assert result.to_dict()["levels"] == [{"objective": v, "bound": v} for v in levels]
    assert result.terms == dict(zip(objective, levels, strict=True))


def test_a_method_that_cannot_keep_a_level_does_not_prove_the_list():
    result = sw.solve(rush_order(["tardy_jobs", "total_completion"]), "edd")
    assert (result.status, result.message) == ("feasible", "edd does not improve level 2")
    assert [(level.objective, level.bound) for level in result.levels] == [(0, 0), (11, 7)]


@pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])
def test_a_model_is_not_optimal_for_its_first_level_alone(build):
    built = build(rush_order(["makespan", "total_completion"]))
    add(built, built.start("J1", "O1") == 0)
    result = built.solve()
    assert (result.status, result.bound, result.levels[1].bound) == ("feasible", 6, None)
    assert "first level" in result.message


def test_a_plain_objective_adds_nothing_to_a_result():
    result = sw.solve(rush_order("makespan"))
    assert result.to_dict().keys().isdisjoint({"terms", "levels"})


@pytest.mark.parametrize("method", ["tabu", "local_search"])
def test_the_due_dates_of_a_later_level_do_not_reach_a_search_on_the_first(method):
    problem = sw.generate("job_shop", jobs=5, machines=4, objective=["makespan", "max_lateness"])
    optimum = sw.solve(sw.parse(problem.to_dict() | {"objective": "makespan"}), "cp").objective
    assert sw.solve(problem, method, workers=1, max_iterations=20_000).objective == optimum


def test_a_level_that_highs_cannot_take_does_not_lose_the_levels_before_it():
    job = {"times": [0, 0], "due": 0, "deadline": 1000000.5, "family": "c"}
    objective = ["max_tardiness", {"total_tardiness": 10**9, "max_lateness": 3, "tardy_jobs": 1}]
    changeovers = {machine: {"c": {"c": 0.007}} for machine in ("M1", "M2")}
    line = sw.FlowShop(jobs=[job], objective=objective, no_wait=True, changeovers=changeovers)
    assert sw.solve(line, "mip", warm_start=False).objective == 0
