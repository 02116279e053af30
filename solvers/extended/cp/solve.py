"""One solve of a changed CP-SAT model.

Only the upper limits of variables depend on the horizon. So a changed model is proved with those as
wide as CP-SAT can count, and with the objective no worse than that of a first solution, from which
CP-SAT's presolve works out the limits that really hold.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.errors import SolverError
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.extended.cp.changes import CpChanges
from shopwright.solvers.extended.cp.model import LAST_TICK, ExtendedCp
from shopwright.solvers.extended.goal import UNDERSTATED, Found, overstated

# Where 64 bits do not reach that far, this many times all the work, or a change's largest number,
# has to do.
_BEYOND_DOUBT = 10**6


class Solve:
    """For the problem's objective. The model is left as it is; copies get the horizon they need."""

    def __init__(
        self, cp: ExtendedCp, model: cp_model.CpModel, changes: CpChanges, run: Run[Found]
    ) -> None:
        self._cp, self._model, self._changes, self._run = cp, model, changes, run
        self._index = cp.formulation.objective.index
        self._scale = max(cp.horizon, changes.largest)
        self._parameters = cpsat.parameters_for(cp.kind, cp.instance, run.settings.workers)
        self._parameters |= cpsat.guards_for(self._scale)

    def work(self) -> None:
        cp, run, changes = self._cp, self._run, self._changes
        model, counts = self._copy(cp.horizon), not changes.overstates({})
        if counts and not changes.loosened:
            run.raise_bound(cp.least)
        if counts:
            self._try_starts(model)
        optimise = self._optimise if counts else self._optimise_without_bounds
        if counts and changes.any:
            if run.best is None:
                self._first_solution(model, self._parameters, configured=True)
        elif not optimise(model, self._parameters, True).infeasible:
            return
        run.checkpoint()
        model, horizon = cp.widest(self._model, changes)
        latest = None if run.best is None else cp.instance.latest_end(run.best.objective)
        proves = self._reaches(horizon) or (latest is not None and latest <= horizon)
        parameters = self._parameters | cpsat.guards_for(horizon if latest is None else latest)
        if optimise(model, parameters, proves).infeasible:
            self._report_infeasible(horizon, proves)
        elif not proves and counts:
            self._report_range(horizon)

    def _copy(self, horizon: int) -> cp_model.CpModel:
        return self._cp.copy(self._model, horizon, self._changes)

    def _reaches(self, horizon: int) -> bool:
        return horizon >= min(_BEYOND_DOUBT * self._scale, LAST_TICK)

    def _report_infeasible(self, horizon: int, proves: bool) -> None:
        until = self._cp.time.scale.units(horizon)
        if proves:
            cause = f"no schedule meets the added constraints (up to time {until:g})"
            self._run.prove_infeasible(cause)
        else:
            self._run.message = f"no schedule that ends by {until} meets the added constraints"

    def _report_range(self, horizon: int) -> None:
        until = self._cp.time.scale.units(horizon)
        self._run.message = f"a better schedule may end after {until}, beyond CP-SAT's range"

    def _try_starts(self, model: cp_model.CpModel) -> None:
        """The last solution and the model's own hints, where they still hold."""
        start, fixed = (
            self._cp.start,
            {"num_workers": 1, "fix_variables_to_their_hinted_value": True},
        )
        if model.proto.has_solution_hint():
            self._first_solution(model, fixed)
        if start:
            latest = max(value for k, value in enumerate([*start, 0]) if k != self._index)
            roomy = model if latest < self._cp.horizon else self._copy(2 * latest)
            for own in (roomy, model):
                hint(own, start)
            if not roomy.validate():
                self._first_solution(roomy, fixed)

    def _first_solution(
        self, model: cp_model.CpModel, parameters: dict[str, Any], configured: bool = False
    ) -> None:
        parameters = parameters | {"stop_after_first_solution": True}
        offer = self._offer_if_valid
        cpsat.run_model(model, self._run, parameters, on_solution=offer, configured=configured)

    def _optimise(
        self, model: cp_model.CpModel, parameters: dict[str, object], proves: bool
    ) -> cpsat.Answer:
        cp, run = self._cp, self._run
        if run.best is not None:
            hint(model, run.best.values)
            model.add(
                model.get_int_var_from_proto_index(self._index) <= run.best.values[self._index]
            )
        # What holds within the objective's domain says nothing about schedules beyond it.
        worst = max(model.proto.variables[self._index].domain)

        def raise_bound(bound: int) -> None:
            if proves:
                run.raise_bound(cp.between_steps(min(bound, worst)))

        answer = cpsat.run_model(
            model,
            run,
            parameters,
            on_solution=self._offer_if_near,
            on_bound=raise_bound,
            configured=True,
        )
        if (values := answer.values) is not None:
            if self._is_far(values):
                objective = model.get_int_var_from_proto_index(self._index)
                values = self._earliest(model, values, objective == values[self._index])
            if self._offer(values).objective > values[self._index]:
                run.message = UNDERSTATED
        if answer.bound is not None and not answer.infeasible:
            raise_bound(answer.bound)
        return answer

    def _optimise_without_bounds(
        self, model: cp_model.CpModel, parameters: dict[str, object], _: bool
    ) -> cpsat.Answer:
        cp, run = self._cp, self._run
        answer = cpsat.run_model(model, run, parameters, configured=True)
        if answer.values is not None:
            found, stated = self._offer(answer.values), answer.values[self._index]
            run.message = overstated(cp.measure.scale.units(stated), answer.optimal)
            if abs(found.objective - stated) < 0.5 and not self._changes.loosened:
                cp.compare_with_problem(run)
        return answer

    def _is_far(self, values: Sequence[int]) -> bool:
        sums = self._cp.terms.denominators if self._cp.terms else {}
        times = (value for k, value in enumerate(values) if k != self._index and k not in sums)
        return any(value > 10 * self._scale for value in times)

    def _earliest(self, model: cp_model.CpModel, values: Sequence[int], kept: Any) -> Sequence[int]:
        """A time that costs nothing can land at the far end of its range. This brings it back, as
        far as the constraint `kept` allows."""
        model = model.clone()
        model.proto.clear_objective()
        model.proto.clear_solution_hint()
        model.add(kept)
        variables = [model.get_int_var_from_proto_index(k) for k in range(len(values))]
        for variable, value in zip(variables, values, strict=True):
            is_flag = max(variable.proto.domain) <= 1
            model.add(variable == value if is_flag else variable <= value)
        model.add_decision_strategy(variables, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
        in_order = {"search_branching": cp_model.FIXED_SEARCH, "cp_model_presolve": False}
        parameters = {"num_workers": 1, "max_deterministic_time": 1, **in_order}
        with suppress(Stopped):
            return cpsat.run_model(model, self._run, parameters).values or values
        return values

    def _found(self, values: Sequence[int]) -> Found:
        return self._cp.found(self._cp.formulation.solution(values), values)

    def _offer(self, values: Sequence[int]) -> Found:
        self._run.offer(found := self._found(values))
        return found

    def _offer_if_valid(self, values: Sequence[int]) -> None:
        """Without one of its rules, a model's optimum may still keep it where others do not."""
        with suppress(SolverError):
            self._offer(values)

    def _offer_if_near(self, values: Sequence[int]) -> None:
        if not self._is_far(values):
            self._offer_if_valid(values)


def hint(model: cp_model.CpModel, values: Sequence[int]) -> None:
    """For the first variables. Those that were added since the values were found are left open."""
    model.proto.clear_solution_hint()
    model.proto.solution_hint.vars.extend(range(len(values)))
    model.proto.solution_hint.values.extend(values)
