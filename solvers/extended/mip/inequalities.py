"""A Pyomo constraint as linear inequalities."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from pyomo.repn import generate_standard_repn

Terms = list[tuple[Any, float]]


class Inequality(NamedTuple):
    """`sum(coefficient * variable) >= least`: one side of a constraint, or a variable's limit."""

    terms: Terms
    least: float
    is_big_m: bool = False
    """Whether whole-number variables can switch it off, by a multiple of the horizon."""


def inequalities(expression: Any) -> list[Inequality] | None:
    """The sides of a constraint's expression, or `None` if it is not linear."""
    parts = expression.args
    pairs = [parts[:2], parts[1:]] if len(parts) == 3 else [parts]
    if type(expression).__name__ == "EqualityExpression":
        pairs.append(parts[::-1])
    sides = []
    for less, more in pairs:
        if less is None or more is None:
            continue
        terms = generate_standard_repn(more - less, quadratic=False)
        if not terms.is_linear():
            return None
        if terms.constant < math.inf:
            pairs_of = zip(terms.linear_vars, terms.linear_coefs, strict=True)
            sides.append(Inequality([(v, c) for v, c in pairs_of if c], -terms.constant))
    return sides


@contextmanager
def unfixed(variables: Iterable[Any]) -> Iterator[None]:
    """Pyomo reads a fixed variable as a number, which hides its part in a constraint."""
    fixed = [variable for variable in variables if variable.fixed]
    for variable in fixed:
        variable.fixed = False
    try:
        yield
    finally:
        for variable in fixed:
            variable.fixed = True


def without_big_m(horizons: Any, readings: Any) -> Inequality | None:
    """One side at three horizons, as what is left of it when its big-M term is 0."""
    variables = {id(v): v for side in readings for v, _ in side.terms}
    tables = [{id(v): c for v, c in side.terms} | {0: -side.least} for side in readings]
    rest, least_switch, is_big_m = {}, 0, False
    for key in (*variables, 0):
        first, second, third = (table.get(key, 0) for table in tables)
        slope = round(second - first)
        rest[key] = round(first - slope * horizons[0], 9)
        if not math.isclose(third, rest[key] + slope * horizons[2], abs_tol=1e-6):
            return None
        if slope and key and not variables[key].is_binary():
            return None
        least_switch += min(slope, 0) if key else slope
        is_big_m |= bool(slope)
    terms = [(variable, rest[key]) for key, variable in variables.items() if rest[key]]
    return Inequality(terms, -rest[0], is_big_m) if least_switch == 0 else None


def is_implied(side: Inequality, others: Iterable[Inequality]) -> bool:
    """Whether one of the others is the same or tighter. Two big-M terms may switch differently."""
    terms = {id(v): c for v, c in side.terms}
    return not side.is_big_m and any(
        not other.is_big_m
        and other.least >= side.least
        and terms == {id(v): c for v, c in other.terms}
        for other in others
    )


def worst(variable: Any, coefficient: float) -> float:
    """The value at which the variable does least to meet an inequality."""
    limit = variable.value if variable.fixed else variable.lb if coefficient > 0 else variable.ub
    return -math.copysign(math.inf, coefficient) if limit is None else float(limit)


@contextmanager
def deactivated(parts: Sequence[Any]) -> Iterator[None]:
    for part in parts:
        part.deactivate()
    try:
        yield
    finally:
        for part in parts:
            part.activate()
