"""Any other MIP solver that Pyomo can reach."""

import io
import math
import shutil
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyomo import environ as pyo
from pyomo.common.tee import capture_output
from pyomo.solvers.plugins.solvers.direct_or_persistent_solver import DirectOrPersistentSolver
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from shopwright.models.core.errors import SolverError, UnsupportedError, shown, unknown
from shopwright.solvers.backends.dialects import CBC, GLPK, HIGHS, dialect_of
from shopwright.solvers.backends.external import cbc, glpk
from shopwright.solvers.backends.highs import GUARDS
from shopwright.solvers.backends.linear_form import sole_objective
from shopwright.solvers.backends.pyomo_log import quiet
from shopwright.solvers.backends.solver_options import (
    STOPPED_AT_GAP,
    Dialect,
    Options,
    own_names,
    translated,
)
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.solver_log import Log

# Pyomo's interfaces share temporary-file state, and some redirect the process's output.
_one_at_a_time = threading.Lock()

_Condition = pyo.TerminationCondition
_SEARCHED = {
    _Condition.optimal,
    _Condition.feasible,
    _Condition.maxTimeLimit,
    _Condition.maxIterations,
    _Condition.maxEvaluations,
}
# Pyomo's direct and persistent interfaces ignore `timelimit`, so the solver's own option is set.
_TIME_OPTIONS = {"gurobi": "timelimit", "cplex": "timelimit", "xpress": "maxtime"}
_INSTALLATION = {
    "cbc": "the program cbc",
    "glpk": "the program glpsol",
    "scip": "the package pyscipopt",
    "gurobi": "the package gurobipy",
}


class Answer(NamedTuple):
    """`load` puts the solution, if there is one, into the model's variables."""

    load: Callable[[], None] | None = None
    bound: float | None = None
    optimal: bool = False
    infeasible: bool = False


def find(solver: object) -> Any:
    """A solver by its name in Pyomo, or the solver object itself."""
    found: Any = solver
    # Some solvers print their licence terms when they are first loaded.
    with _one_at_a_time, quiet(), capture_output(io.StringIO(), capture_fd=True):
        if isinstance(solver, str):
            # The factory logs a stack trace for a name that it does not know.
            known = solver in pyo.SolverFactory or shutil.which(solver)
            found = pyo.SolverFactory(solver) if known else None
        is_there = hasattr(found, "solve") and found.available(exception_flag=False)
    if is_there:
        return found
    name = str(solver).lower()
    if name in _INSTALLATION:
        advice = f"it needs {_INSTALLATION[name]}"
    elif isinstance(solver, str) and found is None:
        advice = unknown("name", solver, ["highs", *_INSTALLATION]).partition("; ")[2]
    else:
        advice = "use 'highs'"
    raise UnsupportedError(f"Pyomo cannot find the solver {shown(solver)}; {advice}")


def seconds_for(run: Run[Any]) -> float:
    """A solver's own limit, which leaves the time to hand the model over and read the answer."""
    return max(0.01, 0.95 * run.remaining - 0.1)


def run_model(solver: Any, model: Any, run: Run[Any], warm: bool, unit: float = 1) -> Answer:
    """Solve the model, whose variables change only when the answer is loaded.

    It counts the objective in steps of `unit`. If the solver's verdict is set aside, `run.message`
    says why.
    """
    if dialect_of(solver) is not CBC:
        return _run(solver, model, run, warm, unit)
    twin = model.clone()
    objective = sole_objective(twin)
    objective.set_value(cbc.IRRATIONAL * objective.expr)
    answer = _run(solver, twin, run, warm, unit / cbc.IRRATIONAL)

    def load() -> None:
        assert answer.load is not None
        answer.load()
        variables = (one.component_data_objects(pyo.Var) for one in (model, twin))
        for variable, solved in zip(*variables, strict=True):
            variable.set_value(solved.value, skip_validation=True)

    bound = None if answer.bound is None else answer.bound / cbc.IRRATIONAL
    return answer._replace(load=answer.load and load, bound=bound)


