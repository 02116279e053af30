"""The best place for one more job in a partial sequence, for iterated greedy.

Each corner of the makespan is a crisp one, so Taillard's acceleration serves every ranking: O(nm).
The dissatisfaction needs each place timed in full: O(n²m).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.fuzzy_flow_shop.instance import FuzzyLine
from shopwright.solvers.search.fuzzy_objective import (
    MAX_DISSATISFACTION,
    Goal,
    Shape,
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
from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel, unsigned
from shopwright.solvers.search.line.iterated_greedy import GreedyWorker, State, next_job, put

_ZERO = (0.0, 0.0, 0.0, 0.0)


class _Sheet(NamedTuple):
    """`heads[k]`: when each machine is free after k jobs. `tails[k]`: its work from job k on.

    The walker counts in whole numbers, of which `grain` make one tick.
    """

    times: Floats
    heads: Floats
    tails: Floats
    free: Floats
    grain: float


def walker_for(line: FuzzyLine, seed: int) -> GreedyWorker:
    scoring, times = line.scoring, line.times.astype(float)
    heads, tails = np.zeros((2, line.jobs + 1, line.machines, 4))
    grain = 4.0 if scoring.is_linear else 2.0**60 / scoring.largest
    sheet = _Sheet(times, heads, tails, np.zeros((line.machines, 4)), grain)
    heat = grain * heat_of(scoring, float(times.mean()))
    heat *= 0.02 * line.jobs if scoring.objective == "total_dissatisfaction" else 0.04
    work = 4 * line.size * (3 if scoring.objective == "makespan" else line.jobs)
    return GreedyWorker(
        partial(_advance, sheet, goal_of(scoring, line.jobs), heat), line.jobs, work, seed
    )


@inline
def append(times: Floats, free: Floats, after: Floats) -> Shape:
    """Run a job behind those that `free` stands for. Fills `after`, and returns the job's end."""
    end = _ZERO
    for i in range(len(free)):
        end = plus(latest(end, shape_of(free[i])), shape_of(times[i]))
        write(after[i], end)
    return end


@kernel
def _advance(sheet: _Sheet, goal: Goal, heat: float, state: State, insertions: int) -> None:
    for _ in range(insertions):
        length, moving = next_job(state, heat)
        if goal.criterion < MAX_DISSATISFACTION:
            place, cost = _best_place_by_tails(sheet, goal, state.sequence, length)
        else:
            place, cost = _best_place_by_trial(sheet, goal, state.sequence, length)
        put(state, place, round(max(cost * sheet.grain, -(2.0**61))), moving)


@inline
def _best_place_by_tails(
    sheet: _Sheet, goal: Goal, sequence: Ints, length: int
) -> tuple[int, float]:
    times, heads, tails, machines = sheet.times, sheet.heads, sheet.tails, len(sheet.free)
    for i in range(machines):
        write(tails[length, i], _ZERO)
    for k in range(length):
        append(times[sequence[k]], heads[k], heads[k + 1])
        back, tail = unsigned(length - 1 - k), _ZERO
        for i in range(machines - 1, -1, -1):
            tail = plus(
                latest(tail, shape_of(tails[back + 1, i])), shape_of(times[sequence[back], i])
            )
            write(tails[back, i], tail)
    place, best, own = 0, np.inf, times[sequence[length]]
    for k in range(length + 1):
        end, makespan = _ZERO, _ZERO
        for i in range(machines):
            end = plus(latest(end, shape_of(heads[k, i])), shape_of(own[i]))
            makespan = latest(makespan, plus(end, shape_of(tails[k, i])))
        cost = rank(goal, makespan)
        if cost < best:
            place, best = k, cost
    return place, best


@inline
def _best_place_by_trial(
    sheet: _Sheet, goal: Goal, sequence: Ints, length: int
) -> tuple[int, float]:
    times, heads, job = sheet.times, sheet.heads, sequence[length]
    place, best, ahead = 0, np.inf, no_cost(goal)
    for k in range(length + 1):
        cost = with_job(goal, ahead, job, append(times[job], heads[k], sheet.free))
        for other in sequence[k:length]:
            cost = with_job(goal, cost, other, append(times[other], sheet.free, sheet.free))
        if cost < best:
            place, best = k, cost
        if k < length:
            ahead = with_job(
                goal, ahead, sequence[k], append(times[sequence[k]], heads[k], heads[k + 1])
            )
    return place, best
