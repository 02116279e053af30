"""`solver`, `solver_options` and `log`, on the real solvers that are installed."""

import io
import json
import shutil
import threading
import time
from importlib.util import find_spec

import psutil
import pyomo.environ as pyo
import pytest

import shopwright as sw

from support import AWKWARD, add, audited, cli, eventually, shop

NEEDS = {"cbc": "cbc", "glpk": "glpsol", "scip": "pyscipopt", "gurobi": "gurobipy"}
# Its optimum is well above its quick bound, and above what the rules construct.
SHOP = sw.generate("job_shop", seed=3, jobs=4, machines=4)
OPTIMUM = sw.solve(SHOP, "enumerate").objective
COLD = {"warm_start": False, "workers": 1}
HARMLESS = {
    "highs": {"presolve": "off", "mip_heuristic_effort": 0.2},
    "cp": {"linearization_level": 0, "search_branching": "fixed_search"},
    "cbc": {"cuts": "off", "SEC": 50, "preprocess": False},
    "glpk": {"cuts": True, "pcost": "", "tmlim": 50},
    "scip": {"separating/maxrounds": 0},
    "gurobi": {"MIPFocus": 1, "Cuts": 0},
}
RISKY = {
    "highs": [{"objective_bound": OPTIMUM - 1}, {"solve_relaxation": True}],
    "cp": [{"presolve_inclusion_work_limit": 100}, {"fix_variables_to_their_hinted_value": True}],
    "cbc": [{"cuto": OPTIMUM - 1}, {"increment": 500}, {"integerT": 0.4}],
    "glpk": [{"nomip": True}, {"binarize": True}],
    "scip": [{"numerics/feastol": 0.001}],
    "gurobi": [{"Cutoff": OPTIMUM - 1}, {"IntFeasTol": 0.1}],
}
FAULTY = {
    "highs": [({"presolv": "on"}, "'presolve'"), ({"presolve": "maybe"}, "maybe")],
    "cp": [({"num_worker": 2}, "'num_workers'"), ({"search_branching": "any"}, "any")],
    "cbc": [({"ratioGab": 0}, "'ratioGap'"), ({"cuts": "maybe"}, "maybe"), ({"quit": 1}, "quit")],
    "glpk": [({"gomori": True}, "'gomory'"), ({"cuts": 3}, "true or false")],
    "scip": [({"limits/gab": 0}, "'limits/gap'"), ({"limits/solutions": -7}, "-7")],
    "gurobi": [({"MIPFokus": 1}, "'MIPFocus'"), ({"MIPFocus": 9}, "0 to 3")],
}
COUNTS = {"highs": "threads", "cp": "num_workers", "cbc": "threads", "glpk": "memlim"}
COUNTS |= {"scip": "limits/solutions", "gurobi": "Threads"}


def required(name):
    if name in NEEDS and not (shutil.which(NEEDS[name]) or find_spec(NEEDS[name])):
        pytest.skip(f"{NEEDS[name]} is not installed")
    return name


@pytest.fixture(params=["highs", *NEEDS])
def solver(request):
    return required(request.param)


@pytest.fixture(params=["highs", "cp", *NEEDS])
def name(request):
    return required(request.param)


def solved(name, problem=SHOP, **options):
    chosen = {"method": "cp"} if name == "cp" else {"method": "mip", "solver": name}
    return sw.solve(problem, **chosen | COLD | options)


@pytest.mark.parametrize("seed", audited(2))
@pytest.mark.parametrize("make", AWKWARD)
@pytest.mark.parametrize("other", NEEDS)
def test_every_kind_has_the_same_optimum_on_every_solver(other, make, seed):
    problem = make(seed)
    expected = sw.solve(problem, "mip", workers=1)
    result = solved(required(other), problem, warm_start=bool(seed % 2))
    assert result.status == expected.status
    assert result.objective == pytest.approx(expected.objective, rel=1e-6)


