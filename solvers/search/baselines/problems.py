"""Flow lines and job shops as the baselines see them, whatever their times and their cost."""

import random
from collections.abc import Callable, Sequence

import numpy as np

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.instance import P
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.search.baselines.driver import BaselineProblem, Start
from shopwright.solvers.search.baselines.state import Delays, Point, SearchSpace, State
from shopwright.solvers.search.shop.giffler_thompson import Rule, dispatch
from shopwright.solvers.search.shop.routing import indices, options_of, routing_of

Kernel = Callable[[SearchSpace], Callable[[State, int], None]]

_MOST_IN_DECODING = 20_000_000
"""One evaluation cannot be cut short."""
_COOLER_FOR_LISTS = 0.1


def line_problem(
    jobs: int,
    machines: int,
    kernel: Kernel,
    evaluate: Callable[[Sequence[int]], P | None],
    order_of: Callable[[P], Sequence[int]],
    temperature: float,
    unit: float,
) -> BaselineProblem[P]:
    routing = routing_of([[]] * jobs, [[]] * jobs, [{0: 0}] * jobs)
    none, nodes = Delays(*np.zeros((3, 0), np.int64)), indices([0, *range(jobs)])
    space = SearchSpace(
        routing, routing, none, nodes, is_line=True, anywhere=True, pinned=0, by_lists=False
    )
    return BaselineProblem(
        space,
        kernel=lambda: kernel(space),
        random_start=lambda rng, _: (rng.sample(range(jobs), jobs), range(jobs)),
        start_of=lambda plan: (order_of(plan), range(jobs)),
        plan_of=lambda point: evaluate((point.order - 1).tolist()),
        temperature=temperature,
        unit=unit,
        work=jobs * machines // 4 + 1,
    )


def shop_problem(
    shop: JobShopInstance,
    kernel: Kernel,
    evaluate: Callable[[Sequence[int], Sequence[int]], P | None],
    decisions_of: Callable[[P], tuple[Sequence[int], Sequence[int]]],
    temperature: float,
    unit: float,
    anywhere: bool,
    by_lists: bool,
) -> BaselineProblem[P]:
    """Decisions are an order and the machines. Random starts are active schedules of `shop`."""
    routing = kept = routing_of(shop.predecessors, shop.successors, shop.times)
    work = shop.size
    if by_lists:
        work *= len(routing.sources)
        if reason := too_many(work, _MOST_IN_DECODING, "pairs of an operation and a job"):
            raise UnsupportedError(f"the encoding preference_list does not apply: {reason}")
        kept = routing_of([[]] * shop.size, [[]] * shop.size, shop.times)
        temperature *= 1 if anywhere else _COOLER_FOR_LISTS
    lags = [max((arc.lag for arc in arcs), default=0) for arcs in shop.arcs_from]
    delays = Delays(*(np.array([0, *own], np.int64) for own in (shop.releases, shop.setups, lags)))
    jobs, pinned = indices([0, *shop.jobs]), len(shop.pinned)
    space = SearchSpace(routing, kept, delays, jobs, False, anywhere or by_lists, pinned, by_lists)

    def start(order: Sequence[int], machines: Sequence[int]) -> Start:
        return order, options_of(routing, shop.times, machines).tolist()

    def random_start(rng: random.Random, any_machine: bool) -> Start:
        built = dispatch(shop, Rule("at random", lambda *_: rng.random()))
        if any_machine:
            return start(built.turns, [rng.choice(list(times)) for times in shop.times])
        return start(built.turns, built.machines)

    def plan_of(point: Point) -> P | None:
        return evaluate(
            (point.order - 1).tolist(), routing.option_machine[point.option[1:]].tolist()
        )

    return BaselineProblem(
        space,
        kernel=lambda: kernel(space),
        random_start=random_start,
        start_of=lambda plan: start(*decisions_of(plan)),
        plan_of=plan_of,
        temperature=temperature,
        unit=unit,
        work=work,
    )
