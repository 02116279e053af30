"""A start for a shop whose routes all run one way: a good order of it as a permutation flow shop.

Moving one operation at a time, the searches are slow to carry a whole job past the others.
"""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.shop import timing
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.flow_shop.kind import FLOW_SHOP, beam_order

_BEAM_NODES = 1_000_000
_MOST_CELLS = 50_000
# The beam works in 32-bit floats, so longer times are counted in coarser units.
_LONGEST_TIME = 10**6


def as_line(shop: JobShopInstance) -> FlowShopInstance | None:
    """Only times and setups carry over, and a machine that a job skips takes it no time."""
    jobs, cells = len(shop.job_names), len(shop.job_names) * len(shop.machine_names)
    if not shop.objective.is_makespan or shop.flexible or shop.pinned:
        return None
    if cells > min(_MOST_CELLS, 2 * shop.size):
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
    line = FlowShopInstance.of_ticks(np.ascontiguousarray(times[:, route] // unit))
    return line if "beam" in FLOW_SHOP.applicable(line) else None


def offer_permutation(shop: JobShopInstance, run: Run[Schedule]) -> None:
    """The line's bounds do not carry over, since in the shop one job may overtake another."""
    if run.done or (line := as_line(shop)) is None:
        return
    iterations = run.settings.max_iterations
    nodes = _BEAM_NODES if iterations is None else min(_BEAM_NODES, iterations)
    places = {job: place for place, job in enumerate(beam_order(line, run, nodes))}
    order = shop.by_priority([places[job] for job in shop.jobs])
    if schedule := timing.timed(shop, order, [machine for (machine,) in shop.times]).schedule():
        run.offer(schedule)
