"""What a tick of each machine's time is worth, going by the loads alone."""

from collections.abc import Sequence

import numpy as np

from shopwright.solvers.search.kernels import Floats, Ints
from shopwright.solvers.search.shop.routing import Routing

_ROUNDS = 30
# How strongly an operation prefers its cheapest machine, and how fast prices follow the loads.
_PREFERENCE = 12
_ADJUSTMENT = 0.1


def machine_prices(routing: Routing, stages: Sequence[int], machines: int) -> Floats:
    """About 1 at the busiest stage, and less at the others.

    Within a stage, prices rise with the loads until each operation's cheapest machines balance
    them, as the duals of the linear program for the least greatest load would.
    """
    machine, firsts = routing.option_machine, routing.option_at[1:-1]
    owner = np.repeat(np.arange(len(firsts)), np.diff(routing.option_at[1:]))
    time, stage = routing.option_time + 1e-9, np.zeros(machines, np.int64)
    stage[machine] = np.array(stages)[owner]
    prices = np.ones(machines)
    for _ in range(_ROUNDS):
        costs = prices[machine] * time
        shares = (np.minimum.reduceat(costs, firsts)[owner] / costs) ** _PREFERENCE
        shares /= np.add.reduceat(shares, firsts)[owner]
        loads = np.bincount(machine, shares * time, machines).astype(float) + 1e-9
        usual = _mean_of_stage(loads, stage)
        prices *= np.clip(loads / usual, 0.5, 2) ** _ADJUSTMENT
    found: Floats = prices / _mean_of_stage(prices, stage) * (usual / usual.max()) ** 2
    return found


def _mean_of_stage(values: Floats, stage: Ints) -> Floats:
    """For each machine."""
    return np.bincount(stage, values)[stage] / np.bincount(stage)[stage]
