"""The LP bound of a partial sequence: the least makespan if all paths share the budgets.

The variables are the time saved on each operation, and the makespan. Each path through the schedule
is a row, which is added only when it is the longest. The jobs without a place stand in the middle
as one block. A path gets to a machine of the block, and away from one, as fast as any of its jobs
could. In between it runs along one machine, or it crosses to a later one through a single job and
takes in each other job on whichever of the two is quicker. Such a row holds for every way to
complete the sequence, so a child keeps its parent's rows.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.resource_flow_shop.instance import ResourceFlowShopInstance
from shopwright.solvers.resource_flow_shop import dual_simplex
from shopwright.solvers.resource_flow_shop.dual_simplex import FEASIBLE, Simplex
from shopwright.solvers.search.kernels import Floats, Ints, inline, unsigned


class Paths(NamedTuple):
    """Saving a unit of time uses `usage` of its machine's budget, and is a `share` of the most.

    `passed[j, i]` is the shortest time of job `j` on the machines before `i`, and `spans[a, b]` the
    least in the block for the machines from `a` to before `b`. The rest is about longest paths:
    `ends[k + 1]` belongs to position `k`. The one that reaches the block's `starts[i]` left the
    front on machine `entries[i]`. The one that gets `through[i]` it began on machine `sources[i]`,
    and crossed by job `crossers[i]`.
    """

    times: Floats
    shortest: Floats
    usage: Floats
    share: Floats
    budgets: Floats
    passed: Floats
    spans: Floats
    ends: Floats
    starts: Floats
    through: Floats
    entries: Ints
    sources: Ints
    crossers: Ints


def arrays_for(line: ResourceFlowShopInstance, unit: float, bases: int) -> tuple[Paths, Simplex]:
    """With times counted in `unit`, which should be near the makespan."""
    data, machines = line.floats, line.machines
    times, savings = data.times / unit, data.rates * data.max_extra / unit
    share = np.divide(1, savings, out=np.zeros_like(savings), where=savings > 0)
    usage = data.max_extra * share
    scales = np.where(usage.any(axis=0), usage.max(axis=0), 1)
    paths = Paths(
        times,
        times - savings,
        usage / scales,
        share,
        data.budgets / scales,
        np.pad((times - savings).cumsum(axis=1), ((0, 0), (1, 0))),
        np.zeros((machines + 1, machines + 1)),
        np.zeros((line.jobs + 1, machines)),
        *np.zeros((2, machines)),
        *np.zeros((3, machines), np.int64),
    )
    return paths, dual_simplex.simplex_for(np.append(savings, 1 + times.sum()), bases)


@inline
def bound_of(
    paths: Paths,
    lp: Simplex,
    at: int,
    order: Ints,
    block: tuple[int, int],
    cutoff: float,
    work: int,
) -> float:
    """Improve basis `at` until it is optimal or passes `cutoff`, or `lp.work` reaches `work`.

    The jobs at the positions in `range(*block)` have no place yet.
    """
    first, behind = block if block[1] - block[0] > 1 else (len(order), len(order))
    _find_spans(paths, order[first:behind])
    lp.work[0] += (behind - first) * paths.spans.size
    # Paths that cross the block take longer to find, so they come last.
    point, goes_on, crosses = lp.point[at], True, False
    while goes_on and point[-1] < cutoff and lp.work[0] < work:
        line, outside = dual_simplex.furthest_outside(lp, at)
        machine, excess = _most_overspent(paths, point)
        if outside > max(FEASIBLE, excess):
            goes_on = dual_simplex.enforce_limit(lp, at, line, outside)
            continue
        row = lp.rows[dual_simplex.next_row(lp, at)]
        lp.work[0] += 10 * crosses * (behind - first) * paths.spans.size
        if excess > FEASIBLE:
            _write_budget(paths, machine, row)
        elif _longest_path(paths, point, order, first, behind, crosses) > point[-1] + FEASIBLE:
            _write_path(paths, point, order, first, behind, row)
        else:
            goes_on, crosses = not crosses, True
            continue
        goes_on, crosses = dual_simplex.enforce_row(lp, at), False
    return dual_simplex.safe_bound(lp, at)


@inline
def _find_spans(paths: Paths, block: Ints) -> None:
    spans = paths.spans
    for a in range(len(spans)):
        for b in range(a, len(spans)):
            least = np.inf
            for job in block:
                least = min(least, paths.passed[unsigned(job), b] - paths.passed[unsigned(job), a])
            spans[a, b] = least


@inline
def _most_overspent(paths: Paths, saved: Floats) -> tuple[int, float]:
    (jobs, machines), machine, most = paths.usage.shape, 0, 0.0
    for i in range(machines):
        excess = -paths.budgets[i]
        for j in range(jobs):
            excess += paths.usage[j, i] * saved[unsigned(j * machines + i)]
        if excess > most:
            machine, most = i, excess
    return machine, most


@inline
def _write_budget(paths: Paths, machine: int, row: Floats) -> None:
    jobs, machines = paths.usage.shape
    for j in range(jobs):
        row[j * machines + machine] = -paths.usage[j, machine]
    row[-1] = -paths.budgets[machine]


@inline
def _longest_path(
    paths: Paths, saved: Floats, order: Ints, first: int, behind: int, crosses: bool
) -> float:
    ends, machines, k = paths.ends, len(paths.through), 0
    while k < len(order):
        if k == first:
            _pass_block(paths, saved, order[first:behind], ends[first], crosses)
            for i in range(machines):
                ends[behind, i] = _exit(paths, i)[1]
            k = behind
        else:
            end = 0.0
            for i in range(machines):
                end = ends[k + 1, i] = max(end, ends[k, i]) + _time(paths, saved, order[k], i)
            k += 1
    return float(ends[-1, -1])


@inline
def _pass_block(paths: Paths, saved: Floats, block: Ints, free: Floats, crosses: bool) -> None:
    starts, through = paths.starts, paths.through
    for b in range(len(free)):
        starts[b] = -np.inf
        for a in range(b + 1):
            if free[a] + paths.spans[a, b] > starts[b]:
                starts[b], paths.entries[b] = free[a] + paths.spans[a, b], a
        end = starts[b]
        for job in block:
            end += _time(paths, saved, job, b)
        through[b], paths.sources[b] = end, b
        for a in range(b * crosses):
            end, most, crosser = starts[a], -np.inf, 0
            for job in block:
                quicker = _quicker(paths, saved, job, a, b)[0]
                end += quicker
                gain = -quicker
                for i in range(a, b + 1):
                    gain += _time(paths, saved, job, i)
                if gain > most:
                    most, crosser = gain, job
            if end + most > through[b]:
                through[b], paths.sources[b], paths.crossers[b] = end + most, a, crosser


@inline
def _quicker(paths: Paths, saved: Floats, job: int, a: int, b: int) -> tuple[float, float, float]:
    """A linear lower estimate of the job's lesser time on two machines: its value here, and by how
    much it falls with the saving on each.

    The lesser time is concave in the two savings. Its convex envelope is two planes, each through
    three corners of their range, and this is the higher one.
    """
    j, at = unsigned(job), unsigned(job * len(paths.through))
    full, short, share = paths.times[j], paths.shortest[j], paths.share[j]
    u, v = saved[at + a] * share[a], saved[at + b] * share[b]
    only_a, only_b = min(short[a], full[b]), min(full[a], short[b])
    if u + v <= 1:
        neither = min(full[a], full[b])
        on_a, on_b = neither - only_a, neither - only_b
    else:
        both = min(short[a], short[b])
        on_a, on_b = only_b - both, only_a - both
    return only_a + on_a * (1 - u) - on_b * v, on_a * share[a], on_b * share[b]


@inline
def _exit(paths: Paths, machine: int) -> tuple[int, float]:
    """The machine on which the longest path to the block's end on `machine` gets through it."""
    last, end = 0, -np.inf
    for i in range(machine + 1):
        if paths.through[i] + paths.spans[i + 1, machine + 1] > end:
            last, end = i, paths.through[i] + paths.spans[i + 1, machine + 1]
    return last, end


