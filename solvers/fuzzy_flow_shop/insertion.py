"""The best place for one more job in a partial sequence, for iterated greedy.

Each corner of the makespan is a crisp one, so Taillard's acceleration serves every ranking: O(nm).
The dissatisfaction needs each place timed in full: O(n²m).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance
from shopwright.solvers.search import fuzzy
from shopwright.solvers.search.fuzzy import Criterion, Trapezoid
from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel, unsigned
from shopwright.solvers.search.line.iterated_greedy import GreedyWorker, State, next_job, put

_ZERO = (0.0, 0.0, 0.0, 0.0)


class _Arrays(NamedTuple):
    """`heads[k]`: when each machine is free after k jobs. `tails[k]`: its work from job k on.

    Iterated greedy counts costs in whole numbers, of which `per_tick` make one tick.
    """

    times: Floats
    heads: Floats
    tails: Floats
    free: Floats
    per_tick: float


def greedy_worker(line: FuzzyFlowShopInstance, seed: int) -> GreedyWorker:
    scoring, times = line.scoring, line.times.astype(float)
    heads, tails = np.zeros((2, line.jobs + 1, line.machines, 4))
    per_tick = 4.0 if scoring.is_linear else 2.0**60 / scoring.largest
    arrays = _Arrays(times, heads, tails, np.zeros((line.machines, 4)), per_tick)
    temperature = per_tick * fuzzy.typical_change(scoring, float(times.mean()))
    temperature *= 0.02 * line.jobs if scoring.objective == "total_dissatisfaction" else 0.04
    work = 4 * line.size * (3 if scoring.objective == "makespan" else line.jobs)
    return GreedyWorker(
        partial(_advance, arrays, fuzzy.criterion_of(scoring, line.jobs), temperature),
        line.jobs,
        work,
        seed,
    )


@inline
def append(times: Floats, free: Floats, after: Floats) -> Trapezoid:
    """Run a job behind those that `free` stands for. Fills `after`, and returns the job's end."""
    end = _ZERO
    for i in range(len(free)):
        end = fuzzy.plus(fuzzy.latest(end, fuzzy.trapezoid(free[i])), fuzzy.trapezoid(times[i]))
        fuzzy.write(after[i], end)
    return end


@kernel
def _advance(
    arrays: _Arrays, criterion: Criterion, temperature: float, state: State, insertions: int
) -> None:
    for _ in range(insertions):
        length, moving = next_job(state, temperature)
        if criterion.kind < fuzzy.MAX_DISSATISFACTION:
            place, cost = _best_place_by_tails(arrays, criterion, state.sequence, length)
        else:
            place, cost = _best_place_by_trial(arrays, criterion, state.sequence, length)
        put(state, place, round(max(cost * arrays.per_tick, -(2.0**61))), moving)


@inline
def _best_place_by_tails(
    arrays: _Arrays, criterion: Criterion, sequence: Ints, length: int
) -> tuple[int, float]:
    times, heads, tails, machines = arrays.times, arrays.heads, arrays.tails, len(arrays.free)
    for i in range(machines):
        fuzzy.write(tails[length, i], _ZERO)
    for k in range(length):
        append(times[sequence[k]], heads[k], heads[k + 1])
        back, tail = unsigned(length - 1 - k), _ZERO
        for i in range(machines - 1, -1, -1):
            tail = fuzzy.plus(
                fuzzy.latest(tail, fuzzy.trapezoid(tails[back + 1, i])),
                fuzzy.trapezoid(times[sequence[back], i]),
            )
            fuzzy.write(tails[back, i], tail)
    place, best, own = 0, np.inf, times[sequence[length]]
    for k in range(length + 1):
        end, makespan = _ZERO, _ZERO
        for i in range(machines):
            end = fuzzy.plus(
                fuzzy.latest(end, fuzzy.trapezoid(heads[k, i])), fuzzy.trapezoid(own[i])
            )
            makespan = fuzzy.latest(makespan, fuzzy.plus(end, fuzzy.trapezoid(tails[k, i])))
        cost = fuzzy.rank(criterion, makespan)
        if cost < best:
            place, best = k, cost
    return place, best


@inline
def _best_place_by_trial(
    arrays: _Arrays, criterion: Criterion, sequence: Ints, length: int
) -> tuple[int, float]:
    times, heads, job = arrays.times, arrays.heads, sequence[length]
    place, best, ahead = 0, np.inf, fuzzy.no_cost(criterion)
    for k in range(length + 1):
        cost = fuzzy.with_job(criterion, ahead, job, append(times[job], heads[k], arrays.free))
        for other in sequence[k:length]:
            cost = fuzzy.with_job(
                criterion, cost, other, append(times[other], arrays.free, arrays.free)
            )
        if cost < best:
            place, best = k, cost
        if k < length:
            ahead = fuzzy.with_job(
                criterion, ahead, sequence[k], append(times[sequence[k]], heads[k], heads[k + 1])
            )
    return place, best
