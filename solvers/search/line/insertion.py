"""The best place for one more job in a partial sequence: the step of NEH and iterated greedy."""

from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel, unsigned
from shopwright.solvers.search.line.iterated_greedy import GreedyWorker, State, next_job, put
from shopwright.solvers.search.term_weights import TermWeights

_WORST = 2**62


class LineArrays(NamedTuple):
    """A flow shop for the kernels. `plain` is the makespan, with waiting and without releases."""

    times: Ints
    releases: Ints
    dues: Ints
    weights: Ints
    terms: TermWeights
    least_lateness: int
    no_wait: bool
    plain: bool


class Scratch(NamedTuple):
    """`heads[k]`: when each machine is free after k jobs. `tails[k]`: its work from job k on.
    `sums[k]` and `lateness[k]`: the first k jobs' part of the objective's sums, and their largest
    lateness."""

    heads: Ints
    tails: Ints
    sums: Ints
    lateness: Ints
    free: Ints


def arrays_of(line: FlowShopInstance) -> LineArrays:
    by_job = line.times, line.releases, line.dues, line.weights
    terms, least = TermWeights.of(line.objective), -max(line.objective.dated.values(), default=0)
    return LineArrays(*by_job, terms, least, line.no_wait, line.is_plain)


def temperature_for(line: FlowShopInstance) -> float:
    """A constant temperature for accepting a sequence, in the scale of the objective."""
    time, weight = float(line.times.mean()), float(line.weights.mean())
    if not line.objective.has_sums:
        return 0.04 * time
    return 0.25 * weight if line.objective.is_count else 0.02 * time * weight * line.jobs


def worker_for(line: FlowShopInstance, temperature: float, seed: int) -> GreedyWorker:
    heads, tails = np.zeros((2, line.jobs + 1, line.machines), np.int64)
    sums, lateness = np.zeros((2, line.jobs + 1), np.int64)
    scratch = Scratch(heads, tails, sums, lateness, np.zeros(line.machines, np.int64))
    advance = partial(_advance, arrays_of(line), scratch, temperature)
    return GreedyWorker(advance, line.jobs, line.size * (3 if line.is_plain else line.jobs), seed)


@kernel
def _advance(line: LineArrays, scratch: Scratch, temperature: float, state: State, n: int) -> None:
    """Make `n` insertions."""
    sequence, rng = state.sequence, state.rng
    for _ in range(n):
        length, moving = next_job(state, temperature)
        job = sequence[length]
        if line.plain:
            place, cost = _best_place_by_tails(line.times, scratch, sequence, length, job, rng)
        else:
            place, cost = _best_place_by_trial(line, scratch, sequence, length, job, rng)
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
def append(line: LineArrays, free: Ints, job: int, total: int, lateness: int) -> tuple[int, int]:
    """Run `job` behind those that `free` stands for. Returns `total` and `lateness` with it."""
    times, end, terms = line.times[job], line.releases[job], line.terms
    if line.no_wait:
        on_the_way = 0
        for i in range(len(free)):
            end = max(end, free[i] - on_the_way)
            on_the_way += times[i]
    for i in range(len(free)):
        end = free[i] = max(end, free[i]) + times[i]
    late, own = end - line.dues[job], terms.total_completion * end
    if late > 0:
        own += terms.total_tardiness * late + terms.total_tardy
    return total + line.weights[job] * own, max(lateness, late)


@inline
def cost_of(line: LineArrays, free: Ints, total: int, lateness: int) -> int:
    """The objective of the jobs that have been appended."""
    terms, end = line.terms, free[unsigned(len(free) - 1)]
    if terms.max_completion | terms.max_lateness:
        total += terms.max_completion * end + terms.max_lateness * lateness
    return total


@inline
def _best_place_by_trial(
    line: LineArrays, scratch: Scratch, sequence: Ints, length: int, job: int, rng: Ints
) -> tuple[int, int]:
    """The place and the cost for any objective: O(n²m), less what a rising cost cuts short."""
    heads, sums, latenesses, free = scratch.heads, scratch.sums, scratch.lateness, scratch.free
    latenesses[0] = line.least_lateness
    for k in range(length):
        for i in range(len(free)):
            heads[k + 1, i] = heads[k, i]
        sums[k + 1], latenesses[k + 1] = append(
            line, heads[k + 1], sequence[k], sums[k], latenesses[k]
        )
    place, best, ties = 0, _WORST, 0
    for k in range(length, -1, -1):
        for i in range(len(free)):
            free[i] = heads[k, i]
        total, lateness = append(line, free, job, sums[k], latenesses[k])
        cost = cost_of(line, free, total, lateness)
        for behind in range(k, length):
            # One more job ahead makes no job end earlier, so the rest costs at least as before.
            if cost + sums[length] - sums[behind] > best:
                cost = _WORST
                break
            total, lateness = append(line, free, sequence[behind], total, lateness)
            cost = cost_of(line, free, total, lateness)
        if cost <= best:
            ties = ties + 1 if cost == best else 1
            if ties == 1 or draw(rng, ties) == 0:
                place, best = k, cost
    return place, best
