"""The linear relaxation of a changed MIP, and the prices of its constraints."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pyomo import environ as pyo

from shopwright.models.core.solution import Solution
from shopwright.solvers.backends import highs
from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.core.outcome import Status
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import supervise
from shopwright.solvers.extended.mip.arrays import Row, normalise_cost, with_rows
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.inequalities import unfixed
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.prices import Limit, named_limits, without_implied_rows

QUICK_BOUND = "quick_bound"
# The groups that state a limit of the problem, and so have a price that somebody may pay.
_LIMITS = {"budget", "deadline", "pinned", "release", "stock"}
# Binaries that only say where a time lies. They are chosen again if a result's times need it.
_OF_TIMES = {"after_break", "is_last", "opening", "started", "tardy"}


@dataclass(frozen=True)
class Relaxation:
    """`duals` has, by name, the change in `bound` for each unit by which a constraint's limit
    rises. `values` are those of the variables. Both are empty unless the status is `optimal`."""

    status: Status
    bound: float | None = None
    message: str | None = None
    duals: Mapping[str, float] = field(default_factory=dict, repr=False)
    values: Mapping[str, float] = field(default_factory=dict, repr=False)


def relax(
    mip: ExtendedMip, fixed: Solution | None, quick_bound: bool, settings: Settings
) -> Relaxation:
    """With a `fixed` solution, the whole-number variables keep its values."""
    if cause := mip.kind.conflict(mip.instance):
        return Relaxation("infeasible", message=cause)
    run: Run[Any] = Run(mip.instance, settings, Clock())
    decisions = None if fixed is None else mip.values_in(fixed)
    found = [Relaxation("unknown", message="the LP was not solved within the time limit")]
    with mip.adapted() as effects, _roomy(mip, effects, fixed is not None):
        program = _Program(mip, effects, decisions, quick_bound)
    supervise(run, lambda: found.append(program.solved(run)), None)
    if run.interrupted:
        raise KeyboardInterrupt
    return found[-1]


@contextmanager
def _roomy(mip: ExtendedMip, effects: Effects, is_fixed: bool) -> Iterator[None]:
    """Once the decisions are fixed, a wider horizon costs nothing, and takes nobody's price."""
    horizon = mip.built.horizon.value
    is_wider = is_fixed and not effects.keeps_horizon
    with mip.built.with_horizon(4 * horizon + mip.time.unit if is_wider else horizon):
        yield


class _Program:
    def __init__(
        self,
        mip: ExtendedMip,
        effects: Effects,
        decisions: Mapping[int, float | None] | None,
        quick_bound: bool,
    ) -> None:
        self._mip, self._effects, self._decisions = mip, effects, decisions
        self._horizon = mip.built.horizon.value
        self._rows = list(mip.model.component_data_objects(pyo.Constraint, active=True))
        self._limits = named_limits(mip, with_releases=decisions is not None)
        # A fixed variable is a column with a limit, so that it has a price too.
        with unfixed(limit.variable for limit in self._limits):
            self._form = form = mip.linear_form(lambda: None)
        normalise_cost(form)
        self._columns = {id(variable): k for k, variable in enumerate(form.variables)}
        objective = mip.formulation.objective
        least = mip.built.limits[id(objective)][1].lower
        if objective.lb == least and not objective.fixed:
            own = Limit(QUICK_BOUND, objective, least, math.inf, (-math.inf, math.inf))
            self._limits.insert(0, own if quick_bound else own._replace(name=None))
        self._added = {id(row) for row, _ in mip.built.tightened_rows()}

    def solved(self, run: Run[Any]) -> Relaxation:
        form = self._form
        if self._decisions is not None:
            point = self._completed(run, self._decisions)
            if point is None:
                return Relaxation("infeasible", message="the result's decisions break a constraint")
            form = without_implied_rows(self._mip, form.with_decisions(point), self._rows)
        form = self._with_limits(form)
        form.integer = np.zeros_like(form.integer)
        names = [row.name for row in self._rows] + [own.name for own in self._limits if own.name]
        priced = [k for k, row in enumerate(self._rows) if self._is_limit(row)]
        answer, duals = highs.priced(form, run, [*range(len(self._rows), len(names)), *priced])
        if answer.infeasible:
            return Relaxation("infeasible", message=f"no point ends by {self._horizon:.15g}")
        if answer.point is None or answer.bound is None:
            run.checkpoint()
            return Relaxation("unknown", message="the objective has no limit")
        prices = duals * form.objective_unit / _row_units(form)
        by_name = dict[str, float]()
        for name, price in zip(names, _tidy(prices, np.abs(duals) > 1e-9), strict=True):
            by_name[name] = price or by_name.get(name, 0.0)
        values = _tidy(answer.point * form.units, np.abs(answer.point) > 1e-9)
        return Relaxation(
            "optimal",
            float(f"{answer.bound * form.objective_unit:.12g}"),
            self._remark(by_name),
            by_name,
            {variable.name: own for variable, own in zip(form.variables, values, strict=True)},
        )

    def _completed(self, run: Run[Any], decisions: Mapping[int, float | None]) -> Floats | None:
        """Decisions that a result does not hold, such as the user's own, are made at their best."""
        form = self._with_limits(self._form)
        point = np.array([decisions.get(id(v)) for v in form.variables], np.float64)
        of_times = [v.parent_component().local_name in _OF_TIMES for v in form.variables]
        for own in (point, np.where(of_times, np.nan, point)):
            if (found := highs.retimed(form, own, run, run.remaining)) is not None:
                return found
            run.checkpoint()
        return None

    def _with_limits(self, form: LinearForm) -> LinearForm:
        """Each named limit of a variable becomes a row."""
        rows, lower, upper = [], form.lower.copy(), form.upper.copy()
        for name, variable, least, most, (floor, ceiling) in self._limits:
            if (k := self._columns.get(id(variable))) is None:
                rows += [Row(-math.inf, [], [], math.inf)] * bool(name)
                continue
            unit = form.units[k]
            rows += [Row(least / unit, [k], [1.0], most / unit)] * bool(name)
            if self._decisions is None or not self._form.integer[k]:
                lower[k] = min(lower[k], floor / unit) if least > -math.inf else lower[k]
                upper[k] = max(upper[k], ceiling / unit) if most < math.inf else upper[k]
        form = with_rows(form, rows)
        form.lower, form.upper = lower, upper
        return form

    def _is_limit(self, row: Any) -> bool:
        return id(row) in self._added or row.parent_component().local_name in _LIMITS

    def _remark(self, duals: Mapping[str, float]) -> str | None:
        effects = self._effects
        if self._decisions is not None and hasattr(self._mip.formulation, "grid"):
            return "the binaries of a time-indexed model fix the times too, so no time has a price"
        if self._decisions is None and (effects.unexplained or effects.gains_from_waiting):
            return f"the bound is among the schedules that end by {self._horizon:.15g}"
        if self._decisions is None and effects.left_out:
            return effects.left_out
        if duals.get(QUICK_BOUND):
            return "the bound is the problem's quick bound; quick_bound=False gives the LP's own"
        return None


def _row_units(form: LinearForm) -> Floats:
    """A row is counted in the unit of its first column."""
    first = np.full(len(form.row_lower), len(form.units))
    np.minimum.at(first, form.rows, form.columns)
    return np.asarray(np.append(form.units, 1.0)[first])


def _tidy(numbers: Floats, are_real: Any) -> list[float]:
    return [float(f"{number:.12g}") for number in np.where(are_real, numbers, 0.0).tolist()]
