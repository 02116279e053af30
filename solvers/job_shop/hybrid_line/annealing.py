"""Simulated annealing over the order in which the jobs enter a hybrid line.

A step changes each trial by a swap or an insertion, and puts the best of them to Metropolis's test.
Exactly one of `identical` and `unrelated` is given, and Numba compiles only that decoder.
"""

import math
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.solvers.job_shop.hybrid_line import identical as on_identical
from shopwright.solvers.job_shop.hybrid_line import unrelated as on_unrelated
from shopwright.solvers.job_shop.hybrid_line.identical import IdenticalStages
from shopwright.solvers.job_shop.hybrid_line.trials import Trials
from shopwright.solvers.job_shop.hybrid_line.unrelated import UnrelatedStages
from shopwright.solvers.search.annealing import allowed_rise
from shopwright.solvers.search.kernels import Floats, Indices, Ints, copy, draw, inline, kernel
from shopwright.solvers.search.term_weights import TermWeights

# So many steps in a row keep to one side of the cut, which spares decoding the other.
_STEPS_PER_SIDE = 24
_NEAR = 8


class Costs(NamedTuple):
    """The objective, with a `penalty` for each tick by which a job misses its deadline.

    Every machine that ends within a few `softness` of the makespan adds a little to it. A move
    then counts even if it relieves only some of the machines that tie for the last end.
    """

    terms: TermWeights
    due: Ints
    weight: Ints
    deadline: Ints
    penalty: float
    softness: float
    needs_job_ends: bool


class OrderState(NamedTuple):
    """`best_value[0]` belongs to `best`. `values` and `costs`, which are softened, are by trial."""

    order: Indices
    best: Indices
    best_value: Floats
    values: Floats
    costs: Floats
    rng: Ints


def order_state(order: Indices, trials: Trials, seed: int) -> OrderState:
    values, costs = np.zeros((2, trials.orders.shape[1]))
    rng = np.array([seed], np.int64)
    return OrderState(order.copy(), order.copy(), np.array([np.inf]), values, costs, rng)


@kernel
def anneal(
    identical: IdenticalStages | None,
    unrelated: UnrelatedStages | None,
    trials: Trials,
    costs: Costs,
    state: OrderState,
    temperature: float,
    steps: int,
) -> None:
    """The first step only decodes `state.order`."""
    jobs, cost = len(state.order), np.inf
    low, high = 0, jobs
    for step in range(steps):
        is_fresh = step % _STEPS_PER_SIDE == 0
        if is_fresh:
            low, high, cost = 0, jobs, np.inf
        elif step % _STEPS_PER_SIDE == 1:
            low, high = _positions(trials, state.rng)
        _reset(trials, state.order, low, high)
        for t in range(0 if is_fresh else len(state.costs)):
            _change(trials.orders, t, low, high, state.rng)
        if identical is not None:
            on_identical.decode(identical, trials, low, high)
        if unrelated is not None:
            on_unrelated.decode(unrelated, trials, low, high)
        _evaluate(trials, costs, state)
        chosen = _best_trial(state.costs, cost)
        if state.costs[chosen] <= cost + allowed_rise(state.rng, temperature):
            cost = state.costs[chosen]
            _accept(trials, state, chosen, low, high)


@inline
def _positions(trials: Trials, rng: Ints) -> tuple[int, int]:
    """One side, or now and then all positions, so that jobs can change sides."""
    jobs, choice = len(trials.orders), draw(rng, 5)
    if choice == 0 or min(trials.cut, jobs - trials.cut) < 2:
        return 0, jobs
    return (0, trials.cut) if choice % 2 else (trials.cut, jobs)


@inline
def _reset(trials: Trials, order: Indices, low: int, high: int) -> None:
    for position in range(low, high):
        jobs, job = trials.orders[position], order[position]
        for t in range(len(jobs)):
            jobs[t] = job


@inline
def _change(orders: Indices, t: int, low: int, high: int, rng: Ints) -> None:
    origin = low + draw(rng, high - low)
    if draw(rng, 4) == 0:
        low, high = max(low, origin - _NEAR), min(high, origin + _NEAR + 1)
    target = low + draw(rng, high - low - 1)
    target += target >= origin
    job = orders[origin, t]
    if draw(rng, 5) < 3:
        orders[origin, t] = orders[target, t]
    else:
        by = 1 if origin < target else -1
        for position in range(origin, target, by):
            orders[position, t] = orders[position + by, t]
    orders[target, t] = job


@inline
def _evaluate(trials: Trials, costs: Costs, state: OrderState) -> None:
    for t in range(len(state.costs)):
        value = _value_of_job_ends(trials.finish, t, costs) if costs.needs_job_ends else 0.0
        state.values[t] = state.costs[t] = value
        if costs.terms.max_completion:
            makespan, extra = _makespan(trials.through, t, costs.softness)
            state.values[t] += costs.terms.max_completion * makespan
            state.costs[t] += costs.terms.max_completion * (makespan + extra)


@inline
def _makespan(through: Ints, t: int, softness: float) -> tuple[float, float]:
    """The maximum, and what a soft maximum adds. An eighth power stands in for the exponential."""
    makespan, total, rate = 0, 0.0, 1 / (8 * softness)
    for machine in range(len(through)):
        makespan = max(makespan, through[machine, t])
    for machine in range(len(through)):
        total += max(0.0, 1 - (makespan - through[machine, t]) * rate) ** 8
    return float(makespan), softness * math.log(total)


@inline
def _value_of_job_ends(finish: Ints, t: int, costs: Costs) -> float:
    terms, total, lateness, overrun = costs.terms, 0, -NEVER, 0
    for job in range(len(finish)):
        end = finish[job, t]
        late = end - costs.due[job]
        own = terms.total_completion * end + terms.total_tardiness * max(0, late)
        total += costs.weight[job] * (own + terms.total_tardy * (late > 0))
        lateness = max(lateness, late)
        overrun += max(0, end - costs.deadline[job])
    return total + terms.max_lateness * lateness + costs.penalty * overrun


@inline
def _best_trial(costs: Floats, present: float) -> int:
    """A trial of just the present cost is mostly the same schedule, and so comes last."""
    chosen = 0
    for t in range(1, len(costs)):
        if costs[chosen] == present or (costs[t] < costs[chosen] and costs[t] != present):
            chosen = t
    return chosen


@inline
def _accept(trials: Trials, state: OrderState, t: int, low: int, high: int) -> None:
    for position in range(low, high):
        state.order[position] = trials.orders[position, t]
    if state.values[t] < state.best_value[0]:
        state.best_value[0] = state.values[t]
        copy(state.order, state.best)
