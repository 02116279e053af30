"""One heuristic on one problem, held against an exact solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from shopwright import api
from shopwright.lab.heuristics import Attempt, Heuristic, attempt
from shopwright.models.core.errors import InputError, SolverError, shown
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Number
from shopwright.result import Result
from shopwright.solvers.registry import kind_of
from shopwright.workers.child import Child, deadline_for

Finding = Literal[
    "optimal", "suboptimal", "unproved", "infeasible", "skipped",
    "invalid", "crashed", "timeout", "no_answer",
]  # fmt: skip
FAULTS = ("invalid", "crashed", "timeout", "no_answer")


class Rig(NamedTuple):
    """The heuristic gets `timeout` seconds, and the exact solve `time_limit`."""

    heuristic: Heuristic
    timeout: float
    time_limit: float
    max_iterations: int | None
    seed: int


@dataclass(frozen=True)
class Trial:
    """What a heuristic made of one problem. `objective` is the checker's value of its answer.

    `best` is the least value known, and `bound` one that nothing beats; a proof makes them equal.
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

    @property
    def gap(self) -> float | None:
        """Over the proved optimum; `None` without one."""
        return self.least_gap if self.best == self.bound else None

    @property
    def bound_gap(self) -> float | None:
        """Over the bound, where no optimum was proved. The true gap is at most this."""
        if self.objective is None or self.bound is None or self.best == self.bound:
            return None
        return excess(self.objective, self.bound)

    @property
    def least_gap(self) -> float | None:
        """Over the best value known. The true gap is at least this."""
        if self.objective is None or self.best is None:
            return None
        return excess(self.objective, self.best) if self.finding == "suboptimal" else 0.0


def excess(value: Number, reference: Number) -> float:
    """Relative to the reference; where that is 0, to the value itself."""
    return (value - reference) / (abs(reference) or abs(value) or 1)


def trial(child: Child, rig: Rig, problem: Problem) -> Trial:
    options = {"timeout": rig.timeout, "time_limit": rig.timeout, "workers": 1, "seed": rig.seed}
    made = attempt(child, rig.heuristic, problem, options | {"max_iterations": rig.max_iterations})
    try:
        return child.call(_judged, rig, problem, made, seconds=deadline_for(rig.time_limit))
    except SolverError as error:
        # The fault is ours, and is not held against the heuristic.
        message = f"the exact solve failed: {error}"
        return Trial(problem, "skipped", None, None, None, made.seconds, message, None, None)


def checked(problem: Problem, answer: Any) -> Verdict | None:
    """`None` for an answer that says that it has no schedule."""
    if answer is None or (isinstance(answer, Mapping) and answer.get("solution", {}) is None):
        return None
    if not isinstance(answer, Mapping):
        return Verdict(
            (f'expected a solution, such as {{"sequence": [...]}}, got {shown(answer)}',)
        )
    try:
        return api.check(problem, answer)
    except InputError as error:
        return Verdict((str(error),))


def _judged(rig: Rig, problem: Problem, made: Attempt) -> Trial:
    if made.fault == "skipped":
        return Trial(problem, "skipped", None, None, None, made.seconds, made.detail, None, None)
    verdict = None if made.fault else checked(problem, made.answer)
    own = verdict or Verdict()
    start = None if verdict is None else verdict.solution
    exact = api.solve(problem, time_limit=rig.time_limit, workers=1, seed=rig.seed, initial=start)
    finding, message = _finding(problem, made, verdict, exact)
    found = Trial(
        problem,
        finding,
        own.objective,
        exact.objective,
        exact.bound,
        made.seconds,
        message,
        start,
        exact.solution,
    )
    return replace(found, objective=None) if finding in FAULTS else found


def _finding(
    problem: Problem, made: Attempt, verdict: Verdict | None, exact: Result
) -> tuple[Any, str]:
    if made.fault:
        return made.fault, made.detail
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
    if false_claim := _false_claim(made.answer, verdict.objective, exact.objective + precision):
        return "invalid", f"{false_claim}, but a schedule of {exact.objective} exists"
    if verdict.objective > exact.objective + precision:
        return "suboptimal", ""
    return "optimal" if exact.status == "optimal" else "unproved", ""


def _false_claim(answer: Mapping[str, Any], objective: Number, reached: float) -> str | None:
    if answer.get("status") == "optimal" and objective > reached:
        return f"it calls {objective} optimal"
    bound = answer.get("bound")
    return (
        f"it states the bound {bound}"
        if isinstance(bound, int | float) and bound > reached
        else None
    )
