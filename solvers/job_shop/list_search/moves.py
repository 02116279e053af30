"""Changes to a list. An operation moves by getting another key, as far as its precedences allow."""

from typing import Any, NamedTuple

from shopwright.solvers.job_shop.list_search.arrays import FAR, Project
from shopwright.solvers.job_shop.list_search.placement import Plan, set_option
from shopwright.solvers.search.kernels import Indices, Ints, draw, inline, signed, unsigned

# Of 100 moves, those below each of these numbers are of that kind. The rest overtake.
_EARLIER, _LATER, _SWAP, _OPTION, _FAMILY = 14, 22, 30, 40, 50
_ONE_TOGGLE_IN = 8
# In positions of the list.
_LEAST_REACH = 8
_DOUBLINGS = 5
_FARTHEST_RIVAL = 300
_MOST_DRAGGED = 8


class Edit(NamedTuple):
    """A plan with each operation's `position` in its list. The positions from `changed[0]` to
    `changed[1]` have been touched."""

    plan: Plan
    position: Indices
    changed: Ints
    random: Ints


@inline
def move(project: Project, edit: Edit, i: int) -> bool:
    """A random change that involves the operation. Says whether it changes which jobs are made."""
    operation, kind = project.operations[i], draw(edit.random, 100)
    is_optional = project.jobs[operation.job].is_optional
    edit.changed[0], edit.changed[1] = len(edit.position), -1
    if is_optional and not draw(edit.random, _ONE_TOGGLE_IN):
        _toggle(project, edit, signed(operation.job))
        return True
    if kind < _SWAP:
        _move_job(project, edit, i, -1 if kind < _EARLIER else 1, kind >= _LATER)
    elif kind < _OPTION and operation.options > 1 + is_optional:
        _change_option(project, edit, i)
    else:
        _overtake(project, edit, i, -1 if draw(edit.random, 3) else 1, _OPTION <= kind < _FAMILY)
    return False


@inline
def _move_job(project: Project, edit: Edit, i: int, step: int, swaps: bool) -> None:
    """The operation's whole job, some way in that direction. If it `swaps`, the job that it finds
    there goes the other way."""
    order, key, random = edit.plan.order, edit.plan.key, edit.random
    p = edit.position[i] + step * (1 + draw(random, _LEAST_REACH << draw(random, _DOUBLINGS)))
    k = order[min(len(order) - 1, max(project.pinned, p))]
    job, other = project.jobs[project.operations[i].job], project.jobs[project.operations[k].job]
    shift, swaps = key[k] - key[i], swaps and job.first != other.first
    if swaps:
        shift = key[other.last - 1] - key[job.last - 1]
    for _ in range(1 + swaps):
        _shift(project, edit, signed(job.first), signed(job.last), shift, -FAR)
        job, shift = other, -shift


@inline
def _change_option(project: Project, edit: Edit, i: int) -> None:
    operation = project.operations[i]
    o = operation.first_option + draw(edit.random, operation.options)
    if not (project.options[o].is_left_out or project.options[edit.plan.option[i]].is_left_out):
        set_option(project, edit.plan, i, o)
        _touch(edit, signed(edit.position[i]))


@inline
def _overtake(project: Project, edit: Edit, i: int, step: int, by_family: bool) -> None:
    """Past one of the next rivals in that direction, with the operations of its job that are in
    the way. A rival needs one resource that it needs, or else is of its family on its machine."""
    plan, p = edit.plan, signed(edit.position[i])
    option, rivals = project.options[plan.option[i]], 1 + draw(edit.random, 3)
    use = option.first_use + draw(edit.random, option.last_use - signed(option.first_use))
    for _ in range(_FARTHEST_RIVAL if option.first_use < option.last_use else 0):
        p += step
        if not project.pinned <= p < len(plan.order):
            return
        other = project.options[plan.option[plan.order[p]]]
        if by_family and option.family:
            rivals -= other.family == option.family and other.machine == option.machine
        else:
            rivals -= _needs(project, other, project.uses[use].resource)
        if not rivals:
            job = project.jobs[project.operations[i].job]
            # A rival in the same job would be dragged along, and never be passed.
            dragged = 0 if job.first <= plan.order[p] < job.last else _MOST_DRAGGED
            first = signed(i) if step > 0 else max(signed(job.first), i - dragged)
            last = i + 1 if step < 0 else min(signed(job.last), i + 1 + dragged)
            _shift(project, edit, first, last, step, plan.key[plan.order[p]] + step)
            return


@inline
def _needs(project: Project, option: Any, r: int) -> bool:
    found = False
    for u in range(option.first_use, option.last_use):
        found |= project.uses[u].resource == r
    return found


@inline
def _toggle(project: Project, edit: Edit, j: int) -> None:
    """Make the job or leave it out. In a `one_of` group, make it in place of the one that is."""
    plan, jobs = edit.plan, project.jobs
    is_made = not project.options[plan.option[jobs[j].first]].is_left_out
    if is_made and jobs[j].rival != j:
        j, is_made = signed(jobs[j].rival), False
    own = j
    while True:
        for i in range(jobs[own].first, jobs[own].last):
            operation = project.operations[i]
            skipped = operation.options - 1 if is_made or own != j else 0
            if plan.option[i] != operation.first_option + skipped:
                set_option(project, plan, i, operation.first_option + skipped)
                _touch(edit, signed(edit.position[i]))
        own = signed(jobs[own].rival)
        if own == j:
            return


@inline
def _shift(project: Project, edit: Edit, first: int, last: int, shift: int, bound: int) -> None:
    """Add `shift` to the keys of `first:last`. With a `bound`, only its sign counts, and the keys
    that are not yet beyond the bound are set to it."""
    key = edit.plan.key
    for k in range(last - first):
        i = first + k if shift < 0 else last - 1 - k
        target = key[i] + shift if bound == -FAR else bound
        if edit.position[i] >= project.pinned and (target - key[i]) * (1 if shift > 0 else -1) > 0:
            _move_to(project, edit, i, target)


@inline
def _move_to(project: Project, edit: Edit, i: int, target: int) -> None:
    order, key, position = edit.plan.order, edit.plan.key, edit.position
    p, step = signed(position[i]), 1 if target > key[i] else -1
    at, arcs = project.after if step > 0 else project.before
    stop = len(order) if step > 0 else project.pinned - 1
    for a in range(at[i], at[i + 1]):
        if (position[arcs[a].other] - stop) * step < 0:
            stop = signed(position[arcs[a].other])
    _touch(edit, p)
    while project.pinned <= p + step < len(order):
        other = order[unsigned(p + step)]
        if (target - key[other]) * step <= 0:
            break
        if p + step == stop:
            target = key[other]
            break
        order[unsigned(p)], position[other] = other, p
        p += step
    order[p], position[i], key[i] = i, p, target
    _touch(edit, p)


@inline
def _touch(edit: Edit, p: int) -> None:
    edit.changed[0], edit.changed[1] = min(edit.changed[0], p), max(edit.changed[1], p)
