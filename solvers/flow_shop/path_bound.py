"""A bound from a weighted mean of paths through the grid of positions and machines.

No end comes sooner than any path to it is long. A path goes down through the operations of one
position, and on to the next position on one machine. A mean of paths is a flow, and its length is a
sum of costs of jobs in positions, so an assignment bounds it for all sequences at once. The best
flow gives the bound of the positional model's LP.

Changeovers, blocking and no-wait lengthen a step between positions by an amount that depends on
both jobs. The flow's mean of these amounts is split into a price for leaving the one job and a
price for entering the other, as in the assignment bound of a tour.

To save work, positions are grouped into stretches, along which flow and prices change evenly.
"""

import math
from typing import NamedTuple

import numpy as np

from shopwright.models.line.instance import FlowShopInstance
from shopwright.models.line.recurrence import Table
from shopwright.solvers.flow_shop.pair_delays import PairDelays, cheapest_entries
from shopwright.solvers.flow_shop.priced_tree import Prices, no_prices
from shopwright.solvers.search.kernels import Floats, kernel
from shopwright.solvers.search.lagrangian.ascent import ROUNDING

_STRETCHES = 8, 22
"""The fewest and the most. Between these, a step is to take a millisecond or two."""
_ASSIGNMENT_WORK = 400_000
_PAIR_WORK = 4_000_000
_SPACING = 2.5
_PRICE_UNIT = 0.15
"""As a share of an operation's mean time."""
_BALANCING_ROUNDS = 3
_MOST_LOG_ODDS = 8


class _Flow(NamedTuple):
    """`across` has a row for each cut between stretches, and the others one for each stretch."""

    ending: Floats
    """Into the ends of the stretch's jobs."""
    straight: Floats
    """The share of the flow into a machine that comes from the stretch before."""
    across: Floats
    down: Floats
    """Into each machine, from the one before it or from the release; and then `ending`."""