def test_no_schedule_is_proved_by_every_solver(solver):
    jobs = [{"times": times, "deadline": 7} for times in ([1, 3], [3, 1], [2, 2], [1, 1])]
    jobs[0] |= {"deadline": 4}
    jobs[1] |= {"deadline": 4}
    assert solved(solver, sw.FlowShop(jobs=jobs)).status == "infeasible"
    mip = sw.build_mip(SHOP)
    add(mip, mip.objective <= OPTIMUM - 1)
    assert mip.solve(solver=solver, workers=1).status == "infeasible"


def test_harmless_options_keep_the_proof(name):
    result = solved(name, solver_options=HARMLESS[name])
    assert (result.status, result.objective) == ("optimal", OPTIMUM)


def test_any_other_option_voids_it_and_says_so(name):
    for options in RISKY[name]:
        result = solved(name, solver_options=options)
        assert result.status in ("feasible", "unknown")
        assert result.bound is None
        assert next(iter(options)).lower() in result.message.lower()


@pytest.mark.parametrize("gap", [0.05, 0.3, 1])
def test_with_a_gap_the_bound_counts_and_nothing_more(name, gap):
    result = solved(name, solver_options={"gap": gap})
    assert (result.bound or 0) <= OPTIMUM <= result.objective
    assert result.status == "optimal" or "gap" in result.message
    assert gap == 1 or result.gap <= gap + 1e-3


def test_a_changed_model_follows_the_same_rules(name):
    build, chosen = (sw.build_cp, {}) if name == "cp" else (sw.build_mip, {"solver": name})
    for options in (HARMLESS[name], *RISKY[name]):
        built, lines = build(SHOP, warm_start=False), []
        add(built, built.objective >= 1)
        result = built.solve(**chosen, solver_options=options, log=lines.append, workers=1)
        assert (result.status == "optimal") == (options is HARMLESS[name])
        assert result.status != "infeasible"
        assert result.status == "optimal" or next(iter(options)).lower() in result.message.lower()
        assert lines
    with pytest.raises(sw.InputError, match="did you mean"):
        built.solve(**chosen, solver_options=FAULTY[name][0][0])


def test_an_absolute_gap_is_in_the_users_units():
    large = shop(*([(o.machine, 1000 * o.time) for o in job.operations] for job in SHOP.jobs))
    for name, option in ("highs", "mip_abs_gap"), ("cp", "absolute_gap_limit"):
        assert solved(name, large, solver_options={option: 500}).status == "optimal"


def test_faulty_options_are_refused_even_if_the_solver_is_not_needed(name):
    trivial = shop([("A", 1)])
    shared = [({"gap": 5}, "0.01 for 1%"), ({"gap": "small"}, "small"), ([1], "expected a dict")]
    for options, fault in [*FAULTY[name], *shared, ({COUNTS[name]: "many"}, "many")]:
        with pytest.raises(sw.InputError, match=f"solver_options: .*{fault}"):
            solved(name, trivial, solver_options=options, warm_start=True)


def test_the_log_goes_where_it_is_asked_for_and_nowhere_else(name, tmp_path, capfd):
    lines, stream, path = [], io.StringIO(), tmp_path / "log.txt"
    path.write_text("stale")
    for log in (lines.append, stream, path, None):
        solved(name, log=log)
    assert capfd.readouterr() == ("", "")
    solved(name, log=True)
    title = {"cp": "cp-sat", "scip": "presolving"}.get(name, name)
    for text in ("\n".join(lines), stream.getvalue(), path.read_text(), capfd.readouterr().out):
        assert text.count("\n") > 10
        assert title in text.lower()
        assert "stale" not in text


