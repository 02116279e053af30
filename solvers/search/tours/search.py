"""A search for short tours on all workers, which also raises the assignment bound."""

import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Generic

import numpy as np

from shopwright.models.core.instance import P
from shopwright.solvers.core.portfolio import batches
from shopwright.solvers.core.run import Run
from shopwright.solvers.search.kernels import Ints
from shopwright.solvers.search.tours import or_opt
from shopwright.solvers.search.tours.assignment import assign, empty_assignment

_WORK_PER_STEP = 1_000_000


class TourSearch(Generic[P]):
    """A plan's objective is its tour's length. An iteration is one kick and the descent from it."""

    def __init__(
        self,
        costs: Ints,
        run: Run[P],
        to_tour: Callable[[P], Sequence[int]],
        to_plan: Callable[[list[int]], P],
    ) -> None:
        self._costs, self._run, self._to_tour, self._to_plan = costs, run, to_tour, to_plan
        self._lock = threading.Lock()
        self._reduced: tuple[Ints, Ints, int] | None = None

    def load(self) -> object:
        costs = np.zeros((2, 2), np.int64)
        assign(costs, empty_assignment(2), 0)
        tour = or_opt.tour_from(costs, [0, 1], 0)
        return or_opt.improve(costs, or_opt.nearest(costs), tour, 0, 0)

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run = self._run
        costs, neighbours, bound = self._relaxed()
        assert run.best is not None
        tour = or_opt.tour_from(costs, list(self._to_tour(run.best)), run.seed_for(number))
        for done, kicks in batches(max(1, _WORK_PER_STEP // (len(costs) + 100)), iterations):
            # Reduced costs add up to the excess over the bound, which sets the scale of a detour.
            slack = int(tour.counters[or_opt.BEST]) * 3 // len(costs) + 1
            or_opt.improve(costs, neighbours, tour, slack, kicks)
            if bound + tour.counters[or_opt.BEST] < run.best.objective:
                run.offer(self._to_plan(tour.best.tolist()))
            yield done + kicks

    def _relaxed(self) -> tuple[Ints, Ints, int]:
        """The reduced costs, each city's nearest neighbours by them, and the bound. Cached."""
        with self._lock:
            if self._reduced is None:
                state = empty_assignment(len(self._costs))
                for city in range(len(self._costs)):
                    self._run.checkpoint()
                    assign(self._costs, state, city)
                leave, enter = state.leave_price[:-1], state.enter_price[:-1]
                costs = self._costs - leave[:, None] - enter
                bound = int((leave + enter).sum())
                self._run.raise_bound(bound)
                self._reduced = costs, or_opt.nearest(costs), bound
            return self._reduced