class Paths:
    """A `Relaxation` of the makespan; of the unweighted total completion time if `is_sum`; or of
    the maximum lateness if there are `dues`. The line has two jobs or more."""

    def __init__(
        self,
        line: FlowShopInstance,
        pairs: PairDelays | None,
        is_sum: bool = False,
        dues: Table | None = None,
    ) -> None:
        jobs, machines = line.jobs, line.machines
        self._pairs, self._is_sum, self._has_dues = pairs, is_sum, dues is not None
        self._steps = np.vstack([line.releases, line.times.T]).astype(float)
        self._dues = np.zeros(jobs) if dues is None else dues.astype(float)
        self._longest = line.horizon + np.abs(self._dues).max()
        self._unit = max(line.times.mean() + (pairs.mean if pairs else 0), 1e-3)
        self._cuts = cuts = _cuts(jobs, pairs)
        self._lengths, self._rows = np.diff(cuts), _Rows(cuts)
        self._row_prices = np.zeros(len(self._rows.counts))
        # A price at a cut is in proportion to the most that can flow across it.
        flows = jobs - cuts if is_sum else np.ones(len(cuts))
        self._price_units = _PRICE_UNIT * self._unit * flows[:, None]

        count, classes = len(self._lengths), len(pairs.counts) if pairs else 0
        sizes = np.cumsum([count * machines, count, (count - 1) * classes, classes])
        self.multipliers = np.zeros(sizes[-1])
        turns, self._endings, leaving, self._repeating = np.split(self.multipliers, sizes[:-1])
        self._turns = turns.reshape(count, machines)
        self._leaving = leaving.reshape(count - 1, classes)
        # At first the paths run diagonally, and come into the last position on all machines alike.
        self._turns[:] = np.log(jobs / machines / self._lengths)[:, None]
        self._turns[-1, 1:] = -np.log(np.arange(1, machines))
        self._turns[:, 0] = _MOST_LOG_ODDS / 2

    def slope(self, smoothing: float) -> Floats:
        flow, pairs = self._flow(), self._pairs
        costs, before = self._costs(flow)
        shares = self._assign(costs, smoothing * self._unit * flow.ending.sum())
        leaving, entering, within = (_mixed(own.T, shares) for own in self._rows.weights)
        # The length of each step, with the jobs as they are assigned.
        down, across = _mixed(within, self._steps.T), _mixed(leaving, self._steps[1:].T)
        of_prices = []
        if pairs:
            left, entered = pairs.by_class(leaving[1:-1]), pairs.by_class(entering)
            classes, followers = np.arange(len(pairs.counts)), entered[1:-1]
            across[1:-1] += np.einsum("sb,sbi->si", followers, pairs.table[classes, :, before])
            np.subtract.at(left, (np.arange(len(left))[:, None], before), followers)
            repeats = -pairs.most_repeats * entered
            repeats[1:-1] += followers * (before == classes)
            of_prices = [left.ravel(), (self._price_units * repeats).sum(axis=0)]
        turns = np.empty_like(self._turns)
        _mean_paths(flow.straight, across, down, turns)
        lateness = down[:, -1] - (within * self._dues).sum(axis=1)
        endings = self._has_dues * (lateness - (lateness * flow.ending).sum())
        return np.concatenate([turns.ravel(), endings, *of_prices])

    def bound(self) -> float:
        of_jobs, of_rows, margin = self._assignment_prices(self._flow())
        return float(of_jobs.sum() + (self._rows.counts * of_rows).sum() - margin)

    def prices(self) -> Prices:
        flow, pairs, jobs = self._flow(), self._pairs, len(self._dues)
        of_jobs, of_rows, margin = self._assignment_prices(flow)
        of_positions = np.interp(np.arange(jobs), self._rows.positions, of_rows)
        # Only an end after the due date counts in `Prices`, so no date is left after time 0.
        latest = self._dues.max()
        behind = _spread(self._cuts, np.arange(1, jobs + 1))
        prices = no_prices(jobs, flow.across.shape[1])._replace(
            counted=np.repeat(flow.ending / self._lengths, self._lengths),
            due=self._dues - latest,
            slope=np.ones(jobs),
            waiting=of_jobs[:, None].copy(),
            across=_mixed(behind, flow.across),
        )
        later = of_positions.sum() - of_positions.cumsum()
        prices.after[:] = (later - latest * prices.counted.cumsum() - margin)[:, None]
        if not pairs:
            return prices
        prices.after[:] += _mixed(behind[:, 1:-1], self._pair_prices()[0][:, pairs.classes])
        repeats = self._repeating[:, None] * (np.arange(2) - pairs.most_repeats[:, None])
        # A class of one job has no repeats, whatever its family.
        repeats[pairs.counts == 1] = 0
        units = _mixed(behind, self._price_units)[:, 0]
        return prices._replace(repeat_units=units, repeats=repeats[pairs.classes])

    def mean_cut(self) -> tuple[Floats, Floats]:
        """Each machine's share of the flow between positions, and each class's leaving price."""
        across, leaving = self._flow().across[1:-1], self._pair_prices()[0]
        lengths = (self._lengths[1:] + self._lengths[:-1])[:, None]
        total = (lengths * across).sum()
        return (lengths * across).sum(axis=0) / total, (lengths * leaving).sum(axis=0) / total

    def _assignment_prices(self, flow: _Flow) -> tuple[Floats, Floats, float]:
        """Of jobs and of rows, which add up to at most each cost; and a margin for rounding."""
        costs, total = self._costs(flow)[0], flow.ending.sum()
        for smoothing in np.geomspace(2e-3, 2e-5, 30):
            self._assign(costs, smoothing * self._unit * total)
        of_jobs = (costs - (costs.mean(axis=1) + self._row_prices)[:, None]).min(axis=0)
        of_rows = (costs - of_jobs).min(axis=1)
        prices = (of_jobs, of_rows, *self._pair_prices())
        size = len(of_jobs) * sum(np.abs(own).max(initial=0) for own in prices)
        return of_jobs, of_rows, ROUNDING * (size + total * self._longest)

    def _flow(self) -> _Flow:
        for log_odds in (self._turns, self._endings):
            np.clip(log_odds, -_MOST_LOG_ODDS, _MOST_LOG_ODDS, out=log_odds)
        count, machines = self._turns.shape
        if self._is_sum:
            ending = self._lengths.astype(float)
        else:
            ending = np.exp(self._endings) if self._has_dues else np.eye(count)[-1]
            ending /= ending.sum()
        straight = 1 / (1 + np.exp(-self._turns))
        straight[0] = 0
        across, down = np.zeros((count + 1, machines)), np.zeros((count, machines + 1))
        _trace_back(flow := _Flow(ending, straight, across, down))
        return flow

    def _pair_prices(self) -> tuple[Floats, Floats]:
        """By class: for leaving it at each inner cut, and for following it with itself at each cut.

        The second is paid back for as many repeats as any start of a sequence can have. That takes
        a price which does not rise from one cut to the next.
        """
        np.maximum(self._repeating, 0, out=self._repeating)
        return self._leaving * self._price_units[1:-1], self._repeating * self._price_units

    def _costs(self, flow: _Flow) -> tuple[Floats, Table]:
        """Of each job in each row; and at each inner cut, the best class to come before each."""
        of_leaving, of_entering, of_within = self._rows.weights
        leaving = _mixed(flow.across, self._steps[1:])
        within = _mixed(flow.down, self._steps) - flow.ending[:, None] * self._dues
        costs, before = _mixed(of_within, within), np.zeros(self._leaving.shape, np.int64)
        if pairs := self._pairs:
            prices, repeating = self._pair_prices()
            entering = -pairs.most_repeats * repeating
            inner = flow.across[1:-1], prices, repeating[1:-1]
            entering[1:-1] += cheapest_entries(pairs, *inner, before)
            leaving[1:-1] += prices[:, pairs.classes]
            costs += _mixed(of_entering, entering[:, pairs.classes])
        return costs + _mixed(of_leaving, leaving), before

    def _assign(self, costs: Floats, smoothing: float) -> Floats:
        """Each job's share in each row, by a few of Sinkhorn's rounds from the last prices."""
        reduced = costs - (costs.mean(axis=1) + self._row_prices)[:, None]
        shares: Floats = np.exp(np.maximum((reduced.min(axis=0) - reduced) / smoothing, -30))
        for _ in range(_BALANCING_ROUNDS):
            shares /= shares.sum(axis=0)
            factors = self._rows.counts / shares.sum(axis=1)
            shares *= factors[:, None]
            self._row_prices += smoothing * np.log(factors)
        return shares


