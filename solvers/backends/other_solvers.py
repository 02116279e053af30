"""Any other MIP solver that Pyomo can reach."""

import io
import math
import re
import shutil
import subprocess
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from pyomo import environ as pyo
from pyomo.common.tee import capture_output
from pyomo.solvers.plugins.solvers.direct_or_persistent_solver import DirectOrPersistentSolver
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from shopwright.models.core.errors import SolverError, UnsupportedError, shown
from shopwright.solvers.backends.linear_form import sole_objective
from shopwright.solvers.backends.pyomo_log import quiet

# Pyomo's interfaces share temporary-file state, and some redirect the process's output.
_one_at_a_time = threading.Lock()

_Condition = pyo.TerminationCondition
_SEARCHED = {_Condition.optimal, _Condition.maxTimeLimit, _Condition.feasible}
# Pyomo's direct and persistent interfaces ignore `timelimit`, so the solver's own option is set.
_TIME_OPTIONS = {"gurobi": "TimeLimit", "cplex": "timelimit", "xpress": "maxtime"}
# With one of these a solver skips schedules, and still says optimal or infeasible.
_CUTOFF = re.compile(r"cutoff|^cuto|^inc(r|$)|objective_bound|objdifference", re.IGNORECASE)


class Answer(NamedTuple):
    """`load` puts the solution, if there is one, into the model's variables."""

    load: Callable[[], None] | None = None
    bound: float | None = None
    optimal: bool = False
    infeasible: bool = False
    doubt: str | None = None
    """Why the solver's verdict was set aside."""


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
    if not is_there:
        raise UnsupportedError(f"Pyomo cannot find the solver {shown(solver)}; use 'highs'")
    return found


def run_model(solver: Any, model: Any, seconds: float, warm: bool) -> Answer:
    """Solve the model, whose variables change only when the answer is loaded."""
    if not _is_cbc(solver):
        return _run(solver, model, seconds, warm)
    # CBC 2.10 can take a continuous objective for a whole number, and then skips any solution that
    # is better by less than 1. It finds no such step in an irrational multiple of the objective.
    began, twin = time.perf_counter(), model.clone()
    objective = sole_objective(twin)
    objective.set_value(math.sqrt(2) * objective.expr)
    answer = _run(solver, twin, seconds - (time.perf_counter() - began), warm)

    def load() -> None:
        assert answer.load is not None
        answer.load()
        variables = (one.component_data_objects(pyo.Var) for one in (model, twin))
        for variable, solved in zip(*variables, strict=True):
            variable.set_value(solved.value, skip_validation=True)

    bound = None if answer.bound is None else answer.bound / math.sqrt(2)
    return answer._replace(load=answer.load and load, bound=bound)


def _is_cbc(solver: Any) -> bool:
    return any("cbc" in base.__name__.lower() for base in type(solver).__mro__)


def _run(solver: Any, model: Any, seconds: float, warm: bool) -> Answer:
    # Several solvers take whole seconds only.
    limit = max(1, math.floor(seconds)) if math.isfinite(seconds) else math.inf
    with _one_at_a_time, quiet():
        began = time.perf_counter()
        try:
            if isinstance(solver, PersistentSolver):
                # It would not notice a change since the last call.
                solver.set_instance(model)
            results = solver.solve(model, **_options(solver, limit, warm))
        except subprocess.TimeoutExpired:
            return Answer()
        except Exception as error:
            raise SolverError(f"the solver failed: {error}") from error
        elapsed = time.perf_counter() - began

    def load() -> None:
        # Loading would log a warning for a solver that was merely out of time.
        results.solver.status = pyo.SolverStatus.ok
        with quiet():
            model.solutions.load_from(results)

    condition = results.solver.termination_condition
    # "Optimal" includes the solver's own gap, so only the bound that it states is a proof.
    bound = results.problem.lower_bound if condition in _SEARCHED else None
    if not isinstance(bound, int | float) or not math.isfinite(bound):
        bound = None
    loader = load if condition in _SEARCHED and len(results.solution) > 0 else None
    if doubt := _doubt(solver, condition, elapsed, limit):
        return Answer(loader, doubt=doubt)
    optimal, infeasible = condition == _Condition.optimal, condition == _Condition.infeasible
    return Answer(loader, bound, optimal, infeasible)


def _doubt(solver: Any, condition: Any, elapsed: float, limit: float) -> str | None:
    own = {str(name): value for name, value in dict(getattr(solver, "options", None) or {}).items()}
    if cutoff := next(filter(_CUTOFF.search, own), None):
        return f"the solver's option {cutoff!r} can cut off schedules, so it proves nothing"
    if condition in (_Condition.other, _Condition.error, _Condition.unknown):
        return f"the solver stopped without a verdict ({condition})"
    # CBC takes preprocessing that ran out of time for a proof that there is no solution, or none
    # better than its start. The margin is wide because it can stop well before its limit.
    is_cbc = _is_cbc(solver)
    limit = min([limit, *(float(v) for name, v in own.items() if name.lower().startswith("sec"))])
    is_final = condition == _Condition.infeasible or (is_cbc and condition == _Condition.optimal)
    if is_final and elapsed >= (0.5 if is_cbc else 0.9) * limit:
        return (
            f"the solver said {condition} too near its time limit to be believed; allow more time"
        )
    return None


def _options(solver: Any, limit: float, warm: bool) -> dict[str, object]:
    options: dict[str, object] = {"load_solutions": False}
    if math.isfinite(limit):
        options["timelimit"] = limit
        for name, option in _TIME_OPTIONS.items():
            if isinstance(solver, DirectOrPersistentSolver) and name in solver.name:
                options["options"] = {option: min(limit, solver.options.get(option) or limit)}
    if warm and getattr(solver, "warm_start_capable", lambda: False)():
        options["warmstart"] = True
    return options
