"""The best place for one more job in a partial sequence: the step of NEH and iterated greedy."""

from functools import partial
from typing import NamedTuple, get_args

import numpy as np

from shopwright.models.core.objectives import Objective
from shopwright.models.flow_shop.instance import Line
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel, unsigned
from shopwright.solvers.search.line.iterated_greedy import State, Walker, next_job, put

MAKESPAN, MAX_LATENESS, TOTAL_TARDINESS, TARDY_JOBS, TOTAL_COMPLETION = range(5)
_WORST = 2**62


class Jobs(NamedTuple):
    """A flow shop for the kernels. `plain` is the makespan, with waiting and without releases."""

    times: Ints
    releases: Ints
    dues: Ints
    weights: Ints
    objective: int
    no_wait: bool
    plain: bool


class Scratch(NamedTuple):
    """`heads[k]`: when each machine is free after k jobs. `tails[k]`: its work from job k on."""

    heads: Ints
    tails: Ints
    costs: Ints
    free: Ints


def _scratch_for(jobs: Jobs) -> Scratch:
    count, machines = jobs.times.shape
    heads, tails = (np.zeros((count + 1, machines), np.int64) for _ in range(2))
    return Scratch(heads, tails, np.zeros(count + 1, np.int64), np.zeros(machines, np.int64))


def walker_for(jobs: Jobs, heat: float, seed: int) -> Walker:
    count = len(jobs.times)
    work = jobs.times.size * (3 if jobs.plain else count)
    return Walker(partial(_advance, jobs, _scratch_for(jobs), heat), count, work, seed)


def jobs_of(line: Line) -> Jobs:
    objective = get_args(Objective).index(line.objective)
    return Jobs(
        line.times, line.releases, line.dues, line.weights, objective, line.no_wait, line.is_plain
    )


def heat_for(line: Line) -> float:
    time, weight = float(line.times.mean()), float(line.weights.mean())
    return {
        "makespan": 0.04 * time,
        "max_lateness": 0.04 * time,
        "tardy_jobs": 0.25 * weight,
    }.get(line.objective, 0.02 * time * weight * line.jobs)


def walker_for_line(line: Line, seed: int) -> Walker:
    return walker_for(jobs_of(line), heat_for(line), seed)


@inline
def no_cost(jobs: Jobs) -> int:
    return -_WORST if jobs.objective == MAX_LATENESS else 0


@kernel
def _advance(jobs: Jobs, scratch: Scratch, heat: float, state: State, insertions: int) -> None:
    sequence, rng = state.sequence, state.rng
    for _ in range(insertions):
        length, moving = next_job(state, heat)
        job = sequence[length]
        if jobs.plain:
            place, cost = _best_place_by_tails(jobs.times, scratch, sequence, length, job, rng)
        else:
            place, cost = _best_place_by_trial(jobs, scratch, sequence, length, job, rng)
        put(state, place, cost, moving)


@inline
def _best_place_by_tails(
    times: Ints, scratch: Scratch, sequence: Ints, length: int, job: int, rng: Ints
) -> tuple[int, int]:
    """The place and the makespan, from all heads and tails at once: O(nm) (Taillard 1990)."""
    heads, tails, machines = scratch.heads, scratch.tails, times.shape[1]
    for i in range(machines):
        tails[length, i] = 0
    for k in range(length):
        back = unsigned(length - 1 - k)
        ahead, behind = times[sequence[k]], times[sequence[back]]
        head = tail = 0
        # Two chains in one loop, since each step of a chain has to wait for the last.
        for i in range(machines):
            head = heads[k + 1, i] = max(head, heads[k, i]) + ahead[i]
            down = unsigned(machines - 1 - i)
            tail = tails[back, down] = max(tail, tails[back + 1, down]) + behind[down]
    place, best, ties, own = 0, _WORST, 0, times[job]
    for k in range(length + 1):
        end = makespan = 0
        for i in range(machines):
            end = max(end, heads[k, i]) + own[i]
            makespan = max(makespan, end + tails[k, i])
            if makespan > best:
                break
        if makespan <= best:
            ties = ties + 1 if makespan == best else 1
            if ties == 1 or draw(rng, ties) == 0:
                place, best = k, makespan
    return place, best


@inline
def append(jobs: Jobs, free: Ints, job: int, cost: int) -> int:
    """Run `job` behind those that `free` stands for, and return the cost with it."""
    times, end = jobs.times[job], jobs.releases[job]
    if jobs.no_wait:
        on_the_way = 0
        for i in range(len(free)):
            end = max(end, free[i] - on_the_way)
            on_the_way += times[i]
    for i in range(len(free)):
        end = free[i] = max(end, free[i]) + times[i]
    late = end - jobs.dues[job]
    if jobs.objective == MAKESPAN:
        return int(end)
    if jobs.objective == MAX_LATENESS:
        return int(max(cost, late))
    if jobs.objective == TOTAL_COMPLETION:
        return int(cost + jobs.weights[job] * end)
    if late <= 0:
        return cost
    return int(cost + jobs.weights[job] * (late if jobs.objective == TOTAL_TARDINESS else 1))


@inline
def _best_place_by_trial(
    jobs: Jobs, scratch: Scratch, sequence: Ints, length: int, job: int, rng: Ints
) -> tuple[int, int]:
    """The place and the cost for any objective: O(n²m), less what a rising cost cuts short."""
    heads, costs, free = scratch.heads, scratch.costs, scratch.free
    costs[0] = no_cost(jobs)
    for k in range(length):
        for i in range(len(free)):
            heads[k + 1, i] = heads[k, i]
        costs[k + 1] = append(jobs, heads[k + 1], sequence[k], costs[k])
    place, best, ties = 0, _WORST, 0
    for k in range(length, -1, -1):
        for i in range(len(free)):
            free[i] = heads[k, i]
        cost = append(jobs, free, job, costs[k])
        for behind in range(k, length):
            # One more job ahead makes no job end earlier, so the rest costs at least as before.
            rest = costs[length] - costs[behind] if jobs.objective >= TOTAL_TARDINESS else 0
            if cost + rest > best:
                cost = _WORST
                break
            cost = append(jobs, free, sequence[behind], cost)
        if cost <= best:
            ties = ties + 1 if cost == best else 1
            if ties == 1 or draw(rng, ties) == 0:
                place, best = k, cost
    return place, best
