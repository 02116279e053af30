"""Flow lines and job shops as subjects of the baselines, whatever their times and their cost."""

import random
from collections.abc import Callable, Sequence

from shopwright.models.core.instance import P
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.search.baselines.driver import Start, Subject
from shopwright.solvers.search.baselines.state import Point, Space, State
from shopwright.solvers.search.shop.giffler_thompson import Rule, dispatch
from shopwright.solvers.search.shop.routing import indices, options_of, routing_of

Kernel = Callable[[Space], Callable[[State, int], None]]


def line_subject(
    jobs: int,
    machines: int,
    kernel: Kernel,
    evaluate: Callable[[Sequence[int]], P],
    order_of: Callable[[P], Sequence[int]],
    heat: float,
) -> Subject[P]:
    routing = routing_of([[]] * jobs, [[]] * jobs, [{0: 0}] * jobs)
    space = Space(routing, indices([0, *range(jobs)]), is_line=True, anywhere=True, pinned=0)
    return Subject(
        space,
        kernel=lambda: kernel(space),
        random_start=lambda rng, _: (rng.sample(range(jobs), jobs), range(jobs)),
        start_of=lambda plan: (order_of(plan), range(jobs)),
        plan_of=lambda point: evaluate((point.order - 1).tolist()),
        heat=heat,
        work=jobs * machines // 4 + 1,
    )


def shop_subject(
    shop: JobShopInstance,
    kernel: Kernel,
    evaluate: Callable[[Sequence[int], Sequence[int]], P | None],
    decisions_of: Callable[[P], tuple[Sequence[int], Sequence[int]]],
    heat: float,
    anywhere: bool,
) -> Subject[P]:
    """Decisions are an order and the machines. Random starts are active schedules of `shop`."""
    routing = routing_of(shop.predecessors, shop.successors, shop.times)
    space = Space(routing, indices([0, *shop.jobs]), False, anywhere, len(shop.pinned))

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

    return Subject(
        space,
        kernel=lambda: kernel(space),
        random_start=random_start,
        start_of=lambda plan: start(*decisions_of(plan)),
        plan_of=plan_of,
        heat=heat,
        work=shop.size,
    )
