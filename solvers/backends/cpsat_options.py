"""CP-SAT's parameters from plain names and values."""

from collections.abc import Mapping
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.errors import InputError, naming, shown, unknown
from shopwright.solvers.backends.dialects import CP_SAT
from shopwright.solvers.backends.solver_options import own_names, typed


def require_valid(options: Mapping[str, object]) -> None:
    solver = cp_model.CpSolver()
    members = vars(type(solver.parameters))
    known = [name for name, member in members.items() if isinstance(member, property)]
    with naming("solver_options"):
        values = own_names(CP_SAT, options)
        for name in values:
            if name not in known:
                raise InputError(unknown("option of CP-SAT", name, known))
        apply(values | {"log_search_progress": False, "catch_sigint_signal": False}, solver)
        apply(values, cp_model.CpSolver())
        # It checks the ranges only when it solves.
        if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT refuses them: {solver.solution_info()}")


def apply(values: Mapping[str, Any], solver: cp_model.CpSolver) -> None:
    for name, value in values.items():
        default = getattr(solver.parameters, name)
        try:
            if hasattr(default, "extend"):
                default.extend([value] if isinstance(value, str) else value)
            else:
                setattr(solver.parameters, name, _converted(name, value, default))
        except (TypeError, RuntimeError):
            raise InputError(f"{name}: CP-SAT cannot take {shown(value)}") from None


def _converted(name: str, value: Any, default: Any) -> Any:
    """One of several choices may be given by its name or its number."""
    choices = getattr(type(default), "__members__", None)
    if choices is None:
        return typed(name, value, default)
    for word, choice in choices.items():
        if str(value).upper() in (word, str(choice.value)) or choice is value or choice == value:
            return choice
    raise InputError(f"{name}: {unknown('choice', value, choices)}")
