"""What the baselines keep between two evaluations."""

from typing import Any, NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Floats, Indices, Ints, copy, draw, inline
from shopwright.solvers.search.shop.routing import Marks, Routing, empty_marks

HILL_CLIMBING, ANNEALING, TABU_SEARCH, GENETIC, TWO_STRING_GENETIC = range(5)

# `is_start`: Python has written the trial. `is_chosen`: the point `chosen` waits to become current.
_COUNTERS = np.dtype(
    [(name, np.int64) for name in ("is_start", "is_chosen", "evaluations", "moves", "cursor")]
    + [(name, np.int64) for name in ("node", "target", "chosen_node", "chosen_target")]
    + [(name, np.int64) for name in ("step", "tries", "most_tries", "successes", "last_evaluation")]
    + [(name, np.float64) for name in ("current_cost", "chosen_cost", "best_cost", "temperature")]
)


class Parameters(NamedTuple):
    """Those of `parameters.py` for the kernels. Those not in use are 0."""

    temperature: float = 0.0
    cooling: float = 0.0
    levels: int = 0
    tries: int = 0
    tenure: tuple[int, int] = (0, 0)
    population: int = 0
    tournament: int = 0
    subset: int = 0
    crossover: float = 0.0
    mutation: float = 0.0


class Delays(NamedTuple):
    """By node. A lag follows it."""

    releases: Ints
    setups: Ints
    lags: Ints


class SearchSpace(NamedTuple):
    """A flow line is one machine with a node for each job. Unless moves go `anywhere`, they keep
    to critical blocks. The first `pinned` nodes of an order never move.

    An order keeps the precedences in `kept`: all of `routing`, or none if it stands for preference
    lists, `by_lists`.
    """

    routing: Routing
    kept: Routing
    delays: Delays
    job: Indices
    is_line: bool
    anywhere: bool
    pinned: int
    by_lists: bool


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


class Decoding(NamedTuple):
    """The `turns` of the trial and of the best point keep every precedence. Without preference
    lists, they are those points' own orders. The rest is scratch space."""

    turns: Indices
    best_turns: Indices
    candidates: Indices
    waiting: Ints
    ready: Ints
    free: Ints


class State(NamedTuple):
    """For the chosen point, the kind marks each `critical` node, and the node before it on its
    machine if it `waits_for` that one. A row of `moves` is a node, its target and its option."""

    method: int
    parameters: Parameters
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
    decoding: Decoding
    marks: Marks
    counters: Any
    rng: Ints


def empty_state(space: SearchSpace, method: int, parameters: Parameters, seed: int) -> State:
    nodes, members = len(space.job), 2 * parameters.population

    def zeros(*shape: int) -> Indices:
        return np.zeros(shape, np.uint32)

    trial, current, chosen, best = (Point(zeros(nodes - 1), zeros(nodes)) for _ in range(4))
    picked = np.arange(parameters.population, dtype=np.int64)
    marks, counters = empty_marks(space.routing), np.zeros(1, _COUNTERS).view(np.recarray)[0]
    counters.current_cost = counters.chosen_cost = counters.best_cost = np.inf
    return State(
        method=method,
        parameters=parameters,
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
        decoding=Decoding(
            turns=zeros(nodes - 1) if space.by_lists else trial.order,
            best_turns=zeros(nodes - 1) if space.by_lists else best.order,
            candidates=zeros(nodes),
            waiting=np.zeros(nodes, np.int64),
            ready=np.zeros(nodes, np.int64),
            free=np.zeros(len(marks.machine), np.int64),
        ),
        marks=marks,
        counters=counters,
        rng=np.array([seed], np.int64),
    )


@inline
def assign(source: Point, target: Point) -> None:
    copy(source.order, target.order)
    copy(source.option, target.option)


@inline
def happens(state: State, chance: float) -> bool:
    return draw(state.rng, 2**31) < chance * 2**31
