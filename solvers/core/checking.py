"""The checker's part in a solve: it judges the initial solution and the answer."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from shopwright.models.core.errors import InputError, SolverError
from shopwright.models.core.instance import Instance, P
from shopwright.models.core.objective.statement import levels_of
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Exact, Number, Scale
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Level, Outcome, Status
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings

Candidate = Solution | Mapping[str, object]


class LevelState(NamedTuple):
    """What a solve has reached on a later level of the objective, in ticks."""

    scale: Scale
    value: Exact
    bound: Exact


def initial_plan(
    kind: AnyKind, problem: Problem, instance: Instance[P], initial: Candidate, settings: Settings
) -> P:
    if not settings.warm_start:
        raise InputError("an initial solution cannot be used with warm_start=False")
    return instance.plan(feasible_initial(kind, problem, initial))


def feasible_initial(
    kind: AnyKind, problem: Problem, initial: Candidate, role: str = "initial"
) -> Solution:
    verdict = kind.check(problem, initial)
    if verdict.solution is None:
        raise InputError(f"the {role} solution is not feasible: {_faults(verdict)}")
    return verdict.solution


def checked(kind: AnyKind, problem: Problem, solution: Solution) -> Verdict:
    """The verdict on a solver's own solution, which has to be feasible."""
    verdict = kind.check(problem, solution)
    if not verdict.feasible:
        raise SolverError(f"the solver's schedule failed the check: {_faults(verdict)}")
    return verdict


def conclude(
    kind: AnyKind, problem: Problem, method: str, run: Run[P], later: Sequence[LevelState] = ()
) -> Outcome:
    """The outcome of a run. Checking can take seconds, and only a second Ctrl-C gives it up."""
    try:
        return _outcome(kind, problem, method, run, later)
    except KeyboardInterrupt:
        if run.interrupted:
            raise
        run.interrupted = True
        return _outcome(kind, problem, method, run, later)


def _outcome(
    kind: AnyKind, problem: Problem, method: str, run: Run[P], later: Sequence[LevelState]
) -> Outcome:
    """Its objective is the checker's, and so is its solution."""
    units = run.instance.measure.scale.units
    plan, bound, infeasible = run.state()
    verdict, first = Verdict(), Level(None, None if bound is None or infeasible else units(bound))
    if plan is not None:
        verdict = checked(kind, problem, run.instance.solution(plan))
        _require_value(
            method, units(plan.objective), verdict.objective, run.instance.measure.precision
        )
        first = Level(
            verdict.objective, verdict.objective if plan.objective == bound else first.bound
        )
    count = len(levels_of(problem.objective))
    values = verdict.level_values or [None] * count
    levels = [first, *(Level(value, None) for value in values[1:])]
    for k, (scale, value, least) in enumerate(later, 1):
        _require_value(method, scale.units(value), values[k], 0)
        levels[k] = Level(values[k], scale.units(least))
    status: Status = "infeasible" if infeasible else "unknown"
    if plan is not None:
        is_proved = len(later) == count - 1 and all(state.value == state.bound for state in later)
        status = "optimal" if plan.objective == bound and is_proved else "feasible"
    message = run.message
    if run.interrupted and status in ("feasible", "unknown"):
        message = "interrupted"
    elif status == "unknown" and message is None:
        message = "no solution was found within the limits"
    return Outcome(
        problem=problem,
        status=status,
        objective=verdict.objective,
        bound=first.bound,
        method=method,
        runtime=round(run.clock.elapsed, 3),
        message=None if status == "optimal" else message,
        solution=verdict.solution,
        interrupted=run.interrupted,
        terms=verdict.terms,
        levels=tuple(levels) if isinstance(problem.objective, tuple) else None,
    )


def _require_value(method: str, claimed: Number, actual: Number | None, precision: Number) -> None:
    if actual is None or abs(actual - claimed) > precision:
        raise SolverError(f"{method} reported {claimed}, but the checker found {actual}")


def _faults(verdict: Verdict, most: int = 3) -> str:
    more = len(verdict.violations) - most
    return "; ".join(verdict.violations[:most]) + (f"; and {more} more" if more > 0 else "")
