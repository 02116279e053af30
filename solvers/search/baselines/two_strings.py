"""The steady-state genetic algorithm on two strings: the choice of machines, and the order.

The two best of a random subset are the parents. Chance picks the string to cross and the string to
mutate, and the two children replace the subset's two worst.
"""

from shopwright.solvers.search.baselines.genetic import choose_jobs, cross_orders, member, store
from shopwright.solvers.search.baselines.neighbourhood import random_machine, random_shift
from shopwright.solvers.search.baselines.state import SearchSpace, State, assign, happens
from shopwright.solvers.search.kernels import draw, inline


@inline
def breed(space: SearchSpace, state: State) -> None:
    """`cursor` says which of the two children this is, and `step` which string they cross."""
    population, trial, counters = state.population, state.trial, state.counters
    if counters.cursor == 0:
        _pick_subset(state)
        counters.step = _is_machine_string(space, state)
        choose_jobs(space, state, member(population, population.picked[0]))
    parent = member(population, population.picked[counters.cursor])
    other = member(population, population.picked[1 - counters.cursor])
    assign(parent, trial)
    if counters.step:
        for v in parent.order:
            trial.option[v] = parent.option[v] if population.mask[v - 1] else other.option[v]
    else:
        cross_orders(space, state, parent, other)
    if happens(state, state.parameters.mutation):
        if _is_machine_string(space, state):
            random_machine(space, state, trial, _with_a_choice(space, state))
        else:
            random_shift(space, state, trial)


@inline
def admit(state: State, cost: float) -> None:
    store(state, state.population.picked[state.parameters.subset - 1 - state.counters.cursor], cost)
    state.counters.cursor = 1 - state.counters.cursor


@inline
def _is_machine_string(space: SearchSpace, state: State) -> bool:
    return space.routing.flexible and draw(state.rng, 2) == 1


@inline
def _with_a_choice(space: SearchSpace, state: State) -> int:
    while True:
        v = 1 + draw(state.rng, len(state.trial.order))
        if space.routing.option_at[v] + 1 < space.routing.option_at[v + 1]:
            return v


@inline
def _pick_subset(state: State) -> None:
    """Into the front of `picked`, the best first."""
    picked, costs = state.population.picked, state.population.costs
    for k in range(state.parameters.subset):
        other = k + draw(state.rng, len(picked) - k)
        picked[k], picked[other] = picked[other], picked[k]
        while k and costs[picked[k]] < costs[picked[k - 1]]:
            picked[k], picked[k - 1] = picked[k - 1], picked[k]
            k -= 1
