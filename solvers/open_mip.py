"""Solving a Pyomo model that a user may have changed."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from typing import Any

from pyomo import environ as pyo

from shopwright.models.errors import SolverError
from shopwright.models.problem import Problem
from shopwright.models.times import DECIMALS, Exact
from shopwright.solvers import highs, other_solvers
from shopwright.solvers.additions import Additions, Baseline, satisfied
from shopwright.solvers.linear_form import Floats, LinearForm, sole_objective
from shopwright.solvers.open_model import Found, OpenModel, own_objective
from shopwright.solvers.outcome import Outcome
from shopwright.solvers.run import Run
from shopwright.solvers.settings import Settings
from shopwright.solvers.solve import Candidate, OnProgress

# Off the grid of steps, a proof is only as sharp as the solver: this many steps.
_FINE_GAP = 1e-6
_FINE_TOLERANCE = 1e-5
_RETIME_SECONDS = 1.0


class OpenMip(OpenModel):
    def __init__(self, problem: Problem, warm_start: bool, initial: Candidate | None) -> None:
        super().__init__(problem, "mip", warm_start, initial)
        self.formulation = self.kind.build_mip(self.instance, self.window, lambda: None)
        self.model = self.formulation.model
        if self.plan is not None:
            self.formulation.warm_start(self.plan)
        self.step = self.scale.units(self.instance.step)
        times, objective = self.formulation.times(), self.formulation.objective
        self._baseline = Baseline(self.model, times, objective, self.step)

    def solve(self, solver: object, settings: Settings, on_progress: OnProgress | None) -> Outcome:
        """Leaves the best solution in the model's variables, and the horizon as it was."""
        other = None if solver == "highs" else other_solvers.find(solver)
        with self.widened() as additions:
            outcome, found = self.supervised(
                lambda run: _Solve(self, additions, run).work(other), settings, on_progress
            )
        for variable, value in found.values if found else ():
            variable.set_value(value, skip_validation=True)
        return outcome

    @contextmanager
    def widened(self) -> Iterator[Additions]:
        """For the time being, a horizon with room for the waiting that the additions impose."""
        additions = self._baseline.additions()
        horizon = self.model.horizon.value
        enough = self.scale.units(self.window.horizon) + additions.delay
        self.model.horizon.value = max(horizon, enough)
        try:
            yield additions
        finally:
            self.model.horizon.value = horizon


class _Solve:
    def __init__(self, mip: OpenMip, additions: Additions, run: Run[Found]) -> None:
        self._mip, self._run, self._model = mip, run, mip.model
        self._variables = list(self._model.component_data_objects(pyo.Var))
        self._additions = additions
        self._objective = objective = sole_objective(self._model)
        self._is_own_objective = (
            objective.expr is not mip.formulation.objective
            or not objective.is_minimizing()
            or self._additions.pushes_objective
        )

    def work(self, other: Any) -> None:
        mip, run, units = self._mip, self._run, self._mip.scale.units
        warm = satisfied(self._model, mip.step)
        if not self._is_own_objective:
            run.raise_bound(mip.window.bound)
            if warm:
                # The start survives the additions, so nothing worse need fit into the horizon.
                self._offer(lambda variable: variable.value)
                ticks = Fraction(pyo.value(self._objective)) * mip.scale.ticks_per_unit
                self._model.horizon.value = units(mip.instance.horizon(ticks))
        run.checkpoint()
        if other is None:
            self._with_highs(warm)
        else:
            self._with_other(other, warm)

    def _with_highs(self, warm: bool) -> None:
        run = self._run
        form = LinearForm(
            self._model, self._mip.formulation.times(), self._mip.step, run.checkpoint
        )
        trusted = form.largest <= highs.TRUSTED_RANGE
        start: Floats | None = form.point()
        if not warm:
            # The order of the start may well survive where its times do not.
            has_start = any(v.value is not None for v in self._mip.formulation.times())
            seconds = min(run.remaining / 10, _RETIME_SECONDS)
            start = highs.retimed(form, form.point(), run, seconds) if has_start else None
        whole = self._additions.whole_steps and not self._is_own_objective
        answer = highs.run_model(
            form,
            run,
            gap=highs.WHOLE_STEP_GAP if whole else _FINE_GAP,
            start=start,
            on_point=partial(self._offer_if_clean, form),
            on_bound=lambda steps: self._raise_bound(steps, trusted),
        )
        if answer.point is not None:
            point = highs.retimed(form, answer.point, run, _RETIME_SECONDS)
            if point is not None:
                value = float(form.cost @ point + form.offset) * form.objective_unit
                self._finish(form.reader(point), value, answer.optimal and trusted)
        self._conclude(answer.bound, answer.infeasible, trusted)

    def _with_other(self, solver: Any, warm: bool) -> None:
        answer = other_solvers.run_model(solver, self._model, self._run.remaining, warm)
        trusted = self._model.horizon.value / self._mip.step <= highs.TRUSTED_RANGE
        if answer.loaded:
            value = pyo.value(self._objective)
            self._finish(lambda variable: variable.value, value, answer.optimal and trusted)
        steps = None if answer.bound is None else answer.bound / self._mip.step
        self._conclude(steps, answer.infeasible, trusted)

    def _offer(self, value: Callable[[Any], float]) -> None:
        values = [(variable, value(variable)) for variable in self._variables]
        self._run.offer(self._mip.found(self._mip.formulation.solution(value), values))

    def _offer_if_clean(self, form: LinearForm, point: Floats) -> None:
        """A point met on the way may overlap by HiGHS's tolerance; only the last is retimed."""
        if not self._is_own_objective:
            with suppress(SolverError):
                self._offer(form.reader(point))

    def _finish(self, value: Callable[[Any], float], objective: float, optimal: bool) -> None:
        self._offer(value)
        if self._is_own_objective:
            self._run.message = own_objective(objective, optimal)

    def _conclude(self, steps: float | None, infeasible: bool, trusted: bool) -> None:
        if not trusted and not self._is_own_objective:
            self._run.message = highs.UNTRUSTED
        if steps is not None:
            self._raise_bound(steps, trusted)
        if infeasible and trusted and self._additions.understood:
            self._run.prove_infeasible("no schedule meets the added constraints")
        elif infeasible and trusted:
            self._run.message = (
                f"no schedule that ends by {self._model.horizon.value:.15g} meets the added "
                "constraints; raise model.horizon to look further"
            )

    def _raise_bound(self, steps: float, trusted: bool) -> None:
        if self._is_own_objective or not trusted:
            return
        step, best = self._mip.instance.step, self._run.best
        bound: Exact
        if self._additions.whole_steps:
            bound = math.ceil(steps - highs.STEP_TOLERANCE) * step
        else:
            # Solutions are read to DECIMALS places, so the bound is cut to the same.
            grain = Fraction(self._mip.scale.ticks_per_unit, 10**DECIMALS)
            bound = Fraction(steps - _FINE_TOLERANCE) * step // grain * grain
            if (
                best is not None
                and abs(best.objective - steps * step) <= _FINE_TOLERANCE * step + grain
            ):
                bound = best.objective
        self._run.raise_bound(bound)
