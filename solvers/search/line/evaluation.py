"""A sequence's times and cost in the kernels, worked out one position after another.

A sequence that misses a deadline or exceeds a ceiling costs more than any other, and the more the
further it is off, so a search that starts among those is led to the admissible ones.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Ints, inline, unsigned
from shopwright.solvers.search.term_weights import LineTermWeights


class LineArrays(NamedTuple):
    """A flow shop for the kernels. An unlimited buffer has more places than there are jobs.

    A row of `ceilings` has a level's `LineTermWeights`, and then the most that it may be.
    """

    times: Ints
    releases: Ints
    dues: Ints
    weights: Ints
    deadlines: Ints
    families: Ints
    changeovers: Ints
    buffers: Ints
    no_idle: Ints
    terms: LineTermWeights
    ceilings: Ints
    least_lateness: int
    inadmissible: int
    no_wait: bool
    has_changeovers: bool
    has_buffers: bool
    has_no_idle: bool
    has_limits: bool


class Prefixes(NamedTuple):
    """Row `k` describes the first `k` jobs: when each machine is `free` after them; and in
    `limited`, their part of each ceiling's sums and then by how much they miss deadlines. The rest
    is by position: `starts` only for buffers, and `ends` and `setups` only for `no_idle`."""

    free: Ints
    limited: Ints
    starts: Ints
    ends: Ints
    setups: Ints


class Tally(NamedTuple):
    """Of the jobs so far: their part of the objective's sums, largest lateness, and last end."""

    total: int
    lateness: int
    end: int


def arrays_of(line: FlowShopInstance) -> LineArrays:
    objective, changeovers, machines = line.objective, line.changeovers, range(line.machines)
    ceilings = [(*LineTermWeights.of(level), most) for level, most in objective.ceilings]
    return LineArrays(
        line.times,
        line.releases,
        line.dues,
        line.weights,
        deadlines=line.latest_ends,
        families=changeovers.families if changeovers else np.zeros(line.jobs, np.int64),
        changeovers=changeovers.times if changeovers else np.zeros((1, 1, line.machines), np.int64),
        buffers=np.array([line.buffers.get(i, line.jobs + 1) for i in machines], np.int64),
        no_idle=np.isin(machines, line.no_idle).astype(np.int64),
        terms=LineTermWeights.of(objective),
        ceilings=np.array(ceilings, np.int64).reshape(-1, len(LineTermWeights._fields) + 1),
        least_lateness=-max(objective.dated.values(), default=0),
        inadmissible=objective.worst(line.horizon, machines=1) + 1,
        no_wait=line.no_wait,
        has_changeovers=bool(changeovers),
        has_buffers=bool(line.buffers),
        has_no_idle=bool(line.no_idle),
        has_limits=line.has_limits,
    )


def prefixes_for(line: FlowShopInstance) -> Prefixes:
    free, starts = np.zeros((2, line.jobs + 1, line.machines), np.int64)
    ends, setups = np.zeros((2, line.jobs), np.int64)
    limited = np.zeros((line.jobs + 1, len(line.objective.ceilings) + 1), np.int64)
    return Prefixes(free, limited, starts, ends, setups)


@inline
def is_simple(line: LineArrays) -> bool:
    return not (line.has_changeovers or line.has_buffers or line.has_no_idle or line.has_limits)


@inline
def as_simple(line: LineArrays) -> LineArrays:
    """The same line with those flags as constants. Code that is inlined for it drops their tests,
    and with few machines is then twice as fast."""
    return LineArrays(*line[:-4], False, False, False, False)


@inline
def families_of(line: LineArrays, previous: int, job: int) -> tuple[int, int]:
    """The index of their changeovers."""
    return unsigned(line.families[previous]), unsigned(line.families[job])


@inline
def time_job(
    line: LineArrays, prefixes: Prefixes, k: int, previous: int, job: int
) -> tuple[int, int]:
    """Run `job` at position `k`, after `previous`. Returns its end and its changeovers. O(m)."""
    times, end, setup = line.times[unsigned(job)], line.releases[unsigned(job)], 0
    ready, free = prefixes.free[unsigned(k)], prefixes.free[unsigned(k + 1)]
    if line.has_changeovers and k:
        changeovers = line.changeovers[families_of(line, previous, job)]
        for i in range(len(free)):
            free[i] = ready[i] + changeovers[i]
            setup += changeovers[i]
        ready = free
    if line.no_wait:
        on_the_way = 0
        for i in range(len(free)):
            end = max(end, ready[i] - on_the_way)
            on_the_way += times[i]
    for i in range(len(free)):
        end = free[i] = max(end, ready[i]) + times[i]
    if line.has_buffers:
        starts = prefixes.starts
        for i in range(len(free) - 1):
            starts[k, i + 1] = free[i + 1] - times[i + 1]
            if line.buffers[i] <= k:
                free[i] = max(free[i], starts[unsigned(k - line.buffers[i]), i + 1])
    return end, setup


