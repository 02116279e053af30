"""What is free of each resource over time, in a schedule that is being built.

A machine with changeovers has a queue instead: a step for each operation, from its start.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.list_search.arrays import FAR, Project, Records
from shopwright.solvers.search.kernels import Indices, inline, unsigned
from shopwright.solvers.search.shop.routing import indices

_STEP = np.dtype([("time", np.int64), ("value", np.int64)])
NOBODY = -1
"""The value of a queue's first and last steps."""


class Profiles(NamedTuple):
    """Resource `r` has `steps[first[r]:last[r]]`. A step's value is the free amount from its time
    on, or in a queue the operation. Neighbours differ, so a busy spell is a single step."""

    first: Indices
    last: Indices
    steps: Records


def empty_profiles(project: Project) -> Profiles:
    options, uses = project.options, project.uses
    opened, closed = (
        np.bincount(options[name], minlength=len(uses) + 1) for name in ("first_use", "last_use")
    )
    users = np.cumsum(opened - closed)[:-1]
    users = np.bincount(uses["resource"], users, len(project.resources)).astype(np.int64)
    sizes = 2 * np.minimum(users, len(project.operations)) + 5
    first = indices(np.cumsum(sizes) - sizes)
    return Profiles(first, first.copy(), np.zeros(sizes.sum(), _STEP))


@inline
def clear(resources: Records, profiles: Profiles, origin: int) -> None:
    """Everything is free from `origin` on."""
    steps = profiles.steps
    for r in range(len(resources)):
        k, own = profiles.first[r], resources[r]
        steps[k].time, steps[k + 1].time, steps[k + 2].time = -FAR, origin, FAR
        steps[k].value = steps[k + 2].value = NOBODY
        steps[k + 1].value = own.capacity if own.table < 0 else NOBODY
        profiles.last[r] = k + 3


@inline
def step_at(profiles: Profiles, r: int, time: int) -> int:
    """The last one that begins by that time. Mostly it is near the end, so look there first."""
    steps, k, stride = profiles.steps, unsigned(profiles.last[r] - 2), 1
    while steps[k].time > time:
        k, stride = unsigned(max(profiles.first[r], k - stride)), stride + 1
    while steps[k + 1].time <= time:
        k = unsigned(k + 1)
    return k


@inline
def room(profiles: Profiles, r: int, amount: int, begin: int, finish: int, length: int) -> int:
    """`begin` if the amount is free until `finish`, and else the next time from which it is free
    for `length`."""
    steps, k = profiles.steps, step_at(profiles, r, begin)
    while steps[k].time < finish:
        if steps[k].value < amount:
            begin = steps[k + 1].time
            finish = begin + length
        k = unsigned(k + 1)
    return begin


@inline
def take(profiles: Profiles, r: int, amount: int, begin: int, finish: int) -> None:
    """A negative amount is given back."""
    steps, k = profiles.steps, step_at(profiles, r, begin)
    if steps[k].time < begin:
        k = unsigned(k + 1)
        insert(profiles, r, k, begin, steps[k - 1].value)
    first = k
    while steps[k].time < finish:
        if steps[k + 1].time > finish:
            insert(profiles, r, k + 1, finish, steps[k].value)
        steps[k].value -= amount
        k = unsigned(k + 1)
    if steps[k].value == steps[unsigned(k - 1)].value:
        remove(profiles, r, k)
    if steps[first].value == steps[unsigned(first - 1)].value:
        remove(profiles, r, first)


@inline
def insert(profiles: Profiles, r: int, k: int, time: int, value: int) -> None:
    steps = profiles.steps
    # Each step is carried on to the next place. A plain shift would become a call to `memmove`.
    for place in range(k, profiles.last[r] + 1):
        step = steps[unsigned(place)]
        step.time, step.value, time, value = time, value, step.time, step.value
    profiles.last[r] += 1


@inline
def remove(profiles: Profiles, r: int, k: int) -> None:
    steps, place = profiles.steps, unsigned(k)
    while steps[place].time < FAR:
        steps[place].time, steps[place].value = steps[place + 1].time, steps[place + 1].value
        place = unsigned(place + 1)
    profiles.last[r] -= 1
