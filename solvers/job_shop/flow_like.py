"""A start for a shop whose routes all run one way: a good order of it as a permutation flow shop.

Moving one operation at a time, the searches are slow to carry a whole job past the others.
"""

from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

import numpy as np

from shopwright.models.flow_shop.instance import Line
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.portfolio import search_briefly
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.flow_shop.bounds import one_machine
from shopwright.solvers.flow_shop.strategy import MOST_JOBS_IN_TABLES, beam

_BEAM_NODES = 1_000_000
_MOST_CELLS = 50_000
# The beam works in 32-bit floats, so longer times are counted in coarser units.
_LONGEST_TIME = 10**6


def as_line(shop: Shop) -> Line | None:
    """Only times and setups carry over, and a machine that a job skips takes it no time."""
    jobs, cells = len(shop.job_names), len(shop.job_names) * len(shop.machine_names)
    if shop.objective != "makespan" or shop.flexible or shop.started:
        return None
    if jobs > MOST_JOBS_IN_TABLES or cells > min(_MOST_CELLS, 2 * shop.size):
        return None
    machines = [machine for (machine,) in shop.times]
    routes: TopologicalSorter[int] = TopologicalSorter()
    for machine, before in zip(machines, shop.predecessors, strict=True):
        routes.add(machine, *(machines[i] for i in before))
    try:
        route = list(routes.static_order())
    except CycleError:
        return None
    times = np.zeros((jobs, len(shop.machine_names)), np.int64)
    np.add.at(times, (shop.jobs, machines), np.add(shop.shortest, shop.setups))
    unit = 1 + times.max() // _LONGEST_TIME
    return Line(FlowShop.from_times((times[:, route] // unit).tolist()))


def offer_permutation(shop: Shop, run: Run[Schedule]) -> None:
    """The line's bounds do not carry over, since in the shop one job may overtake another."""
    if run.done or (line := as_line(shop)) is None:
        return
    inner = run.within(line)
    inner.offer(line.evaluate(range(line.jobs)))
    inner.raise_bound(one_machine(line))
    limit = run.settings.max_iterations
    nodes = _BEAM_NODES if limit is None else min(_BEAM_NODES, limit)
    with suppress(Stopped):
        search_briefly(inner, beam(line, inner), nodes)
    assert inner.best is not None
    places = {job: place for place, job in enumerate(inner.best.jobs)}
    order = shop.by_priority([places[job] for job in shop.jobs])
    if schedule := timing.timed(shop, order, [machine for (machine,) in shop.times]).schedule():
        run.offer(schedule)
