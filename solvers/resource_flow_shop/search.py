"""A search for any number of machines, which settles sequence and allocation in turn.

For a fixed allocation the shop is an ordinary one, and iterated greedy finds a sequence; for that
sequence the LP finds the allocation. That soon reaches a fixed point, so each round starts from a
blend of the present allocation and one that saves the most in all.
"""

from collections.abc import Iterator

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.resource_flow_shop.allocation_lp import offer_if_better
from shopwright.solvers.search.line.insertion import worker_for
from shopwright.solvers.search.line.iterated_greedy import GreedyWorker

# The kernels count in whole numbers: this many to a step, which is 1% of the longest time.
_TICKS = 1000
_INSERTIONS_PER_JOB = 40


class AlternatingSearch:
    """An iteration is one round."""

    def __init__(self, line: ResourceFlowShopInstance, run: Run[Allocation]) -> None:
        self._line, self._run = line, run

    def load(self) -> None:
        self._greedy(0)[0].advance(0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        line, run, data = self._line, self._run, self._line.floats
        rng = np.random.default_rng(run.seed_for(number))
        greedy, ticks = self._greedy(run.seed_for(number))
        temperature = 0.02 * data.times.mean()
        assert run.best is not None
        order, extra = list(run.best.jobs), run.best.extra.astype(float)
        makespan = float(run.best.objective)
        for done, _ in batches(1, iterations):
            blend = rng.random() ** 2
            guess = (1 - blend) * extra + blend * data.highest_rates_first(
                rng.permutation(line.jobs)
            )
            ticks[:] = (data.times - data.rates * guess) * (_TICKS / line.time.unit)
            greedy.begin(order)
            for _ in range(0, _INSERTIONS_PER_JOB * line.jobs, greedy.step):
                greedy.advance(min(greedy.step, _INSERTIONS_PER_JOB * line.jobs))
                yield done
            found = offer_if_better(line, run, candidate := list(greedy.best.jobs))
            if found.makespan <= makespan + rng.exponential(temperature):
                order, makespan, extra = candidate, found.makespan, found.extra
            yield done + 1

    def _greedy(self, seed: int) -> tuple[GreedyWorker, Table]:
        """An iterated greedy, and the table of times that it reads."""
        line = self._line
        plain = FlowShopInstance.of_ticks(np.zeros((line.jobs, line.machines), np.int64))
        temperature = 0.04 * float(line.floats.times.mean()) * _TICKS / line.time.unit
        return worker_for(plain, temperature, seed), plain.times
