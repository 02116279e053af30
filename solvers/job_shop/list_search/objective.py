"""What a plan is worth, and by how much it breaks the rules that placing operations leaves open."""

from typing import Any, NamedTuple

import numpy as np

from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER
from shopwright.solvers.job_shop.list_search.arrays import Project
from shopwright.solvers.job_shop.list_search.placement import Plan, changeover
from shopwright.solvers.job_shop.list_search.profiles import Profiles
from shopwright.solvers.search.kernels import Floats, Ints, inline

LEFT_OUT = -1
"""The end of a job that is not made."""


class Terms(NamedTuple):
    """A number for each aggregate of an objective: its value, or its factor."""

    max_completion: float = 0.0
    max_lateness: float = 0.0
    max_tardiness: float = 0.0
    total_completion: float = 0.0
    total_tardiness: float = 0.0
    total_tardy: float = 0.0
    total_cost: float = 0.0
    total_setup: float = 0.0


class Goal(NamedTuple):
    """The `own` factors of the level being solved, and those that `count` on it or on an earlier
    one. An earlier level has a row in `ceilings`: its factors, then the most that it may be."""

    own: Terms
    counts: Terms
    ceilings: Floats


def factors_of(objective: Objective) -> Terms:
    return Terms(**{a.name: float(factor) for a, factor in objective.factors.items()})


def goal_of(objective: Objective) -> Goal:
    rows = [(*factors_of(earlier), most) for earlier, most in objective.ceilings]
    counts = Terms(**{a.name: 1.0 for a in objective.aggregates_so_far})
    ceilings = np.array(rows, np.float64).reshape(-1, len(counts) + 1)
    return Goal(factors_of(objective), counts, ceilings)


@inline
def greatest(values: Ints) -> int:
    """NumPy's `max` would need Numba's allocator."""
    found = values[0]
    for value in values:
        found = max(found, value)
    return int(found)


@inline
def weighted(factors: Any, values: Terms) -> float:
    total = 0.0
    for k in range(len(values)):
        total += factors[k] * values[k]
    return total


@inline
def job_end(project: Project, plan: Plan, j: int) -> int:
    job, end = project.jobs[j], 0
    for i in range(job.first, job.last):
        end = max(end, plan.end[i])
    return LEFT_OUT if project.options[plan.option[job.first]].is_left_out else end


@inline
def job_cost(factors: Terms, job: Any, end: int) -> float:
    """Its part in the sums over jobs."""
    late = end - job.due
    cost = factors.total_tardiness * max(0, late) + factors.total_tardy * (late > 0)
    return float((end != LEFT_OUT) * job.weight * (cost + factors.total_completion * end))


@inline
def values_of(project: Project, goal: Goal, profiles: Profiles, plan: Plan) -> Terms:
    """The profiles hold the whole plan."""
    last, lateness, completion, tardiness, tardy, cost, setup = 0, -NEVER, 0.0, 0.0, 0.0, 0.0, 0.0
    for j in range(len(plan.job_end)):
        job, end = project.jobs[j], plan.job_end[j]
        if end != LEFT_OUT:
            late, weight = end - job.due, float(job.weight)
            last, lateness, completion = (
                max(last, end),
                max(lateness, late),
                completion + weight * end,
            )
            tardiness, tardy = tardiness + weight * max(0, late), tardy + weight * (late > 0)
    if goal.counts.total_cost or goal.counts.total_setup:
        for o in plan.option:
            cost, setup = cost + project.options[o].cost, setup + project.options[o].setup
        setup += _changeovers(project, profiles, plan)
    largest = float(last), float(lateness), float(max(0, lateness))
    return Terms(largest[0], largest[1], largest[2], completion, tardiness, tardy, cost, setup)


@inline
def overrun(project: Project, plan: Plan, i: int) -> int:
    """By how much the operation misses its deadline."""
    late = plan.end[i] - project.operations[i].deadline
    return 0 if late <= 0 or project.options[plan.option[i]].is_left_out else int(late)


@inline
def excess_of(project: Project, plan: Plan) -> int:
    """By how much deadlines and given starts are missed, and stocks are overdrawn."""
    excess = 0
    for i in range(len(plan.end)):
        excess += overrun(project, plan, i)
    for k in range(project.pinned):
        i = project.topological[k]
        if not project.options[plan.option[i]].is_left_out:
            excess += plan.start[i] - project.operations[i].release
    for spare in plan.spare:
        excess += max(0, -spare)
    return excess


@inline
def above_ceilings(goal: Goal, values: Terms) -> float:
    excess = 0.0
    for level in range(len(goal.ceilings)):
        row = goal.ceilings[level]
        excess += max(0.0, weighted(row, values) - row[len(values)])
    return excess


@inline
def crowding(plan: Plan) -> float:
    """From 0 to 1: how much work ends near the end. Of two equally long schedules, the one with
    less is closer to a shorter one."""
    total, scale = 0.0, 1 / (max(0, greatest(plan.job_end)) + 1)
    for end in plan.end:
        total += min(1.0, end * scale) ** 32
    return total / len(plan.end)


@inline
def _changeovers(project: Project, profiles: Profiles, plan: Plan) -> int:
    total = 0
    for r in range(len(project.resources)):
        resource = project.resources[r]
        if resource.table >= 0:
            previous = resource.first_family
            for k in range(profiles.first[r] + 2, profiles.last[r] - 1):
                family = project.options[plan.option[profiles.steps[k].value]].family
                total, previous = total + changeover(project, resource, previous, family), family
    return total
