"""Any other MIP solver that Pyomo can reach."""

import math
import shutil
import threading
from typing import Any, NamedTuple

from pyomo import environ as pyo

from shopwright.models.errors import SolverError, UnsupportedError, shown

# Pyomo's interfaces share temporary-file state, and some redirect the process's output.
_one_at_a_time = threading.Lock()

_Condition = pyo.TerminationCondition
_SEARCHED = {_Condition.optimal, _Condition.maxTimeLimit, _Condition.feasible}


class Answer(NamedTuple):
    """`loaded` says that the model's variables now hold a solution."""

    loaded: bool
    bound: float | None
    optimal: bool
    infeasible: bool


def find(solver: object) -> Any:
    """A solver by its name in Pyomo, or the solver object itself."""
    found: Any = solver
    if isinstance(solver, str):
        # The factory logs a stack trace for a name that it does not know.
        known = solver in pyo.SolverFactory or shutil.which(solver)
        found = pyo.SolverFactory(solver) if known else None
    if not hasattr(found, "solve") or not found.available(exception_flag=False):
        raise UnsupportedError(f"Pyomo cannot find the solver {shown(solver)}; use 'highs'")
    return found


def run_model(solver: Any, model: Any, seconds: float, warm: bool) -> Answer:
    options: dict[str, object] = {"load_solutions": False}
    if math.isfinite(seconds):
        # Several solvers take whole seconds only.
        options["timelimit"] = max(1, math.floor(seconds))
    if warm and getattr(solver, "warm_start_capable", lambda: False)():
        options["warmstart"] = True
    with _one_at_a_time:
        try:
            results = solver.solve(model, **options)
        except Exception as error:
            raise SolverError(f"the solver failed: {error}") from error
    condition = results.solver.termination_condition
    loaded = condition in _SEARCHED and len(results.solution) > 0
    if loaded:
        # Loading would log a warning for a solver that was merely out of time.
        results.solver.status = pyo.SolverStatus.ok
        model.solutions.load_from(results)
    # "Optimal" includes the solver's own gap, so only the bound that it states is a proof.
    bound = results.problem.lower_bound if condition in _SEARCHED else None
    if not isinstance(bound, int | float) or not math.isfinite(bound):
        bound = None
    return Answer(
        loaded, bound, condition == _Condition.optimal, condition == _Condition.infeasible
    )
