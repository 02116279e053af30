"""One solve of a changed MIP, with the horizon that its proof needs."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from pyomo import environ as pyo

from shopwright.models.core.errors import SolverError, UnsupportedError
from shopwright.models.core.times import DECIMALS, Exact
from shopwright.solvers.backends import highs, linear_form, mip_solvers, other_solvers
from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.model import UNDERSTATED, Found, overstated, own_objective

# Off any grid, a proof is only as sharp as the solver: this many steps.
_FINE_GAP = 1e-6
_FINE_TOLERANCE = Fraction(1, 10**5)
_FINEST_GRID = Fraction(1, 1000)
_RETIME_SECONDS = 1.0
# Where no horizon is known to be enough and the first holds no schedule, one this much wider.
_WIDENING = 10
# Steps of this size, in the user's units, are clear of another solver's absolute tolerances.
_ORDINARY_STEPS = 0.1, 10


def solve(
    mip: ExtendedMip, solver: object, settings: Settings, on_progress: OnProgress | None
) -> Outcome:
    """Leaves the best solution in the model's variables, and all else as it was."""
    other, settings = mip_solvers.through_pyomo(solver), replace(settings, solver=solver)
    with mip.adapted() as effects:
        outcome, found = mip.supervised(
            lambda run: MipSolve(mip, effects, run, other).work(), settings, on_progress
        )
    for variable, value in found.values if found else ():
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
    return outcome


