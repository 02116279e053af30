"""The job shop as a subject of the baselines."""

from collections.abc import Callable
from functools import partial

from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.arrays import Floor, floor_of
from shopwright.solvers.job_shop.local_search.passes import (
    Links,
    Times,
    empty_links,
    empty_times,
    forward,
    link,
    overrun,
    seed_pull,
    spread_pull,
    value,
)
from shopwright.solvers.search.baselines.driver import Subject, ask, tell
from shopwright.solvers.search.baselines.state import Space, State
from shopwright.solvers.search.baselines.subjects import shop_subject
from shopwright.solvers.search.kernels import draw, inline, kernel


def subject(shop: Shop) -> Subject[Schedule]:
    floor, time = floor_of(shop), max(1, sum(shop.shortest) / shop.size)
    weight = sum(shop.weights) / len(shop.weights) or 1
    # Moves within critical blocks cannot undo one another, so annealing does best when hot.
    heat = weight if shop.objective == "tardy_jobs" else 2 * time * weight
    # A schedule that misses a deadline ranks behind all that do not.
    beyond = (
        2.0 * (shop.horizon - min(0, *shop.dues)) * (sum(shop.weights) + len(shop.machine_names))
    )

    def for_one_worker(space: Space) -> Callable[[State, int], None]:
        return partial(_advance, floor, empty_times(floor), empty_links(floor), beyond, space)

    return shop_subject(
        shop,
        for_one_worker,
        evaluate=lambda order, machines: timing.finished(shop, timing.timed(shop, order, machines)),
        decisions_of=lambda plan: (shop.order(plan), plan.machines),
        heat=heat,
        anywhere=shop.waits,
    )


@kernel
def _advance(
    floor: Floor, times: Times, links: Links, beyond: float, space: Space, state: State, count: int
) -> None:
    order, option = state.trial
    for _ in range(count):
        if not ask(space, state):
            return
        forward(floor, order, option, times, 0)
        objective, late = value(floor, order, option, times), overrun(floor, times)
        if tell(space, state, beyond + late if late else float(objective)):
            link(floor, order, option, links)
            seed_pull(floor, times, links, objective, 1.0, draw(state.rng, len(order)))
            spread_pull(floor, order, option, times, links)
            _mark(links, state)


@inline
def _mark(links: Links, state: State) -> None:
    for v in state.trial.order:
        u = links.before[v]
        state.critical[v] = links.pull[v] > 0
        state.waits_for[v] = u if links.pull[u] > links.job_pull[u] else 0
