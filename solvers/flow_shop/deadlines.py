"""Which jobs' deadlines cannot all be met."""

from collections.abc import Sequence
from functools import partial

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.backends.methods import any_with_cp
from shopwright.solvers.core.kind import Kind
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.flow_shop.bounds import tasks_by_machine
from shopwright.solvers.search.conflicts import fewest, missed_deadlines
from shopwright.solvers.search.one_machine import Task, lateness

# Of the time that is left, for each question whether some deadlines can be met.
_SHARE_OF_ONE_TEST = 0.25
# The quick tests run before the clock is watched, and this many take a part of a second.
_MOST_TASKS_TESTED = 200_000


def conflict(line: FlowShopInstance) -> str | None:
    """A job that is too long for its deadline, or a machine with too much to do by then."""
    if not line.deadlines:
        return None
    ends = (line.releases + line.times.sum(axis=1)).tolist()
    for j, deadline in line.deadlines.items():
        if ends[j] > deadline:
            return (
                f"{line.job_names[j]} cannot end before {line.scale.units(ends[j])} even alone, "
                f"and its deadline is {line.scale.units(deadline)}"
            )
    jobs = _most_urgent_first(line)
    for i, tasks in tasks_by_machine(line):
        is_overloaded = partial(_is_overloaded, line, tasks)
        if is_overloaded(jobs):
            names = _naming(line, fewest(jobs, is_overloaded, _MOST_TASKS_TESTED // len(jobs)))
            return f"{names}: there is too much work on {line.machine_names[i]}"
    return None


def explain(
    kind: Kind[FlowShopInstance, Permutation], line: FlowShopInstance, run: Run[Permutation]
) -> None:
    """After a proof that no schedule exists: drop deadlines for as long as that stays so.

    The other jobs stay in, since one of them may bridge a changeover or fill a pause.
    """

    def is_impossible(jobs: Sequence[int]) -> bool:
        rules = line.rules._replace(deadlines={j: line.deadlines[j] for j in jobs})
        relaxed = line.with_objective(Objective.makespan(line.scale, line.jobs), rules)
        trial = run.within(relaxed, _SHARE_OF_ONE_TEST)
        try:
            if not (is_proved := conflict(relaxed) is not None):
                kind.construct(relaxed, trial)
            if not is_proved and trial.best is None and "cp" in kind.applicable(relaxed):
                any_with_cp(kind, relaxed, trial)
        except Stopped:
            run.checkpoint()
        if is_proved or trial.infeasible:
            run.message = _naming(line, jobs)
        return is_proved or trial.infeasible

    if jobs := _most_urgent_first(line):
        run.message = _naming(line, jobs)
        fewest(jobs, is_impossible)


def _most_urgent_first(line: FlowShopInstance) -> list[int]:
    return sorted(line.deadlines, key=line.deadlines.__getitem__)


def _is_overloaded(line: FlowShopInstance, tasks: Sequence[Task], jobs: Sequence[int]) -> bool:
    return lateness((tasks[j], line.deadlines[j]) for j in jobs) > 0


def _naming(line: FlowShopInstance, jobs: Sequence[int]) -> str:
    return missed_deadlines([line.job_names[j] for j in sorted(jobs)])
