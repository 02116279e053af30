"""How much idle time each job is expected to cause.

With changeovers or blocking, some jobs fit well behind most others. A beam that counts only idle
time uses those up, and is left with the awkward ones. So a job is credited with its *allowance*.

The allowances are Lagrangian multipliers for the rule that each job is placed once. Narrow passes
may place a job again after a while, and a subgradient step follows each: a job that was used
twice gets a lower allowance, and one that was left out a higher one.
"""

from collections.abc import Iterator

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.flow_shop.beam.arrays import ScaledLine
from shopwright.solvers.flow_shop.beam.guides import Recipe, guide_for
from shopwright.solvers.flow_shop.beam.passes import Pass

_WIDTH = 8
_MOST_STEPS = 150
_FIRST_STEP = 0.06
_HALVED_AFTER = 10
_TENURES = 0.15, 0.3
"""After which part of the jobs one may come again. Each worker draws its own."""


def needs_allowances(line: FlowShopInstance) -> bool:
    """They gain nothing for sums, and would take a job that is released late for an awkward one."""
    has_pair_delays = bool(line.changeovers or line.buffers)
    return has_pair_delays and line.objective.is_makespan and not line.releases.any()


class Allowances:
    """One worker's `values`, by job."""

    def __init__(self, line: ScaledLine, rng: np.random.Generator) -> None:
        self.values, self._line, self._steps = np.zeros(line.jobs), line, 0
        tenure = max(1, int(rng.uniform(*_TENURES) * line.jobs))
        self._guide = guide_for(line, Recipe(rate=1))._replace(tenure=tenure)

    def improve(self, width: int, nodes: int) -> Iterator[int]:
        """Work half as long as a pass of that `width`, and yield after at most so many `nodes`."""
        jobs = self._line.jobs
        for _ in range(min(width // (2 * _WIDTH), _MOST_STEPS - self._steps)):
            relaxed = Pass(self._line, self._guide, np.full(jobs, _WIDTH, np.int64), self.values)
            while not relaxed.is_over:
                yield relaxed.advance(nodes)
            uses = np.bincount(relaxed.order(0), minlength=jobs)
            self.values += _FIRST_STEP / (1 + self._steps / _HALVED_AFTER) * (1 - uses)
            self._steps += 1
