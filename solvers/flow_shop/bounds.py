"""Lower bounds for the flow shop, in ticks. They relax no-wait, and so hold with it too."""

import numpy as np

from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES, Aggregate
from shopwright.models.core.times import NEVER
from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.solvers.search.one_machine import BY_POSITION, Task, by_position, one_machine_bound

SUPPORTS = REGULAR_OBJECTIVES | {"release", "no_wait"}


def one_job(line: FlowShopInstance) -> int:
    """The objective if no job had to wait for another.

    The makespan also has each other job ahead on the first machine, or behind on the last.
    """
    lengths = line.times.sum(axis=1)
    alone = line.objective.value(line.objective.ending_at((line.releases + lengths).tolist()))
    if not line.objective.is_makespan:
        return alone
    least = np.minimum(line.times[:, 0], line.times[:, -1])
    return max(alone, int(line.releases.min() + least.sum() + (lengths - least).max()))


def one_machine(line: FlowShopInstance) -> int:
    """The best bound from one machine that has to serve the jobs in turn, the others being free."""
    passed = line.times.cumsum(axis=1)
    heads, tails = line.releases[:, None] + passed - line.times, passed[:, -1:] - passed
    machines = [
        list(map(Task, range(line.jobs), *columns))
        for columns in zip(heads.T.tolist(), line.times.T.tolist(), tails.T.tolist(), strict=True)
    ]
    alone = line.objective.ending_at((line.releases + passed[:, -1]).tolist())
    return line.objective.combined(
        lambda aggregate: max(
            one_machine_bound(line.objective, aggregate, alone, machines),
            _by_position(line, aggregate, heads, tails),
        )
    )


def _by_position(line: FlowShopInstance, aggregate: Aggregate, heads: Table, tails: Table) -> int:
    """All machines see one order, so for the k-th end the best of them counts."""
    if aggregate not in BY_POSITION:
        return -NEVER
    by_machine = heads.min(axis=0) + np.sort(line.times, axis=0).cumsum(axis=0) + tails.min(axis=0)
    ends = by_machine.max(axis=1)
    return by_position(aggregate, ends.tolist(), line.objective.dues, line.objective.weights)
