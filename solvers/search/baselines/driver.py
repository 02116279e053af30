"""One loop for all five methods and every kind.

A kind's kernel calls `ask`, evaluates `state.trial`, and hands the cost to `tell`. When that says
so, it also marks the trial's critical nodes.
"""

import math
import random
from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple

from shopwright.models.core.instance import P
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.baselines import annealing, genetic, hill_climbing, tabu, two_strings
from shopwright.solvers.search.baselines.neighbourhood import move_on, neighbour
from shopwright.solvers.search.baselines.state import (
    ANNEALING,
    GENETIC,
    HILL_CLIMBING,
    TABU_SEARCH,
    Parameters,
    Point,
    SearchSpace,
    State,
    assign,
    empty_state,
)
from shopwright.solvers.search.kernels import copy, inline

# Operations timed in one call to the kernel: about 10 ms.
_WORK_PER_STEP = 500_000
# In evaluations. It counts towards patience, or a tiny problem would restart for seconds.
_COST_OF_A_START = 500
_FIRST_RUN = 100
"""Evaluations for each node, in an annealing that has to find out how many the time allows."""


@inline
def ask(space: SearchSpace, state: State) -> bool:
    """Write the next point into `state.trial`; or return False for a fresh start."""
    method, counters = state.method, state.counters
    if counters.is_start:
        return True
    if method >= GENETIC:
        if counters.evaluations < state.parameters.population:
            return False
        if method == GENETIC:
            genetic.breed(space, state)
        else:
            two_strings.breed(space, state)
        return True
    if method == ANNEALING:
        must_move = counters.is_chosen == 1
    else:
        must_move = (
            hill_climbing.must_move(state)
            if method == HILL_CLIMBING
            else tabu.must_move(space, state)
        )
    if must_move:
        move_on(space, state)
    if method == ANNEALING:
        k = annealing.next_neighbour(state)
    else:
        k = (
            tabu.next_neighbour(state)
            if method == TABU_SEARCH
            else hill_climbing.next_neighbour(space, state)
        )
    if k >= 0:
        neighbour(space, state, k)
    return k >= 0


@inline
def tell(space: SearchSpace, state: State, cost: float) -> bool:
    method, counters, is_chosen = state.method, state.counters, False
    if method >= GENETIC and counters.is_start:
        genetic.store(state, counters.evaluations, cost)
    elif counters.is_start:
        is_chosen, counters.cursor, counters.moves = True, 0, 0
    elif method == HILL_CLIMBING:
        is_chosen = hill_climbing.chooses(state, cost)
    elif method == ANNEALING:
        is_chosen = annealing.chooses(state, cost)
    elif method == TABU_SEARCH:
        is_chosen = tabu.chooses(space, state, cost)
    elif method == GENETIC:
        genetic.admit(state, cost)
    else:
        two_strings.admit(state, cost)
    if is_chosen:
        assign(state.trial, state.chosen)
        state.counters.chosen_cost, counters.is_chosen = cost, 1
    if cost < state.counters.best_cost:
        assign(state.trial, state.best)
        state.counters.best_cost = cost
        if space.by_lists:
            copy(state.decoding.turns, state.decoding.best_turns)
    counters.is_start, counters.evaluations = 0, counters.evaluations + 1
    return is_chosen and not space.anywhere


Start = tuple[Sequence[int], Sequence[int]]
"""The operations or jobs in order, from 0, and the option of each."""


class BaselineProblem(NamedTuple, Generic[P]):
    """A problem as the baselines see it."""

    space: SearchSpace
    kernel: Callable[[], Callable[[State, int], None]]
    """Gives each worker a function that makes up to so many evaluations."""
    random_start: Callable[[random.Random, bool], Start]
    """The flag asks for random machines too."""
    start_of: Callable[[P], Start]
    plan_of: Callable[[Point], P | None]
    temperature: float
    unit: float
    """The kernel's cost for one unit of the objective."""
    work: int
    """The operations that one evaluation times."""


class Baseline(Generic[P]):
    """An iteration is one evaluation. A `warm` search starts each run from the best plan."""

    def __init__(
        self, problem: BaselineProblem[P], run: Run[P], method: int, given: Parameters, warm: bool
    ) -> None:
        self._parameters = given
        self._problem, self._run, self._method, self._warm = problem, run, method, warm

    def load(self) -> None:
        self._problem.kernel()(
            empty_state(self._problem.space, self._method, self._parameters, 0), 0
        )

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        problem, run = self._problem, self._run
        state = empty_state(problem.space, self._method, self._parameters, run.seed_for(number))
        advance, rng = problem.kernel(), random.Random(run.seed_for(number))
        done, step, offered, began = 0, 0, math.inf, run.clock.elapsed
        limit, last_step, starts = 2**62 if iterations is None else iterations, 0, 0
        while done < limit:
            if not done or last_step < step:
                self._start(state, rng, is_first=not done)
                starts += 1
                if self._method == ANNEALING:
                    length = self._run_length(done, began) if iterations is None else limit - done
                    annealing.begin(state, length)
            step = min(max(1, _WORK_PER_STEP // problem.work), limit - done)
            advance(state, step)
            last_step = int(state.counters.evaluations) - done
            done += last_step
            if state.counters.best_cost < offered:
                offered = state.counters.best_cost
                best = state.best._replace(order=state.decoding.best_turns)
                if (plan := problem.plan_of(best)) is not None:
                    run.offer(plan)
            yield done + _COST_OF_A_START * starts * (iterations is None)

    def _start(self, state: State, rng: random.Random, is_first: bool) -> None:
        given = self._run.best if self._warm else self._run.initial if is_first else None
        if given is None:
            order, options = self._problem.random_start(rng, self._method > GENETIC)
        else:
            order, options = self._problem.start_of(given)
        state.trial.order[:], state.trial.option[1:] = [i + 1 for i in order], options
        state.counters.is_start = 1

    def _run_length(self, done: int, began: float) -> int:
        """Each is four times all before it, until one has to take the rest of the time."""
        length = max(4 * done, _FIRST_RUN * len(self._problem.space.job))
        left = done / max(1e-6, self._run.clock.elapsed - began) * self._run.remaining
        return int(0.95 * left) if done and left < 4 * length else min(length, 2**50)