class _Rows:
    """The rows of the assignment: the first and the last position of each stretch.

    A job's cost changes evenly from the one to the other, so each stands for half of the stretch.
    `weights` give a row's cost from those for leaving at each cut, for entering at each cut, and
    within each stretch.
    """

    def __init__(self, cuts: Table) -> None:
        self.positions = positions = np.union1d(cuts[:-1], cuts[1:] - 1)
        stretches = np.searchsorted(cuts, positions, "right") - 1
        lengths = np.diff(cuts)
        self.counts = np.maximum(lengths[stretches] / 2, 1)
        within = np.eye(len(lengths))[stretches] / lengths
        self.weights = _spread(cuts, positions + 1), _spread(cuts, positions), within


def _spread(cuts: Table, places: Table) -> Floats:
    """For each place, the weights of the cuts on either side of it."""
    return np.column_stack([np.interp(places, cuts, unit) for unit in np.eye(len(cuts))])


def _cuts(jobs: int, pairs: PairDelays | None) -> Table:
    """The first position of each stretch, and `jobs`. Stretches shorten to 1 towards both ends."""
    count = math.isqrt(_ASSIGNMENT_WORK // jobs)
    count = min(count, _PAIR_WORK // pairs.table.size if pairs else count)
    half = min(max(count, _STRETCHES[0]), _STRETCHES[1], jobs + 1) // 2
    spread = np.linspace(0, 1, half) ** _SPACING * max(0, jobs // 2 - half)
    early = np.arange(1, half + 1) + spread.astype(np.int64)
    return np.unique([0, *early, *(jobs - early), jobs])


def _mixed(weights: Floats, rows: Floats) -> Floats:
    """The matrix product. With `@`, BLAS would start threads beyond the solve's workers."""
    product: Floats = np.einsum("ab,bc->ac", weights, rows)
    return product


@kernel
def _trace_back(flow: _Flow) -> None:
    """Fill in `across` and `down`, from the ends back to the releases."""
    ending, straight, across, down = flow
    stretches, machines = straight.shape
    for s in range(stretches - 1, -1, -1):
        down[s, machines] = ending[s]
        for i in range(machines - 1, -1, -1):
            through = across[s + 1, i] + down[s, i + 1]
            across[s, i], down[s, i] = straight[s, i] * through, (1 - straight[s, i]) * through


@kernel
def _mean_paths(straight: Floats, across: Floats, down: Floats, gains: Floats) -> None:
    """Add to each step's length that of the mean path before it. `gains` gets how much longer the
    straight way into each machine is than the way from above."""
    stretches, machines = straight.shape
    for s in range(stretches):
        for i in range(machines):
            gains[s, i] = across[s, i] - down[s, i]
            mean = down[s, i] + straight[s, i] * gains[s, i]
            across[s + 1, i] += mean
            down[s, i + 1] += mean
