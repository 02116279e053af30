"""Objectives in order of priority: each level in turn, with those before it held as they are."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol, Self, cast, runtime_checkable

from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import Exact
from shopwright.solvers.core.checking import LevelState
from shopwright.solvers.core.kind import AnyKind, Method
from shopwright.solvers.core.run import Run

# Of the time that is left. A level that uses it all is unproved, and matters more than the rest.
_SHARE = 0.9
# A level starts afresh each time, so less than this part of the time limit would be wasted on it.
_LEAST_SHARE = 0.08
_MOST_ROUNDS = 10

Supervise = Callable[[Run[Any], Callable[[], None], bool], None]
"""Keeps some work to a run's limits. The flag says whether that run is on the first level."""


@runtime_checkable
class Ranked(Protocol):
    """An instance whose objective may have several levels. Its plans are named tuples."""

    objective: Objective

    def with_objective(self, objective: Objective) -> Self: ...

    def times_of(self, plan: Any) -> JobTimes: ...


class Levels:
    """`whole` is the run on the first level, which gets the final plan and that level's bound."""

    def __init__(self, kind: AnyKind, method: Method[Any, Any], whole: Run[Any]) -> None:
        self._kind, self._method, self._whole = kind, method, whole
        self._first = cast(Ranked, whole.instance)
        self._plan, last = whole.best, self._first.objective
        while last.later:
            last = last.next_level(0)
        # Only the last level knows the due dates and weights of all.
        self._times_of = self._first.with_objective(last).times_of
        self._bounds: list[Exact | None] = [None] * (1 + len(self._first.objective.later))
        self._finished: dict[int, list[int]] = {}
        """The levels on which the method has ended by itself, with the ceilings that they had."""

    def solve(self, supervise: Supervise) -> None:
        """Levels that ran out of their share of the time get what the others leave."""
        whole, least = self._whole, _LEAST_SHARE * self._whole.settings.time_limit
        for round_number in range(_MOST_ROUNDS):
            for level in filter(self._needs_time, range(len(self._bounds))):
                is_late = whole.remaining < least if round_number else level and not whole.remaining
                if is_late or whole.interrupted or whole.infeasible:
                    return
                self._solve_level(level, supervise)

    def conclude(self) -> Sequence[LevelState]:
        """The value and the bound of each level after the first."""
        whole, states = self._whole, list[LevelState]()
        whole.bound = self._bounds[0]
        if self._plan is None:
            return states
        instances = [self._instance(level) for level in range(len(self._bounds))]
        whole.best = self._valued(instances[0], self._plan)
        is_proved = True
        for instance, bound in zip(instances, self._bounds, strict=True):
            # Below a ceiling that is not the optimum, waiting could pay between two time steps.
            if bound is None or not (is_proved or instance.objective.is_regular):
                bound = self._kind.lower_bound(instance)
            bound = (instance.measure.beyond_steps or (lambda b: b))(bound)
            value = self._valued(instance, self._plan).objective
            is_proved &= value == bound
            states.append(LevelState(instance.measure.scale, value, bound))
        return states[1:]

    def _needs_time(self, level: int) -> bool:
        if self._plan is None:
            return level == 0 and level not in self._finished
        values = self._values()
        return values[level] != self._bounds[level] and self._finished.get(level) != values[:level]

    def _solve_level(self, level: int, supervise: Supervise) -> None:
        whole, instance = self._whole, self._instance(level)
        ceilings = [most for _, most in instance.objective.ceilings]
        if self._method.refusal(instance):
            whole.message = f"{self._method.name} does not improve level {level + 1}"
            self._finished[level] = ceilings
            return
        is_last = level + 1 == len(self._bounds) or whole.settings.max_iterations is not None
        seconds = whole.remaining * (1 if is_last else _SHARE)
        settings = replace(whole.settings, time_limit=whole.clock.elapsed + seconds)
        run: Run[Any] = Run(instance, settings, whole.clock)
        if self._plan is not None:
            run.offer(self._valued(instance, self._plan))
        if (bound := self._bounds[level]) is not None:
            run.raise_bound(bound)
        supervise(run, lambda: self._method.solve(self._kind, instance, run), level == 0)
        self._plan, self._bounds[level] = run.best, run.bound
        whole.interrupted, whole.infeasible = run.interrupted, run.infeasible
        whole.message = run.message or whole.message
        if run.remaining:
            self._finished[level] = ceilings

    def _values(self) -> list[int]:
        objective, times = self._first.objective, self._times_of(self._plan)
        values = [objective.value(times)]
        while objective.later:
            objective = objective.next_level(values[-1])
            values.append(objective.value(times))
        return values

    def _instance(self, level: int) -> Any:
        objective = self._first.objective
        for most in self._values()[:level] if level else ():
            objective = objective.next_level(most)
        return self._first.with_objective(objective) if level else self._first

    @staticmethod
    def _valued(instance: Ranked, plan: Any) -> Any:
        return plan._replace(objective=instance.objective.value(instance.times_of(plan)))
