"""Putting one operation into the earliest gap of a partial schedule, and taking it out again.

`back` is 1 in a backward pass and else 0. Backward, every time is negated, so an operation's
successors come before it and its setup comes after it.
"""

from typing import Any, NamedTuple

import numpy as np

from shopwright.solvers.job_shop.list_search.arrays import FAR, NO_MACHINE, Project
from shopwright.solvers.job_shop.list_search.calendars import after_working, before_working, span
from shopwright.solvers.job_shop.list_search.profiles import (
    NOBODY,
    Profiles,
    insert,
    remove,
    room,
    step_at,
    take,
)
from shopwright.solvers.search.kernels import Indices, Ints, draw, inline, signed, unsigned

_MOST_TRIED = 16


class Plan(NamedTuple):
    """A list of the operations by `key`, and its schedule. `spare` is what is left of each stock,
    and may be negative."""

    order: Indices
    key: Ints
    option: Indices
    start: Ints
    end: Ints
    job_end: Ints
    spare: Ints


def empty_plan(project: Project) -> Plan:
    key, start, end = (np.zeros(len(project.operations), np.int64) for _ in range(3))
    option, job_end = (
        project.operations["first_option"].copy(),
        np.zeros(len(project.jobs), np.int64),
    )
    return Plan(project.topological.copy(), key, option, start, end, job_end, project.stock.copy())


@inline
def place(
    project: Project,
    profiles: Profiles,
    plan: Plan,
    random: Ints,
    i: int,
    floor: int,
    tolerated: int,
    back: int,
) -> None:
    """From `floor` on, in its present option if that starts by `tolerated`. Otherwise in the one
    that overdraws the stocks least, and among those ends first."""
    operation, present = project.operations[i], plan.option[i]
    count = operation.options - project.jobs[operation.job].is_optional
    least, best, chosen, o = FAR, FAR, present, present
    for tried in range(min(count, _MOST_TRIED)):
        option, short = project.options[o], _shortfall(project, plan, present, o)
        if short <= least and not (tried and option.is_left_out):
            limit = FAR if short < least else best - option.time - option.delay
            ready = max(floor, _ready(project, plan, i, option, back))
            start, end = _earliest(project, profiles, plan, operation, option, ready, limit, back)
            if start < limit and (short < least or end + option.delay < best):
                least, best, chosen = short, end + option.delay, o
                plan.start[i], plan.end[i] = start, end
            if option.is_left_out or (start <= tolerated and not tried):
                break
        o = unsigned(o + 1 if o + 1 < operation.first_option + count else operation.first_option)
        if count > _MOST_TRIED:
            o = unsigned(operation.first_option + draw(random, count))
    set_option(project, plan, i, chosen)
    hold(project, profiles, plan, i, signed(1), back)


@inline
def has_waited(project: Project, plan: Plan, i: int) -> bool:
    """Whether the operation would start sooner if its resources were free."""
    operation, option = project.operations[i], project.options[plan.option[i]]
    ready = max(operation.release, _ready(project, plan, i, option, signed(0)))
    calendar = signed(option.calendar)
    start, _ = span(project.calendars, calendar, ready, option.time, operation.resumable)
    return bool(start < plan.start[i])


@inline
def set_option(project: Project, plan: Plan, i: int, o: int) -> None:
    for s in range(len(plan.spare)):
        plan.spare[s] += project.stock_used[plan.option[i], s] - project.stock_used[o, s]
    plan.option[i] = o


@inline
def hold(project: Project, profiles: Profiles, plan: Plan, i: int, sign: int, back: int) -> None:
    """Take the operation's resources for its time in the plan; with the sign -1, give them back."""
    option = project.options[plan.option[i]]
    for u in range(option.first_use, option.last_use):
        use, start = project.uses[u], plan.start[i]
        r = use.resource
        if project.resources[r].table < 0:
            begin, finish = _with_setup(project, option, use, start, plan.end[i], back)
            if begin < finish:
                take(profiles, r, sign * use.amount, begin, finish)
        elif sign > 0:
            insert(profiles, r, step_at(profiles, r, start) + 1, start, signed(i))
        else:
            remove(profiles, r, step_at(profiles, r, start))


@inline
def changeover(project: Project, resource: Any, family: int, next_family: int) -> int:
    return int(project.changeovers[resource.table + family * resource.families + next_family])