@inline
def _write_path(
    paths: Paths, saved: Floats, order: Ints, first: int, behind: int, row: Floats
) -> None:
    """Follow the longest path backwards for the row's values. Its length gives the row's least."""
    ends, machines = paths.ends, len(paths.through)
    k, i = len(order), machines - 1
    while k:
        if k == behind and first < behind:
            b = _exit(paths, i)[0]
            a = paths.sources[b]
            for job in order[first:behind]:
                if a == b or job == paths.crossers[b]:
                    for on in range(a, b + 1):
                        row[job * machines + on] = 1
                else:
                    _, on_a, on_b = _quicker(paths, saved, job, a, b)
                    row[job * machines + a], row[job * machines + b] = on_a, on_b
            k, i = first, paths.entries[a]
        else:
            row[order[k - 1] * machines + i] = 1
            if i and ends[k, i - 1] >= ends[k - 1, i]:
                i -= 1
            else:
                k -= 1
    row[-2], row[-1] = 1, ends[-1, -1]
    for j in range(len(order)):
        for i in range(machines):
            # A time that is fixed would only be pivoted in and out again.
            row[j * machines + i] *= paths.share[j, i] > 0
            row[-1] += row[j * machines + i] * saved[j * machines + i]


@inline
def _time(paths: Paths, saved: Floats, job: int, machine: int) -> float:
    cell = unsigned(job * len(paths.through) + machine)
    return float(paths.times[unsigned(job), unsigned(machine)] - saved[cell])
