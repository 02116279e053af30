"""Simulated annealing on one list, whose keys are the operations' latest starts.

In that order, work that can wait gives way to work that cannot, so most of a schedule survives a
change. A backward pass renews the keys every so often. A move is decoded only from the first
position that it touches, and given up once it looks worse than Metropolis's rule allows. The moves
sweep along the list, so that few operations are taken out and put back between two of them.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.list_search.arrays import FAR, Project
from shopwright.solvers.job_shop.list_search.decoding import Draft, decode
from shopwright.solvers.job_shop.list_search.moves import Edit, move
from shopwright.solvers.job_shop.list_search.objective import (
    Goal,
    Terms,
    above_ceilings,
    crowding,
    excess_of,
    job_cost,
    job_end,
    overrun,
    values_of,
    weighted,
)
from shopwright.solvers.job_shop.list_search.placement import Plan, has_waited, hold, place
from shopwright.solvers.job_shop.list_search.profiles import Profiles, clear
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import Floats, Ints, copy, draw, inline, kernel, signed

# Operations placed between two backward passes, for each one in the list.
_JUSTIFYING_PERIOD = 12
_SWEEP_WIDTH = 16
_DRAWS_FOR_A_CRITICAL_ONE = 8
_MEMORY = 0.95

CURRENT, BEST, EXCESS = range(3)
_CURSOR, _SINCE_JUSTIFIED = range(2)


class Energy(NamedTuple):
    """What the annealing minimises: the terms by their `guide` factors, and the prices of
    `crowding`, of `excess` and of being `above_ceilings`.

    While a move is decoded, its rise so far is counted by the `running` factors. It is given up if
    that is `margin` too high, or shows no gain `patience` positions after the last one touched. No
    operation looks for a gap more than `look_back` before its start and its key.
    """

    guide: Terms
    running: Terms
    crowding: float
    excess: float
    above_ceilings: float
    temperature: float
    margin: float
    patience: int
    look_back: int


class Chain(NamedTuple):
    """Between two moves the plan that is edited equals the `kept` one. `values` has its `CURRENT`
    energy and its `EXCESS`, and the objective of the `BEST` plan."""

    edit: Edit
    kept: Plan
    best: Plan
    values: Floats
    counters: Ints


def chain_from(draft: Draft) -> Chain:
    """The draft has just been through a forward pass."""
    plan = draft.plan
    edit = Edit(plan, np.argsort(plan.order).astype(np.uint32), np.zeros(2, np.int64), draft.random)
    kept, best = (Plan._make(array.copy() for array in plan) for _ in range(2))
    return Chain(edit, kept, best, np.full(3, np.inf), np.array([0, FAR], np.int64))


@kernel
def anneal(
    project: Project, goal: Goal, energy: Energy, draft: Draft, chain: Chain, work: int, moves: int
) -> int:
    """Until so many operations have been placed or so many moves made. Returns the moves."""
    plan, kept, edit, size = draft.plan, chain.kept, chain.edit, len(draft.plan.order)
    done, placed = -1, signed(0)
    clear(project.resources, draft.profiles, signed(0))
    while done < moves and work > 0:
        first, last = 0, size - 1
        allowed = allowed_rise(draft.random, energy.temperature)
        if done < 0:
            first, allowed = size, np.inf  # The prices may have changed since the last call.
        elif chain.counters[_SINCE_JUSTIFIED] > _JUSTIFYING_PERIOD * size:
            _justify(project, goal, draft, kept)
            chain.counters[_SINCE_JUSTIFIED], work, placed = 0, work - size, size
        else:
            # What a job's absence gains shows only far behind it.
            is_toggled = move(project, edit, _next_operation(project, chain))
            first, last = edit.changed[0], size - 1 if is_toggled else edit.changed[1]
        done, work = done + 1, work - 1
        if done and first > last:
            continue
        _seek(project, draft.profiles, kept, placed, first)
        placed, is_kept = _decode_from(project, energy, draft, kept, first, last, allowed)
        work -= placed - first
        chain.counters[_SINCE_JUSTIFIED] += placed - first
        if placed == size and not is_kept:
            is_kept = _judge(project, goal, energy, draft, chain, allowed)
        if not is_kept:
            _seek(project, draft.profiles, plan, placed, first)
        source, target = (plan, kept) if is_kept else (kept, plan)
        _copy_part(project, source, target, first, placed)
        for p in range(first, last + 1):
            edit.position[plan.order[p]] = p
        placed = placed if is_kept else first
    return done


@inline
def _next_operation(project: Project, chain: Chain) -> int:
    """Near the sweep's cursor. If one is found, it has no slack and has waited for a resource."""
    plan, random, size = chain.kept, chain.edit.random, len(chain.kept.order)
    cursor = chain.counters[_CURSOR] = (chain.counters[_CURSOR] + draw(random, 3)) % size
    for _ in range(1 + draw(random, 2 * _DRAWS_FOR_A_CRITICAL_ONE)):
        i = plan.order[(cursor + draw(random, _SWEEP_WIDTH)) % size]
        if plan.start[i] >= plan.key[i] and has_waited(project, plan, i):
            break
    return int(i)


