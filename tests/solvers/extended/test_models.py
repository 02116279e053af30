"""The models as users get them: warm starts, added constraints, other solvers, files."""

import highspy
import pyomo.environ as pyo
import pytest
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import shopwright as sw

from support import AWKWARD, FRAMES, add, audited, awkward_resource_flow_shop, placed, shop

# The optimum is 11, and all the work is 21.
SMALL = shop([("A", 3), ("B", 2), ("C", 2)], [("A", 2), ("C", 1), ("B", 4)], [("B", 4), ("C", 3)])
both = pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])


def minimise(built, expression):
    if isinstance(built, sw.CpModel):
        built.model.minimize(expression)
    else:
        built.model.objective.set_value(expression)


@pytest.mark.parametrize("make", AWKWARD)
@pytest.mark.parametrize("seed", audited(15))
def test_the_mip_start_is_complete_and_feasible(make, seed):
    problem = make(seed, jobs=4, machines=3)
    start = sw.solve(problem, time_limit=0)
    mip = sw.build_mip(problem, initial=start)
    model = mip.model
    assert isinstance(model, pyo.ConcreteModel)
    assert pyo.value(mip.objective) <= start.objective + 1e-6
    # A makespan is the tightest horizon, which is the one that `solve` uses.
    if problem.objective == "makespan" and "fuzzy" not in problem.kind:
        mip.end("J1", "O1")
        model.horizon.value = pyo.value(mip.objective)
    for variable in model.component_data_objects(pyo.Var):
        assert variable.value >= variable.lb - 1e-9, variable.name
        assert variable.ub is None or variable.value <= variable.ub + 1e-9, variable.name
    for row in model.component_data_objects(pyo.Constraint):
        assert row.slack() >= -1e-9, row.name


@pytest.mark.parametrize(
    "make", [make for make in AWKWARD if make is not awkward_resource_flow_shop]
)
@pytest.mark.parametrize("seed", audited(20))
def test_the_cp_hint_is_complete_and_feasible(make, seed):
    model = sw.build_cp(make(seed, jobs=4, machines=3)).model
    assert sorted(model.proto.solution_hint.vars) == list(range(len(model.proto.variables)))
    solver = cp_model.CpSolver()
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(model) == cp_model.OPTIMAL


@both
@pytest.mark.parametrize("warm_start", [True, False])
def test_an_untouched_model_proves_the_optimum(build, warm_start):
    result = build(sw.read(FRAMES), warm_start=warm_start).solve()
    assert (result.status, result.objective, result.bound) == ("optimal", 14.5, 14.5)


@both
@pytest.mark.parametrize(("release", "optimum"), [(9, 16), (1000, 1007)])
def test_a_constraint_that_cuts_off_the_start_and_the_horizon_is_honoured(build, release, optimum):
    built = build(SMALL, initial=sw.solve(SMALL))
    add(built, built.start("J3", "O1") >= release)
    result = built.solve()
    assert (result.status, result.objective) == ("optimal", optimum)
    assert placed(result, "J3", "O1").start == release


@both
def test_lags_that_add_up_beyond_the_horizon(build):
    built = build(SMALL)
    add(built, built.start("J2", "O1") >= built.end("J1", "O3") + 100)
    add(built, built.start("J3", "O1") >= built.end("J2", "O3") + 100)
    result = built.solve()
    assert (result.status, result.objective) == ("optimal", 221)


@both
def test_constraints_can_be_added_between_solves(build):
    built = build(SMALL)
    assert built.solve().objective == 11
    add(built, built.end("J1", "O3") <= 7)
    result = built.solve()
    assert (result.status, result.objective, placed(result, "J1", "O3").end) == ("optimal", 13, 7)


@both
def test_contradictions_are_infeasible(build):
    built = build(SMALL)
    add(built, built.start("J1", "O1") <= 1, built.start("J2", "O1") <= 1)
    result = built.solve()
    assert (result.status, result.solution, result.bound) == ("infeasible", None, None)
    assert "added constraints" in result.message


@both
def test_a_cycle_of_added_precedences_is_infeasible(build):
    built = build(SMALL)
    add(built, built.start("J1", "O1") >= built.end("J2", "O3"))
    add(built, built.start("J2", "O1") >= built.end("J1", "O3"))
    assert built.solve().status == "infeasible"


@both
@pytest.mark.parametrize(("machine", "status"), [("lathe", "optimal"), ("saw", "infeasible")])
def test_a_machine_can_be_prescribed(build, machine, status):
    built = build(sw.read(FRAMES))
    add(built, built.assigned("cargo", "mitre", machine) == 1)
    result = built.solve()
    assert result.status == status
    assert status == "infeasible" or placed(result, "cargo", "mitre").machine == machine


@both
def test_another_objective_is_never_taken_for_a_proof_of_the_makespan(build):
    built = build(SMALL)
    minimise(built, built.end("J1", "O3") + 100)
    result = built.solve()
    assert (result.status, result.bound, placed(result, "J1", "O3").end) == ("feasible", None, 7)
    assert "107, optimal" in result.message


@both
def test_unknown_parts_are_named(build):
    built = build(sw.read(FRAMES))
    with pytest.raises(sw.InputError, match="did you mean 'cargo'"):
        built.start("carg", "cut")
    with pytest.raises(sw.InputError, match="did you mean 'weld'"):
        built.end("cargo", "wel")


