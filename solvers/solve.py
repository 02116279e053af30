"""One solve from start to end: choose the method, keep its time, check its answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event
from typing import Any

from shopwright.models.core.problem import Problem
from shopwright.solvers.core.checking import (
    Candidate,
    LevelState,
    conclude,
    feasible_initial,
    initial_plan,
)
from shopwright.solvers.core.kind import AnyKind, Method
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.priorities import Levels, Ranked
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress, supervise
from shopwright.solvers.job_shop import expansions
from shopwright.solvers.registry import kind_of

_LEAST_EXPLAINING_SECONDS = 5


def solve(
    problem: Problem,
    method: str,
    settings: Settings,
    initial: Candidate | None = None,
    on_progress: OnProgress | None = None,
    kind: AnyKind | None = None,
    stop: Event | None = None,
) -> Outcome:
    """`kind` is by default the registry's entry. Setting `stop` does what Ctrl-C does."""
    clock = Clock()
    kind = kind or kind_of(problem)
    instance = kind.prepare(problem)
    if initial is not None and settings.warm_start and expansions.expansion_of(instance):
        instance, initial = expansions.holding(instance, feasible_initial(kind, problem, initial))
    if method == "mip":
        kind = kind.with_formulation(settings.formulation, instance)
    chosen = kind.method(method, instance)
    kind.require_settings(chosen, settings)

    def begin(instance: Any) -> Run[Any]:
        run: Run[Any] = Run(instance, settings, clock, instance.size * kind.check_seconds)
        if initial is not None:
            run.initial = initial_plan(kind, problem, instance, initial, settings)
            if chosen.keeps_order is None:
                run.offer(run.initial)
        if settings.warm_start and (plan := kind.carry_over(instance)) is not None:
            run.offer(plan)
        return run

    run = begin(instance)
    if cause := kind.conflict(instance):
        run.prove_infeasible(cause)
        return conclude(kind, problem, method, run)
    later = _search(kind, chosen, run, on_progress, stop)
    # Shifts never end, so the answer may call for an instance with more of them.
    while further := expansions.next_instance(instance, run):
        finding = expansions.finding(instance, run)
        instance, previous, run, later = further, run, begin(further), ()
        run.interrupted = previous.interrupted
        if plan := expansions.carried(previous.instance, previous.best, further):
            run.offer(plan)
        if run.interrupted or chosen.refusal(further):
            kind.begin(further, run)
        else:
            later = _search(kind, chosen, run, on_progress, stop)
        run.message = run.message or finding
    if expansions.is_in_doubt(instance):
        later = later if expansions.qualify(instance, run, kind.lower_bound(instance)) else ()
    if run.infeasible and kind.explain is not None and instance.features <= kind.supports:
        run.message = _explained(kind.explain, kind, instance, run) or run.message
    return conclude(kind, problem, method, run, later)


def _search(
    kind: AnyKind,
    method: Method[Any, Any],
    run: Run[Any],
    on_progress: OnProgress | None,
    stop: Event | None,
) -> Sequence[LevelState]:
    """Returns what it has reached on the later levels of the objective."""
    instance: Any = run.instance
    if not (isinstance(instance, Ranked) and instance.objective.later):
        supervise(run, lambda: method.solve(kind, instance, run), on_progress, stop)
        return ()
    levels = Levels(kind, method, run)
    levels.solve(
        lambda own, work, is_first: supervise(own, work, on_progress if is_first else None, stop)
    )
    return levels.conclude()


def _explained(
    explain: Callable[..., None], kind: AnyKind, instance: Any, proof: Run[Any]
) -> str | None:
    """It gets a few times as long as the proof took, within the time limit."""
    elapsed = proof.clock.elapsed
    limit = elapsed + min(proof.remaining, max(_LEAST_EXPLAINING_SECONDS, 3 * elapsed))
    settings = replace(proof.settings, time_limit=limit, max_iterations=None)
    run: Run[Any] = Run(instance, settings, proof.clock)
    supervise(run, lambda: explain(kind, instance, run), None)
    return run.message
