"""Solving a CP-SAT model that a user may have changed."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

from shopwright.models.errors import InputError
from shopwright.models.problem import Problem
from shopwright.models.times import DIGITS
from shopwright.solvers import cpsat
from shopwright.solvers.open_model import Found, OpenModel, own_objective
from shopwright.solvers.outcome import Outcome
from shopwright.solvers.run import Run
from shopwright.solvers.settings import Settings
from shopwright.solvers.solve import Candidate, OnProgress

_LAST_TICK = 10**DIGITS
# Where 64 bits do not reach that far, this many times all the work has to do.
_BEYOND_DOUBT = 10**6


class OpenCp(OpenModel):
    def __init__(self, problem: Problem, warm_start: bool, initial: Candidate | None) -> None:
        super().__init__(problem, "cp", warm_start, initial)
        self.formulation = self.kind.build_cp(self.instance, self.window, lambda: None)
        self.model = self.formulation.model
        if self.plan is not None:
            self.formulation.warm_start(self.plan)
        self._objective = _objective(self.model)
        self._latest = _upper_limits(self.model)
        self._as_built = str(self.model.proto)
        self._values: Sequence[int] | None = None

    def solve(self, settings: Settings, on_progress: OnProgress | None) -> Outcome:
        """The user's model is left as it is; copies get the horizon that they need."""
        outcome, found = self.supervised(self._work, settings, on_progress)
        self._values = found.values if found else None
        return outcome

    def value(self, expression: Any) -> int:
        if self._values is None:
            raise InputError("the model has no values: it has not been solved, or has no solution")
        response = cp_model_helper.CpSolverResponse()
        response.solution.extend(self._values)
        return int(cp_model_helper.ResponseHelper.value(response, expression))

    def _work(self, run: Run[Found]) -> None:
        horizon = int(self.window.horizon)
        limits_horizon = self.instance.latest_end(0) is not None
        if not self._is_own_objective:
            run.raise_bound(self.window.bound)
            self._try_hint(run)
            # If the hint survives the additions, nothing worse need fit into the horizon.
            if run.best is not None and limits_horizon:
                horizon = int(self.instance.latest_end(run.best.objective))
        run.checkpoint()
        # Otherwise a later schedule could be a better one, and only the widest horizon will do.
        may_do = limits_horizon or self._is_own_objective or str(self.model.proto) == self._as_built
        if may_do and not self._within(self._copy(horizon), run).infeasible:
            return
        horizon = _LAST_TICK
        while (model := self._copy(horizon)).validate() and horizon > 10 * self.window.horizon:
            horizon //= 10
        if self._within(model, run).infeasible:
            until = self.time.scale.units(horizon)
            if horizon >= _BEYOND_DOUBT * self.window.horizon or horizon == _LAST_TICK:
                run.prove_infeasible(
                    f"no schedule meets the added constraints (up to time {until:g})"
                )
            else:
                run.message = f"no schedule that ends by {until} meets the added constraints"

    @property
    def _is_own_objective(self) -> bool:
        return _objective(self.model) != self._objective

    def _try_hint(self, run: Run[Found]) -> None:
        if self.plan is not None:
            parameters = {"num_workers": 1, "fix_variables_to_their_hinted_value": True}
            cpsat.run_model(self.model, run, parameters, on_solution=partial(self._offer, run))

    def _within(self, model: cp_model.CpModel, run: Run[Found]) -> cpsat.Answer:
        parameters = cpsat.parameters_for(self.kind, self.instance, run.settings.workers)
        if self._is_own_objective:
            answer = cpsat.run_model(model, run, parameters)
            if answer.values is not None:
                self._offer(run, answer.values)
                run.message = own_objective(answer.solver.objective_value, answer.optimal)
            return answer
        # What holds within the objective's domain says nothing about schedules beyond it.
        worst = max(model.proto.variables[self.formulation.objective.index].domain)
        answer = cpsat.run_model(
            model,
            run,
            parameters,
            on_solution=partial(self._offer, run),
            on_bound=lambda bound: run.raise_bound(min(bound, worst)),
        )
        if answer.values is not None:
            self._offer(run, answer.values)
        if answer.bound is not None and not answer.infeasible:
            run.raise_bound(min(answer.bound, worst))
        return answer

    def _copy(self, horizon: int) -> cp_model.CpModel:
        """The model with another horizon. A domain that the user has narrowed stays so."""
        model = self.model.clone()
        other = self.kind.build_cp(
            self.instance, self.window._replace(horizon=horizon), lambda: None
        )
        for index, limit in enumerate(_upper_limits(other.model)):
            domain = model.proto.variables[index].domain
            last = len(domain) - 1
            if domain[last] == self._latest[index] and limit >= domain[last - 1]:
                domain[last] = limit
        return model

    def _offer(self, run: Run[Found], values: Sequence[int]) -> None:
        run.offer(self.found(self.formulation.solution(values), values))


def _objective(model: cp_model.CpModel) -> str | None:
    # Reading the field of a model without it would create it.
    return str(model.proto.objective) if model.proto.has_objective() else None


def _upper_limits(model: cp_model.CpModel) -> list[int]:
    return [max(variable.domain) for variable in model.proto.variables]
