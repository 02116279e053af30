"""The genetic algorithm: generations of children from tournaments; the best one lives on.

Crossover keeps one parent's places for a set of jobs, and fills the rest in the other's order. On
a line the set is a stretch of the sequence (order crossover); in a shop it is random, which keeps
every precedence (POX). Mutation is one shift.
"""

from shopwright.solvers.search.baselines.neighbourhood import random_machine, random_shift
from shopwright.solvers.search.baselines.state import (
    Point,
    Population,
    SearchSpace,
    State,
    assign,
    happens,
)
from shopwright.solvers.search.kernels import draw, inline


@inline
def member(population: Population, k: int) -> Point:
    return Point(population.orders[k], population.options[k])


@inline
def store(state: State, k: int, cost: float) -> None:
    assign(state.trial, member(state.population, k))
    state.population.costs[k] = cost


@inline
def choose_jobs(space: SearchSpace, state: State, parent: Point) -> None:
    mask, count = state.population.mask, len(parent.order)
    first, last = draw(state.rng, count), draw(state.rng, count)
    for k in range(count):
        if space.is_line:
            mask[space.job[parent.order[k]]] = not min(first, last) <= k <= max(first, last)
        else:
            mask[k] = draw(state.rng, 2)


@inline
def cross_orders(space: SearchSpace, state: State, parent: Point, other: Point) -> None:
    mask, taken = state.population.mask, 0
    for position in range(len(parent.order)):
        v = parent.order[position]
        if not mask[space.job[v]]:
            while mask[space.job[other.order[taken]]]:
                taken += 1
            v, taken = other.order[taken], taken + 1
        state.trial.order[position] = v


@inline
def breed(space: SearchSpace, state: State) -> None:
    """Each operation's machine goes with its job."""
    population, trial, counters = state.population, state.trial, state.counters
    parameters = state.parameters
    old = parameters.population * (counters.step % 2)
    if counters.cursor == 0:
        assign(state.best, trial)
        store(state, parameters.population - old, state.counters.best_cost)
        counters.cursor = 1
    parent, other = _tournament(state, old), _tournament(state, old)
    if parameters.crossover < 1 and not happens(state, parameters.crossover):
        other = parent
    choose_jobs(space, state, parent)
    cross_orders(space, state, parent, other)
    for v in parent.order:
        trial.option[v] = parent.option[v] if population.mask[space.job[v]] else other.option[v]
    if happens(state, parameters.mutation):
        random_shift(space, state, trial)
        random_machine(space, state, trial, 1 + draw(state.rng, len(trial.order)))


@inline
def admit(state: State, cost: float) -> None:
    counters, size = state.counters, state.parameters.population
    store(state, size * (1 - counters.step % 2) + counters.cursor, cost)
    counters.cursor = (counters.cursor + 1) % size
    counters.step += counters.cursor == 0


@inline
def _tournament(state: State, first: int) -> Point:
    costs, size = state.population.costs, state.parameters.population
    winner = first + draw(state.rng, size)
    for _ in range(1, state.parameters.tournament):
        rival = first + draw(state.rng, size)
        winner = rival if costs[rival] < costs[winner] else winner
    return member(state.population, winner)
