"""A steady-state genetic algorithm on schedules, with two-point crossover (Hartmann 1998).

A child takes the early operations of one parent, then the other parent's order, then the first
one's again. It replaces the worst member unless it repeats one.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.solvers.job_shop.list_search.arrays import Project, Weights
from shopwright.solvers.job_shop.list_search.decoding import Draft, decode, greatest
from shopwright.solvers.search.kernels import Floats, Indices, Ints, copy, draw, inline, kernel

_INFEASIBLE = 1e30
# The percentages of a child's operations that may try all their options.
_TRYING = 5, 30, 100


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
    weights: Weights,
    population: Population,
    draft: Draft,
    founder: Population,
    children: int,
) -> int:
    """Until the population is full, the children stem from the `founder` alone. Returns how many
    were better than the member that they replaced."""
    gains, random = 0, draft.random
    for _ in range(children):
        worst = _worst(population.value, random)
        if population.value[worst] == np.inf:
            _scatter(project, founder, draft)
        else:
            _cross(population, _parent(population, random), _parent(population, random), draft)
            _mutate(project, draft)
        decode(project, weights, draft, _TRYING[draw(random, len(_TRYING))])
        value, fingerprint = _value(project, weights, draft), 0
        for i in range(len(draft.start)):
            fingerprint = fingerprint * 1_000_003 + draft.start[i] * 31 + draft.option[i]
        is_new = True
        for other in population.fingerprint:
            is_new &= other != fingerprint
        if population.value[worst] == np.inf or (is_new and value <= population.value[worst]):
            gains += value < population.value[worst]
            copy(draft.start, population.start[worst])
            copy(draft.option, population.option[worst])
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
def _scatter(project: Project, founder: Population, draft: Draft) -> None:
    """The founder's times, with each job and each operation moved at random."""
    random, start, at = draft.random, founder.start[0], project.options.at
    reach = (greatest(start) + 1) * 2 >> draw(random, 3)
    for j in range(len(draft.job_end)):
        draft.job_end[j] = _up_to(random, reach)
    own_reach = reach >> (0 if len(draft.job_end) == 1 else draw(random, 6))
    for i in range(len(start)):
        draft.key[i] = start[i] + draft.job_end[project.job[i]] + _up_to(random, own_reach)
        other = at[i] + draw(random, at[i + 1] - at[i])
        draft.option[i] = other if draw(random, 2) else founder.option[0, i]


@inline
def _cross(population: Population, father: int, mother: int, draft: Draft) -> None:
    first, second = population.start[father], population.start[mother]
    span = max(greatest(first), greatest(second)) + 1
    a, b = _up_to(draft.random, span), _up_to(draft.random, span)
    for i in range(len(first)):
        is_mothers = first[i] >= min(a, b) and second[i] < max(a, b)
        part = 1 if is_mothers else 0 if first[i] < min(a, b) else 2
        draft.key[i] = (second[i] if is_mothers else first[i]) + part * (span >> 3)
        draft.option[i] = population.option[mother if is_mothers else father, i]


@inline
def _mutate(project: Project, draft: Draft) -> None:
    """Move a few operations, or one whole job, and change a few options."""
    random, key, at = draft.random, draft.key, project.options.at
    reach = 1 + (greatest(key) >> draw(random, 5))
    for _ in range(draw(random, 4)):
        key[draw(random, len(key))] += _up_to(random, 2 * reach) - reach
    if len(draft.job_end) > 1 and draw(random, 2):
        j, shift = draw(random, len(draft.job_end)), _up_to(random, 2 * reach) - reach
        for i in range(len(key)):
            key[i] += shift * (project.job[i] == j)
    for _ in range(draw(random, 4)):
        i = draw(random, len(key))
        draft.option[i] = at[i] + draw(random, at[i + 1] - at[i])


@inline
def _value(project: Project, weights: Weights, draft: Draft) -> float:
    """The objective; or above any of those, by how much deadlines and stocks are exceeded."""
    excess, value, lateness = 0, weights.max_completion * greatest(draft.job_end), -NEVER
    for i in range(len(draft.end)):
        excess += max(0, draft.end[i] - project.deadline[i])
        value += weights.total_cost * project.options.cost[draft.option[i]]
    for spare in draft.spare:
        excess += max(0, -spare)
    for j in range(len(draft.job_end)):
        late = draft.job_end[j] - project.due[j]
        lateness = max(lateness, late)
        own = weights.total_tardiness * max(0, late) + weights.total_tardy * (late > 0)
        value += project.weight[j] * (own + weights.total_completion * draft.job_end[j])
    value += weights.max_lateness * lateness + weights.max_tardiness * max(0, lateness)
    return _INFEASIBLE * excess if excess else value + _crowding(draft) / 2


@inline
def _crowding(draft: Draft) -> float:
    """From 0 to 1: how much work ends near the end. Of two equally good schedules, the one with
    less is closer to a better one."""
    total, last = 0.0, greatest(draft.job_end) + 1
    for end in draft.end:
        total += (end / last) ** 32
    return total / len(draft.end)
