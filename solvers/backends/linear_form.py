"""A Pyomo model as the arrays that HiGHS takes."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from pyomo import environ as pyo

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.formulation import Checkpoint, MipFormulation
from shopwright.models.core.instance import Instance, P
from shopwright.solvers.backends.linear_terms import Coefficients, NotLinearError, add_terms

Floats = NDArray[np.float64]

_UNDERSTOOD = {
    pyo.Block,
    pyo.Constraint,
    pyo.Expression,
    pyo.Objective,
    pyo.Param,
    pyo.RangeSet,
    pyo.Set,
    pyo.SetOf,
    pyo.Suffix,
    pyo.Var,
}


def foreign_parts(model: Any) -> list[str]:
    """The active components that are more than variables and algebraic constraints."""
    parts = model.component_objects(active=True)
    return [part.name for part in parts if part.ctype not in _UNDERSTOOD]


def sole_objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise UnsupportedError(f"expected one active objective, found {len(objectives)}")
    return objectives[0]


class LinearForm:
    """Minimise `cost @ x + offset` subject to row and column limits; rows are in CSR layout.

    The objective, times and amounts are each counted in their steps, so that HiGHS's absolute
    tolerances mean the same whether the user counts in microseconds or in years. A variable
    with a whole-number domain keeps the user's unit, in which alone it is whole.
    """

    def __init__(
        self, formulation: MipFormulation[P], instance: Instance[P], checkpoint: Checkpoint
    ) -> None:
        model = formulation.model
        if foreign := foreign_parts(model):
            raise UnsupportedError(f"HiGHS takes only linear constraints, not {foreign[0]}")
        time = instance.time.unit
        scaled = [
            (formulation.objective, instance.measure.unit),
            *((variable, time) for variable in formulation.times()),
            *formulation.amounts(),
        ]
        self.variables: list[Any] = []
        self._units: list[float] = []
        self._column: dict[int, int] = {}
        for variable, unit in scaled:
            if not variable.fixed:
                self._column_of(variable, unit if variable.is_continuous() else 1.0)
        self._scaled = len(self.variables)

        starts, columns, values, limits = [0], [], [], []
        for constraint in model.component_data_objects(pyo.Constraint, active=True):
            checkpoint()
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            row, coefficients, constant, divisor = self._linear(body, constraint)
            columns += row
            values += coefficients
            starts.append(len(columns))
            lower, upper = _finite_or_not(lower, upper)
            limits.append((lower / divisor - constant, upper / divisor - constant))
        objective = sole_objective(model)
        row, coefficients, constant, divisor = self._linear(objective.expr, objective)
        sense = 1 if objective.is_minimizing() else -1
        self.objective_unit = sense * divisor
        self.offset = sense * constant
        self.cost = np.zeros(len(self.variables))
        self.cost[row] = sense * np.array(coefficients, np.float64)

        self.starts, self.columns = np.array(starts, np.int32), np.array(columns, np.int32)
        self.values = np.array(values, np.float64)
        self.row_lower, self.row_upper = np.array(limits, np.float64).reshape(-1, 2).T.copy()
        self.units = np.array(self._units, np.float64)
        bounds = [_finite_or_not(*variable.bounds) for variable in self.variables]
        self.lower, self.upper = (np.array(bounds, np.float64).reshape(-1, 2).T / self.units).copy()
        self.integer = np.array([variable.is_integer() for variable in self.variables], bool)
        self.has_whole_limits = all(
            np.array_equal(limits[self.integer], limits[self.integer].round())
            for limits in (self.lower, self.upper)
        )
        """Whether the user's whole-number variables have them, which GLPK requires."""
        self.lower = np.where(self.integer, np.ceil(self.lower - 1e-9), self.lower)
        self.upper = np.where(self.integer, np.floor(self.upper + 1e-9), self.upper)

    @property
    def largest(self) -> float:
        """The largest finite number in the constraints and the variables' limits."""
        numbers = np.abs(np.concatenate([self.values, self.row_lower, self.row_upper, self.upper]))
        return float(numbers[np.isfinite(numbers)].max(initial=0))

    @property
    def rows(self) -> NDArray[np.intp]:
        """The row of each entry."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.starts))

    def activities(self, point: Floats) -> Floats:
        """The value of each row at `point`."""
        sums = np.bincount(self.rows, self.values * point[self.columns], len(self.row_lower))
        return sums.astype(np.float64)

    def holds_at(self, point: Floats) -> bool:
        """Whether `point` is feasible, up to rounding errors far below a solver's tolerance."""
        error, rows = 1e-9 + 1e-14 * self.largest, self.activities(point)
        return bool(
            (point[self.integer] % 1 == 0).all()
            and ((self.lower - error <= point) & (point <= self.upper + error)).all()
            and ((self.row_lower - error <= rows) & (rows <= self.row_upper + error)).all()
        )

    def with_decisions(self, point: Floats) -> Self:
        """The linear program that is left once the whole-number variables are those of `point`."""
        form, fixed = copy.copy(self), self.integer & ~np.isnan(point)
        form.lower = np.where(fixed, point.round(), self.lower)
        form.upper = np.where(fixed, point.round(), self.upper)
        form.integer = self.integer & ~fixed
        return form

    def as_pyomo(self) -> Any:
        """The same counted in steps, for another solver. `x[k]` is column `k`."""
        model = pyo.ConcreteModel()
        model.x = pyo.Var(
            range(len(self.variables)),
            domain=lambda _, k: pyo.Integers if self.integer[k] else pyo.Reals,
            bounds=lambda _, k: (float(self.lower[k]), float(self.upper[k])),
        )
        model.rows = pyo.ConstraintList()
        entries = [v * model.x[k] for v, k in zip(self.values.tolist(), self.columns, strict=True)]
        limits = zip(self.row_lower.tolist(), self.row_upper.tolist(), strict=True)
        for row, (lower, upper) in enumerate(limits):
            body = pyo.quicksum(entries[self.starts[row] : self.starts[row + 1]], 0 * model.x[0])
            model.rows.add(body == lower if lower == upper else (lower, body, upper))
        costs = (cost * model.x[k] for k, cost in enumerate(self.cost.tolist()) if cost)
        model.objective = pyo.Objective(expr=pyo.quicksum(costs) + self.offset)
        return model

    def point(self) -> Floats:
        """The values that the Pyomo variables hold now; NaN where they hold none."""
        return np.array([variable.value for variable in self.variables], np.float64) / self.units

    def reader(self, point: Floats) -> Callable[[Any], float]:
        """A function that gives a Pyomo variable's value at `point`."""
        values: Sequence[float] = (
            np.where(self.integer, point.round(), point) * self.units
        ).tolist()

        def value(variable: Any) -> float:
            column = self._column.get(id(variable))
            return _free_value(variable) if column is None else values[column]

        return value

    def _linear(self, expression: Any, owner: Any) -> tuple[list[int], list[float], float, float]:
        """Columns, coefficients and constant, after division by the number given last."""
        found: Coefficients = {}
        try:
            constant = add_terms(expression, 1, found)
        except NotLinearError:
            raise UnsupportedError(
                f"HiGHS takes only linear expressions, not {owner.name}"
            ) from None
        row, coefficients, known, units = [], [], self._column, self._units
        for key, (variable, coefficient) in found.items():
            if coefficient:
                row.append(column := known[key] if key in known else self._column_of(variable))
                coefficients.append(coefficient * units[column])
        first = min(row) if row else self._scaled
        if (divisor := units[first] if first < self._scaled else 1.0) != 1:
            coefficients = [coefficient / divisor for coefficient in coefficients]
        return row, coefficients, constant / divisor, divisor

    def _column_of(self, variable: Any, unit: float = 1.0) -> int:
        column = self._column.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            if not (variable.is_continuous() or variable.is_integer()):
                raise UnsupportedError(f"HiGHS cannot take the domain of {variable.name}")
            self.variables.append(variable)
            self._units.append(unit)
        return column


def _free_value(variable: Any) -> float:
    """A value within its limits for a variable that is fixed or in no constraint."""
    value = variable.value or 0
    if variable.fixed:
        return value
    lower, upper = _finite_or_not(*variable.bounds)
    if variable.is_integer():
        value, lower, upper = round(value), np.ceil(lower), np.floor(upper)
    return float(min(max(value, lower), upper))


def _finite_or_not(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -np.inf if lower is None else lower, np.inf if upper is None else upper
