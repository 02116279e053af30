"""The fuzzy job shop as a subject of the baselines. A block is critical if it is at any corner."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.fuzzy_job_shop.instance import FuzzyShop, Turns
from shopwright.solvers.search.baselines.driver import Subject, ask, tell
from shopwright.solvers.search.baselines.state import Space, State
from shopwright.solvers.search.baselines.subjects import shop_subject
from shopwright.solvers.search.fuzzy_objective import (
    MAX_DISSATISFACTION,
    Goal,
    goal_of,
    heat_of,
    latest,
    no_cost,
    plus,
    rank,
    shape_of,
    with_job,
    write,
)
from shopwright.solvers.search.kernels import Floats, Indices, draw, inline, kernel
from shopwright.solvers.search.shop.routing import NONE, indices

_HEAT = {"makespan": 0.7, "max_dissatisfaction": 0.4, "total_dissatisfaction": 1.8}


class _Sheet(NamedTuple):
    """`times` has a row for each option, `end` for each node, and `finish` for each job."""

    times: Floats
    lasts: Indices
    end: Floats
    finish: Floats
    before: Indices
    last: Indices


def subject(shop: FuzzyShop) -> Subject[Turns]:
    times = np.array([time for own in shop.times for time in own.values()], float)
    goal, nodes, jobs = (
        goal_of(shop.scoring, len(shop.job_names)),
        shop.size + 1,
        len(shop.job_names),
    )
    lasts = indices([i + 1 for own in shop.lasts for i in own])

    def for_one_worker(space: Space) -> Callable[[State, int], None]:
        before, last = indices([0] * nodes), indices([0] * len(shop.machine_names))
        sheet = _Sheet(times, lasts, np.zeros((nodes, 4)), np.zeros((jobs, 4)), before, last)
        return partial(_advance, sheet, goal, space)

    return shop_subject(
        shop.expected_shop,
        for_one_worker,
        shop.evaluate,
        decisions_of=lambda plan: (plan.order, plan.machines),
        heat=_HEAT[shop.scoring.objective] * heat_of(shop.scoring, float(times.mean())),
        # Ending early costs too, and no critical path shows how to mend that.
        anywhere=shop.scoring.objective != "makespan",
    )


@kernel
def _advance(sheet: _Sheet, goal: Goal, space: Space, state: State, count: int) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        _time(sheet, space, state.trial.order, state.trial.option)
        if tell(space, state, _cost(sheet, goal, space)):
            for v in range(len(state.critical)):
                state.critical[v] = state.waits_for[v] = 0
            for corner in range(4):
                _mark_path(sheet, space, state, corner)


@inline
def _time(sheet: _Sheet, space: Space, order: Indices, option: Indices) -> None:
    arcs, end = space.routing.before, sheet.end
    for machine in range(len(sheet.last)):
        sheet.last[machine] = NONE
    for v in order:
        machine = space.routing.option_machine[option[v]]
        sheet.before[v], sheet.last[machine] = sheet.last[machine], v
        start = latest(shape_of(end[arcs.first[v]]), shape_of(end[sheet.before[v]]))
        if arcs.branching:
            for u in arcs.more[arcs.at[v] : arcs.at[v + 1]]:
                start = latest(start, shape_of(end[u]))
        write(end[v], plus(start, shape_of(sheet.times[option[v]])))


@inline
def _cost(sheet: _Sheet, goal: Goal, space: Space) -> float:
    makespan, cost = (0.0, 0.0, 0.0, 0.0), no_cost(goal)
    if goal.criterion < MAX_DISSATISFACTION:
        for v in sheet.lasts:
            makespan = latest(makespan, shape_of(sheet.end[v]))
        return rank(goal, makespan)
    for j in range(len(sheet.finish)):
        write(sheet.finish[j], makespan)
    for v in sheet.lasts:
        finish = sheet.finish[space.job[v]]
        write(finish, latest(shape_of(finish), shape_of(sheet.end[v])))
    for j in range(len(sheet.finish)):
        cost = with_job(goal, cost, j, shape_of(sheet.finish[j]))
    return cost


@inline
def _mark_path(sheet: _Sheet, space: Space, state: State, corner: int) -> None:
    arcs, end, v = space.routing.before, sheet.end, sheet.lasts[draw(state.rng, len(sheet.lasts))]
    for u in sheet.lasts:
        if end[u, corner] > end[v, corner]:
            v = u
    while v != NONE:
        state.critical[v], cause = 1, arcs.first[v]
        for u in arcs.more[arcs.at[v] : arcs.at[v + 1]]:
            if end[u, corner] > end[cause, corner]:
                cause = u
        if end[sheet.before[v], corner] > end[cause, corner]:
            cause = state.waits_for[v] = sheet.before[v]
        v = cause
