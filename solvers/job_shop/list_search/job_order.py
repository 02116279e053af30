"""A first order of the jobs, from a model of the shop that has only loads.

Each resource works off the jobs' loads in their order without a pause. A job ends once every
resource has got through it, and the rest of its route is done. Moving a job changes only the ends
of those that it passes, so annealing soon settles which jobs to put off in an overloaded shop. On
real schedules that takes long, because the gain shows only after many small repairs.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.list_search.arrays import Records
from shopwright.solvers.job_shop.list_search.objective import Terms, job_cost
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import Floats, Indices, Ints, draw, inline, kernel

VISIT = np.dtype([("resource", np.int64), ("load", float), ("rest", float), ("done", float)])
"""A job's `load` on a resource is `done` at some time, and the job ends `rest` after that."""

_FARTHEST = 150


class Loads(NamedTuple):
    """Job `j` has `visits[at[j]:at[j + 1]]`, and cannot end before `earliest[j]`. Jobs of one
    `chain` are linked by precedences, and keep their order."""

    at: Indices
    visits: Records
    earliest: Floats
    chain: Indices


class JobOrder(NamedTuple):
    """`end` is by job. `load` and `done` are by resource, for the job that is being moved."""

    order: Indices
    end: Floats
    load: Floats
    done: Floats
    random: Ints


@kernel
def reorder(
    jobs: Records, factors: Terms, loads: Loads, state: JobOrder, temperature: float, moves: int
) -> None:
    """Each move takes a job to the best place in one direction, with noise on each place's cost."""
    order, size = state.order, len(state.order)
    _work_off(loads, state)
    for _ in range(moves):
        p, step = draw(state.random, size), 2 * draw(state.random, 2) - 1
        j, reach = order[p], min(1 + draw(state.random, _FARTHEST), p if step < 0 else size - 1 - p)
        _take_up(loads, state, j, 1)
        least = job_cost(factors, jobs[j], int(state.end[j]))
        least, others, best = least + allowed_rise(state.random, temperature), 0.0, 0
        for distance in range(1, reach + 1):
            other = order[p + step * distance]
            if loads.chain[other] == loads.chain[j]:
                break
            others -= job_cost(factors, jobs[other], int(state.end[other]))
            others += job_cost(factors, jobs[other], int(_passed(loads, state, other, step, False)))
            cost = others + job_cost(factors, jobs[j], int(_own_end(loads, state, j, False)))
            if cost < least:
                least, best = cost, distance
        _take_up(loads, state, j, 1)
        for q in range(p, p + step * best, step):
            other = order[q] = order[q + step]
            state.end[other] = _passed(loads, state, other, step, True)
        order[p + step * best], state.end[j] = j, _own_end(loads, state, j, True)
        _take_up(loads, state, j, 0)


@inline
def _work_off(loads: Loads, state: JobOrder) -> None:
    state.done[:] = 0
    for j in state.order:
        for visit in loads.visits[loads.at[j] : loads.at[j + 1]]:
            state.done[visit.resource] += visit.load
        state.end[j] = _own_end(loads, state, j, True)


@inline
def _take_up(loads: Loads, state: JobOrder, j: int, share: int) -> None:
    for v in range(loads.at[j], loads.at[j + 1]):
        visit = loads.visits[v]
        state.load[visit.resource], state.done[visit.resource] = share * visit.load, visit.done


@inline
def _passed(loads: Loads, state: JobOrder, other: int, step: int, is_final: bool) -> float:
    """The other job's end once the moving one has passed it."""
    end = loads.earliest[other]
    for v in range(loads.at[other], loads.at[other + 1]):
        visit = loads.visits[v]
        done = visit.done - step * state.load[visit.resource]
        state.done[visit.resource] += step * visit.load
        end, visit.done = max(end, done + visit.rest), done if is_final else visit.done
    return float(end)


@inline
def _own_end(loads: Loads, state: JobOrder, j: int, is_final: bool) -> float:
    end = loads.earliest[j]
    for v in range(loads.at[j], loads.at[j + 1]):
        visit = loads.visits[v]
        done = state.done[visit.resource]
        end, visit.done = max(end, done + visit.rest), done if is_final else visit.done
    return float(end)
