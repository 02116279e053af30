"""One heuristic on one problem, compared with an exact solve."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from shopwright import api
from shopwright.lab.heuristics import (
    Attempt,
    Heuristic,
    allowed_seconds,
    attempt_here,
    cut_off,
    load,
)
from shopwright.models.core.errors import InputError, SolverError, shown
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Number
from shopwright.result import Result
from shopwright.solvers.registry import kind_of
from shopwright.workers import child_main
from shopwright.workers.child import Child, CrashError, OverdueError, deadline_for

Finding = Literal[
    "optimal", "suboptimal", "unproved", "infeasible", "skipped",
    "invalid", "crashed", "timeout", "no_answer",
]  # fmt: skip
FAULTS = ("invalid", "crashed", "timeout", "no_answer")


class TrialSettings(NamedTuple):
    """The heuristic gets `timeout` seconds, and the exact solve `time_limit`."""

    heuristic: Heuristic
    timeout: float
    time_limit: float
    max_iterations: int | None
    seed: int


class LevelValues(NamedTuple):
    """On one level of the objective: the heuristic's value, the best schedule's, and a bound."""

    objective: Number | None
    best: Number | None
    bound: Number | None


@dataclass(frozen=True)
class Trial:
    """How a heuristic did on one problem. `objective` is the checker's value of its answer.

    `best` is the least value known, and `bound` one that nothing beats; a proof makes them equal.
    With a list of objectives, these three are of the first level, `later_levels` has the others,
    and the gaps are on `level`.
    """

    problem: Problem = field(repr=False)
    finding: Finding
    objective: Number | None
    best: Number | None
    bound: Number | None
    runtime: float
    message: str
    solution: Solution | None = field(repr=False)
    best_solution: Solution | None = field(repr=False)
    later_levels: tuple[LevelValues, ...] = field(default=(), repr=False)
    exact_runtime: float = field(default=0, repr=False, compare=False)

    @property
    def is_settled(self) -> bool:
        """Whether the exact solve has ended with a proof."""
        levels = [(self.objective, self.best, self.bound), *self.later_levels]
        is_optimal = self.best is not None and all(best == bound for _, best, bound in levels)
        return is_optimal or self.finding == "infeasible"

    @property
    def level(self) -> int:
        """Counted from 1: the first on which the heuristic is beaten, or else the last."""
        return len(self._compared)

    @property
    def gap(self) -> float | None:
        """The relative excess over the proved optimum; `None` without a proof."""
        return None if any(own.best != own.bound for own in self._compared) else self.least_gap

    @property
    def bound_gap(self) -> float | None:
        """The excess over the bound, where no optimum was proved. The true gap is at most this."""
        unproved = next((own for own in self._compared if own.best != own.bound), None)
        if unproved is None or unproved.objective is None or unproved.bound is None:
            return None
        return excess(unproved.objective, unproved.bound)

    @property
    def least_gap(self) -> float | None:
        """The excess over the best value known. The true gap is at least this."""
        objective, best, _ = self._compared[-1]
        if objective is None or best is None:
            return None
        return excess(objective, best) if self.finding == "suboptimal" else 0.0

    @property
    def _compared(self) -> list[LevelValues]:
        """The levels as far as the first that decides between the two schedules."""
        levels = [LevelValues(self.objective, self.best, self.bound), *self.later_levels]
        differing = (k for k, own in enumerate(levels, 1) if own.objective != own.best)
        return levels[: next(differing, None)]


def excess(value: Number, reference: Number) -> float:
    """The difference as a share of the reference, or of the value if the reference is 0."""
    return (value - reference) / (abs(reference) or abs(value) or 1)


def trial(child: Child, settings: TrialSettings, problem: Problem) -> Trial:
    """One call does both steps, since each call costs this process time that no child can share."""
    heuristic, timeout, time_limit, max_iterations, seed = settings
    options = {"time_limit": timeout, "workers": 1, "seed": seed, "max_iterations": max_iterations}
    load(child, heuristic)
    began, ended = time.perf_counter(), list[float]()
    seconds = allowed_seconds(heuristic, options, timeout)
    try:
        try:
            return child.call(
                _tried, settings, problem, options, seconds=seconds, on_progress=ended.append
            )
        except (CrashError, OverdueError) as error:
            if ended:
                raise
            ended.append(time.perf_counter() - began)
            run = cut_off(error, ended[0])
            return child.call(_judged, settings, problem, run, seconds=deadline_for(time_limit))
    except SolverError as error:
        # The fault is Shopwright's, and does not count against the heuristic.
        return _skipped(problem, Attempt(None, sum(ended)), f"the exact solve failed: {error}")


def _tried(settings: TrialSettings, problem: Problem, options: Mapping[str, Any]) -> Trial:
    run = attempt_here(settings.heuristic, problem, options)
    child_main.begin_stage(deadline_for(settings.time_limit), run.seconds)
    return _judged(settings, problem, run)


def _skipped(problem: Problem, run: Attempt, message: str) -> Trial:
    return Trial(problem, "skipped", None, None, None, run.seconds, message, None, None)


def check_answer(problem: Problem, answer: Any) -> Verdict | None:
    """The checker's verdict, or `None` if the answer says that there is no schedule."""
    if answer is None or (isinstance(answer, Mapping) and answer.get("solution", {}) is None):
        return None
    if not isinstance(answer, Mapping):
        fault = f'expected a solution, such as {{"sequence": [...]}}, got {shown(answer)}'
        return Verdict((fault,))
    try:
        return api.check(problem, answer)
    except InputError as error:
        return Verdict((str(error),))


