"""What the baselines keep between two evaluations."""

from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Floats, Indices, Ints, copy, inline
from shopwright.solvers.search.shop.routing import Marks, Routing, empty_marks

HILL_CLIMBING, ANNEALING, TABU_SEARCH, GENETIC, TWO_STRING_GENETIC = range(5)
POPULATION = 50

# Counters. A trial `IS_START` if Python has written it; `IS_CHOSEN` says that `chosen` waits.
IS_START, IS_CHOSEN, EVALUATIONS, MOVES, CURSOR, NODE, TARGET = range(7)
CHOSEN_NODE, CHOSEN_TARGET, STEP, TRIES, MOST_TRIES, SUCCESSES, LAST_EVALUATION = range(7, 14)
# Figures.
CURRENT_COST, CHOSEN_COST, BEST_COST, HEAT = range(4)


class Space(NamedTuple):
    """A flow line is one machine with a node for each job. Unless moves go `anywhere`, they keep
    to critical blocks. The first `pinned` nodes of an order never move."""

    routing: Routing
    job: Indices
    is_line: bool
    anywhere: bool
    pinned: int


class Point(NamedTuple):
    order: Indices
    option: Indices


class Population(NamedTuple):
    """Room for two generations. `picked` are the members that a step works on."""

    orders: Indices
    options: Indices
    costs: Floats
    picked: Ints
    mask: Indices


class State(NamedTuple):
    """For the chosen point, the kind marks each `critical` node, and the node before it on its
    machine if it `waits_for` that one. A row of `moves` is a node, its target and its option."""

    method: int
    trial: Point
    current: Point
    chosen: Point
    best: Point
    critical: Indices
    waits_for: Indices
    rank: Indices
    block_end: Indices
    moves: Indices
    tabu_until: Ints
    population: Population
    marks: Marks
    counters: Ints
    figures: Floats
    rng: Ints


def empty_state(space: Space, method: int, seed: int) -> State:
    nodes, members = len(space.job), 2 * POPULATION if method >= GENETIC else 0

    def zeros(*shape: int) -> Indices:
        return np.zeros(shape, np.uint32)

    trial, current, chosen, best = (Point(zeros(nodes - 1), zeros(nodes)) for _ in range(4))
    picked = np.arange(POPULATION, dtype=np.int64)
    return State(
        method=method,
        trial=trial,
        current=current,
        chosen=chosen,
        best=best,
        critical=zeros(nodes),
        waits_for=zeros(nodes),
        rank=zeros(nodes),
        block_end=zeros(nodes),
        moves=zeros(3 * nodes + len(space.routing.option_time), 3),
        tabu_until=np.zeros(nodes, np.int64),
        population=Population(
            zeros(members, nodes - 1),
            zeros(members, nodes),
            np.zeros(members),
            picked,
            zeros(nodes),
        ),
        marks=empty_marks(space.routing),
        counters=np.zeros(14, np.int64),
        figures=np.full(4, np.inf),
        rng=np.array([seed], np.int64),
    )


@inline
def assign(source: Point, target: Point) -> None:
    copy(source.order, target.order)
    copy(source.option, target.option)
