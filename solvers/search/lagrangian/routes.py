"""A bound on a sum of job costs, from a price on each machine in each period (Fisher 1973).

Machines may serve many jobs at once, but each job pays for the periods that it takes, and the worth
of all periods gets paid back. Each job then takes the shortest path through its steps and the
periods, waiting or changing machine where that is cheaper. O(choices * periods), in whole numbers.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel, unsigned

_MACHINE, _BEGIN, _END, _DETOUR = range(4)
_COST_BITS = 36


class Visit(NamedTuple):
    """One way to do a step. It holds the machine for `setup` before its start and `time` after.
    The next step starts, or the job ends, at least `advance` after its start."""

    machine: int
    setup: int
    time: int
    advance: int


class Route(NamedTuple):
    """A job that ends at C costs `weight * C`, and if that is after `due`, also `fine` and
    `late_weight * (C - due)`."""

    release: int
    steps: Sequence[Sequence[Visit]]
    weight: int
    due: int
    late_weight: int
    fine: int


class _Paths(NamedTuple):
    """Time is counted as a job's delay, in periods. A row of `visits` has the machine, the periods
    that are held without any delay, and what the visit adds to the delay. `costs` is by job and
    delay; its last column, like that of `to_go`, stands for any delay from there on."""

    first_steps: Ints
    first_visits: Ints
    visits: Ints
    costs: Ints
    to_go: Ints


class PricedRoutes:
    """The routes in periods of `period` ticks, of which those from `origin` on have `count` prices.

    An operation holds a period if it holds that period's last instant, so rounding all times down
    loses no schedule. With `is_bound` off they are rounded to the nearest, which suits the prices.
    No setup may begin before `origin`.
    """

    def __init__(
        self,
        routes: Sequence[Route],
        capacities: Sequence[int],
        grid: tuple[int, int, int],
        is_bound: bool,
    ) -> None:
        origin, self.period, self.count = grid
        period, shift = self.period, 0 if is_bound else self.period // 2
        visits, first_visits, first_steps, ends = [], [0], [0], []
        for route in routes:
            now = (route.release - origin + shift) // period
            for step in route.steps:
                rounded = [(v.machine, *((t + shift) // period for t in v[1:])) for v in step]
                least = min(advance for *_, advance in rounded)
                visits += [
                    (m, max(0, now - s), now + t, advance - least) for m, s, t, advance in rounded
                ]
                first_visits.append(len(visits))
                now += least
            first_steps.append(len(first_visits) - 1)
            ends.append(now)
        table = np.array(visits, np.int64)
        delays = self.count + 1
        costs = _costs(routes, origin + period * (np.array(ends)[:, None] + np.arange(delays)))
        # Costs are scaled by a power of two, so that prices can be whole numbers too.
        self._bits = _COST_BITS - int(costs[:, -1].sum()).bit_length()
        costs = costs << self._bits if self._bits >= 0 else costs >> -self._bits
        to_go = np.zeros((max(len(route.steps) for route in routes) + 1, delays), np.int64)
        self._paths = _Paths(np.array(first_steps), np.array(first_visits), table, costs, to_go)
        self._capacities = np.array(capacities, np.int64)
        self._dearest = 2**60 // (self.count * (len(first_visits) + sum(capacities)))
        self._worth = np.zeros((len(capacities), int(table[:, _END].max()) + delays + 1), np.int64)
        self._changes = np.zeros_like(self._worth)

    def solve(self, prices: Floats, overload: Floats) -> tuple[float, int]:
        """For prices by machine and period: the value, and the same rounded up to a whole number.
        Fills in by how many jobs each machine is overloaded in each period."""
        bits = self._bits
        total = _solve(
            self._paths,
            prices,
            2.0**bits,
            float(self._dearest),
            self._capacities,
            self._worth,
            self._changes,
            overload,
        )
        return total / 2.0**bits, -(-total >> bits) if bits >= 0 else total << -bits

    def cost_of_delay(self, share: float) -> float:
        """The jobs' own cost, if each is delayed by that share of the priced time."""
        return float(self._paths.costs[:, int(share * self.count)].sum() / 2.0**self._bits)


