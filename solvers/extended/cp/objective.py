"""An objective that the user has given a CP-SAT model."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import TERMS, Aggregate
from shopwright.models.core.times import Number, plain
from shopwright.solvers.extended.cp.built import objective_text
from shopwright.solvers.extended.cp.linear import Linear
from shopwright.solvers.extended.cp.model import ExtendedCp
from shopwright.solvers.extended.cp.units import Units

_LARGEST_FACTOR = 10**9


def minimize(cp: ExtendedCp, expression: Any) -> None:
    linear, per_unit = Units(cp).in_one_unit(Linear.of(expression))
    is_built = linear == Linear({cp.formulation.objective.index: Fraction(1)})
    cp.model.minimize(cp.formulation.objective if is_built else linear.expression(cp.model))
    cp.is_stated, cp.stated = True, (objective_text(cp.model.proto), per_unit)


def sense_of(proto: Any) -> int:
    """1 to minimise, or -1 to maximise."""
    if proto.has_floating_point_objective():
        return -1 if proto.floating_point_objective.maximize else 1
    return -1 if proto.has_objective() and proto.objective.scaling_factor < 0 else 1


class CustomObjective:
    """CP-SAT minimises `factors`, which are whole. A score is a value in the user's units, turned
    round if that is maximised."""

    def __init__(self, cp: ExtendedCp, proto: Any) -> None:
        self._cp, written = cp, as_written(proto)
        text, per_unit = cp.stated
        per_unit = per_unit if text == objective_text(proto) else Units(cp).per_unit(written)
        scale = Fraction(sense_of(proto), per_unit)
        factors = {k: factor * scale for k, factor in written.factors.items()}
        self._score = Linear(factors, written.constant * scale)
        self._step = Fraction(
            math.gcd(*(factor.numerator for factor in factors.values())) or 1,
            math.lcm(*(factor.denominator for factor in factors.values())),
        )
        largest = max(map(abs, factors.values()), default=Fraction(0))
        self.is_rounded = largest > _LARGEST_FACTOR * self._step
        self._step = largest / _LARGEST_FACTOR if self.is_rounded else self._step
        self.factors = {k: round(factor / self._step) for k, factor in factors.items()}
        measured = cp.terms.measured.values() if cp.terms else ()
        self._aggregates: dict[int, Aggregate] = {
            own.variable.index: own.aggregate for own in measured if own.variable.index in factors
        }

    def score(self, values: Sequence[int]) -> Fraction:
        return self._score.at(values)

    def score_of_bound(self, bound: int) -> Fraction:
        return bound * self._step + self._score.constant

    def count(self, values: Sequence[int]) -> int:
        """What CP-SAT minimises."""
        return sum(factor * values[k] for k, factor in self.factors.items())

    def expression(self, model: cp_model.CpModel) -> Any:
        return Linear({k: Fraction(own) for k, own in self.factors.items()}).expression(model)

    @property
    def gains_from_waiting(self) -> bool:
        """Other than by less earliness, which ends at the last due date."""
        return any(factor < 0 and self._cp.is_timed(k) for k, factor in self.factors.items())

    @property
    def falls_between_ticks(self) -> bool:
        """Whether the best schedule by our own terms may not start on whole ticks."""
        cp, aggregates = self._cp, self._aggregates
        has_objective = cp.formulation.objective.index in self.factors
        longest_flow = terms.largest(terms.FLOW_TIME)
        if any(own == longest_flow and self.factors[k] > 0 for k, own in aggregates.items()):
            return True
        if has_objective and cp.measure.beyond_steps:
            return True
        quantities = [quantity for quantity, _ in aggregates.values()]
        waits = self.gains_from_waiting or any(not own.is_regular for own in quantities)
        if has_objective and quantities:
            waits |= not terms.all_terms(cp.problem.objective).is_regular
        if any(
            own.quantity is terms.TARDY and self.factors[k] < 0 for k, own in aggregates.items()
        ):
            return len(self.factors) > 1 or bool(cp.terms and cp.terms.due_parts > 1)
        has_dues = any(own.needs_due for own in quantities)
        return bool(waits and has_dues and cp.terms and cp.terms.due_parts > 1)

    def as_weights(self) -> dict[str, Number] | None:
        """As a problem would state it, if it only weighs terms."""
        cp, factors = self._cp, self._score.factors
        if self._score.constant or self._aggregates.keys() != factors.keys() or not cp.terms:
            return None
        weights = {}
        for k, aggregate in self._aggregates.items():
            name = next(n for n, term in TERMS.items() if term.aggregates == (aggregate,))
            tick = cp.time.scale.ticks_per_unit if aggregate.quantity.is_time else 1
            weights[name] = plain(factors[k] * cp.terms.denominators[k] * tick)
        return weights


def as_written(proto: Any) -> Linear:
    if proto.has_floating_point_objective():
        own = proto.floating_point_objective
        return Linear.of_pairs(zip(own.vars, own.coeffs, strict=True), own.offset)
    if not proto.has_objective():
        return Linear({})
    own, scale = proto.objective, proto.objective.scaling_factor or 1
    scale = int(scale) if scale % 1 == 0 else scale
    pairs = zip(own.vars, own.coeffs, strict=True)
    signed = ((k, scale * c) if k >= 0 else (-k - 1, -scale * c) for k, c in pairs)
    return Linear.of_pairs(signed, scale * own.offset)
