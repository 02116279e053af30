"""The way back from a user's own solver run, with the files that real solvers write."""

import shutil
import subprocess

import highspy
import pyomo.environ as pyo
import pytest
from pyomo.contrib.appsi.solvers import Highs

import shopwright as sw

from support import AWKWARD, FRAMES, add, placed


def program(name, *arguments):
    def write(model, solution):
        if not shutil.which(name):
            pytest.skip(f"{name} is not installed")
        layout = "--lp" if model.suffix == ".lp" else "--freemps"
        words = [word.format(model=model, solution=solution, layout=layout) for word in arguments]
        subprocess.run([name, *words], capture_output=True, check=True)

    return write


def highs(style):
    def write(model, solution):
        solver = highspy.Highs()
        solver.silent()
        solver.readModel(str(model))
        solver.run()
        solver.writeSolution(str(solution), style)

    return write


def scip(model, solution):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    solver.optimize()
    solver.writeBestSol(str(solution))


def gurobi(model, solution):
    solver = pytest.importorskip("gurobipy").read(str(model))
    solver.optimize()
    solver.write(str(solution))


WRITERS = {
    "cbc": program("cbc", "{model}", "solve", "solu", "{solution}"),
    "cbc in full": program("cbc", "{model}", "solve", "printi", "all", "solu", "{solution}"),
    "glpk": program("glpsol", "{layout}", "{model}", "-w", "{solution}"),
    "glpk printed": program("glpsol", "{layout}", "{model}", "-o", "{solution}"),
    **{f"highs {style}": highs(style) for style in range(5)},
    "scip": scip,
    "gurobi": gurobi,
}
each_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


def rushed(due=13):
    mip = sw.build_mip(sw.read(FRAMES), warm_start=False)
    add(mip, mip.end("cargo", "paint") <= due, mip.start("road", "cut") >= 1 / 3)
    return mip


def solved(mip, write, folder, suffix=".lp"):
    mip.export(folder / f"model{suffix}")
    write(folder / f"model{suffix}", folder / "model.sol")
    return folder / "model.sol"


@each_writer
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_solution_file_gives_a_checked_result_and_no_claim(write, suffix, tmp_path):
    path, mip = solved(rushed(), write, tmp_path, suffix), rushed()
    result = mip.load(path)
    assert result.status == "feasible"
    assert result.objective == pytest.approx(rushed().solve(workers=1).objective)
    assert pyo.value(mip.end("cargo", "paint")) == pytest.approx(
        placed(result, "cargo", "paint").end
    )
    whole = path.read_text()
    for share in (0.1, 0.3):
        path.write_text(whole[: int(share * len(whole))])
        with pytest.raises(sw.InputError, match=r"model\.sol: "):
            mip.load(path)
    assert mip.result().solution == result.solution


@each_writer
def test_the_solution_of_another_model_is_refused(write, tmp_path):
    path = solved(rushed(), write, tmp_path)
    with pytest.raises(sw.InputError, match="another model"):
        sw.build_mip(sw.generate("job_shop", jobs=2, machines=2)).load(path)
    with pytest.raises(sw.InputError, match=r"the constraint added_\d+ is broken"):
        rushed(due=5).load(path)


@pytest.mark.parametrize("name", [name for name in WRITERS if name not in ("scip", "gurobi")])
def test_the_file_of_an_infeasible_model_is_refused(name, tmp_path):
    mip = rushed(due=5)
    with pytest.raises(sw.InputError, match="no solution"):
        mip.load(solved(mip, WRITERS[name], tmp_path))


@pytest.mark.parametrize("make", AWKWARD)
def test_the_values_of_the_users_own_run(make):
    problem = make(3, jobs=3, machines=2)
    mip = sw.build_mip(problem, warm_start=False)
    with pytest.raises(sw.InputError, match="has no value"):
        mip.result()
    optimum = Highs().solve(mip.model).best_feasible_objective
    result = mip.result()
    assert result.objective == pytest.approx(optimum, abs=1e-4)
    assert sw.check(problem, result).feasible


def test_a_fractional_solution_is_refused(tmp_path):
    mip = rushed()
    relaxed = program("glpsol", "{layout}", "{model}", "--nomip", "-w", "{solution}")
    with pytest.raises(sw.InputError, match="fractional"):
        mip.load(solved(mip, relaxed, tmp_path))


def test_the_users_objective_is_evaluated_but_not_proved(tmp_path):
    mip = rushed()
    mip.minimize(mip.term("total_completion") + 100)
    result = mip.load(solved(mip, highs(0), tmp_path))
    assert (result.custom.status, result.custom.bound) == ("feasible", None)
    assert result.custom.value == pytest.approx(mip.solve(workers=1).custom.value)
