"""The best place for one more job in a partial sequence: the step of NEH and iterated greedy.

Places are tried from the back, so that the trial of one overwrites only the prefixes behind it.
Each function returns the place and its cost, and draws lots between equal places.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective.terms import Aggregate
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel, unsigned
from shopwright.solvers.search.line.evaluation import (
    LineArrays,
    Prefixes,
    Tally,
    append,
    arrays_of,
    as_simple,
    cost_of,
    cost_of_all,
    families_of,
    is_simple,
    prefixes_for,
    time_job,
)
from shopwright.solvers.search.line.iterated_greedy import GreedyWorker, State, next_job, put

_WORST = 2**62
_SUITS_TAILS = {"release", "changeovers", "buffers"}


class Scratch(NamedTuple):
    """By position: the least time until all work has ended, from a job's start on each machine
    (`tails`) and from its leaving it (`after`); the makespan that the `releases` from there on
    force; and the `Tally` of the jobs ahead. `trial` is a sequence."""

    tails: Ints
    after: Ints
    releases: Ints
    tallies: Ints
    trial: Ints


class _Best(NamedTuple):
    place: int
    cost: int
    ties: int


def temperature_for(line: FlowShopInstance) -> float:
    """A constant temperature for accepting a sequence, in the scale of the objective."""
    time, weight = float(line.times.mean()), float(line.weights.mean())

    def own(aggregate: Aggregate) -> float:
        if not aggregate.is_weighted:
            return 0.04 * time
        return 0.02 * time * weight * line.jobs if aggregate.quantity.is_time else 0.25 * weight

    return sum(factor * own(aggregate) for aggregate, factor in line.objective.factors.items())


def worker_for(line: FlowShopInstance, temperature: float, seed: int) -> GreedyWorker:
    tails, after = np.zeros((2, line.jobs + 1, line.machines), np.int64)
    releases, trial = np.zeros((2, line.jobs + 1), np.int64)
    scratch = Scratch(tails, after, releases, np.zeros((line.jobs + 1, 3), np.int64), trial)
    tables = prefixes_for(line), scratch, temperature
    if line.is_plain:
        advance, passes = partial(_advance_plain, line.times, *tables), 3
    else:
        by_tails = line.features <= _SUITS_TAILS
        advance = partial(_advance, arrays_of(line), by_tails, *tables)
        passes = 6 + max(line.buffers.values(), default=0) if by_tails else line.jobs
    return GreedyWorker(advance, line.jobs, line.size * passes, seed)


@kernel
def _advance_plain(
    times: Ints, prefixes: Prefixes, scratch: Scratch, temperature: float, state: State, n: int
) -> None:
    """Make `n` insertions."""
    for _ in range(n):
        length, moving = next_job(state, temperature)
        place, cost = _plain_place(times, prefixes, scratch, state.sequence, length, state.rng)
        put(state, place, cost, moving)


@kernel
def _advance(
    line: LineArrays,
    by_tails: bool,
    prefixes: Prefixes,
    scratch: Scratch,
    temperature: float,
    state: State,
    n: int,
) -> None:
    sequence, rng = state.sequence, state.rng
    for _ in range(n):
        length, moving = next_job(state, temperature)
        if by_tails:
            best = _place_by_tails(line, prefixes, scratch, sequence, length, rng)
        elif is_simple(line):
            best = _place_by_trial(
                as_simple(line), prefixes, scratch.tallies, sequence, length, rng
            )
        elif line.has_no_idle:
            best = _place_from_nothing(line, prefixes, scratch.trial, sequence, length, rng)
        else:
            best = _place_by_trial(line, prefixes, scratch.tallies, sequence, length, rng)
        put(state, best.place, best.cost, moving)


@inline
def _better(best: _Best, place: int, cost: int, rng: Ints) -> _Best:
    if cost != best.cost:
        return _Best(place, cost, 1) if cost < best.cost else best
    return _Best(place if draw(rng, best.ties + 1) == 0 else best.place, cost, best.ties + 1)


@inline
def _plain_place(
    times: Ints, prefixes: Prefixes, scratch: Scratch, sequence: Ints, length: int, rng: Ints
) -> tuple[int, int]:
    """The plain makespan, from all heads and tails at once: O(nm) (Taillard 1990)."""
    heads, tails, machines = prefixes.free, scratch.tails, times.shape[1]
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
    place, best, ties, own = 0, _WORST, 0, times[sequence[length]]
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
def _place_by_tails(
    line: LineArrays, prefixes: Prefixes, scratch: Scratch, sequence: Ints, length: int, rng: Ints
) -> _Best:
    """The same with releases, changeovers and buffers: O(n) times the machines and their places.

    The longest path runs through the new job, passes it by way of a full buffer, or begins at a
    release behind it.
    """
    job, best, machines = sequence[length], _Best(0, _WORST, 0), line.times.shape[1]
    for k in range(length):
        time_job(line, prefixes, k, sequence[k - 1], sequence[k])
    _fill_tails(line, scratch, sequence, length)
    for k in range(length, -1, -1):
        makespan, _ = time_job(line, prefixes, k, sequence[k - 1], job)
        if k < length:
            makespan = max(makespan, scratch.releases[k])
            free, tails = prefixes.free[k + 1], scratch.tails[k]
            changeovers = line.changeovers[families_of(line, job, sequence[k])]
            for i in range(machines):
                makespan = max(makespan, free[i] + changeovers[i] + tails[i])
        for i in range(machines - 1 if line.has_buffers and makespan <= best.cost else 0):
            places = line.buffers[i]
            for held in range(max(k, places - 1), min(k + places, length)):
                has_room = prefixes.starts[held + 1 - places, i + 1]
                makespan = max(makespan, has_room + scratch.after[held, i])
        best = _better(best, k, makespan, rng)
    return best


@inline
def _fill_tails(line: LineArrays, scratch: Scratch, sequence: Ints, length: int) -> None:
    tails, after, machines = scratch.tails, scratch.after, line.times.shape[1]
    scratch.releases[length] = 0
    for back in range(length):
        k = unsigned(length - 1 - back)
        times, tail = line.times[sequence[k]], 0
        changeovers = line.changeovers[families_of(line, sequence[k], sequence[k + 1])]
        for i in range(machines):
            after[k, i] = changeovers[i] + tails[k + 1, i] if back else 0
        for up in range(machines):
            i = unsigned(machines - 1 - up)
            tail = max(tail, after[k, i]) + times[i]
            if line.has_buffers and i and line.buffers[unsigned(i - 1)] <= back:
                tail = max(
                    tail, after[unsigned(k + line.buffers[unsigned(i - 1)]), unsigned(i - 1)]
                )
            tails[k, i] = tail
        scratch.releases[k] = max(scratch.releases[k + 1], line.releases[sequence[k]] + tail)


@inline
def _place_by_trial(
    line: LineArrays, prefixes: Prefixes, tallies: Ints, sequence: Ints, length: int, rng: Ints
) -> _Best:
    """Any objective: O(n²m), less what a rising cost cuts short."""
    job, best, tally = sequence[length], _Best(0, _WORST, 0), Tally(0, line.least_lateness, 0)
    for k in range(length + 1):
        tallies[k, 0], tallies[k, 1], tallies[k, 2] = tally
        if k < length:
            tally = append(line, prefixes, k, sequence[k - 1], sequence[k], tally)
    for k in range(length, -1, -1):
        tally = Tally(tallies[k, 0], tallies[k, 1], tallies[k, 2])
        tally = append(line, prefixes, k, sequence[k - 1], job, tally)
        cost, previous = cost_of(line, prefixes, k + 1, tally), job
        for behind in range(k, length):
            # One more job ahead makes no job end earlier, unless it saves a changeover, so the
            # rest is taken to cost at least as before.
            is_comparable = best.cost < line.inadmissible and not (
                line.has_changeovers and behind == k
            )
            rest = tallies[length, 0] - tallies[behind, 0] if is_comparable else 0
            if cost + rest > best.cost:
                cost = _WORST
                break
            tally = append(line, prefixes, behind + 1, previous, sequence[behind], tally)
            cost, previous = cost_of(line, prefixes, behind + 2, tally), sequence[behind]
        best = _better(best, k, cost, rng)
    return best


@inline
def _place_from_nothing(
    line: LineArrays, prefixes: Prefixes, trial: Ints, sequence: Ints, length: int, rng: Ints
) -> _Best:
    """With `no_idle` a job also puts off those ahead of it, so no prefix can be kept. O(n²m)."""
    best = _Best(0, _WORST, 0)
    for k in range(length + 1):
        trial[k] = sequence[k]
    for k in range(length, -1, -1):
        best = _better(best, k, cost_of_all(line, prefixes, trial, length + 1), rng)
        if k:
            trial[k - 1], trial[k] = trial[k], trial[k - 1]
    return best