@inline
def _justify(project: Project, goal: Goal, draft: Draft, kept: Plan) -> None:
    """New keys from a backward pass. The times stay those of the kept plan."""
    plan = draft.plan
    decode(project, goal.counts, draft, signed(1), signed(2), signed(0))
    copy(kept.start, plan.start)
    copy(kept.end, plan.end)
    copy(kept.job_end, plan.job_end)


@inline
def _seek(project: Project, profiles: Profiles, plan: Plan, placed: int, target: int) -> None:
    """The profiles hold the first `placed` operations of the list; make that `target`."""
    if 2 * target < placed:
        clear(project.resources, profiles, signed(0))
        placed = 0
    sign = 1 if target > placed else -1
    for k in range(abs(target - placed)):
        i = plan.order[placed + k if sign > 0 else placed - 1 - k]
        hold(project, profiles, plan, i, sign, signed(0))


@inline
def _decode_from(
    project: Project,
    energy: Energy,
    draft: Draft,
    kept: Plan,
    first: int,
    last: int,
    allowed: float,
) -> tuple[int, bool]:
    """How many operations are placed in the end, and whether the schedule is the kept one.

    `drift` is how far the last few operations without slack have moved.
    """
    plan, rise, drift, is_same = draft.plan, 0.0, 0.0, True
    for p in range(first, len(plan.order)):
        i = plan.order[p]
        floor = max(
            project.operations[i].release, min(kept.start[i], plan.key[i]) - energy.look_back
        )
        tolerated = _tolerated(project, plan, kept, i)
        place(project, draft.profiles, plan, draft.random, i, floor, tolerated, signed(0))
        drift *= _MEMORY
        if plan.start[i] != kept.start[i] or plan.option[i] != kept.option[i]:
            is_same, rise = False, rise + _rise(project, energy, plan, kept, i)
            if max(plan.start[i], kept.start[i]) >= plan.key[i]:
                drift += plan.start[i] - kept.start[i]
        shows_no_gain = p > last + energy.patience and rise >= 0 and drift > -1
        if p >= last and (is_same or shows_no_gain or rise > allowed + energy.margin):
            return p + 1, is_same
    return len(plan.order), False


@inline
def _tolerated(project: Project, plan: Plan, kept: Plan, i: int) -> int:
    """The latest start at which the operation does not look for a better option."""
    if plan.option[i] != kept.option[i]:
        return -FAR if project.options[kept.option[i]].is_left_out else FAR
    return int(plan.key[i] if plan.key[i] != kept.key[i] else max(plan.key[i], kept.start[i]))


@inline
def _rise(project: Project, energy: Energy, plan: Plan, kept: Plan, i: int) -> float:
    """What the operation's new place adds to the energy. Its job's end is brought up to date."""
    cost = project.options[plan.option[i]].cost - project.options[kept.option[i]].cost
    rise = energy.running.total_cost * cost
    rise += energy.excess * (overrun(project, plan, i) - overrun(project, kept, i))
    if project.operations[i].ends_job:
        j = signed(project.operations[i].job)
        rise -= job_cost(energy.running, project.jobs[j], plan.job_end[j])
        plan.job_end[j] = job_end(project, plan, j)
        rise += job_cost(energy.running, project.jobs[j], plan.job_end[j])
    return float(rise)


@inline
def _judge(
    project: Project, goal: Goal, energy: Energy, draft: Draft, chain: Chain, allowed: float
) -> bool:
    """Whether the whole plan that has been decoded is accepted."""
    plan, best = draft.plan, chain.best
    values = values_of(project, goal, draft.profiles, plan)
    excess, above = excess_of(project, plan), above_ceilings(goal, values)
    found = weighted(energy.guide, values) + energy.excess * excess + energy.above_ceilings * above
    if energy.crowding:
        found += energy.crowding * crowding(plan)
    if not excess + above and weighted(goal.own, values) < chain.values[BEST]:
        chain.values[BEST] = weighted(goal.own, values)
        copy(plan.start, best.start)
        copy(plan.option, best.option)
    if found > chain.values[CURRENT] + allowed:
        return False
    chain.values[CURRENT], chain.values[EXCESS] = found, excess + above
    return True


@inline
def _copy_part(project: Project, source: Plan, target: Plan, first: int, last: int) -> None:
    for p in range(first, last):
        i = target.order[p] = source.order[p]
        j = project.operations[i].job
        target.key[i], target.option[i] = source.key[i], source.option[i]
        target.start[i], target.end[i] = source.start[i], source.end[i]
        target.job_end[j] = source.job_end[j]
    copy(source.spare, target.spare)
