"""One solve of a changed MIP, with the horizon that its proof needs."""

import math
from typing import Any

from shopwright.solvers.backends import highs, mip_solvers
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.extended.goal import OPEN_ENDED, Found
from shopwright.solvers.extended.mip.attempt import Attempt
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.room import room_for_objective
from shopwright.solvers.extended.mip.scores import score_of

# Where no horizon is known to be enough and the first holds no schedule, one this much wider.
_WIDENING = 10


def solve(mip: ExtendedMip, settings: Settings, on_progress: OnProgress | None = None) -> Outcome:
    """Leaves the best solution in the model's variables, and all else as it was."""
    other = mip_solvers.through_pyomo(settings.solver)
    with mip.adapted() as effects:
        outcome, found = mip.supervised(
            lambda run: _Solve(mip, effects, run, other).work(),
            settings,
            on_progress,
            effects.sense,
        )
    mip.keep(outcome, found)
    return outcome


class _Solve:
    def __init__(self, mip: ExtendedMip, effects: Effects, run: Run[Found], other: Any) -> None:
        self._mip, self._effects, self._run, self._horizon = mip, effects, run, mip.built.horizon
        self._score = score_of(mip, effects, run)
        self._attempt = Attempt(mip, run, self._score, other, self._raise_bound)
        self._room = 0.0
        """What the objective needs beyond the horizon that the constraints need."""

    def work(self) -> None:
        mip, run, score, attempt = self._mip, self._run, self._score, self._attempt
        if contradiction := self._effects.changes.contradiction:
            run.prove_infeasible(contradiction)
            return
        score.begin()
        attempt.offer_start()
        if run.best is not None and run.best.objective == run.bound:
            return
        self._room = room_for_objective(mip, self._effects, run) if score.counts else 0
        if score.counts and self._enough_horizon() < self._horizon.value:
            self._set_horizon(self._enough_horizon())
        elif self._room:
            self._set_horizon(max(self._horizon.value, self._enough_horizon()))
        infeasible = attempt.is_infeasible()
        if infeasible and run.best is None and not self._loses_nothing():
            wider = min(self._enough_horizon(), _WIDENING * max(self._horizon.value, mip.time.unit))
            infeasible = not self._set_horizon(wider) or attempt.is_infeasible()
        needs_more = score.counts and attempt.is_trusted and not self._loses_nothing()
        if needs_more and self._set_horizon(self._enough_horizon()):
            infeasible = attempt.is_infeasible()
        if not run.proved:
            self._conclude(infeasible)

    def _conclude(self, infeasible: bool) -> None:
        run, until = self._run, f"that ends by {self._horizon.value:.15g}"
        has_value = self._score.counts and run.best is not None
        if not self._attempt.is_trusted:
            run.message = run.message or highs.untrusted(self._mip.measure)
        elif self._effects.left_out and (infeasible or self._score.counts):
            run.message = self._effects.left_out
        elif infeasible and run.best is not None:
            run.message = "the solver called the model infeasible, although this schedule meets it"
        elif infeasible and self._loses_nothing():
            run.prove_infeasible("no schedule meets the added constraints")
        elif self._grid_end < min(self._horizon.value, self._enough_horizon()):
            run.message = (
                f"the time-indexed model's grid ends at {self._grid_end:.15g}, and the changes may "
                "need more room; another formulation can prove more"
            )
        elif infeasible:
            run.message = (
                f"no schedule {until} meets the added constraints; "
                "raise model.horizon to look further"
            )
        elif has_value and math.isinf(self._room):
            run.message = OPEN_ENDED
        elif has_value and not self._loses_nothing():
            run.message = f"the added constraints may allow a better schedule than any {until}"
        self._score.conclude(not self._loses_nothing() or self._effects.needs_tardy_jobs)

    def _raise_bound(self, bound: float) -> None:
        """`bound` holds among the model's schedules, which end by the horizon."""
        is_complete = self._loses_nothing() and math.isfinite(self._room)
        if self._score.counts and is_complete and not self._effects.left_out:
            self._score.raise_bound(bound)

    def _set_horizon(self, horizon: float) -> bool:
        """Says whether it could be set."""
        if self._effects.keeps_horizon or not math.isfinite(horizon):
            return False
        if horizon > self._horizon.value >= self._grid_end:
            return False
        with self._mip.editing:
            self._run.checkpoint()
            self._horizon.value = horizon
        return True

    def _loses_nothing(self) -> bool:
        return bool(self._enough_horizon() <= min(self._horizon.value, self._grid_end))

    @property
    def _grid_end(self) -> float:
        grid = self._effects.time_grid
        return math.inf if grid is None else self._mip.time.scale.units(grid.last)

    def _enough_horizon(self) -> float:
        """One that holds an optimal schedule, if there is any; infinite if none is known."""
        mip, effects = self._mip, self._effects
        room = self._room if math.isfinite(self._room) else 0
        enough = math.inf if effects.unexplained else mip.horizon_with(effects, room)
        if (end := self._score.latest_end()) is None:
            return enough
        return min(enough, mip.in_whole_steps(effects.horizon_for(end + effects.beyond_last_end)))
