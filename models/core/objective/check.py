"""The objectives as the checkers work them out: a second opinion on `terms.py`."""

from collections.abc import Sequence
from typing import NamedTuple

from shopwright.models.core.objective.statement import StatedObjective, levels_of, term_names
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import Exact, exact, plain


class FinishedJob(NamedTuple):
    end: Exact
    due: Exact | None
    weight: Exact
    start: Exact = 0


class Totals(NamedTuple):
    """What the terms ask about a whole schedule, rather than about each job."""

    idle: Exact = 0
    setup: Exact = 0
    cost: Exact = 0


def accepted(
    objective: StatedObjective, solution: Solution, jobs: Sequence[FinishedJob], totals: Totals
) -> Verdict:
    """The verdict on a schedule that breaks no rule. `jobs` are those that are made."""
    values = {name: term_value(name, jobs, totals) for name in term_names(objective)}
    levels = tuple(
        plain(sum(exact(weight) * values[name] for name, weight in level.items()))
        for level in levels_of(objective)
    )
    terms = None if isinstance(objective, str) else {n: plain(v) for n, v in values.items()}
    return Verdict((), levels[0], solution, terms, levels if isinstance(objective, tuple) else None)


def term_value(name: str, jobs: Sequence[FinishedJob], totals: Totals) -> Exact:
    """A job without a due date is left out of the terms that need one."""
    lateness = [(job.end - job.due, job.weight) for job in jobs if job.due is not None]
    match name:
        case "makespan":
            return max((job.end for job in jobs), default=0)
        case "max_lateness":
            return max(late for late, _ in lateness)
        case "max_tardiness":
            return max([0, *(late for late, _ in lateness)])
        case "total_tardiness":
            return sum(weight * late for late, weight in lateness if late > 0)
        case "total_earliness":
            return sum(weight * -late for late, weight in lateness if late < 0)
        case "tardy_jobs":
            return sum(weight for late, weight in lateness if late > 0)
        case "total_completion":
            return sum(job.weight * job.end for job in jobs)
        case "earliness_tardiness":
            return sum(weight * max(late, -late) for late, weight in lateness)
        case "total_flow_time":
            return sum(job.weight * (job.end - job.start) for job in jobs)
        case "max_flow_time":
            return max((job.end - job.start for job in jobs), default=0)
        case "total_idle":
            return totals.idle
        case "total_setup":
            return totals.setup
        case "cost":
            return totals.cost
    raise AssertionError(f"the checker does not know the term {name}")
