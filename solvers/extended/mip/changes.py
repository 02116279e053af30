"""How a Pyomo model differs from the model that was built."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from pyomo import environ as pyo
from pyomo.core.expr.visitor import identify_mutable_parameters, identify_variables

from shopwright.models.core.errors import InputError
from shopwright.solvers.backends.linear_form import foreign_parts
from shopwright.solvers.extended.mip.inequalities import (
    Inequality,
    inequalities,
    is_implied,
    unfixed,
    without_big_m,
)

# A limit that differs between these two horizons depends on the horizon.
_FAR = 2.0**60, 2.0**61
_NOISE = 1e-9


class Limits(NamedTuple):
    lower: float
    upper: float
    """Infinite if it is the horizon, or moves with it."""
    follows_horizon: bool
    is_integer: bool


@dataclass
class Changes:
    """An edit counts as a removal and an addition, unless it only tightens."""

    added: list[Inequality] = field(default_factory=list)
    nonlinear: list[Any] = field(default_factory=list)
    """The variables of added constraints and domains that are no linear inequalities."""
    made_integer: list[Any] = field(default_factory=list)
    within_horizon: list[Any] = field(default_factory=list)
    """The user's own variables whose upper limit is the horizon."""
    loosened: bool = False
    reads_horizon: bool = False
    """Whether the horizon is used other than as a big-M, so that its value must stay."""
    contradiction: str | None = None


