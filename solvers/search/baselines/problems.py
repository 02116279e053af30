"""Flow lines and job shops as the baselines see them, whatever their times and their cost."""

import random
from collections.abc import Callable, Sequence

from shopwright.models.core.instance import P
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.search.baselines.driver import BaselineProblem, Start
from shopwright.solvers.search.baselines.state import Point, SearchSpace, State
from shopwright.solvers.search.shop.giffler_thompson import Rule, dispatch
from shopwright.solvers.search.shop.routing import indices, options_of, routing_of

Kernel = Callable[[SearchSpace], Callable[[State, int], None]]


def line_problem(
    jobs: int,
    machines: int,
    kernel: Kernel,
    evaluate: Callable[[Sequence[int]], P | None],
    order_of: Callable[[P], Sequence[int]],
    temperature: float,
) -> BaselineProblem[P]:
    routing = routing_of([[]] * jobs, [[]] * jobs, [{0: 0}] * jobs)
    space = SearchSpace(routing, indices([0, *range(jobs)]), is_line=True, anywhere=True, pinned=0)
    return BaselineProblem(
        space,
        kernel=lambda: kernel(space),
        random_start=lambda rng, _: (rng.sample(range(jobs), jobs), range(jobs)),
        start_of=lambda plan: (order_of(plan), range(jobs)),
        plan_of=lambda point: evaluate((point.order - 1).tolist()),
        temperature=temperature,
        work=jobs * machines // 4 + 1,
    )


def shop_problem(
    shop: JobShopInstance,
    kernel: Kernel,
    evaluate: Callable[[Sequence[int], Sequence[int]], P | None],
    decisions_of: Callable[[P], tuple[Sequence[int], Sequence[int]]],
    temperature: float,
    anywhere: bool,
) -> BaselineProblem[P]:
    """Decisions are an order and the machines. Random starts are active schedules of `shop`."""
    routing = routing_of(shop.predecessors, shop.successors, shop.times)
    space = SearchSpace(routing, indices([0, *shop.jobs]), False, anywhere, len(shop.pinned))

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
        work=shop.size,
    )
