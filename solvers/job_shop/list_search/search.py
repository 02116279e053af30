"""The workers of the genetic algorithm. Each starts afresh with a larger population once its own
has stopped improving, which suits any time limit."""

from collections.abc import Iterator

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.list_search.arrays import Weights, choices_of, project_of
from shopwright.solvers.job_shop.list_search.decoding import empty_draft
from shopwright.solvers.job_shop.list_search.evolution import (
    Population,
    empty_population,
    evolve,
    is_feasible,
)

# Options timed in one call to the kernel: about 20 ms, after which a worker can be stopped.
_WORK_PER_STEP = 60_000
_FIRST_MEMBERS = 40
_MOST_CELLS = 2_000_000
# Children for each member, without a better one, after which a population is given up.
_PATIENCE = 100
_GROWTH = 3


class ListSearch:
    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run = shop, run
        self._choices = choices_of(shop)
        self._project = project_of(shop, self._choices)
        self._weights = Weights(**{a.name: float(f) for a, f in shop.objective.factors.items()})
        self._step = max(1, _WORK_PER_STEP // len(self._project.options.time))

    def load(self) -> object:
        return next(self.worker(0, 1))

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, size = self._run, self._shop.size
        draft, members = empty_draft(self._project, run.seed_for(number)), _FIRST_MEMBERS
        done, limit, offered = 0, 2**62 if iterations is None else iterations, np.inf
        while done < limit:
            population, founder, improved_at, least = (
                empty_population(members, size),
                self._founder(),
                done,
                np.inf,
            )
            while done < limit and done - improved_at < _PATIENCE * members:
                step = min(self._step, limit - done)
                evolve(self._project, self._weights, population, draft, founder, step)
                done, best = done + step, int(population.value.argmin())
                if population.value[best] < least:
                    least, improved_at = population.value[best], done
                if is_feasible(least) and least < min(
                    offered, run.best.objective if run.best else np.inf
                ):
                    offered = least
                    self._offer(population, best)
                yield done
            members = max(members, min(_GROWTH * members, _MOST_CELLS // size))

    def _founder(self) -> Population:
        """The best schedule so far, or else each operation at its earliest in its first option."""
        shop, founder = self._shop, empty_population(1, self._shop.size)
        founder.start[0], founder.option[0] = shop.heads, self._project.options.at[:-1]
        if (best := self._run.best) is not None:
            founder.start[0] = best.starts
            pairs = zip(self._choices, shop.timeline(best).choices, strict=True)
            founder.option[0] += np.array(
                [own.index(choice) for own, choice in pairs if choice], np.uint32
            )
        return founder

    def _offer(self, population: Population, member: int) -> None:
        """The kernel lets work of time 0 fall anywhere, which the retiming puts right."""
        shop, options = self._shop, self._project.options
        chosen, starts = population.option[member], population.start[member]
        pairs = zip(self._choices, (chosen - options.at[:-1]).tolist(), strict=True)
        times = starts.tolist(), (starts + options.time[chosen]).tolist()
        order = shop.by_priority(list(zip(*times, strict=True)))
        if schedule := shop.retimed(Timeline(shop, [own[k] for own, k in pairs], *times, order)):
            self._run.offer(schedule)
