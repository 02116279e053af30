"""The terms that a user asks for, in a Pyomo model.

Rows that keep a variable from rising above its definition cost binaries. They are needed only
where something pushes the variable up, so a solve may leave the others out.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from pyomo import environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.repn import generate_standard_repn

from shopwright.models.core.instance import Measure
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.on_request import (
    Candidate,
    Priced,
    RequestedTerms,
    ScheduleParts,
)
from shopwright.models.core.objective.terms import Quantity
from shopwright.models.core.times import plain

Value = Callable[[Any], float]
"""Gives a variable's value."""

# A solver's noise, in steps, does not make a job tardy.
_NOISE = 1e-6


class _Definition(NamedTuple):
    """`variable` rises with each of the `operands`, and the `caps` keep it from rising further.

    `values` gives its true value, and those of its binaries.
    """

    variable: Any
    operands: Sequence[Any]
    caps: Sequence[Any]
    values: Callable[[Value], Iterable[tuple[Any, float]]]


class MipTerms(RequestedTerms):
    def __init__(self, parts: ScheduleParts, model: Any, time: Measure) -> None:
        super().__init__(parts)
        self._model, self._time, self._block = model, time, pyo.Block(concrete=True)
        self._definitions: list[_Definition] = []
        self.times: list[Any] = []
        """The variables that hold a length of time."""
        self.ids: set[int] = set()
        """Of all variables."""

    def true_values(self, value: Value) -> Value:
        """The same values, but with each term as its definition has it."""
        known: dict[int, float] = {}

        def true(variable: Any) -> float:
            return known[id(variable)] if id(variable) in known else value(variable)

        for definition in self._definitions:
            known |= {id(variable): own for variable, own in definition.values(true)}
        return true

    def update_values(self) -> None:
        """Give each variable its true value, if the schedule's variables have theirs."""
        for definition in self._definitions:
            values = definition.values(lambda v: math.nan if v.value is None else v.value)
            for variable, value in values:
                if not variable.fixed:
                    variable.set_value(None if math.isnan(value) else value, skip_validation=True)

    def spare_rows(self, raised: Iterable[Any], lowered: Iterable[Any]) -> list[Any]:
        """Those that change nothing if only these variables are pushed up, and these down."""
        pushed = {(id(v), way) for way, own in ((1, raised), (-1, lowered)) for v in own}
        spare: list[Any] = []
        for variable, operands, caps, _ in reversed(self._definitions):
            spare += [] if (id(variable), 1) in pushed else caps
            ways = [way for way in (1, -1) if (id(variable), way) in pushed]
            for linear in map(generate_standard_repn, operands if ways else ()):
                for other, factor in zip(linear.linear_vars, linear.linear_coefs, strict=True):
                    pushed |= {(id(other), way if factor > 0 else -way) for way in ways}
        return [row for row in spare if row.active]

    def _largest(
        self, name: str, index: object, quantity: Quantity, candidates: Sequence[Candidate]
    ) -> Any:
        """It is at least each candidate that counts, and at most the one that `is_largest`."""
        variable, big = self._variable(name, index, quantity), self._big_m(quantity)
        if quantity is terms.COMPLETION:
            variable.setub(self._model.horizon)
        chosen, caps = [], []
        for number, (amount, counts) in enumerate(candidates, 1):
            at = (name, number) if index is None else (name, index, number)
            chosen.append(flag := self._member("is_largest", at, pyo.Binary))
            self._row("at_least", at, amount <= variable + big * (1 - counts))
            caps.append(self._row("at_most", at, variable <= amount + big * (1 - flag)))
            if not isinstance(counts, int):
                caps.append(self._row("largest_counts", at, flag <= counts))
        caps.append(self._row("one_largest", at[:-1], sum(chosen) == 1))

        def values(value: Value) -> Iterable[tuple[Any, float]]:
            amounts = [
                -math.inf if evaluated(counts, value) < 0.5 else evaluated(amount, value)
                for amount, counts in candidates
            ]
            best = amounts.index(max(amounts))
            largest = math.nan if any(map(math.isnan, amounts)) else max(amounts[best], variable.lb)
            return [(variable, largest), *((flag, int(k == best)) for k, flag in enumerate(chosen))]

        operands = [amount for amount, _ in candidates]
        self._definitions.append(_Definition(variable, operands, caps, values))
        return variable

    def _is_positive(self, name: str, index: object, lateness: Any) -> Any:
        """No row can say "later than", so a job that has to be tardy is so by a whole step."""
        flag, big = self._member(name, index, pyo.Binary), self._big_m(terms.TARDY)
        unit = Fraction(self._time.step, self._time.scale.ticks_per_unit)
        step = plain(unit / math.lcm(*((due / unit).denominator for due in self.parts.dues)))
        self._row("counts_as_tardy", index, lateness <= big * flag)
        cap = self._row("is_tardy", index, step <= lateness + (big + step) * (1 - flag))

        def values(value: Value) -> Iterable[tuple[Any, float]]:
            late = evaluated(lateness, value)
            return [(flag, late if math.isnan(late) else int(late > _NOISE * step))]

        self._definitions.append(_Definition(flag, [lateness], [cap], values))
        return flag

    def _sum(self, name: str, quantity: Quantity, amounts: Priced) -> Any:
        variable = self._variable(name, None, quantity)
        total = pyo.quicksum(plain(weight) * amount for weight, amount in amounts)
        self._row("total", name, variable == total)

        def values(value: Value) -> Iterable[tuple[Any, float]]:
            return [(variable, evaluated(total, value))]

        self._definitions.append(_Definition(variable, [total], (), values))
        return variable

    def _past(self, time: Any, due: Priced) -> Any:
        return time - pyo.quicksum(plain(date) * holds for date, holds in due)

    def _big_m(self, quantity: Quantity) -> Any:
        """No two amounts of the quantity differ by more."""
        dues = [0, *self.parts.dues] if quantity.needs_due else [0]
        return self._model.horizon + plain(max(dues) - min(dues))

    def _variable(self, name: str, index: object, quantity: Quantity) -> Any:
        variable = self._member(name, index, pyo.Reals)
        variable.setlb(-plain(self.last_due) if quantity is terms.LATENESS else 0)
        self.times += [variable] * quantity.is_time
        return variable

    def _row(self, name: str, index: object, constraint: Any) -> Any:
        rows = self._component(name, lambda: pyo.Constraint(pyo.Any))
        rows[index] = constraint
        return rows[index]

    def _member(self, name: str, index: object, domain: Any) -> Any:
        if index is None:
            variable = self._component(name, lambda: pyo.Var(domain=domain))
        else:
            part = self._component(name, lambda: pyo.Var(pyo.Any, dense=False, domain=domain))
            variable = part[index]
        self.ids.add(id(variable))
        return variable

    def _component(self, name: str, make: Callable[[], Any]) -> Any:
        if self._block.parent_block() is None:
            own_name = unique_component_name(self._model, "objective_terms")
            self._model.add_component(own_name, self._block)
        if self._block.component(name) is None:
            self._block.add_component(name, make())
        return self._block.component(name)


def evaluated(expression: Any, value: Value) -> float:
    """A linear expression for these values of its variables."""
    linear = generate_standard_repn(expression, quadratic=False)
    pairs = zip(linear.linear_coefs, linear.linear_vars, strict=True)
    return float(linear.constant + sum(factor * value(variable) for factor, variable in pairs))
