"""The fuzzy job shop as the baselines see it. A block is critical if it is at any corner."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.fuzzy_job_shop.instance import FuzzyJobShopInstance, FuzzySchedule
from shopwright.solvers.search import fuzzy
from shopwright.solvers.search.baselines.driver import BaselineProblem, ask, tell
from shopwright.solvers.search.baselines.preference_lists import decode
from shopwright.solvers.search.baselines.problems import shop_problem
from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.fuzzy import Criterion
from shopwright.solvers.search.kernels import Floats, Indices, draw, inline, kernel
from shopwright.solvers.search.shop.routing import NONE, indices

_TEMPERATURE = {"makespan": 0.7, "max_dissatisfaction": 0.4, "total_dissatisfaction": 1.8}


class _Arrays(NamedTuple):
    """`times` has a row for each option, `end` for each node, and `finish` for each job."""

    times: Floats
    lasts: Indices
    end: Floats
    finish: Floats
    before: Indices
    last: Indices


def problem(shop: FuzzyJobShopInstance, by_lists: bool = False) -> BaselineProblem[FuzzySchedule]:
    times = np.array([time for own in shop.times for time in own.values()], float)
    criterion, nodes, jobs = (
        fuzzy.criterion_of(shop.scoring, len(shop.job_names)),
        shop.size + 1,
        len(shop.job_names),
    )
    lasts = indices([i + 1 for own in shop.lasts for i in own])

    def for_one_worker(space: SearchSpace) -> Callable[[State, int], None]:
        before, last = indices([0] * nodes), indices([0] * len(shop.machine_names))
        arrays = _Arrays(times, lasts, np.zeros((nodes, 4)), np.zeros((jobs, 4)), before, last)
        return partial(_advance, arrays, criterion, space)

    return shop_problem(
        shop.expected_shop,
        for_one_worker,
        shop.evaluate,
        decisions_of=lambda plan: (plan.order, plan.machines),
        temperature=_TEMPERATURE[shop.scoring.objective]
        * fuzzy.typical_change(shop.scoring, float(times.mean())),
        unit=shop.scoring.scale.ticks_per_unit,
        # Ending early costs too, and no critical path shows how to mend that.
        anywhere=shop.scoring.objective != "makespan",
        by_lists=by_lists,
    )


@kernel
def _advance(
    arrays: _Arrays, criterion: Criterion, space: SearchSpace, state: State, count: int
) -> None:
    for _ in range(count):
        if not ask(space, state):
            return
        if space.by_lists:
            decode(space, state)
        _time(arrays, space, state.decoding.turns, state.trial.option)
        if tell(space, state, _cost(arrays, criterion, space)):
            for v in range(len(state.critical)):
                state.critical[v] = state.waits_for[v] = 0
            for corner in range(4):
                _mark_path(arrays, space, state, corner)


@inline
def _time(arrays: _Arrays, space: SearchSpace, order: Indices, option: Indices) -> None:
    arcs, end = space.routing.before, arrays.end
    for machine in range(len(arrays.last)):
        arrays.last[machine] = NONE
    for v in order:
        machine = space.routing.option_machine[option[v]]
        arrays.before[v], arrays.last[machine] = arrays.last[machine], v
        start = fuzzy.latest(
            fuzzy.trapezoid(end[arcs.first[v]]), fuzzy.trapezoid(end[arrays.before[v]])
        )
        if arcs.branching:
            for u in arcs.more[arcs.at[v] : arcs.at[v + 1]]:
                start = fuzzy.latest(start, fuzzy.trapezoid(end[u]))
        fuzzy.write(end[v], fuzzy.plus(start, fuzzy.trapezoid(arrays.times[option[v]])))


@inline
def _cost(arrays: _Arrays, criterion: Criterion, space: SearchSpace) -> float:
    makespan, cost = (0.0, 0.0, 0.0, 0.0), fuzzy.no_cost(criterion)
    if criterion.kind < fuzzy.MAX_DISSATISFACTION:
        for v in arrays.lasts:
            makespan = fuzzy.latest(makespan, fuzzy.trapezoid(arrays.end[v]))
        return fuzzy.rank(criterion, makespan)
    for j in range(len(arrays.finish)):
        fuzzy.write(arrays.finish[j], makespan)
    for v in arrays.lasts:
        finish = arrays.finish[space.job[v]]
        fuzzy.write(finish, fuzzy.latest(fuzzy.trapezoid(finish), fuzzy.trapezoid(arrays.end[v])))
    for j in range(len(arrays.finish)):
        cost = fuzzy.with_job(criterion, cost, j, fuzzy.trapezoid(arrays.finish[j]))
    return cost


@inline
def _mark_path(arrays: _Arrays, space: SearchSpace, state: State, corner: int) -> None:
    arcs, end, v = (
        space.routing.before,
        arrays.end,
        arrays.lasts[draw(state.rng, len(arrays.lasts))],
    )
    for u in arrays.lasts:
        if end[u, corner] > end[v, corner]:
            v = u
    while v != NONE:
        state.critical[v], cause = 1, arcs.first[v]
        for u in arcs.more[arcs.at[v] : arcs.at[v + 1]]:
            if end[u, corner] > end[cause, corner]:
                cause = u
        if end[arrays.before[v], corner] > end[cause, corner]:
            cause = state.waits_for[v] = arrays.before[v]
        v = cause
