"""What solving a Pyomo or CP-SAT model has in common, once a user may have changed it.

The algorithms know nothing of the changes, so they take no part, and a solver's times are
reported as they are instead of being moved as early as possible.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, UnsupportedError
from shopwright.models.core.formulation import Window
from shopwright.models.core.instance import Measure
from shopwright.models.core.objective.statement import levels_of
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import DECIMALS, Exact, exact
from shopwright.solvers.core.checking import Candidate, checked, conclude, initial_plan
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Clock, Run, Stopped
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress, supervise

UNDERSTATED = "the model's objective is not the schedule's own value"
_FIRST_LEVEL = (
    "the first level of the objective is optimal, and a model holds no other; "
    "to weigh them all in one model, state weights instead of a list"
)


class Found(NamedTuple):
    """A checked solution, and the values of the model's variables that gave it."""

    solution: Solution
    objective: Exact
    values: Any


@dataclass(frozen=True)
class _Verbatim:
    """An instance whose plans are finished solutions."""

    measure: Measure
    size: int

    def solution(self, plan: Found) -> Solution:
        return plan.solution


class ExtendedModel:
    """Its window holds every order of the operations, so that no constraint can empty it."""

    formulation: Any

    def __init__(
        self,
        kind: AnyKind,
        problem: Problem,
        method: str,
        warm_start: bool,
        initial: Candidate | None,
    ) -> None:
        self.problem, self._method = problem, method
        self.kind = kind
        self.instance = self.kind.prepare(problem)
        self.time: Measure = self.instance.time
        self.measure: Measure = self.instance.measure
        self.kind.method(method, self.instance)
        self.window = Window(self.kind.lower_bound(self.instance), self.instance.horizon, open=True)
        settings = Settings.validated(float("inf"), 1, 0, None, warm_start)
        run: Run[Any] = Run(self.instance, settings, Clock())
        if initial is not None:
            run.offer(initial_plan(self.kind, problem, self.instance, initial, settings))
        elif warm_start and not self.kind.conflict(self.instance):
            with suppress(Stopped):
                self.kind.construct(self.instance, run)
        self.plan = run.best

    def part(self, name: str, *names: object) -> Any:
        """One of the formulation's named parts, such as the `start` of a job's operation."""
        if not hasattr(self.formulation, name):
            raise UnsupportedError(f"the model of this kind has no part {name!r}")
        return getattr(self.formulation, name)(*names)

    def require_schedules(self) -> None:
        """The models leave out what `conflict` rules on, so a file of one would mislead."""
        if cause := self.kind.conflict(self.instance):
            raise InputError(f"no schedule exists, so there is no model to write: {cause}")

    def found(self, solution: Solution, values: object) -> Found:
        verdict = checked(self.kind, self.problem, solution)
        assert verdict.objective is not None
        assert verdict.solution is not None
        ticks = exact(verdict.objective) * self.measure.scale.ticks_per_unit
        return Found(verdict.solution, ticks, values)

    def supervised(
        self,
        work: Callable[[Run[Found]], None],
        settings: Settings,
        on_progress: OnProgress | None,
    ) -> tuple[Outcome, Found | None]:
        # Added constraints can put the optimum on any value that a solution can be written with.
        finest = Fraction(self.measure.scale.ticks_per_unit, 10**DECIMALS)
        measure = self.measure._replace(
            tolerance=self.measure.tolerance or finest / 2, beyond_steps=None
        )
        run: Run[Found] = Run(_Verbatim(measure, self.instance.size), settings, Clock())
        if cause := self.kind.conflict(self.instance):
            run.prove_infeasible(cause)
        else:
            supervise(run, lambda: work(run), on_progress)
        if run.proved and not run.infeasible and levels_of(self.problem.objective)[1:]:
            run.message = _FIRST_LEVEL
        return conclude(self.kind, self.problem, self._method, run), run.best

    @property
    def least(self) -> Exact:
        """The problem's quick bound, which holds under any constraints that are added."""
        return self.between_steps(self.window.bound)

    def between_steps(self, bound: Exact) -> Exact:
        """What a bound among schedules on whole steps says about all schedules."""
        beyond_steps = self.measure.beyond_steps
        return bound if beyond_steps is None else min(bound, beyond_steps(bound))

    def compare_with_problem(self, run: Run[Found]) -> None:
        """A schedule is optimal, whatever was added, if the problem itself has no better one."""
        best = run.best
        if best is None or run.done:
            return
        least = best.objective - run.instance.measure.tolerance

        def stop_if_better(plan: Any) -> None:
            if plan.objective < least:
                unchanged.stop()

        unchanged: Run[Any] = run.relaying(self.instance, stop_if_better, bounds=False)
        with suppress(Stopped):
            self.kind.solve(self._method, self.instance, unchanged)
        _, bound, _ = unchanged.state()
        if bound is not None and bound >= least:
            run.raise_bound(best.objective)


def own_objective(value: float, optimal: bool) -> str:
    verdict = "optimal within the model's horizon" if optimal else "not proved optimal"
    return f"the model minimises something else than the problem does: {value:.15g}, {verdict}"


def overstated(value: float, optimal: bool) -> str:
    return (
        f"{own_objective(value, optimal)}; a change can hold the objective's variable above the "
        "schedule's own value"
    )