@inline
def _shortfall(project: Project, plan: Plan, present: int, o: int) -> int:
    short = 0
    for s in range(len(plan.spare)):
        short += max(0, project.stock_used[o, s] - project.stock_used[present, s] - plan.spare[s])
    return short


@inline
def _ready(project: Project, plan: Plan, i: int, option: Any, back: int) -> int:
    ready, (at, arcs) = -FAR, project.after if back else project.before
    for a in range(at[i], at[i + 1]):
        other, lag, batches = arcs[a].other, arcs[a].lag, arcs[a].batches
        earlier = project.options[plan.option[other]]
        if batches > 1 and (earlier.machine != option.machine or option.machine == NO_MACHINE):
            lag -= min(earlier.time, option.time) // batches * (batches - 1)
        if not earlier.is_left_out:
            ready = max(ready, plan.end[other] + lag)
    return ready


@inline
def _earliest(
    project: Project,
    profiles: Profiles,
    plan: Plan,
    operation: Any,
    option: Any,
    ready: int,
    limit: int,
    back: int,
) -> tuple[int, int]:
    """Go round the option's resources until all have room from one start, or it reaches `limit`."""
    u, content, count = option.first_use, 0, option.last_use - signed(option.first_use)
    calendar = option.calendar + back
    while True:
        start, end = span(project.calendars, calendar, ready, option.time, operation.resumable)
        ready = start
        while ready == start and content < count and start < limit:
            use = project.uses[u]
            if project.resources[use.resource].table < 0:
                ready = _in_profile(project, profiles, option, use, start, end, back)
            else:
                ready = _in_queue(project, profiles, plan, option, use.resource, start, end, back)
            # Breaks can stretch the work, so a later start has to be looked at again.
            if ready > start and (calendar > 1 or project.resources[use.resource].setup_calendar):
                content = 0
            else:
                content = content + 1 if ready == start else 1
                u = unsigned(u + 1 if u + 1 < option.last_use else option.first_use)
        if ready == start:
            return start, end


@inline
def _with_setup(
    project: Project, option: Any, use: Any, start: int, end: int, back: int
) -> tuple[int, int]:
    if option.setup and use.is_machine:
        calendar = project.resources[use.resource].setup_calendar + back
        if back:
            return start, after_working(project.calendars, calendar, end, option.setup)
        return before_working(project.calendars, calendar, start, option.setup), end
    return start, end


@inline
def _in_profile(
    project: Project, profiles: Profiles, option: Any, use: Any, start: int, end: int, back: int
) -> int:
    """`start` if the resource has room then, and else a later time before which it has none."""
    setup = option.setup * use.is_machine
    begin, finish = _with_setup(project, option, use, start, end, back)
    free = room(profiles, use.resource, use.amount, begin, finish, option.time + setup)
    if free == begin:
        return start
    calendar = project.resources[use.resource].setup_calendar
    return max(start + 1, after_working(project.calendars, calendar, free, setup * (1 - back)))


@inline
def _in_queue(
    project: Project,
    profiles: Profiles,
    plan: Plan,
    option: Any,
    r: int,
    start: int,
    end: int,
    back: int,
) -> int:
    """The same on a machine with changeovers, which need room before and after the operation."""
    resource, steps, k = project.resources[r], profiles.steps, step_at(profiles, r, start)
    calendars, calendar, time = project.calendars, resource.setup_calendar + back, start
    while True:
        previous, following = steps[k].value, steps[k + 1].value
        if previous == NOBODY:
            free = steps[k].time
            gap = option.setup + changeover(project, resource, resource.first_family, option.family)
        else:
            free = plan.end[previous]
            gap = _gap(project, resource, project.options[plan.option[previous]], option, back)
        time = max(time, after_working(calendars, calendar, free, gap))
        if following == NOBODY:
            return time
        finish = end if time == start else time + option.time
        if time < steps[k + 1].time and finish <= steps[k + 1].time:
            gap = _gap(project, resource, option, project.options[plan.option[following]], back)
            if after_working(calendars, calendar, finish, gap) <= steps[k + 1].time:
                return time
        k = unsigned(k + 1)


@inline
def _gap(project: Project, resource: Any, first: Any, second: Any, back: int) -> int:
    """The setup and the changeover between two options that follow one another in this pass."""
    if back:
        first, second = second, first
    return int(second.setup + changeover(project, resource, first.family, second.family))
