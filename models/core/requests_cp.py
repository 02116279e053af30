"""The parts of a CP-SAT model that are made on request."""

from collections.abc import Sequence
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.requests import Definition, Index, Requests, open_literals

ON_REQUEST = "on_request"
"""The name of the constraints."""


class CpRequests(Requests):
    def __init__(self, model: cp_model.CpModel, horizon: int) -> None:
        super().__init__(1)
        self._model, self._horizon = model, horizon
        self._definitions: list[tuple[int, Definition]] = []

    def values_after(self, values: Sequence[int]) -> dict[int, int]:
        """By index, the values of the parts that were asked for after a solution had been found."""
        read, found = Values(values), {}
        for index, definition in self._definitions:
            if index >= len(read):
                found[index] = round(definition(read))
                read.extend([*[0] * (index - len(read)), found[index]])
        return found

    def negated(self, literal: Any) -> Any:
        return 1 - literal if isinstance(literal, int) else ~literal

    def require(self, constraint: Any) -> None:
        self._enforce(constraint, ())

    def at_most(self, less: Any, more: Any, given: Sequence[Any], reach: Any) -> None:
        self._enforce(less <= more, given)

    def at_least(self, later: Any, earlier: Any, ticks: int, given: Sequence[Any] = ()) -> None:
        self._enforce(earlier + ticks <= later, given)

    def _enforce(self, constraint: Any, given: Sequence[Any]) -> None:
        if constraint is not True and (literals := open_literals(given)) is not None:
            self._model.add(constraint).with_name(ON_REQUEST).only_enforce_if(literals)

    def _new(self, name: str, index: Index, most: int | None, value: Definition) -> Any:
        label = f"{name}[{','.join(map(str, index))}]"
        if most == 1:
            variable = self._model.new_bool_var(label)
        else:
            variable = self._model.new_int_var(0, self._horizon if most is None else most, label)
        self._definitions.append((variable.index, value))
        return variable


class Values(list[int]):
    """A solution by the variables' indices. Called with an expression, it gives its value."""

    def __call__(self, expression: Any) -> int:
        if isinstance(expression, int):
            return expression
        if isinstance(expression, cp_model.IntVar):
            return self[expression.index]
        flat = cp_model.FlatIntExpr(expression)
        pairs = zip(flat.coeffs, flat.vars, strict=True)
        return flat.offset + sum(factor * self[variable.index] for factor, variable in pairs)
