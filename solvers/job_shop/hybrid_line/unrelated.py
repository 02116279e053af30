"""First come, first served on any hybrid line: with unrelated machines, skipped and repeated
stages, setups, changeovers, lags and breaks.

An operation takes the machine on which it ends first, where each tick of work on a busy machine
counts extra. O(options) for an order, which is decoded alone.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import PartialSchedule
from shopwright.solvers.job_shop.arrays import KernelArrays, earliest, lag
from shopwright.solvers.job_shop.hybrid_line.trials import (
    FORWARD,
    Trials,
    has_changed,
    jobs_on,
    position_of,
)
from shopwright.solvers.search.kernels import Floats, Indices, Ints, inline, signed, unsigned
from shopwright.solvers.search.shop.routing import indices


class UnrelatedStages(NamedTuple):
    """`by_time` has each node's options, the shortest first. `entries[side, job]` is the node with
    which a job enters, and `work_price[machine]` what a tick of its time counts extra.

    The rest is the decoder's state. `queue` has the next node of each job, by its time in `ready`.
    By side and machine, `free` is the end so far, and `family` its part of a changeover's index.
    `turn` counts the nodes of a side as they are scheduled.
    """

    arrays: KernelArrays
    stage: Ints
    stages: int
    by_time: Indices
    entries: Indices
    work_price: Floats
    queue: Indices
    ready: Ints
    option: Indices
    end: Ints
    turn: Ints
    free: Ints
    family: Indices
    next_break: Ints


def unrelated_stages(
    shop: JobShopInstance, arrays: KernelArrays, stages: Sequence[int]
) -> UnrelatedStages:
    nodes, jobs, machines = shop.size + 1, len(shop.job_names), len(shop.machines)
    owners = np.repeat(np.arange(nodes), np.diff(arrays.routing.option_at))
    return UnrelatedStages(
        arrays=arrays,
        stage=np.array([-1, *stages], np.int64),
        stages=max(stages) + 1,
        by_time=indices(np.lexsort((arrays.routing.option_time, owners))),
        entries=indices([[i + 1 for (i,) in ends] for ends in (shop.firsts, shop.lasts)]),
        work_price=np.zeros(machines),
        queue=np.zeros(jobs, np.uint32),
        ready=np.zeros(jobs, np.int64),
        option=arrays.routing.option_at[:-1].copy(),
        end=np.zeros(nodes, np.int64),
        turn=np.zeros(nodes, np.int64),
        free=np.zeros((2, machines), np.int64),
        family=np.zeros((2, machines), np.uint32),
        next_break=np.zeros(machines, np.int64),
    )


def schedule(shop: JobShopInstance, line: UnrelatedStages, trials: Trials) -> PartialSchedule:
    """The order that was decoded last."""
    is_backward = np.isin(shop.jobs, trials.orders[trials.cut :, 0])
    turns = np.where(is_backward, 2 * shop.size - line.turn[1:], line.turn[1:])
    machines = line.arrays.routing.option_machine[line.option[1:]]
    return timing.timed(shop, np.argsort(turns).tolist(), machines.tolist())


@inline
def decode(line: UnrelatedStages, trials: Trials, low: int, high: int) -> None:
    """Fill in `trials`, whose order has changed at most in the positions `low:high`."""
    for side in range(2):
        if has_changed(trials, side, low, high):
            _decode_side(line, trials, side)
    for m in range(len(trials.through)):
        changeover = line.arrays.changeover[line.family[0, m] + line.family[1, m]]
        trials.through[m, 0] = line.free[0, m] + changeover + line.free[1, m]
    for job in range(len(trials.finish)):
        trials.finish[job, 0] = line.end[line.entries[1, job]]


@inline
def _decode_side(line: UnrelatedStages, trials: Trials, side: int) -> None:
    arrays, queue, ready, jobs = line.arrays, line.queue, line.ready, jobs_on(trials, side)
    onward = arrays.routing.after.first if side == FORWARD else arrays.routing.before.first
    for machine in range(len(line.next_break)):
        line.free[side, machine] = line.family[side, machine] = 0
        line.next_break[machine] = arrays.breaks.at[machine]
    for k in range(jobs):
        queue[k] = line.entries[side, trials.orders[position_of(trials, side, k), 0]]
        ready[k] = 0
    turn = 0
    for step in range(line.stages):
        stage, k = step if side == FORWARD else line.stages - 1 - step, 0
        while k < jobs:
            v, time = queue[unsigned(k)], ready[unsigned(k)]
            if line.stage[v] == stage:
                time, line.turn[v] = _append(line, side, v), turn
                v, turn = onward[v], turn + 1
            k += _requeue(line, jobs, k, v, max(time, arrays.release[v]), line.stage[v] == stage)


@inline
def _requeue(line: UnrelatedStages, jobs: int, k: int, v: int, time: int, stays: bool) -> int:
    """Sort `v` in among the jobs that wait for this stage, which are those after place `k`, or
    among those that have passed it. Returns how many more have passed."""
    queue, ready, place = line.queue, line.ready, unsigned(k)
    if stays:
        while place + 1 < jobs and ready[place + 1] < time:
            queue[place], ready[place] = queue[place + 1], ready[place + 1]
            place = unsigned(place + 1)
    else:
        while place > 0 and ready[unsigned(place - 1)] > time:
            queue[place], ready[place] = queue[unsigned(place - 1)], ready[unsigned(place - 1)]
            place = unsigned(place - 1)
    queue[place], ready[place] = v, time
    return 1 - stays


@inline
def _append(line: UnrelatedStages, side: int, v: int) -> int:
    """Put `v` on its best machine, and return its end."""
    arrays, routing = line.arrays, line.arrays.routing
    free, family = line.free[side], line.family[side]
    # On the reversed line a setup follows its operation, and changeovers are transposed.
    before, after = (arrays.setup[v], 0) if side == FORWARD else (0, arrays.setup[v])
    entering = arrays.column if side == FORWARD else arrays.row
    best, chosen, chosen_end, chosen_break = np.inf, 0, 0, 0
    ready = _ready(line, side, v)
    for k in range(routing.option_at[v], routing.option_at[v + 1]):
        option = line.by_time[k]
        machine, time = routing.option_machine[option], routing.option_time[option]
        if arrays.lags_into.has_tables:
            line.option[v] = option
            ready = _ready(line, side, v)
        elif ready + time >= best:
            break
        changeover = arrays.changeover[family[machine] + entering[option]]
        start = max(ready, free[machine] + before + changeover)
        end, next_break = start + time, 0
        if arrays.breaks.exist:
            _, end, next_break = earliest(arrays, v, line.next_break[machine], start, time)
        score = end + line.work_price[machine] * (changeover + time)
        if score < best:
            best, chosen, chosen_end, chosen_break = score, signed(option), end, next_break
    machine = routing.option_machine[chosen]
    line.option[v], line.end[v], line.next_break[machine] = chosen, chosen_end, chosen_break
    free[machine] = chosen_end + after
    family[machine] = arrays.row[chosen] if side == FORWARD else arrays.column[chosen]
    return chosen_end


@inline
def _ready(line: UnrelatedStages, side: int, v: int) -> int:
    arrays, routing = line.arrays, line.arrays.routing
    if side != FORWARD:
        return int(line.end[routing.after.first[v]] + arrays.lags_from.least[v])
    u = routing.before.first[v]
    wait = lag(routing, arrays.lags_into, v, line.option, u, v)
    return int(max(arrays.release[v], line.end[u] + wait))