def _judged(settings: TrialSettings, problem: Problem, run: Attempt) -> Trial:
    if run.fault == "skipped":
        return _skipped(problem, run, run.detail)
    verdict = None if run.fault else check_answer(problem, run.answer)
    start = None if verdict is None else verdict.solution
    time_limit, seed = settings.time_limit, settings.seed
    exact = api.solve(problem, time_limit=time_limit, workers=1, seed=seed, initial=start)
    finding, message = _finding(problem, run, verdict, exact)
    objective = verdict.objective if verdict and finding not in FAULTS else None
    values = objective, exact.objective, exact.bound
    later = _later_levels(verdict, exact) if verdict and objective is not None else ()
    solutions = start, exact.solution
    return Trial(problem, finding, *values, run.seconds, message, *solutions, later, exact.runtime)


def _later_levels(verdict: Verdict, exact: Result) -> tuple[LevelValues, ...]:
    pairs = zip(verdict.level_values or (), exact.levels or (), strict=True)
    return tuple(LevelValues(value, best.objective, best.bound) for value, best in pairs)[1:]


def _finding(
    problem: Problem, run: Attempt, verdict: Verdict | None, exact: Result
) -> tuple[Any, str]:
    if run.fault:
        return run.fault, run.detail
    if exact.status == "infeasible":
        return "infeasible", exact.message or ""
    if verdict is None:
        if exact.solution is None:
            return "unproved", "neither found a schedule"
        return "no_answer", "it gave no schedule, though one exists"
    if not verdict.feasible:
        more = len(verdict.violations) - 1
        return "invalid", verdict.violations[0] + f"; and {more} more" * bool(more)
    assert verdict.objective is not None
    assert exact.objective is not None
    precision = kind_of(problem).prepare(problem).measure.precision
    if false_claim := _false_claim(run.answer, verdict.objective, exact.objective + precision):
        return "invalid", f"{false_claim}, but a schedule of {exact.objective} exists"
    if verdict.objective > exact.objective + precision:
        return "suboptimal", ""
    for number, (value, best, _) in enumerate(_later_levels(verdict, exact), 2):
        if value != best:
            if run.answer.get("status") == "optimal":
                return (
                    "invalid",
                    f"it calls {value} optimal on level {number}, but {best} is possible",
                )
            return "suboptimal", f"{value} against {best} on level {number}"
    return "optimal" if exact.status == "optimal" else "unproved", ""


def _false_claim(answer: Mapping[str, Any], objective: Number, reached: float) -> str | None:
    if answer.get("status") == "optimal" and objective > reached:
        return f"it calls {objective} optimal"
    if isinstance(bound := answer.get("bound"), int | float) and bound > reached:
        return f"it states the bound {bound}"
    return None
