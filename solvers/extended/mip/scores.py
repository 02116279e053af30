"""Keeping score of a changed MIP's solutions and bounds, by the objective that it has."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np
from pyomo import environ as pyo

from shopwright.models.core.objective.on_request_mip import Value
from shopwright.models.core.times import DECIMALS, Exact, exact
from shopwright.solvers.backends import highs
from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.core.run import Run
from shopwright.solvers.extended.goal import HELD_ABOVE, UNDERSTATED, CustomRun, Found, overstated
from shopwright.solvers.extended.mip.arrays import Row, normalise_cost, with_rows
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.objective import CustomObjective

RETIME_SECONDS = 1.0
# Off any grid, a proof is only as sharp as the solver: this many steps.
_FINE_GAP = 1e-6
_FINE_TOLERANCE = Fraction(1, 10**5)
_FINEST_GRID = Fraction(1, 1000)
# The same for a user's objective, as a share of its largest and of its least cost of a step.
_CUSTOM_TOLERANCE = 1e-4, 1e-2


class Score(ABC):
    def __init__(self, mip: ExtendedMip, effects: Effects, run: Run[Found]) -> None:
        self._mip, self._effects, self._run = mip, effects, run
        self._variables = list(mip.model.component_data_objects(pyo.Var))
        with mip.editing:
            run.checkpoint()
            self.counts = not effects.overstates(run.checkpoint)
            """Whether a bound on the model's objective says something about schedules."""

    def offer(self, value: Value) -> None:
        mip = self._mip
        value = value if mip.terms is None else mip.terms.true_values(value)
        values = [(variable, value(variable)) for variable in self._variables]
        self._run.offer(mip.found(mip.formulation.solution(value), values, self._note(value)))

    @abstractmethod
    def begin(self) -> None:
        """Report what is known without a solver."""

    @abstractmethod
    def gap(self, form: LinearForm) -> float:
        """At which a solve of the form is finished. It may rescale the form's objective first."""

    @abstractmethod
    def raise_bound(self, bound: float) -> None:
        """`bound` is a solver's, in the user's units."""

    @abstractmethod
    def finish(self, form: LinearForm | None, point: Floats | None, optimal: bool) -> None:
        """After the solver's best point has been offered. Without a form, the model holds it."""

    @abstractmethod
    def conclude(self, is_open: bool) -> None:
        """The last word on a run without a proof. If it `is_open`, no solver could have one."""

    def latest_end(self) -> float | None:
        """When every schedule as good as the best has ended, if the objective limits that."""
        return None

    @abstractmethod
    def _note(self, value: Value) -> Exact | None:
        """Take note of a solution, and give its score unless that is the checker's value."""


def score_of(mip: ExtendedMip, effects: Effects, run: Run[Found]) -> Score:
    if effects.custom is None:
        return _ProblemScore(mip, effects, run)
    assert isinstance(run, CustomRun)
    return _CustomScore(mip, effects, run, effects.custom)


class _ProblemScore(Score):
    def __init__(self, mip: ExtendedMip, effects: Effects, run: Run[Found]) -> None:
        super().__init__(mip, effects, run)
        step = effects.objective_step
        self._step = step if step and step >= _FINEST_GRID and self.counts else None
        self._least_stated = math.inf
        """The least value of the objective's variable in any solution, in ticks."""

    def begin(self) -> None:
        if self.counts and not self._effects.changes.loosened:
            self._run.raise_bound(self._mip.least)

    def gap(self, form: LinearForm) -> float:
        measure = self._mip.measure
        gap = highs.closed_gap(measure) * self._step if self._step else _FINE_GAP
        return float(gap * measure.unit / abs(form.objective_unit) if self.counts else gap)

    def raise_bound(self, bound: float) -> None:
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

    def finish(self, form: LinearForm | None, point: Floats | None, optimal: bool) -> None:
        if not self.counts:
            stated = self._least_stated / self._mip.measure.scale.ticks_per_unit
            self._run.message = overstated(stated, optimal)

    def conclude(self, is_open: bool) -> None:
        run = self._run
        if run.best is None:
            return
        if not self._is_stated(run.best):
            run.message = UNDERSTATED if self.counts and not is_open else run.message
        elif (is_open or not self.counts) and not self._effects.changes.loosened:
            self._mip.compare_with_problem(run)

    def latest_end(self) -> float | None:
        mip, best = self._mip, self._run.best
        if best is None or not self.counts:
            return None
        end = mip.instance.latest_end(best.objective + (0 if self._step == 1 else self._rounding))
        return None if end is None else mip.time.scale.units(end)

    def _note(self, value: Value) -> None:
        mip = self._mip
        stated = value(mip.formulation.objective) * mip.measure.scale.ticks_per_unit
        self._least_stated = min(self._least_stated, stated)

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


class _CustomScore(Score):
    _run: CustomRun

    def __init__(
        self, mip: ExtendedMip, effects: Effects, run: CustomRun, custom: CustomObjective
    ) -> None:
        super().__init__(mip, effects, run)
        self._custom, run.tolerance = custom, _FINE_TOLERANCE

    def begin(self) -> None:
        if self._custom.is_constant:
            self._run.raise_bound(self._note(pyo.value))

    def gap(self, form: LinearForm) -> float:
        normalise_cost(form)
        of_largest, of_least = _CUSTOM_TOLERANCE
        steps = min(of_largest * np.abs(form.cost).max(initial=1), of_least)
        self._run.tolerance = Fraction(float(steps * abs(form.objective_unit)))
        return _FINE_GAP

    def raise_bound(self, bound: float) -> None:
        best, least = self._run.best, Fraction(self._custom.sense * bound)
        tolerance = self._run.tolerance + abs(least) / 10**11
        if best is not None and abs(best.objective - least) <= tolerance:
            self._run.raise_bound(best.objective)
        else:
            self._run.raise_bound(exact(float(f"{float(least - tolerance):.12g}")))

    def finish(self, form: LinearForm | None, point: Floats | None, optimal: bool) -> None:
        """Times that the user's objective ignores are arbitrary, so the problem's settles them."""
        if form is None or point is None or self._custom.is_constant:
            return
        used = np.flatnonzero(form.cost)
        kept = Row(-math.inf, used.tolist(), form.cost[used].tolist(), float(form.cost @ point))
        rest, objective = with_rows(form, [kept]), self._mip.formulation.objective
        rest.cost = np.array([variable is objective for variable in form.variables], np.float64)
        if (tidied := highs.retimed(rest, point, self._run, RETIME_SECONDS)) is not None:
            self.offer(form.reader(tidied))

    def conclude(self, is_open: bool) -> None:
        if self._run.best is not None and not self.counts:
            self._run.message = HELD_ABOVE

    def _note(self, value: Value) -> Exact:
        return self._custom.sense * exact(self._custom.value(value))