@pytest.mark.parametrize(("release", "optimum"), [(9.25, 16.25), (28 / 3, 16.333333)])
def test_the_mip_takes_times_off_the_problems_grid(release, optimum):
    mip = sw.build_mip(SMALL)
    add(mip, mip.start("J3", "O1") >= release)
    result = mip.solve()
    assert (result.status, result.objective, result.bound) == ("optimal", optimum, optimum)


def test_fixing_and_bounding_a_variable_are_honoured():
    mip = sw.build_mip(SMALL)
    mip.start("J3", "O1").setlb(50)
    assert mip.solve().objective == 57
    mip.start("J1", "O1").fix(80)
    assert mip.solve().objective == 87


def test_the_mip_does_not_claim_infeasibility_that_only_its_horizon_causes():
    mip = sw.build_mip(SMALL)
    add(mip, mip.start("J3", "O1") >= 100 * mip.end("J1", "O1"))
    result = mip.solve()
    assert result.status == "unknown"
    assert "raise model.horizon" in result.message
    mip.model.horizon = 1000
    assert mip.solve().objective == 307


def test_forcing_the_makespan_variable_up_proves_nothing():
    mip = sw.build_mip(SMALL)
    add(mip, mip.objective >= 15)
    result = mip.solve()
    assert (result.status, result.bound) == ("feasible", None)


def test_the_users_own_variables_get_values():
    mip = sw.build_mip(SMALL)
    mip.model.early = pyo.Var(domain=pyo.Binary)
    add(mip, mip.end("J3", "O2") >= 30 * (1 - mip.model.early))
    assert mip.solve().objective == pyo.value(mip.objective) == 11
    assert mip.model.early.value == 1

    cp = sw.build_cp(SMALL)
    early = cp.model.new_bool_var("early")
    cp.model.add(cp.end("J3", "O2") >= 30).only_enforce_if(~early)
    assert cp.solve().objective == cp.value(cp.objective) == 11
    assert cp.value(early) == 1


def test_what_highs_cannot_take_is_refused_not_dropped():
    mip = sw.build_mip(SMALL)
    mip.model.product = pyo.Constraint(expr=mip.start("J1", "O2") * mip.start("J2", "O2") <= 1)
    with pytest.raises(sw.UnsupportedError, match="not product"):
        mip.solve()
    mip.model.product.deactivate()
    mip.model.special = pyo.SOSConstraint(var=mip.model.start, sos=1)
    with pytest.raises(sw.UnsupportedError, match="not special"):
        mip.solve()


def test_a_schedule_from_a_model_that_lost_a_constraint_is_not_returned():
    mip = sw.build_mip(SMALL, warm_start=False)
    mip.model.no_overlap.deactivate()
    with pytest.raises(sw.SolverError, match="failed the check"):
        mip.solve()


def test_cp_counts_in_ticks():
    cp = sw.build_cp(sw.read(FRAMES))
    assert (cp.ticks(13), cp.ticks(1.5), sw.build_cp(SMALL).ticks(13)) == (26, 3, 13)
    with pytest.raises(sw.InputError, match="not a multiple of 1/2"):
        cp.ticks(0.1)


def test_other_solvers(solver):
    mip = sw.build_mip(SMALL)
    add(mip, mip.start("J3", "O1") >= 9)
    result = mip.solve(solver=solver)
    assert (result.status, result.objective) == ("optimal", 16)
    add(mip, mip.end("J3", "O2") <= 15)
    assert mip.solve(solver=solver).status == "infeasible"


def test_a_missing_solver_is_refused_quietly(capfd):
    with pytest.raises(sw.UnsupportedError, match="cannot find the solver 'nonesuch'"):
        sw.build_mip(SMALL).solve(solver="nonesuch")
    assert capfd.readouterr() == ("", "")


def _optimum_of_file(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getInfo().objective_function_value


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_mip_has_the_same_optimum_whatever_the_names(tmp_path, suffix):
    data = sw.read(FRAMES).to_dict()
    for job, name in zip(data["jobs"], ["a+b: <=1", "a-b; >=1", "čep" * 99], strict=True):
        job["name"] = name
    sw.export(sw.parse(data), tmp_path / f"model{suffix}")
    assert _optimum_of_file(tmp_path / f"model{suffix}") == pytest.approx(14.5)


def test_an_exported_mip_has_the_added_constraints_and_room_for_them(tmp_path):
    mip = sw.build_mip(SMALL)
    add(mip, mip.start("J3", "O1") >= 1000)
    mip.export(tmp_path / "model.lp")
    assert _optimum_of_file(tmp_path / "model.lp") == pytest.approx(1007)


def test_an_exported_cp_model_has_the_same_optimum(tmp_path):
    sw.export(SMALL, tmp_path / "model.pbtxt")
    sw.export(SMALL, tmp_path / "model.pb")
    binary = cp_model_pb2.CpModelProto.FromString((tmp_path / "model.pb").read_bytes())
    for text in ((tmp_path / "model.pbtxt").read_text(), str(binary)):
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        assert model.proto.parse_text_format(text)
        assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 11)


@pytest.mark.parametrize("suffix", [".lp", ".pb"])
def test_a_problem_that_is_plainly_infeasible_is_not_exported(tmp_path, suffix):
    job = {"units": 9, "times": [1, 1], "sublots": 1, "transfer": {"capacity": 2}}
    with pytest.raises(sw.InputError, match="no schedule exists"):
        sw.export(sw.LotSizing(jobs=[job]), tmp_path / f"model{suffix}")
