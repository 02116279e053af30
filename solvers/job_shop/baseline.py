"""The job shop as the baselines see it."""

from collections.abc import Callable
from functools import partial

from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.arrays import KernelArrays, arrays_of
from shopwright.solvers.job_shop.local_search import passes
from shopwright.solvers.job_shop.local_search.passes import MachineOrders, PassTimes
from shopwright.solvers.search.baselines.driver import BaselineProblem, ask, tell
from shopwright.solvers.search.baselines.preference_lists import decode
from shopwright.solvers.search.baselines.problems import shop_problem
from shopwright.solvers.search.baselines.state import SearchSpace, State
from shopwright.solvers.search.kernels import draw, inline, kernel


def problem(shop: JobShopInstance, by_lists: bool = False) -> BaselineProblem[Schedule]:
    arrays, time = arrays_of(shop), max(1, sum(shop.shortest) / shop.size)
    weight = sum(shop.objective.weights) / len(shop.objective.weights) or 1
    # Moves within critical blocks cannot undo one another, so annealing does best when hot.
    temperature = weight if shop.objective.is_count else 2 * time * weight
    # A schedule that misses a deadline ranks behind all that do not.
    infeasible_cost = 2.0 * (
        1 + shop.objective.worst(shop.horizon, len(shop.machines)) + shop.horizon
    )

    def for_one_worker(space: SearchSpace) -> Callable[[State, int], None]:
        return partial(
            _advance,
            arrays,
            passes.empty_times(arrays),
            passes.empty_machine_orders(arrays),
            infeasible_cost,
            space,
        )

    return shop_problem(
        shop,
        for_one_worker,
        evaluate=partial(timing.evaluate, shop),
        decisions_of=lambda plan: (shop.order(plan), plan.machines),
        temperature=temperature,
        unit=shop.measure.scale.ticks_per_unit,
        anywhere=not shop.objective.is_regular,
        by_lists=by_lists,
    )


@kernel
def _advance(
    arrays: KernelArrays,
    times: PassTimes,
    orders: MachineOrders,
    infeasible_cost: float,
    space: SearchSpace,
    state: State,
    count: int,
) -> None:
    order, option = state.decoding.turns, state.trial.option
    for _ in range(count):
        if not ask(space, state):
            return
        if space.by_lists:
            decode(space, state)
        passes.forward(arrays, order, option, times, 0)
        objective, late = passes.value(arrays, order, option, times), passes.overrun(arrays, times)
        if tell(space, state, infeasible_cost + late if late else float(objective)):
            passes.link(arrays, order, option, orders)
            passes.seed_delay_costs(arrays, times, orders, 1.0, draw(state.rng, len(order)))
            passes.spread_delay_costs(arrays, order, option, times, orders)
            _mark(orders, state)


@inline
def _mark(orders: MachineOrders, state: State) -> None:
    for v in state.trial.order:
        u = orders.before[v]
        state.critical[v] = orders.delay_cost[v] > 0
        state.waits_for[v] = u if orders.delay_cost[u] > orders.job_delay_cost[u] else 0