def _run(solver: Any, model: Any, run: Run[Any], warm: bool, unit: float) -> Answer:
    dialect, log = dialect_of(solver), run.settings.log
    # Several solvers take whole seconds only.
    limit = max(1, math.floor(run.remaining)) if math.isfinite(run.remaining) else math.inf
    options = _options(solver, dialect, run.settings, limit, unit)
    limit = min(limit, float(options.values.get(dialect.time_limit or "", math.inf)))
    keywords: dict[str, object] = {"load_solutions": False, "options": options.values}
    if math.isfinite(limit):
        keywords["timelimit"] = limit
    if warm and getattr(solver, "warm_start_capable", lambda: False)():
        keywords["warmstart"] = True
    with _one_at_a_time, quiet(), _logged(log, keywords), _options_set_aside(solver):
        began = time.perf_counter()
        try:
            if isinstance(solver, PersistentSolver):
                # It would not notice a change since the last call.
                solver.set_instance(model)
            results = solver.solve(model, **keywords)
        except subprocess.TimeoutExpired:
            return Answer()
        except Exception as error:
            raise SolverError(f"the solver failed: {error}") from error
        share = (time.perf_counter() - began) / limit if limit else 1

    def load() -> None:
        # Loading would log a warning for a solver that was merely out of time.
        results.solver.status = pyo.SolverStatus.ok
        with quiet():
            model.solutions.load_from(results)

    condition = results.solver.termination_condition
    loader = load if condition in _SEARCHED and len(results.solution) > 0 else None
    if doubt := options.doubt or _doubt(dialect, condition, share):
        run.note_doubt(doubt)
        return Answer(loader)
    # "Optimal" includes the solver's own gap, so only the bound that it states is a proof.
    bound = getattr(results.solver, "dual_bound", results.problem.lower_bound)
    if condition not in _SEARCHED or not isinstance(bound, int | float) or not abs(bound) < 1e19:
        bound = None
    optimal = condition == _Condition.optimal
    if optimal and options.has_gap:
        run.message, optimal = STOPPED_AT_GAP, False
        if dialect is CBC:
            bound = cbc.bound_at_optimum(results.problem.upper_bound, bound, options.values)
    return Answer(loader, bound, optimal, condition == _Condition.infeasible)


def _doubt(dialect: Dialect, condition: Any, share: float) -> str | None:
    """`share` is the part of its time that the solver has used."""
    if condition in (_Condition.other, _Condition.error, _Condition.unknown):
        return f"the solver stopped without a verdict ({condition})"
    is_cbc = dialect is CBC
    is_final = condition == _Condition.infeasible or (is_cbc and condition == _Condition.optimal)
    is_late = share >= (cbc.BELIEVED_SHARE if is_cbc else 0.9)
    return cbc.too_late(condition) if is_final and is_late else None


def _options(
    solver: Any, dialect: Dialect, settings: Settings, limit: float, unit: float
) -> Options:
    """Those on the solver object count as the user's, and `solver_options` override them."""
    on_object = {str(name): value for name, value in _on_object(solver).items()}
    given = own_names(dialect, on_object) | own_names(dialect, settings.solver_options)
    # Pyomo does not read every solver's answer after a limit on its nodes.
    own: dict[str | None, object] = {dialect.nodes: None}
    if dialect is HIGHS:
        # The number of its threads is fixed by the first solve of the process.
        own |= {dialect.threads: None, **GUARDS}
    for name, option in _TIME_OPTIONS.items():
        if isinstance(solver, DirectOrPersistentSolver) and name in solver.name:
            own[option] = limit if math.isfinite(limit) else None
    options = translated(dialect, settings, given, own, unit)
    usable = {CBC: cbc.usable, GLPK: glpk.usable}.get(dialect, dict)
    return options._replace(values=usable(options.values))


def _on_object(solver: Any) -> dict[Any, Any]:
    # Under "solver", Pyomo itself keeps the name of some programs.
    options = dict(getattr(solver, "options", None) or {})
    return {name: value for name, value in options.items() if name != "solver"}


@contextmanager
def _options_set_aside(solver: Any) -> Iterator[None]:
    """They are passed with the call instead, and some interfaces would keep what is passed."""
    before = _on_object(solver)
    for name in before:
        del solver.options[name]
    try:
        yield
    finally:
        for name in _on_object(solver):
            del solver.options[name]
        for name, value in before.items():
            solver.options[name] = value


@contextmanager
def _logged(log: Log | None, keywords: dict[str, object]) -> Iterator[None]:
    """Pyomo can only print a log, so it is caught, and passed on when the solver has ended."""
    if log is None:
        yield
        return
    keywords["tee"], printed = True, io.StringIO()
    try:
        with capture_output(printed, capture_fd=True):
            yield
    finally:
        for line in printed.getvalue().splitlines():
            log(line)
