"""A Lagrangian bound: jobs may overlap, but pay for the machine's time (after Fisher 1976).

Each job picks the end at which its tardiness and the price of its time cost least. A real schedule
buys every tick once, so the sum of these costs, less the price of all the time, is a bound whatever
the prices are. The price is constant within each of a few hundred periods. An iteration therefore
takes O(n) for each period, however many ticks there are, and no time is rounded.

The bound is computed in whole numbers. Only the search for good prices uses floats.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel, unsigned
from shopwright.solvers.search.single_machine.tardiness.cost import cost
from shopwright.solvers.search.single_machine.tardiness.instance import Jobs


class Prices(NamedTuple):
    """A period has `2**shift` ticks. Its ticks cost `rates` each, and all ticks before it `sums`.

    Both count `scale` for one tick of the objective, and no rate is beyond `highest`.
    """

    rates: Ints
    sums: Ints
    shift: int
    scale: int
    highest: int


def free_time(jobs: Jobs, periods: int) -> Prices:
    shift = (jobs.total_time // periods).bit_length()
    weight = int(jobs.weights.sum())
    # No tick is worth more than all weights, which keeps every sum of costs and prices in 62 bits.
    scale = 2**59 // (weight * (jobs.total_time - min(0, int(jobs.dues.min()))))
    rates, sums = np.zeros((2, (jobs.total_time >> shift) + 1), np.int64)
    return Prices(rates, sums, shift, scale, scale * weight)


@inline
def price_until(prices: Prices, time: int) -> int:
    period = unsigned(time >> prices.shift)
    return int(prices.sums[period] + prices.rates[period] * (time & ((1 << prices.shift) - 1)))


@inline
def _priced(jobs: Jobs, prices: Prices, job: int, end: int) -> int:
    paid = price_until(prices, end) - price_until(prices, end - jobs.times[unsigned(job)])
    return prices.scale * cost(jobs, job, end) + paid


@inline
def _cheapest(jobs: Jobs, prices: Prices, job: int, first: int, last: int) -> tuple[int, int]:
    """The job's least cost with an end from `first` to `last`, and that end.

    The cost is linear but where the job ends at its due date, or starts or ends with a period.
    """
    width, due = 1 << prices.shift, min(max(jobs.dues[job], first), last)
    least, best = _priced(jobs, prices, job, due), due
    for side in range(2):
        offset = side * jobs.times[job]
        for point in range(first - ((first - offset) & (width - 1)), last + width, width):
            end = min(max(point, first), last)
            own = _priced(jobs, prices, job, end)
            if own < least:
                least, best = own, end
    return least, best


@kernel
def relax(jobs: Jobs, prices: Prices, rates: Floats, ends: Ints, excess: Floats) -> int:
    """Set these rates, and return the bound. Each job's choice goes into `ends`, and into `excess`
    by how much the work up to the end of each period exceeds the time."""
    width, total = 1 << prices.shift, 0
    for k in range(len(rates)):
        rate = min(max(rates[k] * prices.scale, -prices.highest), prices.highest)
        prices.rates[k], prices.sums[k], excess[k] = int(rate), total, 0
        total += prices.rates[k] * width
    total = -price_until(prices, jobs.total_time)
    for job in range(len(ends)):
        least, ends[job] = _cheapest(jobs, prices, job, jobs.earliest[job], jobs.latest[job])
        total += least
        _occupy(prices, excess, ends[job] - jobs.times[job], ends[job], 1)
    _occupy(prices, excess, 0, jobs.total_time, -1)
    for k in range(1, len(excess)):
        excess[k] += excess[k - 1]
    return jobs.fixed - (-total // prices.scale)


@inline
def _occupy(prices: Prices, loads: Floats, start: int, end: int, amount: int) -> None:
    for k in range(start >> prices.shift, (end >> prices.shift) + 1):
        loads[k] += amount * (min(end, (k + 1) << prices.shift) - max(start, k << prices.shift))


@kernel
def tabulate(jobs: Jobs, prices: Prices, least: Ints) -> None:
    """For each period and job, the job's least cost if it ends in that period or before."""
    for job in range(least.shape[1]):
        so_far = _priced(jobs, prices, job, jobs.earliest[job])
        for k in range(len(least)):
            first = max(jobs.earliest[job], k << prices.shift)
            last = min(jobs.latest[job], ((k + 1) << prices.shift) - 1)
            if first <= last:
                so_far = min(so_far, _cheapest(jobs, prices, job, first, last)[0])
            least[k, job] = so_far
