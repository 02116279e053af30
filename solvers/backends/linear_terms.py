"""The coefficients of a linear Pyomo expression.

Nearly all rows are sums of variables times numbers or parameters. Reading those here takes a third
of the time of Pyomo's general routine, which gets whatever else there is.
"""

from typing import Any, cast

from pyomo.core.base.param import ParamData, ScalarParam
from pyomo.core.base.var import ScalarVar, VarData
from pyomo.core.expr import numeric_expr
from pyomo.core.expr.numvalue import value
from pyomo.repn import generate_standard_repn

Coefficients = dict[int, list[Any]]
"""By the `id` of each variable that is not fixed: the variable, and its coefficient."""

_NUMBERS = {int, float}
_VARIABLES = {VarData, ScalarVar}
_PARAMETERS = {ParamData, ScalarParam}
_SUMS = {numeric_expr.LinearExpression, numeric_expr.SumExpression, numeric_expr.NPV_SumExpression}
_PRODUCTS = {numeric_expr.MonomialTermExpression, numeric_expr.ProductExpression}
_NEGATIONS = {numeric_expr.NegationExpression, numeric_expr.NPV_NegationExpression}


class NotLinearError(Exception):
    pass


def add_terms(expression: Any, factor: float, found: Coefficients) -> float:
    """Add `factor` times the expression's variables to `found`, and return its constant."""
    constant = 0.0
    for term in expression.args if type(expression) in _SUMS else (expression,):
        weight = factor
        if type(term) in _PRODUCTS:
            first, second = term.args
            if type(first) in _NUMBERS:
                weight, term = factor * first, second
            elif type(first) in _PARAMETERS:
                weight, term = factor * first(), second
        kind = type(term)
        if kind in _VARIABLES and not term.fixed:
            found.setdefault(id(term), [term, 0])[1] += weight
        elif kind in _NUMBERS:
            constant += weight * term
        elif kind in _SUMS:
            constant += add_terms(term, weight, found)
        elif kind in _NEGATIONS:
            constant += add_terms(term.args[0], -weight, found)
        elif weight:
            constant += _add_any(term, weight, found)
    return constant


def value_of(expression: Any) -> float | None:
    """At the values that its variables hold; `None` if one of them holds none."""
    found: Coefficients = {}
    try:
        total = add_terms(expression, 1, found)
        for variable, coefficient in found.values():
            total += coefficient * variable.value
    except (NotLinearError, TypeError, ValueError):
        return cast(float | None, value(expression, exception=False))
    return total


def _add_any(expression: Any, factor: float, found: Coefficients) -> float:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise NotLinearError
    for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs, strict=True):
        found.setdefault(id(variable), [variable, 0])[1] += factor * coefficient
    return float(factor * terms.constant)