def test_a_failure_of_the_log_is_the_callers(name):
    with pytest.raises(ZeroDivisionError):
        solved(name, log=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("other", "signs"),
    [
        ("cbc", ["-threads 2", "-seconds 5", "MIPStart provided solution", "-randomCbcSeed 7"]),
        ("glpk", ["--tmlim 5", "Reading MIP solution", "--seed 7"]),
        ("scip", ["feasible solution given by solution candidate storage"]),
        ("gurobi", ["Threads  2", "TimeLimit  5", "MIPGap  0", "Loaded user MIP start", "Seed  7"]),
    ],
)
def test_the_settings_and_the_start_reach_the_solver(other, signs):
    log = io.StringIO()
    result = solved(required(other), warm_start=True, workers=2, seed=7, log=log)
    assert (result.status, result.objective) == ("optimal", OPTIMUM)
    assert [sign for sign in signs if sign not in log.getvalue()] == []


@pytest.mark.slow
@pytest.mark.parametrize("other", NEEDS)
def test_ctrl_c_ends_the_solver(other):
    hard, began = sw.generate("job_shop", seed=1, jobs=12, machines=12), []

    def note_that_it_runs(_):
        began.append(True)

    def on_progress(_):
        while not began:
            time.sleep(0.01)
        time.sleep(0.3)
        raise KeyboardInterrupt

    before = set(psutil.Process().children())
    options = {"log": note_that_it_runs, "on_progress": on_progress, "time_limit": 1e5}
    result = solved(required(other), hard, warm_start=True, **options)
    assert (result.status, result.interrupted) == ("feasible", True)
    eventually(lambda: not any(thread.name == "shopwright" for thread in threading.enumerate()))
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize(
    "interface", ["appsi_highs", "cbc", "glpk", "gurobi_direct", "scip_direct"]
)
def test_a_pyomo_object_takes_the_same_options_and_is_left_as_it_was(interface):
    name = required(interface.removeprefix("appsi_").removesuffix("_direct"))
    if interface not in pyo.SolverFactory:
        pytest.skip(f"this Pyomo has no {interface}")
    made, lines = pyo.SolverFactory(interface), []
    result = solved(made, log=lines.append)
    assert (result.status, result.objective, len(lines) > 5) == ("optimal", OPTIMUM, True)
    loose = solved(made, solver_options={"gap": 0.3})
    assert (loose.bound or 0) <= OPTIMUM <= loose.objective
    assert solved(made, solver_options=RISKY[name][0]).bound is None
    assert not dict(made.options)


@pytest.mark.parametrize(
    ("method", "options", "error", "fault"),
    [
        ("auto", {"solver": "cbc"}, sw.InputError, "it is for the method mip"),
        ("cp", {"solver": "highs"}, sw.InputError, "cp does not take"),
        ("spt", {"log": True}, sw.InputError, "cp or mip"),
        ("auto", {"solver_options": {"gap": 0.1}}, sw.InputError, "auto does not take"),
        ("mip", {"parameters": {"tenure": 3}}, sw.InputError, "mip does not take"),
        ("mip", {"solver": "gurobbi"}, sw.UnsupportedError, "did you mean 'gurobi'"),
        ("mip", {"solver": 3}, sw.InputError, "expected a name"),
        ("mip", {"log": 3}, sw.InputError, "expected True, a path"),
        ("mip", {"log": io.BytesIO()}, sw.InputError, "writing text"),
        ("mip", {"log": "no/such/folder/log.txt"}, sw.InputError, "cannot write"),
        ("mip", {"solver_options": {"gap": 0, "mip_rel_gap": 0}}, sw.InputError, "second time"),
    ],
)
def test_what_a_method_would_ignore_is_refused(method, options, error, fault):
    with pytest.raises(error, match=fault):
        sw.solve(SHOP, method, **options)


@pytest.mark.slow
def test_the_flags(tmp_path):
    sw.write(SHOP, path := tmp_path / "shop.json")
    flags = "--method=mip", f"--solver={required('cbc')}", "--no-warm-start", "--json", "--log"
    done = cli("solve", path, *flags, "--solver-option", "cuts=off", "--solver-option", "gap=0")
    assert json.loads(done.stdout)["objective"] == OPTIMUM
    assert "-cutsOnOff off" in done.stderr
    refused = cli("solve", path, *flags, "--solver-option", "cuts")
    assert (refused.returncode, "expected NAME=VALUE" in refused.stderr) == (2, True)
