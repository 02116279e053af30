"""Linear expressions with fractions, which CP-SAT itself takes only in an objective."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Self

from ortools.sat.python import cp_model, cp_model_helper

from shopwright.models.core.errors import InputError, shown

_FINEST = 10**7


class Linear(NamedTuple):
    """`factors` are by the index of a variable, and none is 0."""

    factors: Mapping[int, Fraction]
    constant: Fraction = Fraction(0)

    @classmethod
    def of(cls, expression: Any) -> Self:
        flat = _flat(expression)
        return cls.of_pairs(
            zip((v.index for v in flat.vars), flat.coeffs, strict=True), flat.offset
        )

    @classmethod
    def of_pairs(cls, pairs: Iterable[tuple[int, float]], constant: float) -> Self:
        factors: dict[int, Fraction] = {}
        for k, factor in pairs:
            factors[k] = factors.get(k, 0) + _fraction(factor)
        return cls({k: factor for k, factor in factors.items() if factor}, _fraction(constant))

    @property
    def denominator(self) -> int:
        return math.lcm(*(own.denominator for own in (*self.factors.values(), self.constant)))

    def at(self, values: Mapping[int, int] | Any) -> Fraction:
        return self.constant + sum(factor * values[k] for k, factor in self.factors.items())

    def expression(self, model: cp_model.CpModel) -> Any:
        """In whole numbers if it has no others."""
        number = int if self.denominator == 1 else float
        variables = list(map(model.get_int_var_from_proto_index, self.factors))
        factors = list(map(number, self.factors.values()))
        return cp_model.LinearExpr.weighted_sum(variables, factors) + number(self.constant)


class Fractional(cp_model_helper.FlatFloatExpr):
    """An expression that can be compared all the same: both sides are multiplied until whole."""

    __hash__ = None  # type: ignore[assignment]

    def __add__(self, other: Any) -> Any:
        return Fractional(super().__add__(other))

    def __sub__(self, other: Any) -> Any:
        return Fractional(super().__sub__(other))

    def __mul__(self, other: Any) -> Any:
        return Fractional(super().__mul__(other))

    def __radd__(self, other: Any) -> Any:
        return self + other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __rmul__(self, other: Any) -> Any:
        return self * other

    def __neg__(self) -> Any:
        return self * -1

    def __le__(self, other: Any) -> Any:
        return _whole(self - other) <= 0

    def __lt__(self, other: Any) -> Any:
        return _whole(self - other) < 0

    def __ge__(self, other: Any) -> Any:
        return _whole(self - other) >= 0

    def __gt__(self, other: Any) -> Any:
        return _whole(self - other) > 0

    def __eq__(self, other: Any) -> Any:
        return _whole(self - other) == 0

    def __ne__(self, other: Any) -> Any:
        return _whole(self - other) != 0


def _whole(expression: Any) -> Any:
    linear, variables = Linear.of(expression), {v.index: v for v in expression.vars}
    parts = (
        int(factor * linear.denominator) * variables[k] for k, factor in linear.factors.items()
    )
    return sum(parts) + int(linear.constant * linear.denominator)


def _flat(expression: Any) -> Any:
    if isinstance(expression, int | float) and math.isfinite(expression):
        expression = cp_model.LinearExpr.constant(expression)
    if not isinstance(expression, cp_model.LinearExpr):
        raise InputError(
            f"expected an expression in the model's variables, got {shown(expression)}"
        )
    flat = cp_model.FlatIntExpr if expression.is_integer() else cp_model.FlatFloatExpr
    return flat(expression)


def _fraction(number: float) -> Fraction:
    """The simple fraction that a float stands for, such as a third, or else its digits."""
    if not math.isfinite(number):
        raise InputError(f"expected finite coefficients, got {number}")
    simple = Fraction(number).limit_denominator(_FINEST)
    return simple if math.isclose(simple, number, rel_tol=1e-15) else Fraction(repr(number))
