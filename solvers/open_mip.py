"""Solving a Pyomo model that a user may have changed."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from functools import partial
from typing import Any

from pyomo import environ as pyo

from shopwright.models.errors import SolverError, UnsupportedError
from shopwright.models.problem import Problem
from shopwright.models.times import DECIMALS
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
_FINE_TOLERANCE = Fraction(1, 10**5)
_RETIME_SECONDS = 1.0


class OpenMip(OpenModel):
    def __init__(self, problem: Problem, warm_start: bool, initial: Candidate | None) -> None:
        super().__init__(problem, "mip", warm_start, initial)
        self.formulation = self.kind.build_mip(self.instance, self.window, lambda: None)
        self.model = self.formulation.model
        if self.plan is not None:
            self.formulation.warm_start(self.plan)
        self._baseline = Baseline(self.formulation, self.instance)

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
        enough = self.time.scale.units(self.window.horizon) + additions.delay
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
        mip, run = self._mip, self._run
        warm = satisfied(self._model, mip.time.unit)
        if not self._is_own_objective:
            run.raise_bound(mip.window.bound)
            if warm:
                self._offer(lambda variable: variable.value)
                self._tighten_horizon()
        run.checkpoint()
        if other is None:
            self._with_highs(warm)
        else:
            self._with_other(other, warm)

    def _tighten_horizon(self) -> None:
        """The start survives the additions, so nothing worse need fit into the horizon."""
        mip = self._mip
        ticks = Fraction(pyo.value(self._objective)) * mip.measure.scale.ticks_per_unit
        if (latest := mip.instance.latest_end(ticks)) is not None:
            self._model.horizon.value = mip.time.scale.units(latest)

    def _with_highs(self, warm: bool) -> None:
        run = self._run
        form = LinearForm(self._mip.formulation, self._mip.instance, run.checkpoint)
        trusted = highs.is_trusted(form)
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
            gap=highs.closed_gap(self._mip.measure) if whole else _FINE_GAP,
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
        trusted = self._is_trusted_elsewhere()
        answer = other_solvers.run_model(solver, self._model, self._run.remaining, warm)
        if answer.loaded:
            value = pyo.value(self._objective)
            self._finish(lambda variable: variable.value, value, answer.optimal and trusted)
        steps = None if answer.bound is None else answer.bound / self._mip.measure.unit
        self._conclude(steps, answer.infeasible, trusted)

    def _is_trusted_elsewhere(self) -> bool:
        """Other solvers have much the same tolerances. Some take more than linear constraints."""
        mip = self._mip
        try:
            return highs.is_trusted(LinearForm(mip.formulation, mip.instance, self._run.checkpoint))
        except UnsupportedError:
            return bool(self._model.horizon.value / mip.time.unit <= highs.TRUSTED_RANGE)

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
            self._run.message = highs.untrusted(self._mip.measure)
        if steps is not None:
            self._raise_bound(steps, trusted)
        until = f"that ends by {self._model.horizon.value:.15g}"
        if not self._additions.covers_all:
            self._run.message = (
                "resumable operations start on whole steps in the model, so it proves nothing "
                "about constraints that fall between them"
            )
        elif infeasible and trusted and self._additions.understood:
            self._run.prove_infeasible("no schedule meets the added constraints")
        elif infeasible and trusted:
            self._run.message = (
                f"no schedule {until} meets the added constraints; "
                "raise model.horizon to look further"
            )
        elif not self._horizon_loses_nothing and self._run.message is None:
            self._run.message = (
                f"the added constraints may allow a better schedule than any {until}"
            )

    @property
    def _horizon_loses_nothing(self) -> bool:
        return self._additions.understood or self._mip.instance.latest_end(0) is not None

    def _raise_bound(self, steps: float, trusted: bool) -> None:
        if self._is_own_objective or not trusted or not self._horizon_loses_nothing:
            return
        if not self._additions.covers_all:
            return
        measure, best = self._mip.measure, self._run.best
        if self._additions.whole_steps or measure.tolerance:
            self._run.raise_bound(highs.safe_bound(measure, steps))
            return
        # Solutions are read to DECIMALS places, so the bound is cut to the same.
        grain = Fraction(measure.scale.ticks_per_unit, 10**DECIMALS)
        ticks, margin = Fraction(steps) * measure.step, _FINE_TOLERANCE * measure.step
        if best is not None and abs(best.objective - ticks) <= margin + grain:
            self._run.raise_bound(best.objective)
        else:
            self._run.raise_bound((ticks - margin) // grain * grain)
