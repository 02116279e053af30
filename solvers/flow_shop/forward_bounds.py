"""What the jobs that are still waiting will cost at least, for the forward branch and bound.

Each machine is taken alone: it serves the waiting jobs from when it is free, each after its
shortest changeover, and a job then needs its tail, the work on the later machines. The orders that
are best for one machine are sorted once, so each term costs O(nm).
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.search.kernels import Ints, inline, unsigned
from shopwright.solvers.search.term_weights import LineTermWeights

_JOB, _TIME, _TAIL, _DATE, _WEIGHT = range(5)


class SortedTasks(NamedTuple):
    """For each machine, a row for each job: its time, tail, latest end there, and weight.

    `setups` has each job's least changeovers in all, and `needed` is not 0 for each term of the
    objective or of a ceiling.
    """

    by_time: Ints
    by_ratio: Ints
    by_due: Ints
    by_deadline: Ints
    by_weight: Ints
    weights: Ints
    setups: Ints
    needed: LineTermWeights


def sorted_tasks(line: FlowShopInstance) -> SortedTasks:
    shortest, setups = np.zeros_like(line.times), np.zeros(line.jobs, np.int64)
    if line.changeovers and line.jobs > 1:
        between = line.changeovers.times[np.ix_(*[line.changeovers.families] * 2)]
        is_other = ~np.eye(line.jobs, dtype=bool)
        shortest = between.min(axis=0, where=is_other[:, :, None], initial=NEVER)
        setups = between.sum(axis=2).min(axis=0, where=is_other, initial=NEVER)
    times, tails = line.times + shortest, line.times[:, ::-1].cumsum(axis=1)[:, ::-1] - line.times

    def tasks(dates: Ints, keys: Ints) -> Ints:
        columns = np.arange(line.jobs)[:, None], times, tails, dates, line.weights[:, None]
        rows = np.stack(np.broadcast_arrays(*columns), axis=2).transpose(1, 0, 2)
        return np.ascontiguousarray(np.take_along_axis(rows, keys.T.argsort()[:, :, None], 1))

    dues, deadlines = line.dues[:, None] - tails, line.latest_ends[:, None] - tails
    ratio = np.frompyfunc(lambda time, weight: Fraction(time, weight) if weight else NEVER, 2, 1)
    levels = [line.objective, *(level for level, _ in line.objective.ceilings)]
    return SortedTasks(
        tasks(dues, times),
        tasks(dues, ratio(times, line.weights[:, None])),
        tasks(dues, dues),
        tasks(deadlines, deadlines),
        line.weights.argsort(),
        line.weights,
        setups,
        LineTermWeights(*map(max, zip(*map(LineTermWeights.of, levels), strict=True))),
    )


@inline
def least_terms(
    tasks: SortedTasks, waiting: int, free: Ints, earliest: Ints, scratch: Ints
) -> LineTermWeights:
    """A lower bound on each needed term over the `waiting` jobs, of which there is one at least.

    No job ends before its entry in `earliest`.
    """
    needed = tasks.needed
    end = completion = tardiness = tardy = setup = 0
    lateness = -NEVER
    for i in range(len(free)):
        if needed.max_completion:
            end = max(end, _last_end(tasks.by_time[i], waiting, free[i]))
        if needed.max_lateness | needed.max_tardiness:
            lateness = max(lateness, lateness_of(tasks.by_due[i], waiting, free[i]))
        if needed.total_completion:
            completion = max(completion, _completion(tasks.by_ratio[i], waiting, free[i]))
        if needed.total_tardiness:
            tardiness = max(tardiness, _tardiness(tasks, i, waiting, free[i], earliest, scratch))
        if needed.total_tardy:
            tardy = max(tardy, _tardy(tasks, i, waiting, free[i], scratch))
    for job in range(len(tasks.setups) if needed.total_setup else 0):
        setup += (waiting >> job & 1) * tasks.setups[job]
    return LineTermWeights(end, lateness, max(0, lateness), completion, tardiness, tardy, setup)


@inline
def lateness_of(by_date: Ints, waiting: int, now: int) -> int:
    """Jackson's rule: the earliest date first."""
    lateness = -NEVER
    for task in by_date:
        if waiting >> task[_JOB] & 1:
            now += task[_TIME]
            lateness = max(lateness, now - task[_DATE])
    return lateness


@inline
def _last_end(tasks: Ints, waiting: int, now: int) -> int:
    tail = NEVER
    for task in tasks:
        is_waiting = waiting >> task[_JOB] & 1
        now += is_waiting * task[_TIME]
        tail = min(tail, task[_TAIL] + (1 - is_waiting) * NEVER)
    return now + tail


@inline
def _completion(by_ratio: Ints, waiting: int, now: int) -> int:
    """Smith's rule: the least time for each unit of weight first."""
    total = 0
    for task in by_ratio:
        is_waiting = -(waiting >> task[_JOB] & 1)
        now += is_waiting & task[_TIME]
        total += is_waiting & task[_WEIGHT] * (now + task[_TAIL])
    return total


@inline
def _tardiness(
    tasks: SortedTasks, i: int, waiting: int, now: int, earliest: Ints, ends: Ints
) -> int:
    """The k-th job ends no earlier than the k shortest take, and is at best due k-th. That counts
    with the least weight, and the rest of a job's weight with its own earliest end."""
    count, least = 0, NEVER
    for task in tasks.by_time[i]:
        is_waiting = waiting >> task[_JOB] & 1
        now += is_waiting * task[_TIME]
        ends[unsigned(count)] = now
        count += is_waiting
        least = min(least, task[_WEIGHT] + (1 - is_waiting) * NEVER)
    count = by_position = alone = beyond_least = 0
    for task in tasks.by_due[i]:
        if waiting >> task[_JOB] & 1:
            by_position += max(0, ends[unsigned(count)] - task[_DATE])
            count += 1
            late = max(0, earliest[unsigned(task[_JOB])] - task[_DATE] - task[_TAIL])
            alone += late
            beyond_least += late * (task[_WEIGHT] - least)
    return least * max(by_position, alone) + beyond_least


@inline
def _tardy(tasks: SortedTasks, i: int, waiting: int, now: int, kept: Ints) -> int:
    """Moore's rule gives the fewest tardy jobs, which weigh no less than the lightest."""
    count = tardy = 0
    for task in tasks.by_due[i]:
        if waiting >> task[_JOB] & 1:
            now += task[_TIME]
            kept[count] = task[_TIME]
            count += 1
            if now > task[_DATE]:
                longest = 0
                for k in range(count):
                    longest = k if kept[k] > kept[longest] else longest
                now -= kept[longest]
                count -= 1
                kept[longest] = kept[count]
                tardy += 1
    total = 0
    for job in tasks.by_weight:
        if tardy and waiting >> job & 1:
            total += tasks.weights[job]
            tardy -= 1
    return total