def _costs(routes: Sequence[Route], ends: Ints) -> Ints:
    weight, due, late_weight, fine = np.array([r[2:] for r in routes], np.int64).T[:, :, None]
    late = np.maximum(0, ends - due)
    return np.asarray(weight * np.maximum(0, ends) + late_weight * late + fine * (late > 0))


@kernel
def _solve(
    paths: _Paths,
    prices: Floats,
    scale: float,
    dearest: float,
    capacities: Ints,
    worth: Ints,
    changes: Ints,
    overload: Floats,
) -> int:
    """`worth` is that of a machine's periods before each, and `changes` are those in its load."""
    total = priced = 0
    for m in range(len(prices)):
        so_far = 0
        for t in range(worth.shape[1]):
            worth[m, t], changes[m, t] = so_far, 0
            price = int(min(prices[m, t] * scale, dearest)) if t < prices.shape[1] else 0
            so_far, priced = so_far + price, max(priced, t + 1 if price else 0)
        total -= capacities[m] * so_far
    for job in range(len(paths.costs)):
        longest = _longest_delay(paths, job, priced)
        _fill_backwards(paths, job, worth, longest)
        total += paths.to_go[0, 0]
        _follow(paths, job, worth, longest, changes)
    for m in range(len(prices)):
        load = -capacities[m]
        for t in range(prices.shape[1]):
            load += changes[m, t]
            overload[m, t] = load
    return total


@inline
def _longest_delay(paths: _Paths, job: int, priced: int) -> int:
    """With this delay, all of the job's visits come after the last price."""
    first, last = paths.first_steps[job], paths.first_steps[job + 1]
    delay = 0
    for visit in range(paths.first_visits[first], paths.first_visits[last]):
        delay = max(delay, priced - paths.visits[visit, _BEGIN])
    return delay


@inline
def _fill_backwards(paths: _Paths, job: int, worth: Ints, longest: int) -> None:
    """`to_go[k, d]` is the least cost from step k on, with a delay of d or more."""
    first, steps = paths.first_steps[job], paths.first_steps[job + 1] - paths.first_steps[job]
    for delay in range(longest + 1):
        paths.to_go[steps, delay] = paths.costs[job, delay]
    for k in range(steps - 1, -1, -1):
        own, later = paths.to_go[k], paths.to_go[k + 1]
        for number in range(paths.first_visits[first + k], paths.first_visits[first + k + 1]):
            machine, begin, end, detour = paths.visits[number]
            before, after, least = worth[machine, begin:], worth[machine, end:], 2**62
            is_first = number == paths.first_visits[first + k]
            for back in range(longest + 1):
                at = unsigned(longest - back)
                least = min(
                    least, after[at] - before[at] + later[unsigned(min(at + detour, longest))]
                )
                own[at] = least if is_first else min(least, own[at])


@inline
def _follow(paths: _Paths, job: int, worth: Ints, longest: int, changes: Ints) -> None:
    """Add the earliest of the job's shortest paths to the loads."""
    first, delay = paths.first_steps[job], 0
    for k in range(paths.first_steps[job + 1] - first):
        number = lowest = paths.first_visits[first + k]
        while True:
            machine, begin, end, detour = paths.visits[number]
            payment = worth[machine, end + delay] - worth[machine, begin + delay]
            if payment + paths.to_go[k + 1, min(delay + detour, longest)] == paths.to_go[k, delay]:
                break
            number += 1
            if number == paths.first_visits[first + k + 1]:
                number, delay = lowest, delay + 1
        changes[machine, begin + delay] += 1
        changes[machine, end + delay] -= 1
        delay = min(delay + detour, longest)
