"""Better prices and weights for the windows in the pool, by ascent on a smoothed bound.

Each job spreads its copies over the windows that begin with it, by the softmin of their reduced
costs. Prices then move as in Sinkhorn's scaling, until each job has each position as often as it
has copies. Weights take a Newton step on the diagonal. O(m) for each window and step.

Any prices and weights give a bound, so the floating-point arithmetic here proves nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.blocking.paths import (
    ENTRY_TO_ENTRY,
    ENTRY_TO_EXIT,
    EXIT_TO_ENTRY,
    EXIT_TO_EXIT,
    Weights,
    machine_cost,
)
from shopwright.solvers.search.blocking.pricing import FAR, Pricing, reduced_cost
from shopwright.solvers.search.kernels import Floats, Ints, inline, kernel

TOTAL_WEIGHT = 2**16
"""About the sum of the machines' weights."""

_SLOPE, _CURVATURE = range(2)
_NEGLIGIBLE = 0.003
# No price moves by more than the logarithm of this, in temperatures, in one step.
_MOST_RATIO = 4.0
_MOST_PRICE = 2**48
# Parts of a Newton step: all weights move at once.
_ENTRY_RATE, _WHOLE_RATE = 0.15, 0.3


class Ascent(NamedTuple):
    """`whole` are the machines' weights and `entry` the parts of them, both from 0 to 1. The
    `by_` arrays have the slope and the curvature for each. `visits`, and how far each price has
    `moved`, are by position and job."""

    whole: Floats
    entry: Floats
    by_whole: Floats
    by_entry: Floats
    visits: Floats
    shares: Floats
    moved: Floats


def ascent_for(jobs: int, machines: int, longest: int, kept: int) -> Ascent:
    """It starts with the same weight on each moment between two machines."""
    return Ascent(
        np.full(machines, 1 / machines),
        np.tile(np.linspace(0, 1, machines), (jobs, 1)),
        np.zeros((machines, 2)),
        np.zeros((jobs, machines, 2)),
        np.zeros((longest, jobs)),
        np.zeros(kept),
        np.zeros((longest, jobs)),
    )


@kernel
def ascend(pricing: Pricing, ascent: Ascent, temperature: float, reach: float, steps: int) -> None:
    """Windows outside the pool are not seen, so no price gets further than `reach` from where it
    was when `moved` was cleared."""
    _round_weights(ascent, pricing.weights)
    for _ in range(steps):
        for first in range(len(pricing.copies)):
            _spread(pricing, ascent, first, temperature)
        _move_prices(pricing, ascent, temperature, reach)
        _move_weights(ascent, temperature / TOTAL_WEIGHT)
        _round_weights(ascent, pricing.weights)


@inline
def _spread(pricing: Pricing, ascent: Ascent, first: int, temperature: float) -> None:
    windows, lengths = pricing.pool.jobs[first], pricing.pool.lengths[first]
    reduced, shares, least, total = pricing.pool.reduced[first], ascent.shares, FAR, 0.0
    for k in range(len(reduced)):
        if reduced[k] < FAR:
            reduced[k] = reduced_cost(pricing.weights, pricing.prices, windows[k], lengths[k])
            least = min(least, reduced[k])
    for k in range(len(reduced)):
        shares[k] = math.exp(max(-30.0, (least - reduced[k]) / temperature)) * (reduced[k] < FAR)
        total += shares[k]
    for k in range(len(reduced)):
        share = pricing.copies[first] * shares[k] / total
        for position in range(1, windows.shape[1]):
            ascent.visits[position, windows[k, position]] += share
        if shares[k] > _NEGLIGIBLE * total:
            _add_slopes(ascent, pricing.weights, windows[k], lengths[k], share)


@inline
def _add_slopes(
    ascent: Ascent, weights: Weights, window: Ints, lengths: Ints, share: float
) -> None:
    first, last, mean = window[0], window[len(window) - 1], 0.0
    for k in range(len(lengths)):
        mean += ascent.whole[k] * lengths[k, ENTRY_TO_ENTRY]
    for k in range(len(lengths)):
        own, ours, theirs = lengths[k], weights.entry[first, k], weights.entry[last, k]
        # The larger of the two parts on the entry moves weight onto a path that crosses over.
        both = own[ENTRY_TO_ENTRY] - own[EXIT_TO_EXIT]
        if ours > theirs:
            slope = own[ENTRY_TO_EXIT] - own[EXIT_TO_EXIT]
        else:
            slope = own[ENTRY_TO_ENTRY] - own[EXIT_TO_ENTRY]
        _add(ascent.by_entry[first, k], share, slope)
        _add(ascent.by_entry[last, k], share, both - slope)
        length = machine_cost(weights.whole[k], ours, theirs, own) / weights.whole[k]
        _add(ascent.by_whole[k], share, length - mean)


@inline
def _add(sums: Floats, share: float, slope: float) -> None:
    sums[_SLOPE] += share * slope
    sums[_CURVATURE] += share * slope * slope


@inline
def _move_prices(pricing: Pricing, ascent: Ascent, temperature: float, reach: float) -> None:
    prices, copies, visits = pricing.prices, pricing.copies, ascent.visits
    step = temperature / math.sqrt(len(prices) - 1)
    for position in range(1, len(prices)):
        for job in range(len(copies)):
            ratio = min(_MOST_RATIO, max(1 / _MOST_RATIO, visits[position, job] / copies[job]))
            before = ascent.moved[position, job]
            after = min(reach, max(-reach, before - step * math.log(ratio)))
            ascent.moved[position, job] = after
            moved = prices[position, job] + int(after - before)
            prices[position, job] = min(_MOST_PRICE, max(-_MOST_PRICE, moved))
            visits[position, job] = 0


@inline
def _move_weights(ascent: Ascent, temperature: float) -> None:
    whole, mean, curvature, total = ascent.whole, 0.0, 1e-9, 0.0
    for k in range(len(whole)):
        mean += whole[k] * ascent.by_whole[k, _SLOPE]
        curvature += ascent.by_whole[k, _CURVATURE] / len(whole)
    for k in range(len(whole)):
        for job in range(len(ascent.entry)):
            sums = ascent.by_entry[job, k]
            step = _ENTRY_RATE * temperature * sums[_SLOPE] / (sums[_CURVATURE] + 1e-9) / whole[k]
            ascent.entry[job, k] = min(1.0, max(0.0, ascent.entry[job, k] + _clipped(step)))
            sums[_SLOPE] = sums[_CURVATURE] = 0
        sums = ascent.by_whole[k]
        step = _WHOLE_RATE * temperature * (sums[_SLOPE] - mean) / curvature
        whole[k] = max(1 / TOTAL_WEIGHT, whole[k] + _clipped(step))
        total += whole[k]
        sums[_SLOPE] = sums[_CURVATURE] = 0
    for k in range(len(whole)):
        whole[k] /= total


@inline
def _clipped(step: float) -> float:
    return min(0.05, max(-0.05, step))


@inline
def _round_weights(ascent: Ascent, weights: Weights) -> None:
    for k in range(len(ascent.whole)):
        weights.whole[k] = max(1, int(ascent.whole[k] * TOTAL_WEIGHT))
        for job in range(len(ascent.entry)):
            weights.entry[job, k] = int(ascent.entry[job, k] * weights.whole[k])
