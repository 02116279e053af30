"""A line's sums of completion times, tardiness or tardy jobs, bounded by prices on machine time."""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.objective.terms import Quantity
from shopwright.models.line.instance import FlowShopInstance
from shopwright.solvers.flow_shop.bounds import heads_and_tails
from shopwright.solvers.flow_shop.pair_delays import PairDelays, cheapest_entries
from shopwright.solvers.flow_shop.priced_tree import Prices, no_prices
from shopwright.solvers.search.kernels import Floats
from shopwright.solvers.search.lagrangian.ascent import ROUNDING
from shopwright.solvers.search.lagrangian.capacities import DELAYS_PER_PERIOD, Capacities, Jobs


class MeanMachine(NamedTuple):
    """One more machine, whose clock is the mean of the others' by `shares`.

    It is taken up by a job from `entering` before the job's start until `leaving` after its end.
    That counts changeovers and blocking, which on any one machine could be next to nothing.
    """

    shares: Floats
    entering: Floats
    leaving: Floats


def mean_machine(
    line: FlowShopInstance, pairs: PairDelays, shares: Floats, leaving: Floats
) -> MeanMachine | None:
    """From prices for leaving each class. There is none if a job would take less than no time."""
    free, before = np.zeros((1, len(leaving))), np.zeros((1, len(leaving)), np.int64)
    (entering,) = cheapest_entries(pairs, shares[None], leaving[None], free, before)
    entering, leaving = entering[pairs.classes], leaving[pairs.classes]
    if ((line.times * shares).sum(axis=1) + entering + leaving).min() < 0:
        return None
    # The first job is to come at time 0 or later.
    shift = (entering - (heads_and_tails(line)[0] * shares).sum(axis=1)).max()
    return MeanMachine(shares, entering - shift, leaving + shift)


class LineCapacities(Capacities):
    """A `Relaxation` of the weighted sum of `quantity`."""

    def __init__(
        self, line: FlowShopInstance, quantity: Quantity, mean: MeanMachine | None = None
    ) -> None:
        heads, tails = heads_and_tails(line)
        tables = np.array([heads, line.times, tails], float)
        if mean:
            added = [-mean.entering, mean.entering + mean.leaving, -mean.leaving]
            tables = np.dstack([tables, (tables * mean.shares).sum(axis=2) + added])
        zeros, weights = np.zeros(line.jobs), line.weights.astype(float)
        self._line, self._mean = line, mean
        self._given = Jobs(
            earliest=(line.releases + line.times.sum(axis=1)).astype(float),
            due=line.dues.astype(float) if quantity.needs_due else zeros,
            slope=weights if quantity.is_time else zeros,
            fine=zeros if quantity.is_time else weights,
            times=tables[1],
            tails=tables[2],
        )
        # Whichever job is first, no machine works before that one arrives.
        super().__init__(self._given, openings=tables[0])

    def prices(self) -> Prices:
        line, jobs, mean = self._line, self._given, self._mean
        waiting, repaid = self.by_delay()
        prices = no_prices(line.jobs, line.machines)._replace(
            counted=np.ones(line.jobs),
            due=jobs.due,
            slope=jobs.slope,
            fine=jobs.fine,
            waiting=waiting,
            # Rounding must not move a job that is just on time past its due date.
            delays_per_tick=DELAYS_PER_PERIOD / self.period * (1 - ROUNDING),
            worth=self.worth(),
            periods_per_tick=1 / self.period,
        )
        prices.after[:] = -repaid
        return (
            prices._replace(mean_shares=mean.shares, mean_offsets=mean.leaving) if mean else prices
        )
