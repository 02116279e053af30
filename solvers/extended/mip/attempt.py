"""One call of a solver on a changed MIP, within the horizon that the model has at the time."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from shopwright.models.core.errors import SolverError, UnsupportedError
from shopwright.solvers.backends import highs, mip_solvers, other_solvers
from shopwright.solvers.backends.linear_form import Floats, LinearForm, sole_objective
from shopwright.solvers.core.run import Run
from shopwright.solvers.extended.goal import CustomRun, Found
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.scores import RETIME_SECONDS, Score
from shopwright.solvers.extended.mip.violations import violation

# Steps of this size, in the user's units, are clear of another solver's absolute tolerances.
_ORDINARY_STEPS = 0.1, 10


class Attempt:
    def __init__(
        self,
        mip: ExtendedMip,
        run: Run[Found],
        score: Score,
        other: Any,
        on_bound: Callable[[float], None],
    ) -> None:
        """`other` is the solver, if it is reached through Pyomo. `on_bound` gets each bound that
        can be trusted, in the user's units."""
        self._mip, self._run, self._score, self._other = mip, run, score, other
        self._on_bound = on_bound
        self._forms: dict[float, LinearForm] = {}
        self.is_trusted = False
        """Whether the last model's numbers were far enough from the solver's tolerances."""

    def offer_start(self) -> None:
        """The values that the model holds, if they are a solution."""
        with suppress(SolverError):
            try:
                form = self._form()
            except UnsupportedError:
                if violation(self._mip.model, self._mip.time.unit) is None:
                    self._score.offer(lambda variable: variable.value)
                return
            if form.holds_at(point := form.point()):
                self._score.offer(form.reader(point))

    def is_infeasible(self) -> bool:
        """Solve, and say whether the solver found the model infeasible."""
        run = self._run
        run.checkpoint()
        try:
            form = self._form()
        except UnsupportedError:
            if run.settings.solver in (None, "highs"):
                raise
            self._other = other_solvers.find(run.settings.solver)
            return self._nonlinear()
        gap = self._score.gap(form)
        is_even = np.abs(form.cost).max(initial=0) <= highs.TRUSTED_RANGE
        self.is_trusted = highs.is_trusted(form) and bool(is_even)
        if (form.lower > form.upper + 1e-9).any():
            return True
        answer = self._answer(form, gap)
        if answer.point is not None:
            point = highs.retimed(form, answer.point, run, RETIME_SECONDS)
            if point is None:
                run.message = "the solver's best point holds only within its tolerances"
                self._offer_if_clean(form, answer.point)
            else:
                self._score.offer(form.reader(point))
                self._finish(form, point, answer.optimal)
        if answer.bound is not None:
            self._raise_bound(answer.bound * form.objective_unit)
        return answer.infeasible

    def _form(self) -> LinearForm:
        horizon = self._mip.built.horizon.value
        if horizon not in self._forms:
            self._forms = {horizon: self._mip.linear_form(self._run.checkpoint)}
        return self._forms[horizon]

    def _answer(self, form: LinearForm, gap: float) -> highs.Answer:
        start, is_custom = self._start(form), isinstance(self._run, CustomRun)
        is_ordinary = self._has_ordinary_steps() and form.has_whole_limits and not is_custom
        if self._other is not None and (is_ordinary or not form.variables):
            return self._on_own_model(form, start)
        return mip_solvers.run_form(
            form,
            self._run,
            gap=gap,
            start=start,
            on_point=partial(self._offer_if_clean, form),
            on_bound=lambda bound: self._raise_bound(bound * form.objective_unit),
        )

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
        start = highs.retimed(form, point, run, min(run.remaining / 10, RETIME_SECONDS))
        if start is not None:
            self._offer_if_clean(form, start)
        return start

    def _on_own_model(self, form: LinearForm, start: Floats | None) -> highs.Answer:
        """Pyomo's solvers get the user's own model, unless its numbers would upset them."""
        mip, run = self._mip, self._run
        with mip.editing:
            run.checkpoint()
            values = () if start is None else (start * form.units).tolist()
            for variable, value in zip(form.variables, values, strict=False):
                variable.set_value(value, skip_validation=True)
        answer = other_solvers.run_model(self._other, mip.model, run, start is not None)
        point = None
        if answer.load is not None:
            with mip.editing:
                answer.load()
                point = form.point()
        bound = None if answer.bound is None else answer.bound / form.objective_unit
        return highs.Answer(point, bound, answer.optimal, answer.infeasible)

    def _nonlinear(self) -> bool:
        mip = self._mip
        is_narrow = mip.built.horizon.value / mip.time.unit <= highs.TRUSTED_RANGE
        self.is_trusted = is_narrow and self._has_ordinary_steps()
        warm = violation(mip.model, mip.time.unit) is None
        answer = other_solvers.run_model(self._other, mip.model, self._run, warm)
        if answer.load is not None:
            with mip.editing:
                answer.load()
            self._score.offer(lambda variable: variable.value)
            self._finish(None, None, answer.optimal)
        if answer.bound is not None and sole_objective(mip.model).is_minimizing():
            self._raise_bound(answer.bound)
        return answer.infeasible

    def _finish(self, form: LinearForm | None, point: Floats | None, optimal: bool) -> None:
        if optimal and self.is_trusted and self._other is not None:
            self._run.message = "the solver's bound does not meet its objective; set its gap to 0"
        self._score.finish(form, point, optimal and self.is_trusted)

    def _raise_bound(self, bound: float) -> None:
        if self.is_trusted:
            self._on_bound(bound)

    def _offer_if_clean(self, form: LinearForm, point: Floats) -> None:
        """A point met on the way may break a constraint by the solver's tolerance."""
        if (clean := cleaned(form, point)) is not None and self._score.counts:
            with suppress(SolverError):
                self._score.offer(form.reader(clean))

    def _has_ordinary_steps(self) -> bool:
        least, most = _ORDINARY_STEPS
        return all(least <= measure.unit <= most for measure in (self._mip.time, self._mip.measure))


def cleaned(form: LinearForm, point: Floats) -> Floats | None:
    """The point without a solver's noise, if rounding leaves it feasible."""
    whole = np.where(form.integer, point.round(), point)
    near = (own for own in (point.round(), point.round(3)) if np.allclose(own, point, 0, 1e-3))
    return next(filter(form.holds_at, (*near, whole)), None)
