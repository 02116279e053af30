"""A Pyomo model that a user may change."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from pyomo import environ as pyo
from pyomo.common.modeling import unique_component_name

from shopwright.models.core.errors import InputError, SolverError, shown
from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.objective.on_request_mip import MipTerms
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import NEVER
from shopwright.solvers.backends.linear_form import LinearForm
from shopwright.solvers.backends.pyomo_log import quiet
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.extended.goal import Found
from shopwright.solvers.extended.mip.arrays import Scaling
from shopwright.solvers.extended.mip.changes import BuiltModel
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.inequalities import deactivated
from shopwright.solvers.extended.model import ExtendedModel


class ExtendedMip(ExtendedModel):
    def __init__(
        self, kind: AnyKind, problem: Problem, warm_start: bool, initial: Candidate | None
    ) -> None:
        super().__init__(kind, problem, "mip", warm_start, initial)
        with quiet():
            self.formulation = self.kind.build_mip(self.instance, self.window, lambda: None)
            if self.plan is not None:
                self.formulation.warm_start(self.plan)
        self.model = self.formulation.model
        self.built = BuiltModel(self.model, self.formulation.objective)
        self.editing = threading.Lock()
        """Held by a solve while it writes to the model, which it may do only until it is over."""
        parts = self._term_parts(self.formulation, self._give_values)
        self.terms: MipTerms | None = MipTerms(parts, self.model, self.time) if parts else None
        self._objective = self.model.objective
        self._is_grid_edited = False
        self._last: tuple[Solution | None, Any] = None, ()
        """The last solution, and the values that gave it."""

    def minimize(self, expression: Any) -> None:
        is_number = isinstance(expression, int | float) and math.isfinite(expression)
        is_expression = getattr(expression, "is_numeric_type", bool)()
        if not (is_number or is_expression) or getattr(expression, "is_indexed", bool)():
            raise InputError(
                f"expected an expression in the model's variables, got {shown(expression)}"
            )
        for objective in self.model.component_data_objects(pyo.Objective, active=True):
            objective.deactivate()
        if self._objective.parent_block() is None:
            self.model.add_component(
                unique_component_name(self.model, "objective"), self._objective
            )
        self._objective.set_value(expression)
        self._objective.sense, self.is_stated = pyo.minimize, True
        self._objective.activate()

    def linear_form(self, checkpoint: Checkpoint) -> LinearForm:
        formulation, lengths = self.formulation, self.terms.times if self.terms else ()
        amounts = [*formulation.amounts(), *((variable, self.time.unit) for variable in lengths)]
        scaling = Scaling(self.model, formulation.objective, list(formulation.times()), amounts)
        return scaling.form(self.instance, checkpoint)

    def keep(self, outcome: Outcome, found: Found | None) -> None:
        """Leave the solution in the variables, from which the next solve starts."""
        if found is not None:
            self._last = outcome.solution, found.values
            _set_values(found.values)

    @contextmanager
    def keeping_values(self) -> Iterator[None]:
        """Afterwards the variables have the values that they have now."""
        values = [(v, v.value) for v in self.model.component_data_objects(pyo.Var)]
        last = self._last
        try:
            yield
        finally:
            with self.editing:
                self._last = last
                _set_values(values)

    def values_in(self, solution: Solution) -> dict[int, float | None]:
        """By `id`, the values of the variables in a feasible solution, as far as it has them."""
        last, values = self._last
        if solution == last:
            return {id(variable): value for variable, value in values}
        variables = list(self.model.component_data_objects(pyo.Var))
        fixed = [(variable, variable.value) for variable in variables if variable.fixed]
        with self.keeping_values(), quiet():
            _set_values((variable, None) for variable in variables)
            try:
                self.formulation.warm_start(self.instance.plan(solution))
                return {id(variable): variable.value for variable in variables}
            finally:
                for variable, value in fixed:
                    variable.set_value(value, skip_validation=True)

    @contextmanager
    def adapted(self) -> Iterator[Effects]:
        """Meanwhile, the horizon, the objective's lower limit and the terms suit the changes."""
        effects, spare = Effects(self.formulation, self.instance, self.built, self.terms), []
        if self.terms is not None:
            self.terms.update_values()
            spare = self.terms.spare_rows(*effects.pushed_variables())
        horizon, objective = self.built.horizon, self.formulation.objective
        before, least = horizon.value, self.built.limits[id(objective)][1].lower
        is_lowered = effects.changes.loosened and objective.lb == least
        if not effects.keeps_horizon:
            horizon.value = max(before, self.horizon_with(effects))
        self._extend_grid(effects)
        if is_lowered:
            # The bound was worked out for rules that are gone. A lateness can be negative.
            objective.setlb(min(0, least - horizon.value))
        try:
            with deactivated(spare):
                yield effects
        finally:
            with self.editing:
                horizon.value = before
                if is_lowered:
                    objective.setlb(least)

    def horizon_with(self, effects: Effects, room: float = 0) -> float:
        """Room for any order and for the waiting that is known, in whole steps."""
        latest = self.time.scale.units(self.window.horizon + self.time.tolerance) + effects.waiting
        return self.in_whole_steps(effects.horizon_for(latest + room))

    def in_whole_steps(self, time: float) -> float:
        """Rounded up, so that a big-M term adds no fraction of a step to the model."""
        if self.time.tolerance or not math.isfinite(time):
            return time
        return self.time.scale.units(math.ceil(time / self.time.unit - 1e-9) * self.time.step)

    def _extend_grid(self, effects: Effects) -> None:
        """A time-indexed model reaches the horizon, in steps that suit the changes, if it can."""
        if (grid := effects.time_grid) is None:
            return
        # A search for a conflict takes the user's edits back for a while, and must not lose them.
        self._is_grid_edited |= effects.changes.loosened or not self.built.is_as_built(grid.block)
        horizon = min(self.built.horizon.value * self.time.scale.ticks_per_unit, NEVER)
        last = max(grid.last, math.ceil(horizon - 1e-6))
        for size in () if self._is_grid_edited else ((effects.finer_step, last), (grid.step, last)):
            if size != (grid.step, grid.last) and grid.can_extend(*size):
                self.built.empty(grid.block)
                self._request(lambda *_, size=size: grid.extend(*size))
                return

    def _request(self, ask: Callable[[Any, Any], Any]) -> Any:
        with self.built.growing(), quiet():
            return ask(self.formulation, self.terms)

    def _sum(self, variables: Sequence[Any]) -> Any:
        assert self.terms is not None
        self.terms.update_values()
        return sum(variables[1:], variables[0])

    def _give_values(self, hints: Sequence[tuple[Any, Any]]) -> None:
        """New variables of a job shop get their values in the schedule that the model holds."""
        formulation = self.formulation
        if hints and all(v.value is not None for v in formulation.starts + formulation.ends):
            with suppress(SolverError):
                plan = self.instance.plan(formulation.solution(lambda v: v.value or 0))
                timeline = formulation.timeline(plan)
                _set_values((variable, int(hint(timeline))) for variable, hint in hints)


def _set_values(values: Iterable[tuple[Any, float | None]]) -> None:
    for variable, value in values:
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)
