"""Two annealing searches for the flow shop with few operators.

The method `annealing` moves one job in the sequence, and leaves the rest to the greedy decoder, as
the source paper does. `local_search` decodes by tails, and also changes the biases of single
operations, which decide what is served first and which operator walks there. A move costs one
decoding, which stops as soon as the move is sure to be rejected.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shopwright.models.operator_flow_shop.instance import OperatorFlowShopInstance, OperatorPlan
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.operator_flow_shop import dispatching
from shopwright.solvers.operator_flow_shop.dispatching import (
    NEVER,
    DecoderState,
    Encoding,
    ShopArrays,
    dispatch,
    find_tails,
)
from shopwright.solvers.search import annealing
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import Ints, draw, inline, kernel

_CURRENT, _BEST = range(2)
# Machines looked at in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 4_000_000
_PAPERS_TEMPERATURES = 1000
# In mean times of an operation. The paper states no temperatures.
_PAPERS_COOLING = 0.5, 0.01
_COOLING = 0.05, 0.008
_PRIORITY_SPREAD = 0.8


class _Incumbent(NamedTuple):
    """The current and the best makespan, and the best plan's order and steps."""

    makespans: Ints
    order: Ints
    steps: Ints
    rng: Ints


@kernel
def _anneal(
    shop: ShopArrays,
    code: Encoding,
    state: DecoderState,
    incumbent: _Incumbent,
    greedy: bool,
    temperature: float,
    spread: int,
    moves: int,
) -> None:
    """Make `moves` moves at one temperature. `spread` is the usual range of a new priority."""
    order, rng, (jobs, machines) = code.order, incumbent.rng, shop.times.shape
    for _ in range(moves):
        origin = target = draw(rng, jobs)
        job, machine = order[origin], draw(rng, machines)
        priority, walk_weight = code.priority[job, machine], code.walk_weight[job, machine]
        move = 0 if greedy else draw(rng, 8)
        if incumbent.makespans[_CURRENT] == NEVER:
            pass
        elif move < 4:
            target = draw(rng, jobs) if move < 2 else origin + draw(rng, 7) - 3
            target = min(max(target, 0), jobs - 1)
        elif move == 4 and shop.has_travel:
            code.walk_weight[job, machine] = draw(rng, 6) - 1
        else:
            # Mostly small; but now and then large enough to make an operator wait for it.
            span = spread >> draw(rng, 4) if draw(rng, 16) else 10 * spread
            code.priority[job, machine] = int(span * (draw(rng, 2001) / 1000 - 1))
        _rearrange(order, origin, target, move % 2 == 1)
        limit = min(incumbent.makespans[_CURRENT] + int(allowed_rise(rng, temperature)), NEVER - 1)
        makespan = NEVER
        if find_tails(shop, order, state) <= limit:
            makespan = dispatch(shop, code, state, greedy, limit)
        if makespan > limit:
            _rearrange(order, target, origin, move % 2 == 1)
            code.priority[job, machine], code.walk_weight[job, machine] = priority, walk_weight
            continue
        incumbent.makespans[_CURRENT] = makespan
        if makespan < incumbent.makespans[_BEST]:
            incumbent.makespans[_BEST] = makespan
            for k in range(jobs):
                incumbent.order[k] = order[k]
            for step in range(jobs * machines):
                incumbent.steps[step, 0] = state.steps[step, 0]
                incumbent.steps[step, 1] = state.steps[step, 1]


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
    """An iteration is one move. With `greedy`, it follows a fixed schedule, and then ends."""

    def __init__(
        self, shop: OperatorFlowShopInstance, run: Run[OperatorPlan], first: list[int], greedy: bool
    ) -> None:
        self._shop, self._run, self._first, self._greedy = shop, run, first, greedy
        self._arrays = dispatching.arrays_of(shop)
        self._mean = max(1.0, float(shop.line.times.mean()))

    def load(self) -> object:
        return next(self.worker(0, 1))

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        shop, run, greedy = self._shop, self._run, self._greedy
        biases = (np.zeros_like(shop.line.times) for _ in range(2))
        code = Encoding(np.array(self._first, np.int64), *biases)
        code.walk_weight[:] = 1
        state = dispatching.state_for(shop)
        makespans, rng = np.array([NEVER, NEVER]), np.array([run.seed_for(number)])
        incumbent = _Incumbent(makespans, code.order.copy(), state.steps.copy(), rng)
        work = shop.size * (shop.machines * (shop.operators if shop.has_travel else 1) + 10)
        step = max(1, _WORK_PER_STEP // work)
        if greedy:
            samples = max(1, shop.jobs**2 // 4)
            step, planned = min(step, samples), _PAPERS_TEMPERATURES * samples
            iterations = planned if iterations is None else min(iterations, planned)
        spread = max(2, int(_PRIORITY_SPREAD * self._mean))
        hot, cold = _PAPERS_COOLING if greedy else _COOLING
        for done, moves in batches(step, iterations):
            progress = run.progress(done, iterations)
            temperature = self._mean * annealing.cooled(progress, hot, cold)
            _anneal(self._arrays, code, state, incumbent, greedy, temperature, spread, moves)
            if run.best is None or makespans[_BEST] < run.best.objective:
                steps = [(machine, operator) for machine, operator in incumbent.steps.tolist()]
                run.offer(shop.evaluate(incumbent.order.tolist(), steps))
            yield done + moves
