"""The same solve for an objective of the user's, which need not limit any time.

If the changes push times only by dates and lags, and the objective gains nothing from a later time,
a known horizon holds an optimum. Otherwise the model's own horizon gives a good schedule, and the
widest has to show that there is no better one.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction

from ortools.sat.python import cp_model

from shopwright.models.core.errors import InputError, UnsupportedError
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.extended.cp.changes import CpChanges
from shopwright.solvers.extended.cp.model import ExtendedCp
from shopwright.solvers.extended.cp.objective import CustomObjective
from shopwright.solvers.extended.cp.solve import Solve, hint
from shopwright.solvers.extended.cp.waiting import waiting
from shopwright.solvers.extended.goal import HELD_ABOVE, OPEN_ENDED, Found

# An objective that still gains this many horizons is taken to gain without end.
_ENDLESS = 1000
_BETWEEN_TICKS = (
    "CP-SAT starts operations on whole ticks, and a better schedule may not; use the MIP"
)
_ROUNDED = "the objective's coefficients had to be rounded to 9 digits"


class CustomSolve(Solve):
    def __init__(
        self, cp: ExtendedCp, model: cp_model.CpModel, changes: CpChanges, run: Run[Found]
    ) -> None:
        self._objective = objective = CustomObjective(cp, model.proto)
        model = model.clone()
        model.minimize(objective.expression(model))
        super().__init__(cp, model, changes, run)
        self._doubt = _ROUNDED if objective.is_rounded else None
        if changes.overstates(objective.factors):
            self._doubt = HELD_ABOVE
        elif objective.falls_between_ticks:
            self._doubt = _BETWEEN_TICKS

    def work(self) -> None:
        cp, run, changes = self._cp, self._run, self._changes
        wait = waiting(cp, self._model.proto, changes)
        is_known = wait <= _ENDLESS * cp.horizon
        horizon = cp.horizon + (int(wait) if is_known else 0)
        self._scale = max(self._scale, horizon)
        self._parameters |= cpsat.guards_for(horizon)
        self._try_starts(model := self._copy(horizon))
        is_enough = is_known and not (changes.loosened or self._objective.gains_from_waiting)
        answer = self._improve(model, self._parameters, is_enough, 1 if is_enough else 1 / 3)
        if not (is_enough or self._is_proved()):
            self._with_widest_horizon()
        elif answer.infeasible and run.best is None:
            run.prove_infeasible("no schedule meets the added constraints")
        if self._doubt and run.best is not None:
            run.message = self._doubt
        if self._doubt == _BETWEEN_TICKS and not changes.loosened:
            self._compare_with_restated()

    def _is_proved(self) -> bool:
        best, bound, _ = self._run.state()
        return best is not None and best.objective == bound

    def _with_widest_horizon(self) -> None:
        cp, run, objective = self._cp, self._run, self._objective
        run.checkpoint()
        model, horizon = cp.widest(self._model, self._changes)
        proves, parameters = self._reaches(horizon), self._parameters | cpsat.guards_for(horizon)
        if run.best is None:
            first = parameters | {"stop_after_first_solution": True}
            if self._improve(model, first, False).infeasible:
                self._report_infeasible(horizon, proves)
        if run.best is None or self._is_proved():
            return
        if objective.gains_from_waiting or any(
            factor < 0 and k not in cp.built.domains for k, factor in objective.factors.items()
        ):
            far_better = model.clone()
            far_better.proto.clear_objective()
            gain = _ENDLESS * self._scale * sum(map(abs, objective.factors.values()))
            least = max(objective.count(run.best.values) - gain, -(2**62))
            far_better.add(objective.expression(far_better) <= least)
            if cpsat.run_model(far_better, run, parameters).values is not None:
                run.message = OPEN_ENDED
                return
            # Otherwise the horizon itself may have been what kept the gain below that.
            proves &= horizon >= _ENDLESS * gain
        self._improve(model, parameters, proves)
        if not proves:
            self._report_range(horizon)

    def _improve(
        self, model: cp_model.CpModel, parameters: dict[str, object], proves: bool, share: float = 1
    ) -> cpsat.Answer:
        """Look for a better solution than the best, for a share of the time that is left."""
        run, objective, model = self._run, self._objective, model.clone()
        roomy, most = model.clone(), math.inf
        if run.best is not None and not objective.factors:
            run.raise_bound(run.best.objective)
            return cpsat.Answer(cp_model.CpSolver(), run.best.values, None, True, False)
        if run.best is not None:
            hint(model, run.best.values)
            most = objective.count(run.best.values)
            model.add(objective.expression(model) <= most)
        until = run.clock.elapsed + share * run.remaining

        def raise_bound(bound: float) -> None:
            if (proves or not objective.factors) and not self._doubt:
                run.raise_bound(objective.score_of_bound(int(min(bound, most))))

        answer = cpsat.run_model(
            model,
            run,
            parameters,
            on_solution=self._offer_if_near,
            on_bound=raise_bound,
            give_up=lambda: run.clock.elapsed > until,
            configured=True,
        )
        if (values := answer.values) is not None:
            self._offer_if_near(values)
            kept = objective.expression(roomy) <= objective.count(values)
            self._offer(self._earliest(roomy, values, kept))
        if answer.infeasible and run.best is not None:
            raise_bound(most)
        elif answer.bound is not None and not answer.infeasible:
            raise_bound(answer.bound)
        return answer

    def _compare_with_restated(self) -> None:
        """With the same terms as its own objective, the problem gets the ticks that they need."""
        cp, run, weights = self._cp, self._run, self._objective.as_weights()
        if weights is None or run.best is None:
            return
        # A job may be left out only if the objective names the cost.
        weights = {"cost": 0} | weights if cp.problem.kind == "job_shop" else weights
        with suppress(InputError, UnsupportedError):
            problem = type(cp.problem).from_dict(cp.problem.to_dict() | {"objective": weights})
            instance = cp.kind.prepare(problem)
            restated = run.within(instance, 0.9)
            with suppress(Stopped):
                cp.kind.solve("cp", instance, restated)
            if (bound := restated.state()[1]) is not None:
                per_unit = instance.measure.scale.ticks_per_unit
                run.raise_bound(min(Fraction(bound, per_unit), run.best.objective))

    def _found(self, values: Sequence[int]) -> Found:
        cp = self._cp
        return cp.found(cp.formulation.solution(values), values, self._objective.score(values))
