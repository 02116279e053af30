"""A worker of the genetic algorithm. It starts afresh with a larger population once its own has
stopped improving, which suits any time limit."""

from collections.abc import Iterator

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.list_search.decoding import empty_draft
from shopwright.solvers.job_shop.list_search.evolution import empty_population, evolve, is_feasible
from shopwright.solvers.job_shop.list_search.objective import goal_of
from shopwright.solvers.job_shop.list_search.translation import Found, Translation

# Options timed in one call to the kernel: about 20 ms, after which a worker can be stopped.
_WORK_PER_STEP = 60_000
_FIRST_MEMBERS = 40
_MOST_CELLS = 2_000_000
# Children for each member, without a better one, after which a population is given up.
_PATIENCE = 100
_GROWTH = 3


class Breeder:
    def __init__(self, shop: JobShopInstance, translation: Translation, run: Run[Schedule]) -> None:
        self._size, self._translation, self._run = shop.size, translation, run
        self._goal = goal_of(shop.objective)
        self._step = max(1, _WORK_PER_STEP // len(translation.project.options))

    def load(self) -> object:
        return next(self.steps(0, 1))

    def steps(self, seed: int, iterations: int | None) -> Iterator[tuple[int, Found]]:
        """The children so far, and the best schedule."""
        project, size = self._translation.project, self._size
        draft, members = empty_draft(project, seed), _FIRST_MEMBERS
        done, limit = 0, 2**62 if iterations is None else iterations
        while done < limit:
            population, founder = empty_population(members, size), empty_population(1, size)
            first = self._translation.found(self._run.best)
            founder.start[0], founder.option[0] = first.start, first.option
            improved_at, least = done, np.inf
            while done < limit and done - improved_at < _PATIENCE * members:
                step = min(self._step, limit - done)
                evolve(project, self._goal, population, draft, founder, step)
                done, best = done + step, int(population.value.argmin())
                if population.value[best] < least:
                    least, improved_at = population.value[best], done
                value = np.floor(least) if is_feasible(least) else np.inf
                yield done, Found(value, population.option[best], population.start[best])
            members = max(members, min(_GROWTH * members, _MOST_CELLS // size))
