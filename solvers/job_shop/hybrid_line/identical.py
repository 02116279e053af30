"""First come, first served, where each job visits every stage and a stage's machines are identical.

A job takes the machine that is free first. That is the machine of the job as many places ahead of
it, by their ends, as the stage has machines. So a stage is one insertion sort of limited reach,
with no branch, and the processor's vector instructions do it for many orders at once.
O(operations x machines of a stage) for each order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective.terms import ANY_OBJECTIVE
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule
from shopwright.solvers.job_shop.hybrid_line.trials import (
    BACKWARD,
    FORWARD,
    Trials,
    has_changed,
    jobs_on,
    position_of,
)
from shopwright.solvers.search.kernels import Ints, inline, kernel, unsigned

TRIALS = 32

_SUPPORTS = ANY_OBJECTIVE | {"release", "deadline", "family", "resumable"}
# A key is a time with the job in its lowest bits, so that sorting the times carries the jobs along.
_JOB_BITS = 18
_JOB_MASK = 2**_JOB_BITS - 1


class IdenticalStages(NamedTuple):
    """`times[stage, job]` and `release[job]` are shifted like keys. A stage has the machines
    `machine_at[stage]:machine_at[stage + 1]`, in a numbering of its own.

    `queue` holds the keys of one side, and `free[side, machine]` when a machine is done with it.
    """

    times: Ints
    release: Ints
    machine_at: Ints
    queue: Ints
    free: Ints


def identical_stages(shop: JobShopInstance, stages: Sequence[int]) -> IdenticalStages | None:
    """`None` if the line is not of this simple kind."""
    jobs, route = shop.of_job, list(range(max(stages) + 1))
    is_simple = (
        shop.features <= _SUPPORTS
        and len(jobs) <= _JOB_MASK
        and shop.horizon < 2 ** (62 - _JOB_BITS)
        and all([stages[i] for i in own] == route for own in jobs)
        and all(
            shop.times[i] == dict.fromkeys(shop.times[model], shop.shortest[i])
            and shop.releases[i] <= shop.releases[own[0]]
            for own in jobs
            for i, model in zip(own, jobs[0], strict=True)
        )
    )
    if not is_simple:
        return None
    machine_at = np.cumsum([0, *(len(shop.times[i]) for i in jobs[0])], dtype=np.int64)
    return IdenticalStages(
        times=np.array(shop.shortest, np.int64)[np.array(jobs)].T.copy() << _JOB_BITS,
        release=np.array([shop.releases[own[0]] for own in jobs], np.int64) << _JOB_BITS,
        machine_at=machine_at,
        queue=np.zeros((len(jobs), TRIALS), np.int64),
        free=np.zeros((2, machine_at[-1], TRIALS), np.int64),
    )


def schedule(shop: JobShopInstance, line: IdenticalStages, trials: Trials) -> PartialSchedule:
    """The first trial, with each stage's operations in the order of their starts."""
    times, starts = line.times >> _JOB_BITS, np.zeros_like(line.times)
    stages, end = range(len(times)), trials.through[:, 0].max()
    for side in FORWARD, BACKWARD:
        count = trials.cut if side == FORWARD else len(trials.orders) - trials.cut
        for step, stage in enumerate(stages if side == FORWARD else reversed(stages)):
            pass_stage(line, trials, side, step)
            jobs, ends = line.queue[:count, 0] & _JOB_MASK, line.queue[:count, 0] >> _JOB_BITS
            starts[stage, jobs] = ends - times[stage, jobs] if side == FORWARD else end - ends
    built, free = PartialSchedule(shop), [0] * len(shop.machines)
    for stage in stages:
        for job in np.lexsort((times[stage], starts[stage])).tolist():
            i = shop.of_job[job][stage]
            machine = min(shop.times[i], key=free.__getitem__)
            built.append(i, machine)
            free[machine] = built.ends[i]
    return built


@inline
def decode(line: IdenticalStages, trials: Trials, low: int, high: int) -> None:
    """Fill in `trials`, whose orders have changed at most in the positions `low:high`."""
    for side in range(2):
        if has_changed(trials, side, low, high):
            for step in range(len(line.times)):
                pass_stage(line, trials, side, step)
    count = line.queue.shape[1]
    for machine in range(len(trials.through)):
        for t in range(count):
            trials.through[machine, t] = line.free[0, machine, t] + line.free[1, machine, t]
    if trials.cut == len(trials.orders):
        for k in range(trials.cut):
            for t in range(count):
                key = line.queue[k, t]
                trials.finish[unsigned(key & _JOB_MASK), t] = key >> _JOB_BITS


@kernel
def pass_stage(line: IdenticalStages, trials: Trials, side: int, step: int) -> None:
    """Take the queue through a side's next stage, which leaves it sorted by the jobs' ends."""
    queue, jobs = line.queue, jobs_on(trials, side)
    stage = step if side == FORWARD else len(line.times) - 1 - step
    first, machines = line.machine_at[stage], line.machine_at[stage + 1] - line.machine_at[stage]
    if step == 0:
        _enter(line, trials, side)
    for k in range(jobs):
        if k >= machines:
            _wait_for(queue[k], queue[k - machines])
        _process(queue[k], line.times[stage])
        for place in range(k, max(0, k - machines + 1), -1):
            _put_in_order(queue[unsigned(place - 1)], queue[unsigned(place)])
    for k in range(min(jobs, machines)):
        # The machine that is free last on one side meets the one that is free first on the other.
        free = line.free[side, first + (k if side == FORWARD else machines - 1 - k)]
        for t in range(len(free)):
            free[t] = queue[unsigned(jobs - 1 - k), t] >> _JOB_BITS


@inline
def _enter(line: IdenticalStages, trials: Trials, side: int) -> None:
    for turn in range(jobs_on(trials, side)):
        keys, jobs = line.queue[turn], trials.orders[position_of(trials, side, turn)]
        for t in range(len(keys)):
            keys[t] = line.release[jobs[t]] | jobs[t]


@inline
def _wait_for(keys: Ints, ahead: Ints) -> None:
    for t in range(len(keys)):
        keys[t] = max(keys[t], ahead[t] & ~_JOB_MASK | keys[t] & _JOB_MASK)


@inline
def _process(keys: Ints, times: Ints) -> None:
    for t in range(len(keys)):
        keys[t] += times[unsigned(keys[t] & _JOB_MASK)]


@inline
def _put_in_order(earlier: Ints, later: Ints) -> None:
    for t in range(len(later)):
        earlier[t], later[t] = min(earlier[t], later[t]), max(earlier[t], later[t])
