"""One solve from start to end: choose the method, keep its time, check its answer."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from threading import Event
from typing import Any

from shopwright.models.core.errors import InputError, SolverError
from shopwright.models.core.instance import Instance, P
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Solution, Verdict
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.outcome import Outcome, Progress, Status
from shopwright.solvers.core.run import Clock, Run, Worker
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.registry import kind_of

OnProgress = Callable[[Progress], object]
Candidate = Solution | Mapping[str, object]

_POLL_SECONDS = 0.05
# How long a method that has been told to stop may take to hand in its last answer.
_GRACE_SECONDS = 0.25
_LEAST_EXPLAINING_SECONDS = 5


def solve(
    problem: Problem,
    method: str,
    settings: Settings,
    initial: Candidate | None = None,
    on_progress: OnProgress | None = None,
    kind: Kind[Any, Any] | None = None,
    stop: Event | None = None,
) -> Outcome:
    """`kind` stands in for the registry's entry. Setting `stop` does what Ctrl-C does."""
    clock = Clock()
    kind = kind or kind_of(problem)
    instance = kind.prepare(problem)
    chosen = kind.method(method, instance)
    run: Run[Any] = Run(instance, settings, clock, instance.size * kind.check_seconds)
    if initial is not None:
        run.initial = initial_plan(problem, instance, initial, settings)
        if chosen.keeps_order is None:
            run.offer(run.initial)
    if settings.warm_start and (plan := kind.carry_over(instance)) is not None:
        run.offer(plan)
    if cause := kind.conflict(instance):
        run.prove_infeasible(cause)
    else:
        supervise(run, lambda: chosen.solve(kind, instance, run), on_progress, stop)
        if run.infeasible and kind.explain is not None:
            run.message = _explained(kind.explain, kind, instance, run) or run.message
    return conclude(problem, method, run)


def _explained(
    explain: Callable[..., None], kind: Kind[Any, Any], instance: Any, proof: Run[Any]
) -> str | None:
    """It gets a few times as long as the proof took, within the time limit."""
    elapsed = proof.clock.elapsed
    limit = elapsed + min(proof.remaining, max(_LEAST_EXPLAINING_SECONDS, 3 * elapsed))
    settings = replace(proof.settings, time_limit=limit, max_iterations=None)
    run: Run[Any] = Run(instance, settings, proof.clock)
    supervise(run, lambda: explain(kind, instance, run), None)
    return run.message


def initial_plan(
    problem: Problem, instance: Instance[P], initial: Candidate, settings: Settings
) -> P:
    if not settings.warm_start:
        raise InputError("an initial solution cannot be used with warm_start=False")
    return instance.plan(feasible_initial(problem, initial))


def feasible_initial(problem: Problem, initial: Candidate) -> Solution:
    verdict = kind_of(problem).check(problem, initial)
    if verdict.solution is None:
        raise InputError(f"the initial solution is not feasible: {_faults(verdict)}")
    return verdict.solution


def checked(problem: Problem, solution: Solution) -> Verdict:
    """The verdict on a solver's own solution, which has to be feasible."""
    verdict = kind_of(problem).check(problem, solution)
    if not verdict.feasible:
        raise SolverError(f"the solver's schedule failed the check: {_faults(verdict)}")
    return verdict


def supervise(
    run: Run[P], work: Callable[[], None], on_progress: OnProgress | None, stop: Event | None = None
) -> None:
    """Do `work` on another thread, and return when it ends, time is up, or Ctrl-C is pressed.

    The calling thread only waits, so no import, model building or solver can keep it from
    either. Work that outlives the grace period winds down in the background.
    """
    if on_progress is not None and not callable(on_progress):
        raise InputError("on_progress: expected a function that takes a Progress")
    reporter = _Reporter(run, on_progress)
    worker = Worker(run, work)
    try:
        # A compilation that has been announced is seen through, so that it happens only once.
        while not worker.finished.wait(_POLL_SECONDS) and (not run.done or run.clock.is_paused):
            reporter.report()
            if stop is not None and stop.is_set():
                raise KeyboardInterrupt
        run.stop()
        overdue = run.settings.time_limit - run.clock.elapsed if run.best is None else 0
        worker.finished.wait(min(max(0, overdue), 60) + _GRACE_SECONDS)
        worker.reraise()
        reporter.report()
    except KeyboardInterrupt:
        run.interrupted = True
        run.stop()
        worker.finished.wait(_GRACE_SECONDS)
        worker.reraise()
    finally:
        run.stop()


def conclude(problem: Problem, method: str, run: Run[P]) -> Outcome:
    """The outcome of a run. Checking can take seconds, and only a second Ctrl-C gives it up."""
    try:
        return _outcome(problem, method, run)
    except KeyboardInterrupt:
        if run.interrupted:
            raise
        run.interrupted = True
        return _outcome(problem, method, run)


def _outcome(problem: Problem, method: str, run: Run[P]) -> Outcome:
    """Its objective is the checker's, and so is its solution."""
    units = run.instance.measure.scale.units
    plan, bound, infeasible = run.state()
    verdict = Verdict()
    status: Status = "infeasible" if infeasible else "unknown"
    if plan is not None:
        verdict = checked(problem, run.instance.solution(plan))
        assert verdict.objective is not None
        if abs(verdict.objective - units(plan.objective)) > run.instance.measure.precision:
            raise SolverError(
                f"{method} reported {units(plan.objective)}, "
                f"but the checker found {verdict.objective}"
            )
        status = "optimal" if plan.objective == bound else "feasible"
    open_bound = None if bound is None or infeasible else units(bound)
    message = run.message
    if run.interrupted and status in ("feasible", "unknown"):
        message = "interrupted"
    elif status == "unknown" and message is None:
        message = "no solution was found within the limits"
    return Outcome(
        problem=problem,
        status=status,
        objective=verdict.objective,
        bound=verdict.objective if status == "optimal" else open_bound,
        method=method,
        runtime=round(run.clock.elapsed, 3),
        message=None if status == "optimal" else message,
        solution=verdict.solution,
        interrupted=run.interrupted,
    )


class _Reporter:
    """Tells the user of each change in the best value or the bound."""

    def __init__(self, run: Run[Any], on_progress: OnProgress | None) -> None:
        self._run, self._on_progress = run, on_progress
        self._last: tuple[object, object] = None, None

    def report(self) -> None:
        plan, bound, _ = self._run.state()
        units = self._run.instance.measure.scale.units
        now = (
            None if plan is None else units(plan.objective),
            None if bound is None else units(bound),
        )
        if self._on_progress is not None and now != self._last:
            self._last = now
            self._on_progress(Progress(self._run.clock.elapsed, *now))


def _faults(verdict: Verdict, most: int = 3) -> str:
    more = len(verdict.violations) - most
    return "; ".join(verdict.violations[:most]) + (f"; and {more} more" if more > 0 else "")
