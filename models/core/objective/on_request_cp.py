"""The terms that a user asks for, in a CP-SAT model.

The model's ticks stay as they are. A variable that needs finer ones, for a due date between two
ticks or a weight with decimals, counts in parts of a tick.
"""

import math
from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.on_request import (
    Candidate,
    Priced,
    RequestedTerms,
    ScheduleParts,
)
from shopwright.models.core.objective.terms import Quantity
from shopwright.models.core.times import Scale

# A limit that CP-SAT can be handed, and will then reject in good order.
_LARGEST = 2**62


class CpTerms(RequestedTerms):
    def __init__(
        self, parts: ScheduleParts, model: cp_model.CpModel, time: Scale, horizon: int
    ) -> None:
        super().__init__(parts)
        self._model, self._horizon, self._per_unit = model, horizon, time.ticks_per_unit
        self.due_parts = math.lcm(*((due * self._per_unit).denominator for due in parts.dues))
        """Into how many parts a tick is divided for the due dates."""
        self.denominators: dict[int, int] = {}
        """By a variable's index, into how many parts it divides a tick, a count or a cost."""

    def _largest(
        self, name: str, index: object, quantity: Quantity, candidates: Sequence[Candidate]
    ) -> Any:
        model, label = self._model, _label(name, index)
        least = self._past(0, [(self.last_due, 1)]) if quantity is terms.LATENESS else 0
        variable = self._variable(label, least, self._most(quantity), self._parts_of(quantity))
        if all(isinstance(counts, int) for _, counts in candidates):
            model.add_max_equality(variable, [own.amount for own in candidates]).with_name(label)
            return variable
        chosen = [model.new_bool_var(f"is_largest[{label},{k}]") for k in range(len(candidates))]
        for (amount, counts), flag in zip(candidates, chosen, strict=True):
            given = [] if isinstance(counts, int) else [counts]
            model.add(variable >= amount).with_name(label).only_enforce_if(given)
            model.add(variable <= amount).with_name(label).only_enforce_if(flag)
            model.add(flag <= counts).with_name(label)
        model.add_exactly_one(chosen).with_name(label)
        return variable

    def _is_positive(self, name: str, index: object, lateness: Any) -> Any:
        flag = self._model.new_bool_var(label := _label(name, index))
        self._model.add(lateness <= 0).with_name(label).only_enforce_if(~flag)
        self._model.add(lateness > 0).with_name(label).only_enforce_if(flag)
        return flag

    def _sum(self, name: str, quantity: Quantity, amounts: Priced) -> Any:
        parts = math.lcm(*(weight.denominator for weight, _ in amounts))
        factors = [int(weight * parts) for weight, _ in amounts]
        most = sum(factors) * self._most(quantity)
        variable = self._variable(label := _label(name), 0, most, parts * self._parts_of(quantity))
        total = sum(factor * amount for factor, (_, amount) in zip(factors, amounts, strict=True))
        self._model.add(variable == total).with_name(label)
        return variable

    def _past(self, time: Any, due: Priced) -> Any:
        per_unit = self._per_unit * self.due_parts
        return self.due_parts * time - sum(int(date * per_unit) * holds for date, holds in due)

    def _parts_of(self, quantity: Quantity) -> int:
        return self.due_parts if quantity.needs_due and quantity.is_time else 1

    def _most(self, quantity: Quantity) -> int:
        """No single amount of the quantity is larger."""
        if not quantity.is_time:
            return 1
        furthest = max([0, *(max(due, -due) for due in self.parts.dues if quantity.needs_due)])
        return math.ceil((self._horizon + furthest * self._per_unit) * self._parts_of(quantity))

    def _variable(self, label: str, least: int, most: int, parts: int) -> cp_model.IntVar:
        variable = self._model.new_int_var(least, min(most, _LARGEST), label)
        self.denominators[variable.index] = parts
        return variable


def _label(name: str, index: object = None) -> str:
    return f"term[{name}]" if index is None else f"term[{name},{index}]"
