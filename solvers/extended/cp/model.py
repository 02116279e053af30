"""A CP-SAT model that a user may change.

Only the upper limits of variables depend on the horizon. So a changed model is proved with those as
wide as CP-SAT can count, and with the objective no worse than that of a first solution, from which
CP-SAT's presolve works out the limits that really hold.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

from shopwright.models.core.errors import InputError, SolverError
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import DIGITS
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.extended.cp.changes import CpChanges
from shopwright.solvers.extended.model import (
    UNDERSTATED,
    ExtendedModel,
    Found,
    overstated,
    own_objective,
)

_LAST_TICK = 10**DIGITS
# Where 64 bits do not reach that far, this many times all the work, or a change's largest number,
# has to do.
_BEYOND_DOUBT = 10**6


class ExtendedCp(ExtendedModel):
    def __init__(
        self, kind: AnyKind, problem: Problem, warm_start: bool, initial: Candidate | None
    ) -> None:
        super().__init__(kind, problem, "cp", warm_start, initial)
        # A tick to spare, so that no time is built fixed and a user's fixing of it goes unseen.
        self.window = self.window._replace(horizon=self.window.horizon + 1)
        self.formulation = self.kind.build_cp(self.instance, self.window, lambda: None)
        self.model: cp_model.CpModel = self.formulation.model
        if self.plan is not None:
            self.formulation.warm_start(self.plan)
        self._built = self.model.clone()
        self._values: Sequence[int] | None = None

    def solve(self, settings: Settings, on_progress: OnProgress | None) -> Outcome:
        """The user's model is left as it is; copies get the horizon that they need."""
        outcome, found = self.supervised(
            lambda run: _Solve(self, run).work(), settings, on_progress
        )
        self._values = found.values if found else None
        return outcome

    def value(self, expression: Any) -> int:
        if self._values is None:
            raise InputError("the model has no values: it has not been solved, or has no solution")
        response = cp_model_helper.CpSolverResponse()
        response.solution.extend(self._values)
        return int(cp_model_helper.ResponseHelper.value(response, expression))

    def changes(self) -> CpChanges:
        return CpChanges(self.formulation, self._built)

    def for_export(self) -> cp_model.CpModel:
        changes = self.changes()
        return self.widest(changes)[0] if changes.any else self.model

    def widest(self, changes: CpChanges) -> tuple[cp_model.CpModel, int]:
        """The model with the widest horizon at which no sum overflows, and that horizon."""
        horizon = _LAST_TICK
        while (model := self.copy(horizon, changes)).validate():
            if horizon <= 10 * self.window.horizon or horizon == 1:
                return self.copy(int(self.window.horizon), changes), int(self.window.horizon)
            horizon //= 10
        return model, horizon

    def copy(self, horizon: int, changes: CpChanges) -> cp_model.CpModel:
        """The model with another horizon. An upper limit that the user has set stays."""
        model, wider = self.model.clone(), self._built
        if horizon != self.window.horizon:
            window = self.window._replace(horizon=horizon)
            wider = self.kind.build_cp(self.instance, window, lambda: None).model
        variables = model.proto.variables, self._built.proto.variables, wider.proto.variables
        for k, (variable, built, wide) in enumerate(zip(*variables, strict=False)):
            now, before = list(variable.domain), list(built.domain)
            is_fixed = now != before and len(set(now[-2:])) < 2
            if now[-1:] == before[-1:] and not is_fixed:
                variable.domain[len(now) - 1] = max(wide.domain)
            if k == self.formulation.objective.index and changes.loosened and now[:1] == before[:1]:
                # The bound was worked out for rules that are gone. A lateness can be negative.
                variable.domain[0] = min(0, before[0] - int(self.window.horizon))
            _allow_no_value(model, variable)
        return model


