"""A record of a CP-SAT model as it was built, with the parts that were added on request."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from ortools.sat.python import cp_model


class BuiltCp:
    """Requested parts may lie between the user's own, so all is by index."""

    def __init__(self, model: cp_model.CpModel) -> None:
        self._model, self.original = model, model.clone()
        self._requested: list[int] = []

    @cached_property
    def domains(self) -> dict[int, list[int]]:
        return {k: list(own.domain) for k, own in enumerate(self.original.proto.variables)}

    @cached_property
    def constraints(self) -> dict[int, str]:
        return dict(enumerate(map(str, self.original.proto.constraints)))

    @contextmanager
    def growing(self) -> Iterator[None]:
        """What is added to the model meanwhile counts as built."""
        variables, constraints = self._model.proto.variables, self._model.proto.constraints
        first_variable, first_constraint = len(variables), len(constraints)
        try:
            yield
        finally:
            for k in range(first_variable, len(variables)):
                self.domains[k] = list(variables[k].domain)
                self._requested += [k] * bool(variables[k].name)
            for c in range(first_constraint, len(constraints)):
                self.constraints[c] = str(constraints[c])

    def has_other_objective(self, model: cp_model.CpModel) -> bool:
        return objective_text(model.proto) != objective_text(self.original.proto)

    def constraint(self, index: int) -> Any:
        constraint = type(self._model.proto.constraints[index])()
        constraint.parse_text_format(self.constraints[index])
        return constraint

    def upper_limits(self, twin: cp_model.CpModel) -> dict[int, int]:
        """Those of a model with another horizon that has had the same requests.

        Only named variables are matched, since a constant may be one that the user made before.
        """
        variables, count = list(twin.proto.variables), len(self.original.proto.variables)
        pairs = (
            *enumerate(variables[:count]),
            *zip(self._requested, (own for own in variables[count:] if own.name), strict=True),
        )
        return {k: max(variable.domain) for k, variable in pairs}


def objective_text(proto: Any) -> str | None:
    # Reading a field that a message lacks would create it.
    if proto.has_floating_point_objective():
        return f"in floats {proto.floating_point_objective}"
    return str(proto.objective) if proto.has_objective() else None
