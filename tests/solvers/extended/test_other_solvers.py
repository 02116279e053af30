"""What is believed of a MIP solver other than the default."""

import shutil
import time

import pyomo.environ as pyo
import pytest
from pyomo.opt import SolverResults

import shopwright as sw

from support import FRAMES, add, python, shop

ROUTES = [("A", 3), ("B", 2), ("C", 2)], [("A", 2), ("C", 1), ("B", 4)], [("B", 4), ("C", 3)]


class Cbc:
    """Says infeasible when its time is up, as CBC does if that happens in preprocessing."""

    def __init__(self, **options):
        self.options = options

    def available(self, exception_flag):
        return True

    def solve(self, model, timelimit, **_):
        time.sleep(self.options.get("seconds", 0.6 * timelimit))
        results = SolverResults()
        results.solver.termination_condition = pyo.TerminationCondition.infeasible
        return results


class Sloppy:
    """HiGHS, with every time off by as much as a big-M term makes of its tolerance."""

    def __init__(self):
        self._solver = pyo.SolverFactory("appsi_highs")
        self.available = self._solver.available

    def solve(self, model, **options):
        results = self._solver.solve(model, **options)
        for k, entry in enumerate(results.solution[0].variable.values()):
            entry["Value"] -= 1e-4 * (k % 3) * (entry["Value"] > 1)
        return results


@pytest.mark.parametrize(("options", "time_limit"), [({}, 1.9), ({"seconds": 0.01}, 60)])
def test_infeasible_is_not_believed_of_a_solver_that_ran_out_of_time(options, time_limit):
    mip = sw.build_mip(shop(*ROUTES), warm_start=False)
    assert mip.solve(solver=Cbc(**options), time_limit=time_limit).status == "unknown"


@pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")
@pytest.mark.parametrize("option", ["cutoff", "increment"])
def test_a_cutoff_voids_the_proof(option):
    solver = pyo.SolverFactory("cbc")
    solver.options[option] = 10
    result = sw.build_mip(shop(*ROUTES), warm_start=False).solve(solver=solver)
    assert result.status in ("feasible", "unknown")
    assert option in result.message


@pytest.mark.parametrize("unit", [0.000001, 0.001, 1000000])
def test_the_time_unit_does_not_matter(solver, unit):
    problem = shop(*([(machine, round(t * unit, 6)) for machine, t in route] for route in ROUTES))
    mip = sw.build_mip(problem, warm_start=False)
    result = mip.solve(solver=solver)
    assert (result.status, result.objective) == ("optimal", round(11 * unit, 6))
    add(mip, mip.start("J3", "O1") >= 9 * unit)
    result = mip.solve(solver=solver)
    assert (result.status, result.objective) == ("optimal", round(16 * unit, 6))


def test_an_optimum_less_than_1_below_another_solution(solver):
    times = [0.8, 0.4, 0.3], [0.5, 0.2, 0.2], [0, 0.7, 0.5], [0.4, 0.2, 0.2], [0.8, 0.6, 0.9]
    mip = sw.build_mip(sw.FlowShop.from_times(times), warm_start=False)
    mip.model.end[3, "M1"].fix(1.25)
    result = mip.solve(solver=solver)
    assert (result.status, result.objective) == ("optimal", 3)


def test_whole_starts_within_fractional_limits(solver):
    mip = sw.build_mip(sw.read(FRAMES))
    mip.model.start.domain = pyo.NonNegativeIntegers
    result = mip.solve(solver=solver)
    assert (result.status, result.objective) == ("optimal", 16)


def test_a_point_within_a_solvers_tolerances_is_timed_afresh():
    result = sw.build_mip(shop(*ROUTES), warm_start=False).solve(solver=Sloppy())
    assert (result.status, result.objective) == ("optimal", 11)


def test_one_solver_object_sees_each_change(solver):
    mip, kept = sw.build_mip(shop(*ROUTES)), pyo.SolverFactory(solver)
    for release, optimum in (9, 16), (100, 107):
        mip.start("J3", "O1").setlb(release)
        result = mip.solve(solver=kept)
        assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.slow
def test_pyomos_warnings_stay_off_standard_output():
    """In a process of its own, since pytest's log handlers silence Pyomo's."""
    script = """
import shopwright as sw

problem = sw.generate("job_shop", seed=1, jobs=4, machines=4)
model = type(sw.build_mip(problem)._mip.formulation)
warm_start = model.warm_start

def out_of_bounds(self, plan):
    self.objective.value = -1
    warm_start(self, plan)

model.warm_start = out_of_bounds
sw.build_mip(problem).solve()
sw.solve(problem, "mip", max_iterations=1)
print("mine")
sw.build_mip(problem, warm_start=False).objective.value = -1
"""
    ours, users = python("-c", script).stdout.split("mine")
    assert not ours
    assert "W1002" in users
