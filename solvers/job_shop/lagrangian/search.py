"""Each job's longest chain of operations as a route, and the search for the machines' prices.

The prices are found on coarse periods first, and each finer grid starts from those of the last.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count, islice

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Arc
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop import bounds
from shopwright.solvers.job_shop.lagrangian import SUMS
from shopwright.solvers.search.kernels import Floats
from shopwright.solvers.search.lagrangian.routes import PricedRoutes, Route, Visit
from shopwright.solvers.search.lagrangian.volume import volume

# Choices times periods, for a step of about 10 ms. A machine's prices cost as much as some choices.
_MOST_WORK, _MACHINE_WORK = 8_000_000, 10
_MOST_PERIODS = 50_000
# Periods to the mean operation: on the finest grid, and about so many on the coarsest.
_FINEST, _COARSEST = 200, 3
_REFINEMENT = 3
_STEPS_PER_GRID = 600
_STEPS_PER_BOUND = 50


class LagrangianBound:
    """An iteration tries one set of prices. Only the first worker takes part."""

    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run = shop, run

    def load(self) -> object:
        route = Route(0, [[Visit(0, 0, 1, 1)]], 1, 0, 0, 0)
        return PricedRoutes([route], [1], (0, 1, 1), is_bound=True).solve(*np.zeros((2, 1, 1)))

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        if not number:
            yield from (done for done, _ in zip(count(1), islice(self._steps(), iterations)))

    def _steps(self) -> Iterator[None]:
        shop = self._shop
        if not (routes := routes_of(shop)):
            return
        capacities = [min(machine.units, shop.size) for machine in shop.machines]
        rest, grids = bounds.without(shop, SUMS), _grids(routes, capacities)
        finest = PricedRoutes(routes, capacities, grids[-1], is_bound=True)
        prices = np.zeros((len(capacities), grids[0][2]))
        overload = np.zeros((len(capacities), finest.count))
        yield
        for grid in grids:
            relaxed = finest if grid is grids[-1] else PricedRoutes(routes, capacities, grid, False)
            prices = _refined(prices, relaxed.count)
            upper = relaxed.cost_of_delay(1 / 3)
            steps = islice(volume(relaxed, prices, upper, grid is grids[0]), _STEPS_PER_GRID)
            for step, _ in enumerate(steps):
                if not step % _STEPS_PER_BOUND:
                    _, bound = finest.solve(_refined(prices, finest.count), overload)
                    self._run.raise_bound(rest + bound)
                yield
        self._run.raise_bound(rest + finest.solve(prices, overload)[1])


def routes_of(shop: JobShopInstance) -> list[Route]:
    """Of the jobs that are sure to be made and that cost something."""
    objective, entries, routes = shop.objective, bounds.sure_changeovers(shop), []
    completion, tardiness, tardy = (objective.factors.get(a, 0) for a in SUMS)
    for j, firsts in enumerate(shop.firsts):
        weight, is_dated = objective.weights[j], j in objective.dated
        costs = weight * completion, weight * tardiness * is_dated, weight * tardy * is_dated
        if j in shop.optional or not any(costs):
            continue
        first = max(firsts, key=lambda i: shop.heads[i] + shop.shortest[i] + shop.tails[i])
        release, steps = shop.heads[first], list(_steps_from(shop, first, entries))
        routes.append(Route(release, steps, costs[0], objective.dated.get(j, 0), *costs[1:]))
    return routes


def _steps_from(
    shop: JobShopInstance, i: int, entries: dict[tuple[int, int], int]
) -> Iterator[list[Visit]]:
    def length(arc: Arc) -> int:
        return arc.lag + shop.shortest[arc.later] + shop.tails[arc.later]

    while True:
        arc = max(shop.arcs_from[i], key=length, default=None)
        overlapping = shop.lags(arc).items() if arc else ()
        visits = []
        for m, time in shop.times[i].items():
            advances = (mode.duration + lag for (mode, _), lag in overlapping if mode.machine == m)
            advance = min(advances, default=time + (arc.lag if arc else 0))
            setup = 0 if m == shop.nowhere else shop.setups[i] + entries.get((m, i), 0)
            visits.append(Visit(m, setup, time, advance))
        yield visits
        if arc is None:
            return
        i = arc.later


def _grids(routes: Sequence[Route], capacities: Sequence[int]) -> list[tuple[int, int, int]]:
    """From coarse to fine: the origin, the period and the number of periods."""
    steps = [step for route in routes for step in route.steps]
    visits = [visit for step in steps for visit in step]
    loads = [0.0] * len(capacities)
    for step in steps:
        for visit in step:
            loads[visit.machine] += (
                (visit.setup + visit.time) / len(step) / capacities[visit.machine]
            )
    origin = min(route.release for route in routes) - max(visit.setup for visit in visits)
    last_end = max(r.release + sum(min(v.advance for v in s) for s in r.steps) for r in routes)
    span = math.ceil(max(loads)) + last_end - origin + 1
    unit = math.gcd(*(r.release - origin for r in routes), *(t for v in visits for t in v[1:])) or 1
    mean = sum(min(visit.time for visit in step) for step in steps) / len(steps)
    # A slow alternative reaches beyond the priced periods.
    reach = span + max(visit.time for visit in visits)
    most = min(_MOST_PERIODS, _MOST_WORK // (len(visits) + _MACHINE_WORK * len(capacities)))
    least = max(reach / most, mean / _FINEST)
    periods = [unit * math.ceil(least / unit)]
    while periods[0] * _REFINEMENT * _COARSEST <= mean:
        periods.insert(0, periods[0] * _REFINEMENT)
    coarsest = -(-span // periods[0])
    return [(origin, period, coarsest * periods[0] // period) for period in periods]


def _refined(prices: Floats, periods: int) -> Floats:
    parts = periods // prices.shape[1]
    return np.repeat(prices / parts, parts, axis=1)
