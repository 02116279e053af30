"""Forward branch and bound with dominance, for any regular objective on a permutation flow shop.

A node is the beginning of a sequence. Of two with the same jobs, one is dropped if the other has
cost no more and leaves no machine free later, or if it has saved more than its delay can cost
(Della Croce et al. 2002). That brings the n! sequences down to a few states for each of the 2^n
sets. O(nm) a node, and the scan of its set's states.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective import terms
from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.flow_shop.forward_bounds import (
    SortedTasks,
    lateness_of,
    least_terms,
    sorted_tasks,
)
from shopwright.solvers.flow_shop.subset_costs import SubsetCosts, least_sums, subset_costs
from shopwright.solvers.flow_shop.tour_bounds import TourBounds, least_makespan, tour_bounds
from shopwright.solvers.search.kernels import Ints, inline, kernel, unsigned
from shopwright.solvers.search.line.evaluation import (
    LineArrays,
    Prefixes,
    Tally,
    append,
    arrays_of,
    families_of,
    prefixes_for,
    time_job,
)
from shopwright.solvers.search.term_weights import LineTermWeights
from shopwright.solvers.search.tree.compiled import add_child, depth_first
from shopwright.solvers.search.tree.depth_first import BOUND, MOVE, RANK, Stack
from shopwright.solvers.search.tree.dominance import (
    PRICELESS,
    DominanceTable,
    is_dominated,
    table_for,
)
from shopwright.solvers.search.tree.search import Explore, Tree

_FINISH = -1
"""The last move of each path, made when no job is waiting."""
_WAITING, _LAST, _TOTAL, _LATENESS, _END = range(5)
_SUMS_OVER_JOBS = tuple(
    map(LineTermWeights._fields.index, ("total_completion", "total_tardiness", "total_tardy"))
)
# Operations timed in one call to the kernel: a few milliseconds.
_WORK_PER_STEP = 600_000


class _Nodes(NamedTuple):
    """A row of `levels` has the jobs that are waiting, as bits; the last job; and the `Tally`.

    With `skips_tardy`, a job that can no longer be on time is paid for and put off to the end.
    """

    line: LineArrays
    tasks: SortedTasks
    tours: TourBounds
    costs: SubsetCosts
    table: DominanceTable
    skips_tardy: bool
    prefixes: Prefixes
    levels: Ints
    state: Ints
    starts: Ints
    earliest: Ints
    scratch: Ints


def tree(line: FlowShopInstance) -> Tree[Permutation]:
    arrays, tasks = arrays_of(line), sorted_tasks(line)
    # Unless it saves a changeover, a job that is taken out delays no other.
    can_put_off = not (line.has_limits or line.changeovers)
    aggregates = line.objective.aggregates
    skips_tardy = can_put_off and aggregates == [terms.total(terms.TARDY)]
    is_free = line.weights == 0
    if terms.total(terms.COMPLETION) not in aggregates:
        is_free |= line.dues >= line.horizon
    is_free &= can_put_off and all(aggregate.is_sum for aggregate in aggregates)
    waiting = sum(1 << int(job) for job in np.flatnonzero(~is_free))
    length = 1 + line.machines + sum(line.buffers.values()) + len(line.objective.ceilings)
    length += bool(tasks.needed.max_lateness | tasks.needed.max_tardiness)
    table = table_for(len(arrays.changeovers) << line.jobs, length, 4 if line.changeovers else 8)

    tours, paths = tour_bounds(line, is_wanted=bool(tasks.needed.max_completion))
    is_dated = any(is_sum and quantity.needs_due for quantity, is_sum in aggregates)
    costs, sums = subset_costs(line, waiting, is_wanted=is_dated and not skips_tardy)

    def explorer() -> Explore:
        levels = np.zeros((line.jobs + 1, 5), np.int64)
        levels[0] = waiting, 0, 0, arrays.least_lateness, 0
        rows = (
            np.zeros(size, np.int64) for size in (length, line.machines, line.jobs, line.jobs + 1)
        )
        nodes = _Nodes(
            arrays, tasks, tours, costs, table, skips_tardy, prefixes_for(line), levels, *rows
        )
        return partial(_explore, nodes)

    def plan(moves: Sequence[int]) -> Permutation:
        return line.evaluate([*moves[:-1], *sorted(set(range(line.jobs)).difference(moves))])

    step = max(1, _WORK_PER_STEP // (line.size + 20))
    return Tree(
        explorer, plan, depth=line.jobs + 1, width=line.jobs, step=step, tables=[paths, sums]
    )


@kernel
def _explore(nodes: _Nodes, stack: Stack, count: int) -> bool:
    return depth_first(nodes, stack, count, _branch, _descend)


@inline
def _descend(nodes: _Nodes, depth: int, job: int) -> bool:
    if job == _FINISH:
        return True
    level, below, line = nodes.levels[depth], nodes.levels[depth + 1], nodes.line
    tally = Tally(level[_TOTAL], level[_LATENESS], level[_END])
    total, lateness, end = append(line, nodes.prefixes, depth, level[_LAST], job, tally)
    waiting = level[_WAITING] & ~(1 << job)
    for other in range(len(line.dues) if nodes.skips_tardy else 0):
        if not waiting >> other & 1:
            continue
        if time_job(line, nodes.prefixes, depth + 1, job, other)[0] > line.dues[other]:
            waiting &= ~(1 << other)
            total += line.terms.total_tardy * line.weights[other]
    below[_WAITING], below[_LAST], below[_TOTAL] = waiting, job, total
    below[_LATENESS], below[_END] = lateness, end
    return False


@inline
def _branch(nodes: _Nodes, depth: int, cutoff: int, this_round: int, children: Ints) -> int:
    line, level = nodes.line, nodes.levels[depth]
    if line.has_limits and nodes.prefixes.limited[depth, len(line.ceilings)]:
        return 0
    if not level[_WAITING]:
        value = _bound(nodes, depth, LineTermWeights(0, -NEVER, 0, 0, 0, 0, 0), 0)
        return add_child(children, 0, _FINISH, value, 0) if value < NEVER else 0
    free = nodes.state[1 : 1 + line.times.shape[1]]
    count, weight = _list_children(nodes, depth, free, children)
    rest, sums = LineTermWeights(0, level[_LATENESS], 0, 0, 0, 0, 0), 0
    # The bounds count a changeover before each job, which the first does not have.
    if depth:
        for i in range(len(free) if line.has_limits else 0):
            if lateness_of(nodes.tasks.by_deadline[i], level[_WAITING], free[i]) > 0:
                return 0
        rest = least_terms(nodes.tasks, level[_WAITING], free, nodes.earliest, nodes.scratch)
        sums = least_sums(nodes.costs, level[_WAITING], free)
    kept = 0
    for child in children[:count]:
        bound = _bound(nodes, depth, LineTermWeights(max(rest[0], child[BOUND]), *rest[1:]), sums)
        if bound < min(cutoff, NEVER):
            kept = add_child(children, kept, child[MOVE], bound, child[RANK])
    if kept and depth:
        _complete_state(nodes, depth)
        family, price = line.families[level[_LAST]], _price_of_delay(line, weight)
        if is_dominated(nodes.table, level[_WAITING], family, nodes.state, price, this_round):
            return 0
    return kept


@inline
def _list_children(nodes: _Nodes, depth: int, free: Ints, children: Ints) -> tuple[int, int]:
    """Returns their number and weight. Each has a bound on its makespan, and is ranked by the idle
    time that it causes.

    A machine that is free before any of them can use it might as well be free only then. That time
    goes into `free`, where it raises the bounds and makes more nodes comparable.
    """
    line, prefixes, starts = nodes.line, nodes.prefixes, nodes.starts
    waiting, last = nodes.levels[depth, _WAITING], nodes.levels[depth, _LAST]
    count = weight = 0
    for i in range(len(free)):
        free[i] = NEVER
    for job in range(len(line.dues)):
        if waiting >> job & 1:
            end, _ = time_job(line, prefixes, depth, last, job)
            # By way of other jobs, the changeovers may be shorter.
            nodes.earliest[job] = 0 if line.has_changeovers else end
            changeovers, rank = line.changeovers[families_of(line, last, job)], 0
            for i in range(len(free)):
                starts[i] = prefixes.free[unsigned(depth + 1), i] - line.times[job, i]
                if line.has_buffers:
                    first = prefixes.free[depth, 0] + (changeovers[0] if depth else 0)
                    starts[i] = prefixes.starts[depth, i] if i else first
                free[i] = min(free[i], starts[i] - changeovers[i])
                rank += starts[i]
            makespan = least_makespan(nodes.tours, waiting, job, starts)
            count = add_child(children, count, job, makespan, rank)
            weight += line.weights[job]
    return count, weight


@inline
def _bound(nodes: _Nodes, depth: int, rest: LineTermWeights, sums: int) -> int:
    """From the least that the waiting jobs add to each term, and to the objective's `sums` over
    jobs together. `NEVER` if that breaks a ceiling."""
    line, level = nodes.line, nodes.levels[depth]
    end, lateness = max(level[_END], rest.max_completion), max(level[_LATENESS], rest.max_lateness)
    values = (end, lateness, max(0, lateness), *rest[3:])
    for number in range(len(line.ceilings)):
        value = nodes.prefixes.limited[depth, number]
        for term in range(len(values)):
            value += line.ceilings[number, term] * values[term]
        if value > line.ceilings[number, -1]:
            return NEVER
    value = level[_TOTAL]
    for term in range(len(values)):
        value += line.terms[term] * values[term]
    for term in _SUMS_OVER_JOBS:
        sums -= line.terms[term] * values[term]
    return int(value + max(0, sums))


@inline
def _complete_state(nodes: _Nodes, depth: int) -> None:
    """All else that bears on the future, after the times when the machines are free."""
    line, prefixes, state = nodes.line, nodes.prefixes, nodes.state
    state[0], at = nodes.levels[depth, _TOTAL], 1 + line.times.shape[1]
    for i in range(line.times.shape[1] - 1 if line.has_buffers else 0):
        places = line.buffers[i] if line.buffers[i] <= len(line.dues) else 0
        # The jobs to come cannot leave until these have started on the next machine.
        for k in range(depth - places, depth):
            state[at] = max(state[1 + i], prefixes.starts[k, i + 1] if k >= 0 else 0)
            at += 1
    for number in range(len(line.ceilings)):
        state[at] = prefixes.limited[depth, number]
        at += 1
    if at < len(state):
        state[at] = nodes.levels[depth, _LATENESS]


@inline
def _price_of_delay(line: LineArrays, weight: int) -> int:
    """The most that it can cost if the waiting jobs, of this weight, all end one tick later."""
    factors = line.terms
    if line.has_limits or factors.total_tardy:
        return PRICELESS
    maxima = factors.max_completion + factors.max_lateness + factors.max_tardiness
    return maxima + weight * (factors.total_completion + factors.total_tardiness)