class MipSolve:
    def __init__(self, mip: ExtendedMip, effects: Effects, run: Run[Found], other: Any) -> None:
        """`other` is the solver, if it is reached through Pyomo."""
        self._mip, self._effects, self._run, self._other = mip, effects, run, other
        self._model, self._horizon = mip.model, mip.built.horizon
        self._variables = list(self._model.component_data_objects(pyo.Var))
        self._objective = objective = linear_form.sole_objective(self._model)
        self._is_own = (
            objective.expr is not mip.formulation.objective or not objective.is_minimizing()
        )
        with mip.editing:
            run.checkpoint()
            self._bounds_count = not self._is_own and not effects.overstates(run.checkpoint)
        step = effects.objective_step
        self._step = step if step and step >= _FINEST_GRID and self._bounds_count else None
        self._trusted = False
        self._least_stated = math.inf
        """The least value of the objective's variable in any solution, in ticks."""

    def work(self) -> None:
        mip, run, changes = self._mip, self._run, self._effects.changes
        if changes.contradiction:
            run.prove_infeasible(changes.contradiction)
            return
        if self._bounds_count and not changes.loosened:
            run.raise_bound(mip.least)
        if not self._is_own and _is_satisfied(self._model, mip.time.unit):
            with suppress(SolverError):
                self._offer(lambda variable: variable.value)
        if self._bounds_count and self._enough_horizon() < self._horizon.value:
            self._set_horizon(self._enough_horizon())
        infeasible = self._attempt()
        if infeasible and run.best is None and not self._loses_nothing():
            wider = min(self._enough_horizon(), _WIDENING * max(self._horizon.value, mip.time.unit))
            infeasible = not self._set_horizon(wider) or self._attempt()
        needs_more = self._bounds_count and self._trusted and not self._loses_nothing()
        if needs_more and self._set_horizon(self._enough_horizon()):
            infeasible = self._attempt()
        self._conclude(infeasible)

    def _conclude(self, infeasible: bool) -> None:
        run, until = self._run, f"that ends by {self._horizon.value:.15g}"
        if run.proved:
            return
        if not self._trusted:
            run.message = run.message or highs.untrusted(self._mip.measure)
        elif self._effects.falls_between_ticks and (infeasible or self._bounds_count):
            run.message = (
                "resumable operations start on whole steps in the model, so it proves nothing "
                "about constraints that fall between them"
            )
        elif infeasible and run.best is not None:
            run.message = "the solver called the model infeasible, although this schedule meets it"
        elif infeasible and self._loses_nothing():
            run.prove_infeasible("no schedule meets the added constraints")
        elif infeasible:
            run.message = (
                f"no schedule {until} meets the added constraints; "
                "raise model.horizon to look further"
            )
        elif self._bounds_count and run.best is not None and not self._loses_nothing():
            run.message = f"the added constraints may allow a better schedule than any {until}"
        elif self._bounds_count and run.best is not None and not self._is_stated(run.best):
            run.message = UNDERSTATED
        is_unproved = not self._bounds_count or not self._loses_nothing()
        is_restricted = not self._is_own and not self._effects.changes.loosened
        if is_unproved and is_restricted and run.best is not None and self._is_stated(run.best):
            self._mip.compare_with_problem(run)

    # The horizon

    def _set_horizon(self, horizon: float) -> bool:
        """Says whether it could be set."""
        if self._effects.keeps_horizon or not math.isfinite(horizon):
            return False
        with self._mip.editing:
            self._run.checkpoint()
            self._horizon.value = horizon
        return True

    def _loses_nothing(self) -> bool:
        return bool(self._enough_horizon() <= self._horizon.value)

    def _enough_horizon(self) -> float:
        """One that holds an optimal schedule, if there is any; infinite if none is known."""
        mip, effects, best = self._mip, self._effects, self._run.best
        enough = math.inf if effects.unexplained else mip.horizon_with(effects)
        if best is None or not self._bounds_count:
            return enough
        end = mip.instance.latest_end(best.objective + (0 if self._step == 1 else self._rounding))
        if end is None:
            return enough
        latest = mip.time.scale.units(end) + effects.beyond_last_end
        return min(enough, mip.in_whole_steps(effects.horizon_for(latest)))

    # The solvers

    def _attempt(self) -> bool:
        """Solve within the present horizon. Says whether the solver found the model infeasible."""
        self._run.checkpoint()
        try:
            form = LinearForm(self._mip.formulation, self._mip.instance, self._run.checkpoint)
        except UnsupportedError:
            if self._run.settings.solver in (None, "highs"):
                raise
            self._other = other_solvers.find(self._run.settings.solver)
            return self._attempt_nonlinear()
        self._trusted = highs.is_trusted(form)
        if (form.lower > form.upper + 1e-9).any():
            return True
        start = self._start(form)
        if self._other is None:
            gap = highs.closed_gap(self._mip.measure) * self._step if self._step else _FINE_GAP
            in_steps = abs(form.objective_unit) / self._mip.measure.unit
            answer = mip_solvers.run_form(
                form,
                self._run,
                gap=gap / in_steps if self._bounds_count else gap,
                start=start,
                on_point=partial(self._offer_if_clean, form),
                on_bound=lambda bound: self._raise_bound(bound * form.objective_unit),
            )
        else:
            answer = self._run_other(form, start)
        if answer.point is not None:
            point = highs.retimed(form, answer.point, self._run, _RETIME_SECONDS)
            if point is None:
                self._run.message = "the solver's best point holds only within its tolerances"
                self._offer_if_clean(form, answer.point)
            else:
                value = float(form.cost @ point + form.offset) * form.objective_unit
                self._finish(form.reader(point), value, answer.optimal)
        if answer.bound is not None:
            self._raise_bound(answer.bound * form.objective_unit)
        return answer.infeasible

    def _start(self, form: LinearForm) -> Floats | None:
        point, run = form.point(), self._run
        if run.best is not None:
            values = {id(variable): value for variable, value in run.best.values}
            point = np.array([values.get(id(v)) for v in form.variables], np.float64) / form.units
        if form.holds_at(point):
            return point
        if np.isnan(point[form.integer]).all():
            return None
        # The order of the start may well survive where its times do not.
        return highs.retimed(form, point, run, min(run.remaining / 10, _RETIME_SECONDS))

    def _run_other(self, form: LinearForm, start: Floats | None) -> highs.Answer:
        """It gets the user's own model, unless its units or limits would upset a solver."""
        if (self._has_ordinary_steps() and form.has_whole_limits) or not form.variables:
            model, variables, units = self._model, form.variables, form.units
        else:
            model = form.as_pyomo()
            variables, units = list(model.x.values()), np.ones(len(form.units))
        with self._mip.editing:
            self._run.checkpoint()
            for k, variable in enumerate(variables if start is not None else ()):
                variable.set_value(float(start[k] * units[k]), skip_validation=True)  # type: ignore[index]
        answer = self._call_other(model, start is not None)
        point, bound = None, answer.bound
        if answer.load is not None:
            with self._mip.editing:
                answer.load()
                point = np.array([variable.value for variable in variables], np.float64) / units
        if bound is not None and model is self._model:
            bound /= form.objective_unit
        return highs.Answer(point, bound, answer.optimal, answer.infeasible)

    def _attempt_nonlinear(self) -> bool:
        mip, warm = self._mip, _is_satisfied(self._model, self._mip.time.unit)
        is_narrow = self._horizon.value / mip.time.unit <= highs.TRUSTED_RANGE
        self._trusted = is_narrow and self._has_ordinary_steps()
        answer = self._call_other(self._model, warm)
        if answer.load is not None:
            with mip.editing:
                answer.load()
            value = pyo.value(self._objective)
            self._finish(lambda variable: variable.value, value, answer.optimal)
        if answer.bound is not None:
            self._raise_bound(answer.bound)
        return answer.infeasible

    def _call_other(self, model: Any, warm: bool) -> other_solvers.Answer:
        return other_solvers.run_model(self._other, model, self._run, warm)

    def _has_ordinary_steps(self) -> bool:
        least, most = _ORDINARY_STEPS
        return all(least <= measure.unit <= most for measure in (self._mip.time, self._mip.measure))

    # Solutions and bounds

    def _offer(self, value: Callable[[Any], float]) -> None:
        mip = self._mip
        values = [(variable, value(variable)) for variable in self._variables]
        found = mip.found(mip.formulation.solution(value), values)
        if not self._is_own:
            stated = value(mip.formulation.objective) * mip.measure.scale.ticks_per_unit
            self._least_stated = min(self._least_stated, stated)
        self._run.offer(found)

    def _offer_if_clean(self, form: LinearForm, point: Floats) -> None:
        """A point met on the way may break a constraint by the solver's tolerance."""
        whole = np.where(form.integer, point.round(), point)
        clean = next(filter(form.holds_at, (point.round(), point.round(3), whole)), None)
        if clean is not None and self._bounds_count:
            with suppress(SolverError):
                self._offer(form.reader(clean))

    def _finish(self, value: Callable[[Any], float], objective: float, optimal: bool) -> None:
        self._offer(value)
        if not self._bounds_count:
            describe = own_objective if self._is_own else overstated
            self._run.message = describe(objective, optimal and self._trusted)
        elif optimal and self._trusted and self._other is not None:
            self._run.message = "the solver's bound does not meet its objective; set its gap to 0"

    @property
    def _rounding(self) -> Exact:
        """How far, in ticks, the checker's value can be from the model's for the same schedule.

        The checker reads each time to DECIMALS places, and a weighted sum adds up the errors.
        """
        mip, measure = self._mip, self._mip.measure
        errors = 1 if self._effects.changes.loosened else 10 * mip.instance.size
        grain = Fraction(measure.scale.ticks_per_unit, 10**DECIMALS)
        return _FINE_TOLERANCE * measure.step + errors * grain + measure.tolerance

    def _is_stated(self, found: Found) -> bool:
        return abs(found.objective - self._least_stated) <= self._rounding

    def _raise_bound(self, bound: float) -> None:
        """`bound` is a solver's, in the user's units, among schedules within the horizon."""
        if not (self._bounds_count and self._trusted and self._loses_nothing()):
            return
        if self._effects.falls_between_ticks:
            return
        run, measure = self._run, self._mip.measure
        if measure.tolerance or self._step:
            finer = measure._replace(step=measure.step * (self._step or 1))
            run.raise_bound(highs.safe_bound(finer, bound / finer.unit))
            return
        ticks, best = Fraction(bound) * measure.scale.ticks_per_unit, run.best
        is_closed = self._least_stated - ticks <= _FINE_TOLERANCE * measure.step
        if best is not None and is_closed and self._is_stated(best):
            run.raise_bound(best.objective)
        else:
            grain = Fraction(measure.scale.ticks_per_unit, 10**DECIMALS)
            run.raise_bound((ticks - self._rounding) // grain * grain)


def _is_satisfied(model: Any, step: float) -> bool:
    """Whether all variables hold values, and those meet every limit and active constraint."""

    def within(value: float | None, part: Any) -> bool:
        if value is None:
            return False
        error = 1e-9 * min(1, step) + 1e-14 * abs(value)
        return (part.lb is None or value >= part.lb - error) and (
            part.ub is None or value <= part.ub + error
        )

    variables = list(model.component_data_objects(pyo.Var))
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return (
        not linear_form.foreign_parts(model)
        and all(within(variable.value, variable) for variable in variables)
        and all(v.is_continuous() or v.value in v.domain for v in variables)
        and all(within(pyo.value(row.body, exception=False), row) for row in rows)
    )
