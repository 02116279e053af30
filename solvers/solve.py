"""One solve from start to end: choose the method, keep its time, check its answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Event
from typing import Any

from shopwright.models.core.problem import Problem
from shopwright.solvers.core.checking import Candidate, LevelState, conclude, initial_plan
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.priorities import Levels, Ranked
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress, supervise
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
    if method == "mip":
        kind = kind.with_formulation(settings.formulation, instance)
    chosen = kind.method(method, instance)
    kind.require_settings(chosen, settings)
    run: Run[Any] = Run(instance, settings, clock, instance.size * kind.check_seconds)
    if initial is not None:
        run.initial = initial_plan(kind, problem, instance, initial, settings)
        if chosen.keeps_order is None:
            run.offer(run.initial)
    if settings.warm_start and (plan := kind.carry_over(instance)) is not None:
        run.offer(plan)
    if cause := kind.conflict(instance):
        run.prove_infeasible(cause)
        return conclude(kind, problem, method, run)
    later: Sequence[LevelState] = ()
    if isinstance(instance, Ranked) and instance.objective.later:
        levels = Levels(kind, chosen, run)
        levels.solve(
            lambda own, work, is_first: supervise(
                own, work, on_progress if is_first else None, stop
            )
        )
        later = levels.conclude()
    else:
        supervise(run, lambda: chosen.solve(kind, instance, run), on_progress, stop)
    if run.infeasible and kind.explain is not None and instance.features <= kind.supports:
        run.message = _explained(kind.explain, kind, instance, run) or run.message
    return conclude(kind, problem, method, run, later)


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
