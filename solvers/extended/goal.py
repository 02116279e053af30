"""What a solve of a changed model minimises: the problem's objective, or one of the user's."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from shopwright.models.core.instance import Measure
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number, Scale, within
from shopwright.solvers.core.outcome import Custom, Progress, Status
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress

# Any tolerance says that the values lie on no steps.
_ANY_VALUE = Measure(Scale(), 1, Fraction(1, 10**30))


class Found(NamedTuple):
    """A checked solution, and the values of the model's variables that gave it."""

    solution: Solution
    objective: Exact
    """What the run minimises."""
    values: Any
    ticks: Exact
    """The problem's objective."""


@dataclass(frozen=True)
class Verbatim:
    """An instance whose plans are finished solutions."""

    measure: Measure
    size: int

    def solution(self, plan: Found) -> Solution:
        return plan.solution


class CustomRun(Run[Found]):
    """Its values are those of the user's objective, in the user's units, times `sense`: 1 to
    minimise, or -1 to maximise. It goes on after a proof, so that the schedule can be tidied."""

    def __init__(self, size: int, settings: Settings, sense: int) -> None:
        super().__init__(Verbatim(_ANY_VALUE, size), settings, Clock())
        self._sense = sense
        self.tolerance: Exact = 0
        """How far above a solution a bound may turn out to lie that was closed on another."""

    @property
    def proved(self) -> bool:
        return self.infeasible

    def offer(self, plan: Found) -> None:
        """Of two that are as good, keep the one that is better by the problem's objective."""
        with self._lock:
            best = self.best
            if best is not None and within(
                best.objective, plan.objective, Fraction(self.tolerance, 1000)
            ):
                plan = plan._replace(objective=best.objective)
            if best is None or (plan.objective, plan.ticks) <= (best.objective, best.ticks):
                self.best = plan
                if self.bound is not None and within(self.bound, plan.objective, self.tolerance):
                    self.bound = min(self.bound, plan.objective)
                self._settle()

    def reporting(self, on_progress: OnProgress | None) -> OnProgress | None:
        if not callable(on_progress):
            return on_progress

        def report(now: Progress) -> object:
            value, bound = map(self._as_written, (now.objective, now.bound))
            return on_progress(replace(now, objective=value, bound=bound))

        return report

    def closed(self) -> tuple[Custom, Found | None]:
        """The verdict and its solution at one moment, since a late worker may still offer more."""
        best, bound, infeasible = self.state()
        if infeasible:
            return Custom(None, None, "infeasible"), None
        status: Status = "unknown"
        if best is not None:
            status = "optimal" if best.objective == bound else "feasible"
        units = self.instance.measure.scale.units
        value = None if best is None else units(best.objective)
        least = None if bound is None else units(bound)
        return Custom(self._as_written(value), self._as_written(least), status), best

    def explanation(self, custom: Custom) -> str | None:
        if custom.value is None:
            return self.message
        if custom.status == "optimal":
            return other_objective(custom.value, "optimal", self._sense)
        said = other_objective(custom.value, "not proved optimal", self._sense)
        return f"{said}; {self.message}" if self.message else said

    def _as_written(self, value: Number | None) -> Number | None:
        return value and self._sense * value


def other_objective(value: float, verdict: str, sense: int = 1) -> str:
    verb = "minimises" if sense > 0 else "maximises"
    return f"the model {verb} something else than the problem does: {value:.15g}, {verdict}"


def overstated(value: float, optimal: bool) -> str:
    verdict = "optimal within the model's horizon" if optimal else "not proved optimal"
    return f"{other_objective(value, verdict)}; {HELD_ABOVE}"


HELD_ABOVE = "a change can hold the objective's variable above the schedule's own value"
UNDERSTATED = "the model's objective is not the schedule's own value"
OPEN_ENDED = (
    "the objective may gain from times beyond any horizon; give them a limit, such as one on "
    "the makespan"
)