class _Solve:
    def __init__(self, cp: ExtendedCp, run: Run[Found]) -> None:
        self._cp, self._run, self._changes = cp, run, cp.changes()
        self._index = cp.formulation.objective.index
        self._bounds_count = not self._changes.is_own_objective and not self._changes.overstates
        self._scale = max(cp.window.horizon, self._changes.largest)
        self._parameters = cpsat.parameters_for(cp.kind, cp.instance, run.settings.workers)
        self._parameters |= cpsat.guards_for(self._scale)

    def work(self) -> None:
        cp, run, changes = self._cp, self._run, self._changes
        model = cp.copy(int(cp.window.horizon), changes)
        if self._bounds_count and not changes.loosened:
            run.raise_bound(cp.least)
        if self._bounds_count and cp.plan is not None:
            self._first_solution(model, num_workers=1, fix_variables_to_their_hinted_value=True)
        if self._bounds_count and changes.any:
            if run.best is None:
                self._first_solution(model, **self._parameters)
        elif not self._optimise(model, self._parameters, proves=True).infeasible:
            return
        run.checkpoint()
        self._with_widest_horizon()

    def _with_widest_horizon(self) -> None:
        cp, run = self._cp, self._run
        model, horizon = cp.widest(self._changes)
        until = cp.time.scale.units(horizon)
        latest = None if run.best is None else cp.instance.latest_end(run.best.objective)
        proves = horizon >= min(_BEYOND_DOUBT * self._scale, _LAST_TICK)
        proves |= latest is not None and latest <= horizon
        parameters = self._parameters | cpsat.guards_for(horizon if latest is None else latest)
        if not self._optimise(model, parameters, proves).infeasible:
            if not proves and self._bounds_count:
                run.message = f"a better schedule may end after {until}, beyond CP-SAT's range"
        elif proves:
            run.prove_infeasible(f"no schedule meets the added constraints (up to time {until:g})")
        else:
            run.message = f"no schedule that ends by {until} meets the added constraints"

    def _first_solution(self, model: cp_model.CpModel, **parameters: object) -> None:
        parameters["stop_after_first_solution"] = True
        cpsat.run_model(model, self._run, parameters, on_solution=self._offer_if_valid)

    def _optimise(
        self, model: cp_model.CpModel, parameters: dict[str, object], proves: bool
    ) -> cpsat.Answer:
        cp, run = self._cp, self._run
        if not self._bounds_count:
            return self._optimise_without_bounds(model, parameters)
        if run.best is not None:
            self._start_from(model, run.best.values)
        # What holds within the objective's domain says nothing about schedules beyond it.
        worst = max(model.proto.variables[self._index].domain)

        def raise_bound(bound: int) -> None:
            if proves:
                run.raise_bound(cp.between_steps(min(bound, worst)))

        def offer(values: Sequence[int]) -> None:
            if not self._is_far(values):
                self._offer_if_valid(values)

        answer = cpsat.run_model(model, run, parameters, on_solution=offer, on_bound=raise_bound)
        if answer.values is not None:
            found = self._offer(self._earliest(model, answer.values))
            if found.objective > answer.values[self._index]:
                run.message = UNDERSTATED
        if answer.bound is not None and not answer.infeasible:
            raise_bound(answer.bound)
        return answer

    def _optimise_without_bounds(
        self, model: cp_model.CpModel, parameters: dict[str, object]
    ) -> cpsat.Answer:
        run, changes = self._run, self._changes
        answer = cpsat.run_model(model, run, parameters)
        if answer.values is not None:
            found = self._offer(answer.values)
            describe = own_objective if changes.is_own_objective else overstated
            run.message = describe(answer.solver.objective_value, answer.optimal)
            is_stated = abs(found.objective - answer.values[self._index]) < 0.5
            if is_stated and not (changes.is_own_objective or changes.loosened):
                self._cp.compare_with_problem(run)
        return answer

    def _is_far(self, values: Sequence[int]) -> bool:
        return any(value > 10 * self._scale for k, value in enumerate(values) if k != self._index)

    def _earliest(self, model: cp_model.CpModel, values: Sequence[int]) -> Sequence[int]:
        """A time that costs nothing can land at the far end of its range. This brings it back."""
        if not self._is_far(values):
            return values
        model = model.clone()
        model.proto.clear_objective()
        model.proto.clear_solution_hint()
        variables = [model.get_int_var_from_proto_index(k) for k in range(len(values))]
        for variable, value in zip(variables, values, strict=True):
            is_kept = variable.index == self._index or max(variable.proto.domain) <= 1
            model.add(variable == value if is_kept else variable <= value)
        model.add_decision_strategy(variables, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
        in_order = {"search_branching": cp_model.FIXED_SEARCH, "cp_model_presolve": False}
        parameters = {"num_workers": 1, "max_deterministic_time": 1, **in_order}
        with suppress(Stopped):
            return cpsat.run_model(model, self._run, parameters).values or values
        return values

    def _start_from(self, model: cp_model.CpModel, values: Sequence[int]) -> None:
        model.proto.clear_solution_hint()
        model.proto.solution_hint.vars.extend(range(len(values)))
        model.proto.solution_hint.values.extend(values)
        model.add(model.get_int_var_from_proto_index(self._index) <= values[self._index])

    def _offer(self, values: Sequence[int]) -> Found:
        found = self._cp.found(self._cp.formulation.solution(values), values)
        self._run.offer(found)
        return found

    def _offer_if_valid(self, values: Sequence[int]) -> None:
        """Without one of its rules, a model's optimum may still keep it where others do not."""
        with suppress(SolverError):
            self._offer(values)


def _allow_no_value(model: cp_model.CpModel, variable: Any) -> None:
    """A lower limit beyond the horizon makes the model infeasible, but not invalid."""
    domain = list(variable.domain)
    if domain[-2:] != sorted(domain[-2:]):
        variable.domain[len(domain) - 1] = domain[-2]
        model.add_bool_or([])
