"""Which jobs' deadlines cannot all be met."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import NEVER, brief
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.primitives import Operation
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.backends.methods import any_with_cp
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.job_shop.bounds import tasks_by_machine
from shopwright.solvers.search.one_machine import Task, lateness

# Of the time that is left, for each question whether some deadlines can be met.
_SHARE_OF_ONE_TEST = 0.25
# The quick tests run before the clock is watched, and this many take a part of a second.
_MOST_TASKS_TESTED = 200_000


def conflict(shop: JobShopInstance) -> str | None:
    """A job that is too long for its deadline, or a machine with too much to do by then."""
    if "deadline" not in shop.features:
        return None
    overdue = [i for i, end in enumerate(shop.first_ends) if end > shop.deadlines[i]]
    if overdue:
        i = min(overdue, key=lambda i: (shop.jobs[i], -shop.first_ends[i]))
        end, deadline = shop.scale.units(shop.first_ends[i]), shop.scale.units(shop.deadlines[i])
        job = shop.job_names[shop.jobs[i]]
        return f"{job} cannot end before {brief(end)} even alone, and its deadline is {deadline}"
    dates = _job_deadlines(shop)
    for machine, tasks in tasks_by_machine(shop).items():
        is_overloaded = partial(_is_overloaded, tasks, dates)
        jobs = sorted({task.job for task in tasks.values()}, key=dates.__getitem__)
        if is_overloaded(jobs):
            names = _naming(shop, _fewest(jobs, is_overloaded, _MOST_TASKS_TESTED // len(tasks)))
            return f"{names}: there is too much work on {shop.machine_names[machine]}"
    return None


def explain(
    kind: Kind[JobShopInstance, Schedule], shop: JobShopInstance, run: Run[Schedule]
) -> None:
    """After a proof that no schedule exists: drop deadlines for as long as that stays so."""

    def is_impossible(jobs: Sequence[int]) -> bool:
        relaxed = _with_deadlines_of(shop, set(jobs))
        trial = run.within(relaxed, _SHARE_OF_ONE_TEST)
        try:
            if not (is_proved := conflict(relaxed) is not None):
                kind.construct(relaxed, trial)
            if not is_proved and trial.best is None:
                any_with_cp(kind, relaxed, trial)
        except Stopped:
            run.checkpoint()
        if is_proved or trial.infeasible:
            run.message = _naming(shop, jobs)
        return is_proved or trial.infeasible

    dates = _job_deadlines(shop)
    jobs = sorted({o.job for o in shop.operations if o.deadline < NEVER}, key=dates.__getitem__)
    if not jobs:
        return
    run.message = _naming(shop, jobs)
    _fewest(jobs, is_impossible)


def as_due_dates(shop: JobShopInstance, term: str) -> JobShopInstance:
    """The same shop, in which a job's deadline may be missed at the cost of that objective term."""
    objective = Objective({term: 1}, shop.scale, _job_deadlines(shop))
    return replace(shop, operations=_operations_with_deadlines(shop, ()), objective=objective)


def _job_deadlines(shop: JobShopInstance) -> list[int]:
    """By when all of a job's operations have to have ended."""
    return [max(shop.operations[i].deadline for i in lasts) for lasts in shop.lasts]


def _is_overloaded(tasks: dict[int, Task], dates: Sequence[int], jobs: Sequence[int]) -> bool:
    chosen = set(jobs)
    return lateness((task, dates[task.job]) for task in tasks.values() if task.job in chosen) > 0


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


def _with_deadlines_of(shop: JobShopInstance, jobs: set[int]) -> JobShopInstance:
    """Jobs without a deadline can wait until the end, so they are left out; but not where they
    are pinned, or might bridge a changeover."""
    kept = set(shop.jobs) if any(shop.changeovers) else jobs | {shop.jobs[i] for i in shop.pinned}
    return replace(shop, operations=_operations_with_deadlines(shop, jobs)).of_jobs(sorted(kept))


def _operations_with_deadlines(shop: JobShopInstance, jobs: Collection[int]) -> list[Operation]:
    return [o if o.job in jobs else o._replace(deadline=NEVER) for o in shop.operations]


def _naming(shop: JobShopInstance, jobs: Sequence[int]) -> str:
    *others, last = (shop.job_names[j] for j in sorted(jobs))
    if not others:
        return f"the deadline of {last} cannot be met"
    together = "all" if others[1:] else "both"
    return f"the deadlines of {abridged(others)} and {last} cannot {together} be met"
