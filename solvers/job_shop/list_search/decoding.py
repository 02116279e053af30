"""From a list of operations to a schedule: the serial scheme, forward and backward.

Each operation in turn starts as early as the resources allow. A backward pass does the same in
mirrored time, the latest end first, and the forward pass after it is often better than the one
before (double justification: Valls, Ballestín and Quintanilla 2005). A pass takes O(n) steps of
the profiles for each of n operations at worst, and mostly a few.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.solvers.job_shop.list_search.arrays import FAR, Project
from shopwright.solvers.job_shop.list_search.objective import Terms, greatest, job_end
from shopwright.solvers.job_shop.list_search.placement import Plan, empty_plan, place
from shopwright.solvers.job_shop.list_search.profiles import Profiles, clear, empty_profiles
from shopwright.solvers.search.kernels import Indices, Ints, copy, draw, inline, kernel, unsigned

ALWAYS = 100
"""As a percentage."""


class Draft(NamedTuple):
    """The plan being decoded, with the space that decoding needs."""

    plan: Plan
    profiles: Profiles
    merged: Indices
    random: Ints


def empty_draft(project: Project, seed: int) -> Draft:
    plan, random = empty_plan(project), np.array([seed], np.int64)
    return Draft(plan, empty_profiles(project), np.zeros_like(plan.order), random)


@kernel
def decode(
    project: Project, counts: Terms, draft: Draft, first: int, last: int, trying: int
) -> None:
    """The passes `first:last` of three. Pass 0 goes forward by `key`, pass 1 backward without harm
    to the terms that count, and pass 2 forward by the starts of pass 1. In each, `trying` percent
    of the operations get the option in which they end first.

    With `last` 2, the list is left in the order for pass 2.
    """
    plan = draft.plan
    _count_stock(project, plan)
    for number in range(first, last + (last == 2)):
        if number > 0:
            _turn_round(project, plan)
        if number in (0, last):
            _follow_precedences(project, plan)
        _sort(draft, project.pinned)
        if number < last:
            _one_pass(project, counts, draft, number & 1, trying)


@inline
def _follow_precedences(project: Project, plan: Plan) -> None:
    (at, arcs), key = project.before, plan.key
    copy(project.topological, plan.order)
    for i in plan.order:
        for a in range(at[i], at[i + 1]):
            key[i] = max(key[i], key[arcs[a].other])


@inline
def _count_stock(project: Project, plan: Plan) -> None:
    for s in range(len(plan.spare)):
        plan.spare[s] = project.stock[s]
        for o in plan.option:
            plan.spare[s] -= project.stock_used[o, s]


@inline
def _turn_round(project: Project, plan: Plan) -> None:
    """The last end first. Where ends tie, the reversed list keeps the precedences."""
    order, size = plan.order, len(plan.order)
    for k in range((size - project.pinned) // 2):
        a, b = project.pinned + k, size - 1 - k
        order[a], order[b] = order[b], order[a]
    for i in order:
        plan.key[i] = -plan.end[i]


@inline
def _one_pass(project: Project, counts: Terms, draft: Draft, back: int, trying: int) -> None:
    plan = draft.plan
    clear(project.resources, draft.profiles, -NEVER * back)
    if back:
        _relax_job_ends(project, counts, plan)
    for k in range(len(plan.order)):
        i = plan.order[k]
        operation = project.operations[i]
        floor = operation.release
        if back:
            floor = -min(operation.deadline, plan.job_end[operation.job])
            floor = -plan.end[i] if k < project.pinned else floor
        tries = operation.options > 1 and draw(draft.random, ALWAYS) < trying
        place(project, draft.profiles, plan, draft.random, i, floor, -FAR if tries else FAR, back)
    for j in range(0 if back else len(plan.job_end)):
        plan.job_end[j] = job_end(project, plan, j)


@inline
def _relax_job_ends(project: Project, counts: Terms, plan: Plan) -> None:
    """To the latest at which no term that counts is worse."""
    last, lateness = greatest(plan.job_end), 0 if counts.max_lateness == 0 else -NEVER
    for j in range(len(plan.job_end)):
        lateness = max(lateness, plan.job_end[j] - project.jobs[j].due)
    for j in range(len(plan.job_end)):
        end, due, latest = plan.job_end[j], project.jobs[j].due, last
        if due < NEVER and (counts.max_lateness or counts.max_tardiness):
            latest = min(latest, due + lateness)
        if counts.total_tardiness or (counts.total_tardy and end <= due):
            latest = min(latest, max(end, due))
        plan.job_end[j] = end if counts.total_completion and end >= 0 else latest


@inline
def _sort(draft: Draft, skipped: int) -> None:
    """A stable merge sort of the list by `key`, from short runs that are sorted by insertion."""
    key, source, target = draft.plan.key, draft.plan.order[skipped:], draft.merged[skipped:]
    size, width = len(source), 16
    for k in range(size):
        i, at = source[k], k
        while at % width and key[source[unsigned(at - 1)]] > key[i]:
            source[unsigned(at)] = source[unsigned(at - 1)]
            at -= 1
        source[unsigned(at)] = i
    while width < size:
        for begin in range(0, size, 2 * width):
            a, middle, end = begin, min(size, begin + width), min(size, begin + 2 * width)
            b = middle
            for k in range(begin, end):
                is_left = b == end or (
                    a < middle and key[source[unsigned(a)]] <= key[source[unsigned(b)]]
                )
                target[unsigned(k)] = source[unsigned(a if is_left else b)]
                a, b = a + is_left, b + (not is_left)
        copy(target, source)
        width *= 2
