"""Two annealing searches for the flow shop with few operators.

The paper's moves one job in the sequence, and leaves the rest to the greedy decoder. The stronger
one decodes by tails, and also changes single operations' biases, which decide whom an operator
serves first and which operator walks there.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance, OperatorPlan
from shopwright.solvers.core.run import Run
from shopwright.solvers.operator_flow_shop.dispatching import (
    NEVER,
    Crew,
    Floor,
    Genes,
    crew_of,
    dispatch,
    find_tails,
    floor_for,
)
from shopwright.solvers.search.annealing import allowed_rise, temperature
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel

_CURRENT, _BEST = range(2)
# Machines looked at in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 4_000_000
_PAPERS_TEMPERATURES = 1000
# In mean times of an operation. The paper states no temperatures.
_PAPERS_COOLING = 0.5, 0.01
_COOLING = 0.05, 0.008
_REACH = 0.8


class _Record(NamedTuple):
    makespans: Ints
    order: Ints
    steps: Ints
    rng: Ints


@kernel
def _anneal(
    crew: Crew,
    genes: Genes,
    floor: Floor,
    record: _Record,
    greedy: bool,
    heat: float,
    reach: int,
    moves: int,
) -> None:
    """`reach` is how far a bias may change in one move."""
    order, rng, (jobs, machines) = genes.order, record.rng, crew.times.shape
    for _ in range(moves):
        origin = target = draw(rng, jobs)
        job, machine = order[origin], draw(rng, machines)
        urgency, thrift = genes.urgency[job, machine], genes.thrift[job, machine]
        kind = 0 if greedy else draw(rng, 8)
        if record.makespans[_CURRENT] == NEVER:
            pass
        elif kind < 4:
            target = (
                draw(rng, jobs) if kind < 2 else min(max(origin + draw(rng, 7) - 3, 0), jobs - 1)
            )
        elif kind == 4 and crew.has_travel:
            genes.thrift[job, machine] = draw(rng, 6) - 1
        else:
            # Mostly small; but now and then large enough to make an operator wait for it.
            span = reach >> draw(rng, 4) if draw(rng, 16) else 10 * reach
            genes.urgency[job, machine] = int(span * (draw(rng, 2001) / 1000 - 1))
        _rearrange(order, origin, target, kind % 2 == 1)
        limit = min(record.makespans[_CURRENT] + int(allowed_rise(rng, heat)), NEVER - 1)
        makespan = NEVER
        if find_tails(crew, order, floor) <= limit:
            makespan = dispatch(crew, genes, floor, greedy, limit)
        if makespan > limit:
            _rearrange(order, target, origin, kind % 2 == 1)
            genes.urgency[job, machine], genes.thrift[job, machine] = urgency, thrift
            continue
        record.makespans[_CURRENT] = makespan
        if makespan < record.makespans[_BEST]:
            record.makespans[_BEST] = makespan
            for k in range(jobs):
                record.order[k] = order[k]
            for step in range(jobs * machines):
                record.steps[step, 0], record.steps[step, 1] = (
                    floor.steps[step, 0],
                    floor.steps[step, 1],
                )


@inline
def _rearrange(order: Ints, origin: int, target: int, by_swap: bool) -> None:
    job, by = order[origin], 1 if target > origin else -1
    if by_swap:
        order[origin] = order[target]
    else:
        for k in range(origin, target, by):
            order[k] = order[k + by]
    order[target] = job


class Annealing:
    """An iteration is one move. With `greedy`, it is the paper's, which ends by itself."""

    def __init__(
        self, shop: OperatorFlowShopInstance, run: Run[OperatorPlan], first: list[int], greedy: bool
    ) -> None:
        self._shop, self._run, self._first, self._greedy = shop, run, first, greedy
        self._crew = crew_of(shop)
        self._mean = max(1.0, float(shop.line.times.mean()))

    def load(self) -> object:
        return next(self.worker(0, 1))

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        shop, run, greedy = self._shop, self._run, self._greedy
        biases = (np.zeros_like(shop.line.times) for _ in range(2))
        genes, floor = Genes(np.array(self._first, np.int64), *biases), floor_for(shop)
        genes.thrift[:] = 1
        makespans, rng = np.array([NEVER, NEVER]), np.array([run.seed_for(number)])
        record = _Record(makespans, genes.order.copy(), floor.steps.copy(), rng)
        work = shop.size * (shop.machines * (shop.operators if shop.has_travel else 1) + 10)
        step = max(1, _WORK_PER_STEP // work)
        if greedy:
            samples = max(1, shop.jobs**2 // 4)
            step, planned = min(step, samples), _PAPERS_TEMPERATURES * samples
            iterations = planned if iterations is None else min(iterations, planned)
        done, reach = 0, max(2, int(_REACH * self._mean))
        while iterations is None or done < iterations:
            hot, cold = _PAPERS_COOLING if greedy else _COOLING
            heat = self._mean * temperature(run.progress(done, iterations), hot, cold)
            moves = step if iterations is None else min(step, iterations - done)
            _anneal(self._crew, genes, floor, record, greedy, heat, reach, moves)
            done += moves
            if run.best is None or makespans[_BEST] < run.best.objective:
                steps = [(machine, operator) for machine, operator in record.steps.tolist()]
                run.offer(shop.evaluate(record.order.tolist(), steps))
            yield done
