"""The parts of a Pyomo model that are made on request, in its block `on_request`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.errors import SolverError
from shopwright.models.core.requests import Definition, Index, Requests, open_literals
from shopwright.models.core.times import Scale


class MipRequests(Requests):
    """A new variable gets its value at once, if the model holds a solution."""

    def __init__(self, model: Any, scale: Scale) -> None:
        super().__init__(scale.units(1))
        self._model, self._scale = model, scale
        self._block = model.on_request = pyo.Block(concrete=True)
        self._block.links = pyo.ConstraintList()

    def require(self, constraint: Any) -> None:
        if constraint is not True:
            self._block.links.add(constraint)

    def at_most(self, less: Any, more: Any, given: Sequence[Any], reach: Any) -> None:
        if (literals := open_literals(given)) is not None:
            self.require(less <= more + reach * sum(1 - literal for literal in literals))

    def at_least(self, later: Any, earlier: Any, ticks: int, given: Sequence[Any] = ()) -> None:
        lag = self._scale.units(ticks)
        self.at_most(earlier + lag, later, given, self._model.horizon + max(0, lag))

    def _new(self, name: str, index: Index, most: int | None, value: Definition) -> Any:
        if (part := self._block.component(name)) is None:
            self._block.add_component(name, part := pyo.Var(pyo.Any, dense=False))
        variable = part[index]
        if most is not None:
            variable.domain = pyo.Binary if most == 1 else pyo.Integers
        variable.bounds = 0, self._model.horizon if most is None else most
        # Without values, or with those of a relaxation, there is no schedule to go by.
        with suppress(_NoValueError, SolverError):
            found = value(_read)
            variable.set_value(found if most is None else round(found), skip_validation=True)
        return variable


class _NoValueError(Exception):
    pass


def _read(expression: Any) -> Any:
    if (value := pyo.value(expression, exception=False)) is None:
        raise _NoValueError
    return value
