"""A steady-state genetic algorithm on schedules, with two-point crossover (Hartmann 1998).

A child takes the early operations of one parent, then the other parent's order, then the first
one's again. It replaces the worst member unless it repeats one.
"""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.job_shop.list_search.arrays import Project
from shopwright.solvers.job_shop.list_search.decoding import ALWAYS, Draft, decode
from shopwright.solvers.job_shop.list_search.objective import (
    Goal,
    above_ceilings,
    crowding,
    excess_of,
    greatest,
    values_of,
    weighted,
)
from shopwright.solvers.job_shop.list_search.placement import Plan
from shopwright.solvers.search.kernels import (
    Floats,
    Indices,
    Ints,
    copy,
    draw,
    inline,
    kernel,
    signed,
)

_INFEASIBLE = 1e30
# The percentages of a child's operations that may try all their options.
_TRYING = 5, 30, ALWAYS


class Population(NamedTuple):
    """A row for each member. `fingerprint` tells schedules apart, and `value` is infinite where
    there is no member yet."""

    start: Ints
    option: Indices
    value: Floats
    fingerprint: Ints


def empty_population(members: int, size: int) -> Population:
    starts, options = np.zeros((members, size), np.int64), np.zeros((members, size), np.uint32)
    return Population(starts, options, np.full(members, np.inf), np.zeros(members, np.int64))


def is_feasible(value: float) -> bool:
    return value < _INFEASIBLE


@kernel
def evolve(
    project: Project,
    goal: Goal,
    population: Population,
    draft: Draft,
    founder: Population,
    children: int,
) -> int:
    """Until the population is full, the children stem from the `founder` alone. Returns how many
    were better than the member that they replaced."""
    gains, plan, random = 0, draft.plan, draft.random
    for _ in range(children):
        worst = _worst(population.value, random)
        if population.value[worst] == np.inf:
            _scatter(project, founder, plan, random)
        else:
            _cross(population, plan, random)
            _mutate(project, plan, random)
        trying = _TRYING[draw(random, len(_TRYING))]
        decode(project, goal.counts, draft, signed(0), signed(3), trying)
        value, fingerprint = _value(project, goal, draft), 0
        for i in range(len(plan.start)):
            fingerprint = fingerprint * 1_000_003 + plan.start[i] * 31 + plan.option[i]
        is_new = True
        for other in population.fingerprint:
            is_new &= other != fingerprint
        if population.value[worst] == np.inf or (is_new and value <= population.value[worst]):
            gains += value < population.value[worst]
            copy(plan.start, population.start[worst])
            copy(plan.option, population.option[worst])
            population.value[worst], population.fingerprint[worst] = value, fingerprint
    return gains


@inline
def _worst(values: Floats, random: Ints) -> int:
    """One of the worst members, so that equally good ones keep changing."""
    worst = draw(random, len(values))
    for k in range(len(values)):
        if values[k] > values[worst]:
            worst = k
    return worst


@inline
def _parent(population: Population, random: Ints) -> int:
    a, b = draw(random, len(population.value)), draw(random, len(population.value))
    return a if population.value[a] <= population.value[b] else b


@inline
def _up_to(random: Ints, most: int) -> int:
    """A time from 0 to `most`, which may be too large for `draw`."""
    return int(most * (draw(random, 2**20) / 2**20))


@inline
def _any_option(project: Project, i: int, random: Ints) -> int:
    operation = project.operations[i]
    return int(operation.first_option + draw(random, operation.options))


@inline
def _scatter(project: Project, founder: Population, plan: Plan, random: Ints) -> None:
    """The founder's times, with each job and each operation moved at random."""
    start = founder.start[0]
    reach = (greatest(start) + 1) * 2 >> draw(random, 3)
    for j in range(len(plan.job_end)):
        plan.job_end[j] = _up_to(random, reach)
    own_reach = reach >> (0 if len(plan.job_end) == 1 else draw(random, 6))
    for i in range(len(start)):
        plan.key[i] = start[i] + plan.job_end[project.operations[i].job] + _up_to(random, own_reach)
        other = _any_option(project, i, random)
        plan.option[i] = other if draw(random, 2) else founder.option[0, i]


@inline
def _cross(population: Population, plan: Plan, random: Ints) -> None:
    father, mother = _parent(population, random), _parent(population, random)
    first, second = population.start[father], population.start[mother]
    span = max(greatest(first), greatest(second)) + 1
    a, b = _up_to(random, span), _up_to(random, span)
    for i in range(len(first)):
        is_mothers = first[i] >= min(a, b) and second[i] < max(a, b)
        part = 1 if is_mothers else 0 if first[i] < min(a, b) else 2
        plan.key[i] = (second[i] if is_mothers else first[i]) + part * (span >> 3)
        plan.option[i] = population.option[mother if is_mothers else father, i]


@inline
def _mutate(project: Project, plan: Plan, random: Ints) -> None:
    """Move a few operations, or one whole job, and change a few options."""
    key = plan.key
    reach = 1 + (greatest(key) >> draw(random, 5))
    for _ in range(draw(random, 4)):
        key[draw(random, len(key))] += _up_to(random, 2 * reach) - reach
    if len(plan.job_end) > 1 and draw(random, 2):
        j, shift = draw(random, len(plan.job_end)), _up_to(random, 2 * reach) - reach
        for i in range(len(key)):
            key[i] += shift * (project.operations[i].job == j)
    for _ in range(draw(random, 4)):
        i = draw(random, len(key))
        plan.option[i] = _any_option(project, i, random)


@inline
def _value(project: Project, goal: Goal, draft: Draft) -> float:
    """The objective; or above any of those, by how much the rules are broken."""
    plan = draft.plan
    values = values_of(project, goal, draft.profiles, plan)
    excess = excess_of(project, plan) + above_ceilings(goal, values)
    return _INFEASIBLE * excess if excess else weighted(goal.own, values) + crowding(plan) / 2