class BuiltModel:
    """A record of a model as it was built. Pyomo replaces an expression when it is edited, so a
    constraint is unchanged if it has the same one, and no part of that has another value."""

    def __init__(self, model: Any, objective: Any) -> None:
        self._model, self._objective, self.horizon = model, objective, model.horizon
        self.rows: dict[int, tuple[Any, Any]] = {}
        self.limits: dict[int, tuple[Any, Limits]] = {}
        self._parameters = [
            (parameter, parameter.value)
            for part in model.component_objects(pyo.Param)
            for parameter in (part.values() if part.mutable else ())
            if parameter is not self.horizon
        ]
        self._named = [(part, part.expr) for part in model.component_data_objects(pyo.Expression)]
        self._record(model.component_data_objects(pyo.Constraint), _variables_of(model))

    @contextmanager
    def growing(self) -> Iterator[None]:
        """What the formulation adds to the model meanwhile counts as built."""
        kinds = pyo.Constraint, pyo.Var
        sizes = {id(part): len(part) for part in self._model.component_objects(kinds)}
        try:
            yield
        finally:
            parts = (
                (part, sizes.get(id(part), 0)) for part in self._model.component_objects(kinds)
            )
            new = [x for part, n in parts if len(part) > n for x in islice(part.values(), n, None)]
            self._record(*([x for x in new if x.ctype is kind] for kind in kinds))

    def is_as_built(self, block: Any) -> bool:
        rows = block.component_data_objects(pyo.Constraint)
        return all(self.rows.get(id(row), (None, None))[1] is row.expr for row in rows)

    def empty(self, block: Any) -> None:
        """Remove the block's constraints, as though they had never been built."""
        for group in block.component_objects(pyo.Constraint):
            for row in group.values():
                del self.rows[id(row)]
            group.clear()

    def tightened_rows(self) -> Iterator[tuple[Any, Any]]:
        """The user's constraints, each with the built expression that it only tightens, if any."""
        for row in self._model.component_data_objects(pyo.Constraint, active=True):
            _, built = self.rows.get(id(row), (None, None))
            if built is None:
                yield row, None
            elif row.expr is not built:
                self._compare_row(row.expr, built, edit := Changes())
                if edit.added or edit.nonlinear:
                    yield row, None if edit.loosened else built

    def tightened_variables(self, own_limits: bool = False) -> Iterator[tuple[Any, Limits | None]]:
        """Those that the user has fixed or narrowed, each with its built limits if it has any.

        The limits of a user's own variable are part of its declaration, unless `own_limits`.
        """
        for variable, now in self._limits_of(_variables_of(self._model)):
            _require_value(variable)
            _, built = self.limits.get(id(variable), (None, None))
            self._compare_variable(variable, now, edit := Changes())
            if built is None:
                is_limited = own_limits and variable.is_continuous()
                if variable.fixed or edit.contradiction or is_limited:
                    yield variable, None
            elif variable.fixed or edit.added or edit.made_integer or edit.nonlinear:
                yield variable, built

    def reads_horizon(self, expression: Any) -> bool:
        return id(self.horizon) in _parameters_of(expression)

    def changes(self) -> Changes:
        changes = Changes()
        active = list(self._model.component_data_objects(pyo.Constraint, active=True))
        changes.loosened = not self.rows.keys() <= set(map(id, active))
        altered = {id(part) for part, value in self._parameters if part.value != value}
        has_other_parts = any(part.expr is not expression for part, expression in self._named)
        variables = {id(v): v for v in _variables_of(self._model)}
        variables |= {key: variable for key, (variable, _) in self.limits.items()}
        for variable in variables.values():
            _require_value(variable)
        for row in active:
            _, built = self.rows.get(id(row), (None, None))
            if has_other_parts or (altered and altered & _parameters_of(row.expr)):
                changes.loosened, built = True, None
            if row.expr is not built:
                self._compare_row(row.expr, built, changes)
                # A variable need not belong to the model to be in its constraints.
                variables |= {id(v): v for v in identify_variables(row.expr)}
        # The objective comes last, since its built lower limit holds only if nothing is loosened.
        ordered = sorted(variables.values(), key=lambda variable: variable is self._objective)
        for variable, limits in self._limits_of(ordered):
            self._compare_variable(variable, limits, changes)
        if foreign_parts(self._model):
            changes.nonlinear += self._foreign_variables(variables.values())
        return changes

    @contextmanager
    def with_horizon(self, value: float) -> Iterator[None]:
        before, self.horizon.value = self.horizon.value, value
        try:
            yield
        finally:
            self.horizon.value = before

    def _record(self, rows: Iterable[Any], variables: Iterable[Any]) -> None:
        self.rows |= {id(row): (row, row.expr) for row in rows}
        self.limits |= {id(v): (v, limits) for v, limits in self._limits_of(variables)}

    def _limits_of(self, variables: Iterable[Any]) -> Iterator[tuple[Any, Limits]]:
        variables = list(variables)
        with self.with_horizon(_FAR[0]):
            far = [variable.ub for variable in variables]
        # Most limits are the 1 of a binary, which need no second look.
        with self.with_horizon(_FAR[1]):
            moves = [ub != 1 and v.ub != ub for v, ub in zip(variables, far, strict=True)]
        for variable, upper, follows in zip(variables, far, moves, strict=True):
            lower = -math.inf if (lb := variable.lb) is None else lb
            most = math.inf if upper is None or follows else upper
            yield variable, Limits(lower, most, follows, variable.is_integer())

    def _compare_row(self, expression: Any, built: Any, changes: Changes) -> None:
        sides = self._inequalities(expression)
        if sides is None:
            changes.reads_horizon |= self.reads_horizon(expression)
            sides = inequalities(expression)
        if sides is None:
            changes.nonlinear += identify_variables(expression)
            changes.loosened |= built is not None
            return
        old = [] if built is None else self._inequalities(built)
        changes.loosened |= old is None or not all(is_implied(side, sides) for side in old)
        changes.added += [side for side in sides if not is_implied(side, old or [])]

    def _inequalities(self, expression: Any) -> list[Inequality] | None:
        """`None` unless it is linear, and has the horizon as a big-M or not at all."""
        if not self.reads_horizon(expression):
            return inequalities(expression)
        probes = []
        for horizon in (1024, 1025, 2 * self.horizon.value + 2048):
            with self.with_horizon(horizon), unfixed(_binaries(expression)):
                probes.append((horizon, inequalities(expression)))
        horizons, readings = zip(*probes, strict=True)
        if None in readings:
            return None
        sides = [without_big_m(horizons, side) for side in zip(*readings, strict=True)]
        return None if None in sides else [side for side in sides if side]

    def _compare_variable(self, variable: Any, now: Limits, changes: Changes) -> None:
        is_own = id(variable) not in self.limits
        _, built = self.limits.get(id(variable), (None, Limits(-math.inf, math.inf, False, False)))
        lower, upper = now.lower, now.upper
        is_kept = built.follows_horizon and not self._is_lowered(variable)
        changes.reads_horizon |= self.reads_horizon(variable.lower) or (
            now.follows_horizon and not is_kept and variable.ub != self.horizon.value
        )
        if now.follows_horizon and not is_kept:
            changes.within_horizon.append(variable)
        if variable is self._objective and changes.loosened and lower == built.lower:
            lower = -math.inf
        if variable.fixed:
            lower, upper = max(lower, variable.value), min(upper, variable.value)
        is_between = variable.fixed and now.is_integer and abs(lower - round(lower)) > _NOISE
        if lower > upper + _NOISE or is_between:
            changes.contradiction = f"{variable.name} has no value within its limits and its domain"
        if not (variable.is_continuous() or now.is_integer):
            changes.nonlinear.append(variable)
        if is_own:
            return
        if lower > built.lower:
            changes.added.append(Inequality([(variable, 1)], lower))
        if upper < built.upper:
            changes.added.append(Inequality([(variable, -1)], -upper))
        if now.is_integer and not built.is_integer:
            changes.made_integer.append(variable)
        # The objective's lower limit is a bound on the optimum, and no rule of the problem.
        changes.loosened |= lower < built.lower and variable is not self._objective
        changes.loosened |= upper > built.upper or now.is_integer < built.is_integer

    def _is_lowered(self, variable: Any) -> bool:
        """Whether a limit that follows the horizon is below it, as no built one is."""
        return variable.ub is not None and variable.ub < self.horizon.value

    def _foreign_variables(self, all_variables: Iterable[Any]) -> Iterable[Any]:
        """Those of special ordered sets; any other component might constrain any variable."""
        sets = list(self._model.component_objects(pyo.SOSConstraint, active=True))
        if len(sets) < len(foreign_parts(self._model)):
            return all_variables
        return [v for part in sets for one in part.values() for v in one.get_variables()]


def _require_value(variable: Any) -> None:
    if variable.fixed and variable.value is None:
        raise InputError(f"{variable.name} is fixed, but has no value")


def _binaries(expression: Any) -> list[Any]:
    return [variable for variable in identify_variables(expression) if variable.is_binary()]


def _parameters_of(expression: Any) -> set[int]:
    is_number = expression is None or isinstance(expression, int | float)
    return set() if is_number else set(map(id, identify_mutable_parameters(expression)))


def _variables_of(model: Any) -> Iterable[Any]:
    return model.component_data_objects(pyo.Var)  # type: ignore[no-any-return]
