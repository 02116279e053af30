"""Raises a Lagrangian bound by trying every beginning of the sequence, with the prices kept fixed.

The relaxations blend jobs so that no machine idles and no job waits. Whole jobs cannot do that, and
the prices say what each pause costs. The first positions cost the most, so a search to a depth of
about ten closes a good part of the gap on a line of any length. O(nm) a node.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel, unsigned
from shopwright.solvers.search.lagrangian.capacities import worth_at
from shopwright.solvers.search.line.evaluation import (
    LineArrays,
    Prefixes,
    arrays_of,
    cost_of_all,
    prefixes_for,
    time_job,
)
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import Stack
from shopwright.solvers.search.tree.search import Explore, Tree

# Operations timed in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 600_000


class Prices(NamedTuple):
    """A relaxation's bound on the sequences with a given beginning. It adds up, where job `j` is
    the last so far and is in position `k`:

    - for each job so far, `counted` at its position, times its cost by `due`, `slope` and `fine`;
    - for each waiting job, its entry in `waiting` for the least delay that it will have;
    - `after[k, j]`, and `across[k]` times the job's ends;
    - the `worth` of each machine's time until it is free. A last row may be for a machine that is
      free at the job's ends times `mean_shares`, plus `mean_offsets[j]`;
    - `repeat_units[k]` times the sum of `repeats` over the jobs so far: from the second column if a
      job follows one of its family, and otherwise from the first.
    """

    counted: Floats
    due: Floats
    slope: Floats
    fine: Floats
    waiting: Floats
    delays_per_tick: float
    after: Floats
    across: Floats
    worth: Floats
    periods_per_tick: float
    mean_shares: Floats
    mean_offsets: Floats
    repeat_units: Floats
    repeats: Floats


def no_prices(jobs: int, machines: int) -> Prices:
    """For a relaxation to replace those that it has."""
    zeros = np.zeros(jobs)
    by_delay, by_position, by_machine = (np.zeros((jobs, size)) for size in (1, jobs, machines))
    return Prices(
        *(zeros, zeros, zeros, zeros, by_delay, 0.0, by_position, by_machine, np.zeros((0, 0))),
        *(0.0, np.zeros(machines), zeros, zeros, np.zeros((jobs, 2))),
    )


class _Nodes(NamedTuple):
    """The objective is at least `factor` times the prices' bound, plus `others`.

    `order` has the jobs so far and then those that wait. `costs` and `repeats` are sums by depth.
    """

    line: LineArrays
    prices: Prices
    factor: int
    others: int
    earliest: Ints
    prefixes: Prefixes
    whole: Prefixes
    order: Ints
    costs: Floats
    repeats: Floats
    bounds: Floats


def tree(line: FlowShopInstance, prices: Prices, factor: int, others: int) -> Tree[Permutation]:
    given = arrays_of(line), prices, factor, others, line.releases + line.times.sum(axis=1)

    def explorer() -> Explore:
        room = prefixes_for(line), prefixes_for(line), np.arange(line.jobs)
        nodes = _Nodes(*given, *room, *np.zeros((3, line.jobs + 1)))
        return lambda stack, count: _explore(nodes, stack, count)

    step = max(1, _WORK_PER_STEP // (line.size + 20))
    return Tree(explorer, line.evaluate, depth=line.jobs, width=line.jobs, step=step)


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _descend(nodes: _Nodes, depth: int, job: int) -> bool:
    order = nodes.order
    for k in range(depth + 1, len(order)):
        if order[k] == job:
            order[k], order[depth] = order[depth], job
    _append(nodes, depth, job)
    return depth + 1 == len(order)


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, _: int, children: Ints) -> int:
    line, order = nodes.line, nodes.order
    if depth + 1 == len(order):
        cost = cost_of_all(line, nodes.whole, order, len(order))
        return add_child(children, 0, order[depth], cost, 0) if cost < line.inadmissible else 0
    all_waiting = 0.0
    for k in range(depth, len(order)):
        job = order[k]
        end = _append(nodes, depth, job)
        if line.has_changeovers:
            # By way of other jobs, the changeovers may be shorter.
            end = nodes.prefixes.free[depth, -1] + line.times[job, -1]
        waiting = _cost_of_waiting(nodes, job, end)
        all_waiting += waiting
        nodes.bounds[k] = nodes.costs[depth + 1] + _cost_of_state(nodes, depth, job) - waiting
    count = 0
    for k in range(depth, len(order)):
        own = max(-NEVER / nodes.factor, min(nodes.bounds[k] + all_waiting, NEVER / nodes.factor))
        bound = nodes.factor * int(np.ceil(own)) + nodes.others
        if bound < cutoff:
            count = add_child(children, count, order[k], bound, 0)
    return count


@inline
def _append(nodes: _Nodes, depth: int, job: int) -> int:
    """Returns the job's end."""
    line, prices, last = nodes.line, nodes.prices, nodes.order[depth - 1]
    end, _ = time_job(line, nodes.prefixes, depth, last, job)
    late = end - prices.due[job]
    cost = prices.fine[job] + prices.slope[job] * late if late > 0 else 0.0
    nodes.costs[depth + 1] = nodes.costs[depth] + prices.counted[depth] * cost
    is_repeat = depth > 0 and line.families[last] == line.families[job]
    nodes.repeats[depth + 1] = nodes.repeats[depth] + prices.repeats[job, int(is_repeat)]
    return end


@inline
def _cost_of_waiting(nodes: _Nodes, job: int, end: int) -> float:
    delay = max(0, end - nodes.earliest[job]) * nodes.prices.delays_per_tick
    return float(nodes.prices.waiting[job, int(min(delay, nodes.prices.waiting.shape[1] - 1))])


@inline
def _cost_of_state(nodes: _Nodes, depth: int, job: int) -> float:
    """What it means for the waiting jobs that `job` has just been appended."""
    line, prices, free = nodes.line, nodes.prices, nodes.prefixes.free[unsigned(depth + 1)]
    cost = prices.after[depth, job] + prices.repeat_units[depth] * nodes.repeats[depth + 1]
    worth, mean = prices.worth, prices.mean_offsets[job]
    last = worth.shape[1] - 2
    if len(worth):
        for i in range(len(free)):
            cost += worth_at(worth, i, min(free[i] * prices.periods_per_tick, last))
    if len(worth) != len(free):
        for i in range(len(free)):
            # The prices of pairs allow for blocking already, except on the first machine.
            is_held = line.has_buffers and i > 0
            end = nodes.prefixes.starts[depth, i] + line.times[job, i] if is_held else free[i]
            cost += prices.across[depth, i] * end
            mean += prices.mean_shares[i] * end
    if len(worth) > len(free):
        cost += worth_at(worth, len(free), min(mean * prices.periods_per_tick, last))
    return float(cost)