@inline
def append(
    line: LineArrays, prefixes: Prefixes, k: int, previous: int, job: int, tally: Tally
) -> Tally:
    end, setup = time_job(line, prefixes, k, previous, job)
    return _counted(line, prefixes, k, job, end, setup, tally)


@inline
def cost_of(line: LineArrays, prefixes: Prefixes, count: int, tally: Tally) -> int:
    """Of the first `count` jobs. It never falls when a job is appended."""
    if line.has_limits:
        limited = prefixes.limited[count]
        excess = limited[len(line.ceilings)]
        for level in range(len(line.ceilings)):
            value = limited[level] + _maxima(_weights_of(line.ceilings[level]), tally)
            excess += max(0, value - line.ceilings[level, -1])
        if excess:
            return int(line.inadmissible + excess)
    return tally.total + _maxima(line.terms, tally)


@inline
def cost_of_all(line: LineArrays, prefixes: Prefixes, sequence: Ints, count: int) -> int:
    """Of `sequence[:count]`, from nothing. Only this honours `no_idle`. O(nm)."""
    tally = Tally(0, line.least_lateness, 0)
    if line.has_no_idle:
        _time_by_machine(line, prefixes, sequence, count)
    for k in range(count):
        if line.has_no_idle:
            end, setup = prefixes.ends[k], prefixes.setups[k]
        else:
            end, setup = time_job(line, prefixes, k, sequence[k - 1], sequence[k])
        tally = _counted(line, prefixes, k, sequence[k], end, setup, tally)
    return cost_of(line, prefixes, count, tally)


@inline
def _time_by_machine(line: LineArrays, prefixes: Prefixes, sequence: Ints, count: int) -> None:
    """A machine that may not idle puts off all its jobs by as long as it would have paused."""
    ends, setups = prefixes.ends, prefixes.setups
    for k in range(count):
        ends[k], setups[k] = line.releases[sequence[k]], 0
    for i in range(line.times.shape[1]):
        end = delay = 0
        for k in range(count):
            job = unsigned(sequence[k])
            if line.has_changeovers and k:
                setup = line.changeovers[families_of(line, sequence[k - 1], job)][i]
                end += setup
                setups[k] += setup
            if line.no_idle[i]:
                delay = max(delay, ends[k] - end)
            else:
                end = max(end, ends[k])
            end = ends[k] = end + line.times[job, i]
        for k in range(count):
            ends[k] += delay


@inline
def _counted(
    line: LineArrays, prefixes: Prefixes, k: int, job: int, end: int, setup: int, tally: Tally
) -> Tally:
    late, weight = end - line.dues[unsigned(job)], line.weights[unsigned(job)]
    if line.has_limits:
        before, after, last = prefixes.limited[k], prefixes.limited[k + 1], len(line.ceilings)
        for level in range(last):
            terms = _weights_of(line.ceilings[level])
            after[level] = before[level] + _sums(terms, weight, end, late, setup)
        after[last] = min(NEVER, before[last] + max(0, end - line.deadlines[job]))
    total = tally.total + _sums(line.terms, weight, end, late, setup)
    return Tally(total, max(tally.lateness, late), end)


@inline
def _sums(terms: LineTermWeights, weight: int, end: int, late: int, setup: int) -> int:
    own = terms.total_completion * end
    if late > 0:
        own += terms.total_tardiness * late + terms.total_tardy
    return weight * own + terms.total_setup * setup


@inline
def _maxima(terms: LineTermWeights, tally: Tally) -> int:
    if not terms.max_completion | terms.max_lateness | terms.max_tardiness:
        return 0
    by_due = terms.max_lateness * tally.lateness + terms.max_tardiness * max(0, tally.lateness)
    return terms.max_completion * tally.end + by_due


@inline
def _weights_of(row: Ints) -> LineTermWeights:
    return LineTermWeights(row[0], row[1], row[2], row[3], row[4], row[5], row[6])
