"""Which jobs' deadlines cannot all be met."""

import math
from collections.abc import Callable, Sequence

from shopwright.models.core.problem import abridged
from shopwright.models.core.times import brief
from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop.calendar import NEVER
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.job_shop import bounds
from shopwright.solvers.search import exact

# Of the time that is left, for each question whether some deadlines can be met.
_SHARE_OF_ONE_TEST = 0.25
# The quick tests run before the clock is watched, and this many take a part of a second.
_MOST_TASKS_TESTED = 200_000


def conflict(shop: Shop) -> str | None:
    """A job that is too long for its deadline, or a machine with too much to do by then."""
    if "deadline" not in shop.fields:
        return None
    for j, lasts in enumerate(shop.lasts):
        end, deadline = max(shop.first_ends[i] for i in lasts), shop.problem.jobs[j].deadline
        if deadline is not None and end > shop.scale.ticks(deadline):
            return (
                f"{shop.job_names[j]} cannot end before {brief(shop.scale.units(end))} even alone, "
                f"and its deadline is {deadline}"
            )
    dates = _deadlines(shop)
    for machine, tasks in bounds.tasks_by_machine(shop).items():

        def is_overloaded(jobs: Sequence[int], tasks: Sequence[bounds.Task] = tasks) -> bool:
            chosen = set(jobs)
            return (
                bounds.lateness([t for t in tasks if shop.jobs[t.operation] in chosen], dates) > 0
            )

        jobs = sorted(
            {shop.jobs[task.operation] for task in tasks}, key=lambda j: dates[shop.lasts[j][0]]
        )
        if is_overloaded(jobs):
            names = _naming(shop, _fewest(jobs, is_overloaded, _MOST_TASKS_TESTED // len(tasks)))
            return f"{names}: there is too much work on {shop.machine_names[machine]}"
    return None


def explain(kind: Kind[Shop, Schedule], shop: Shop, run: Run[Schedule]) -> None:
    """After a proof that no schedule exists: drop deadlines for as long as that stays so."""

    def is_impossible(jobs: Sequence[int]) -> bool:
        relaxed = _with_deadlines_of(shop, set(jobs))
        trial = run.within(relaxed, _SHARE_OF_ONE_TEST)
        try:
            if not (is_proved := conflict(relaxed) is not None):
                kind.construct(relaxed, trial)
            if not is_proved and trial.best is None:
                exact.any_with_cp(kind, relaxed, trial)
        except Stopped:
            run.checkpoint()
        if is_proved or trial.infeasible:
            run.message = _naming(shop, jobs)
        return is_proved or trial.infeasible

    dates = _deadlines(shop)
    jobs = [j for j, lasts in enumerate(shop.lasts) if dates[lasts[0]] < NEVER]
    if not jobs:
        return
    run.message = _naming(shop, jobs)
    _fewest(sorted(jobs, key=lambda j: dates[shop.lasts[j][0]]), is_impossible)


def as_due_dates(shop: Shop, objective: str) -> Shop:
    """The same shop, in which a deadline may be missed at a cost."""
    jobs = tuple(
        job.model_copy(update={"due": job.deadline, "deadline": None, "weight": None})
        for job in shop.problem.jobs
    )
    return Shop(shop.problem.model_copy(update={"jobs": jobs, "objective": objective}), shop.past)


def _deadlines(shop: Shop) -> list[int]:
    """For each operation, its job's."""
    jobs = shop.problem.jobs
    own = [NEVER if job.deadline is None else shop.scale.ticks(job.deadline) for job in jobs]
    return [own[j] for j in shop.jobs]


def _fewest(
    jobs: Sequence[int], is_impossible: Callable[[Sequence[int]], bool], tests: float = math.inf
) -> list[int]:
    """Drop jobs from the back, many at a time and then fewer, until each one is needed or the
    `tests` have run out."""
    kept, size = list(jobs), len(jobs)
    while size > 1:
        size = math.ceil(min(size, len(kept)) / 2)
        for end in range(len(kept), 0, -size):
            rest = kept[: max(0, end - size)] + kept[end:]
            if (tests := tests - 1) < 0:
                return kept
            if rest and is_impossible(rest):
                kept = rest
    return kept


def _with_deadlines_of(shop: Shop, jobs: set[int]) -> Shop:
    """Jobs without a deadline can wait until the end, so they are left out; but not where they
    have started, or might bridge a changeover."""
    problem, begun = shop.problem, {shop.jobs[i] for i in shop.started}
    kept = tuple(
        job if j in jobs else job.model_copy(update={"deadline": None})
        for j, job in enumerate(problem.jobs)
        if j in jobs or j in begun or any(shop.changeovers)
    )
    fields = {"jobs": kept, "objective": "makespan"}
    if not any(shop.changeovers):
        fields["changeovers"] = None  # type: ignore[assignment]
    return Shop(problem.model_copy(update=fields), shop.past)


def _naming(shop: Shop, jobs: Sequence[int]) -> str:
    *others, last = (shop.job_names[j] for j in sorted(jobs))
    if not others:
        return f"the deadline of {last} cannot be met"
    together = "all" if others[1:] else "both"
    return f"the deadlines of {abridged(others)} and {last} cannot {together} be met"
