"""Lower bounds for the flow shop, in ticks.

They relax no-wait, buffers, no-idle, deadlines and ceilings, and so hold with those too.
"""

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES, Aggregate, JobTimes
from shopwright.models.core.times import NEVER
from shopwright.models.line.changeovers import Changeovers
from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.one_machine import BY_POSITION, Task, by_position, one_machine_bound

SUPPORTS = REGULAR_OBJECTIVES | {
    *("release", "no_wait", "deadline", "changeovers", "buffers", "no_idle", "priorities")
}

_MOST_FAMILIES_IN_A_WALK = 10

_known = WeakKeyDictionary[FlowShopInstance, dict[Aggregate, int]]()


def one_job(line: FlowShopInstance) -> int:
    """The objective if no job had to wait for another.

    The makespan also has each other job ahead on the first machine, or behind on the last.
    """
    lengths = line.times.sum(axis=1)
    alone = line.objective.value(_alone(line))
    if not line.objective.is_makespan:
        return alone
    least = np.minimum(line.times[:, 0], line.times[:, -1])
    return max(alone, int(line.releases.min() + least.sum() + (lengths - least).max()))


def one_machine(line: FlowShopInstance) -> int:
    """The best bound from one machine that has to serve the jobs in turn, the others being free."""
    return line.objective.combined(by_aggregate(line).__getitem__)


def by_aggregate(line: FlowShopInstance) -> dict[Aggregate, int]:
    """The same for each part of the objective. On the longest lines it takes most of a second, so
    it is kept for the searches that start from it."""
    if line not in _known:
        _known[line] = _by_aggregate(line)
    return dict(_known[line])


def _by_aggregate(line: FlowShopInstance) -> dict[Aggregate, int]:
    heads, tails = heads_and_tails(line)
    machines, alone = [tasks for _, tasks in tasks_by_machine(line)], _alone(line)
    load = 0
    if line.changeovers:
        least = _least_changeovers(line.changeovers.times, line.changeovers)
        load = int((heads.min(axis=0) + line.times.sum(axis=0) + least + tails.min(axis=0)).max())
        together = line.changeovers.times.sum(axis=2, keepdims=True)
        setup = max(least.sum(), _least_changeovers(together, line.changeovers)[0])
        alone = alone._replace(setups=[int(setup)])

    def bound(aggregate: Aggregate) -> int:
        if aggregate == terms.largest(terms.TARDINESS):
            return max(0, bound(terms.largest(terms.LATENESS)))
        return max(
            one_machine_bound(line.objective, aggregate, alone, machines),
            _by_position(line, aggregate, heads, tails),
            load if aggregate == terms.largest(terms.COMPLETION) else -NEVER,
        )

    return {aggregate: bound(aggregate) for aggregate in line.objective.aggregates}


def tasks_by_machine(line: FlowShopInstance) -> Iterator[tuple[int, list[Task]]]:
    """Each machine's work. Then, if it has changeovers, the same with the shortest before each job.

    Such a changeover may begin before time 0, so all heads are later and all tails shorter by the
    longest, which leaves the jobs' ends as they are.
    """
    heads, tails = heads_and_tails(line)
    tables = [([*range(line.machines)], heads, line.times, tails)]
    if changeovers := line.changeovers:
        setups = _shortest_into(changeovers.times, changeovers)[1][changeovers.families]
        shift, used = setups.max(), np.flatnonzero(setups.any(axis=0)).tolist()
        tables.append((used, heads - setups + shift, line.times + setups, tails - shift))
    for machines, *columns in tables:
        for i in machines:
            yield i, list(map(Task, range(line.jobs), *(own[:, i].tolist() for own in columns)))


def _alone(line: FlowShopInstance) -> JobTimes:
    return line.objective.ending_at((line.releases + line.times.sum(axis=1)).tolist())


def heads_and_tails(line: FlowShopInstance) -> tuple[Table, Table]:
    passed = line.times.cumsum(axis=1)
    return line.releases[:, None] + passed - line.times, passed[:, -1:] - passed


def _shortest_into(times: Table, changeovers: Changeovers) -> tuple[Table, Table]:
    """By family and machine: the shortest changeover from another family, and from any job."""
    count = len(changeovers.names)
    within = times[range(count), range(count)]
    is_other = ~np.eye(count, dtype=bool)[:, :, None]
    entering = times.min(axis=0, where=is_other, initial=NEVER) if count > 1 else within
    is_repeated = np.bincount(changeovers.families)[:, None] > 1
    return entering, np.where(is_repeated, np.minimum(entering, within), entering)


def _least_changeovers(times: Table, changeovers: Changeovers) -> Table:
    """For each machine. Each family but the first is entered from another, and each further job of
    it follows some job; and the same holds backwards in time."""
    repeats = np.bincount(changeovers.families) - 1
    both_ways = (_shortest_into(own, changeovers) for own in (times, times.transpose(1, 0, 2)))
    sums = [first.sum(axis=0) - first.max(axis=0) + repeats @ later for first, later in both_ways]
    walk = _shortest_walk(times) if len(times) <= _MOST_FAMILIES_IN_A_WALK else 0
    least: Table = np.maximum(np.maximum(*sums), walk)
    return least


def _shortest_walk(times: Table) -> Table:
    """For each machine: through all families, any of them more than once (Held and Karp 1962)."""
    count, direct = len(times), times
    for via in range(count):
        direct = np.minimum(direct, direct[:, via, None] + direct[None, via])
    # By the set of families visited, as bits, and the last of them.
    lengths = np.full((2**count, *times.shape[1:]), NEVER)
    bits = 1 << np.arange(count)
    lengths[bits, range(count)] = 0
    for visited in range(1, 2**count - 1):
        others = np.flatnonzero(~visited & bits)
        extended = (lengths[visited, :, None] + direct[:, others]).min(axis=0)
        lengths[visited | bits[others], others] = extended
    shortest: Table = lengths[-1].min(axis=0)
    return shortest


def _by_position(line: FlowShopInstance, aggregate: Aggregate, heads: Table, tails: Table) -> int:
    """All machines see one order, so for the k-th end the best of them counts."""
    if aggregate not in BY_POSITION:
        return -NEVER
    by_machine = heads.min(axis=0) + np.sort(line.times, axis=0).cumsum(axis=0) + tails.min(axis=0)
    ends = by_machine.max(axis=1)
    return by_position(aggregate, ends.tolist(), line.objective.dues, line.objective.weights)
