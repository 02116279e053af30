"""Shops on which a solver, with other settings, has ended the process or given a wrong proof."""

import json

import pytest
from ortools.sat.python import cp_model

import shopwright as sw
from shopwright.solvers.backends import cpsat

from support import python, shop, shop_with_fields, step


def solved_in_a_child(problem, tmp_path, *runs):
    """The status and the value for each method and number of workers. An abort fails the test."""
    sw.write(problem, tmp_path / "shop.json")
    script = (
        "import json, sys, shopwright as sw\n"
        "problem, runs = sw.read(sys.argv[1]), json.loads(sys.argv[2])\n"
        "results = [sw.solve(problem, method, workers=workers) for method, workers in runs]\n"
        "print(json.dumps([[result.status, result.objective] for result in results]))"
    )
    child = python("-c", script, tmp_path / "shop.json", json.dumps(runs))
    assert child.returncode == 0, child.stderr
    return json.loads(child.stdout)


@pytest.mark.slow
def test_a_proof_that_no_flow_time_is_shorter_does_not_abort(tmp_path):
    problem = shop_with_fields(
        [{}, step("saw", 4), step("saw", 6, setup=3, after=[])],
        [{"release": 7}, step("saw", 7)],
        machines=[{"name": "drill", "breaks": [[8, 12]]}, "saw"],
        objective="max_flow_time",
    )
    runs = ("auto", 1), ("auto", 16)
    assert solved_in_a_child(problem, tmp_path, *runs) == [["optimal", 10]] * len(runs)


def test_the_probing_worker_of_a_large_portfolio_keeps_the_optimum(monkeypatch):
    """It runs alone here, because beside others it is seldom the first to finish."""
    solve = cp_model.CpSolver.solve

    def probe(solver, *arguments):
        solver.parameters.merge_text_format('subsolvers: "probing" filter_subsolvers: "probing"')
        return solve(solver, *arguments)

    monkeypatch.setattr(cp_model.CpSolver, "solve", probe)
    # Larger shops have none, and here they would hide the fault.
    monkeypatch.setattr(cpsat, "with_order_literals", lambda model, _: model)
    routes = [
        [step("M1", 1, setup=10, family="a"), {"alternatives": {"M2": 10, "M1": 0}, "family": "b"}],
        [step("M1", 0, family="a"), step("M2", 3, family="c")],
        [step("M2", 1, family="a"), step("M1", 0, family="b")],
    ]
    problem = sw.JobShop(
        machines=["M1", "M2"],
        jobs=[{"operations": route, "transfer_batches": 3} for route in routes],
        changeovers={"M1": {"a": {"b": 11}}, "M2": {"a": {"c": 2}, "b": {"c": 1}, "c": {"b": 1}}},
    )
    for method, seed in [("enumerate", 0), *(("cp", seed) for seed in range(6))]:
        result = sw.solve(problem, method, warm_start=False, workers=2, seed=seed)
        assert (result.status, result.objective) == ("optimal", pytest.approx(21 + 1 / 3))


def test_cp_sats_cuts_cannot_remove_the_optimum_of_large_times(with_fault):
    big = 10**8

    def either(**times):
        return {"alternatives": times}

    problem = shop(
        [("M3", big + 1), ("M1", big), either(M2=big - 1, M3=2 * big)],
        [("M3", big + 1), either(M1=big, M3=big - 1), either(M1=big + 1, M3=3)],
        [either(M3=2 * big, M2=big), ("M1", 2), ("M3", big + 1)],
    )
    # These are the settings of `max_lp`, one of the workers of a large CP-SAT portfolio.
    with_fault(
        cp_parameters=lambda *_: {"linearization_level": 2, "add_lp_constraints_lazily": False}
    )
    for method in ("enumerate", "cp"):
        result = sw.solve(problem, method, warm_start=False, workers=1)
        assert (result.status, result.objective) == ("optimal", 3 * big + 6)


def test_cp_sats_precedence_propagator_cannot_remove_the_optimum():
    routes = [
        [step("M1", 1, setup=11, family="a"), {"alternatives": {"M2": 10, "M1": 0}, "family": "b"}],
        [step("M1", 0, family="a"), step("M2", 1, family="c")],
        [step("M2", 1, family="a"), step("M1", 0, family="b")],
    ]
    problem = sw.JobShop(
        machines=["M1", "M2"],
        jobs=[{"operations": route, "transfer_batches": 3} for route in routes],
        changeovers={"M1": {"a": {"b": 11}}, "M2": {"a": {"c": 2}, "b": {"c": 1}, "c": {"b": 1}}},
    )
    for method in ("enumerate", "cp"):
        result = sw.solve(problem, method, warm_start=False, workers=1)
        assert (result.status, result.objective) == ("optimal", pytest.approx(22 + 1 / 3))


def test_a_restart_of_highs_cannot_remove_the_optimum():
    problem = shop(
        [("M1", 0.3), step("M3", 0.8, setup=0.4), step("M2", 0.6, after=["O1", "O2"])],
        [step("M3", 0.5, setup=0.1), step("M1", 1, after=[]), ("M2", 0.7)],
        [("M3", 0.4), ("M2", 0.5), ("M1", 0.9)],
        objective="total_completion",
    )
    result = sw.solve(problem, "mip", warm_start=False, workers=1)
    assert (result.status, result.objective) == ("optimal", 6.7)


@pytest.mark.parametrize("time", [10**7, 10**9])
def test_a_huge_time_beside_tiny_ones_does_not_make_a_shop_infeasible(time):
    problem = sw.JobShop(
        jobs=[
            {"operations": [step("M", time)]},
            {"operations": [step("M", 0.007, setup=0.001)], "transfer_batches": 3},
            {"operations": [step("M", 0)]},
        ]
    )
    for result in (
        sw.solve(problem, "cp", warm_start=False, workers=1),
        sw.build_cp(problem, warm_start=False).solve(workers=1),
    ):
        assert (result.status, result.objective) == ("optimal", time + 0.008)
