"""Whether the values that a Pyomo model holds are a solution of it."""

from typing import Any

from pyomo import environ as pyo
from pyomo.core.expr.visitor import identify_variables

from shopwright.solvers.backends.linear_form import foreign_parts
from shopwright.solvers.backends.linear_terms import value_of

# As far as a solver's tolerances and a file's few digits can put a value off, relative to its size.
_SOLVER_ERROR = 2e-5


def violation(model: Any, step: float) -> str | None:
    """The first thing that keeps them from being one, beyond the rounding of floats."""
    if foreign := foreign_parts(model):
        return f"{foreign[0]} cannot be checked"
    if unset := [v for v in model.component_data_objects(pyo.Var) if v.value is None]:
        return f"{unset[0].name} has no value"
    return _violation(model, 0, 1e-9 * min(1, step), 1e-14)


def gross_violation(model: Any, size: float) -> str | None:
    """The same beyond a solver's tolerances, in a model whose times reach `size`."""
    return _violation(model, _SOLVER_ERROR, _SOLVER_ERROR * size, _SOLVER_ERROR)


def _violation(model: Any, fraction: float, absolute: float, relative: float) -> str | None:
    def excess(value: float, lower: float | None, upper: float | None) -> float:
        most = max(0 if lower is None else lower - value, 0 if upper is None else value - upper)
        return float(most) if most > absolute + relative * abs(value) else 0

    variables = [v for v in model.component_data_objects(pyo.Var) if v.value is not None]
    for variable in variables:
        value = variable.value
        nearest = round(value) if abs(value - round(value)) <= fraction else value
        is_allowed = nearest % 1 == 0 if variable.is_integer() else nearest in variable.domain
        if not (variable.is_continuous() or is_allowed):
            return f"the solution is fractional: {variable.name} is {value:.9g}"
    for row in model.component_data_objects(pyo.Constraint, active=True):
        lower, body, upper = row.to_bounded_expression(evaluate_bounds=True)
        if (value := value_of(body)) is None:
            unset = (v.name for v in identify_variables(row.body) if v.value is None)
            return f"{next(unset, row.name)} has no value"
        if amount := excess(value, lower, upper):
            return f"the constraint {row.name} is broken by {amount:.9g}"
    for variable in variables:
        if excess(variable.value, *variable.bounds):
            return f"{variable.name} is {variable.value:.9g}, which is outside its limits"
    return None
