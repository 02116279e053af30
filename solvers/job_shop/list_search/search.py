"""The workers of the list search, and how what they find reaches the run."""

from collections.abc import Iterator

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.list_search import is_annealed
from shopwright.solvers.job_shop.list_search.cooling import Annealer
from shopwright.solvers.job_shop.list_search.generations import Breeder
from shopwright.solvers.job_shop.list_search.translation import Translation

# Retiming a schedule in Python takes as long as some hundred passes of the kernels, so offers
# come ever less often, up to a step apart for each so many operations.
_OPERATIONS_FOR_A_STEP = 40
# The last offer is made when the time left is no more than this many steps and offers.
_RESERVE = 3


class ListSearch:
    def __init__(self, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run, self._translation = shop, run, Translation(shop)
        driver = Annealer if is_annealed(shop) else Breeder
        self._driver = driver(shop, self._translation, run)
        self._offer_seconds = 0.0

    def load(self) -> object:
        return self._driver.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        run, offered, wait, has_closed = self._run, np.inf, 0, False
        stepped_at = run.clock.elapsed
        steps = self._driver.steps(run.seed_for(number), iterations)
        for count, (done, found) in enumerate(steps):
            step_seconds, wait = run.clock.elapsed - stepped_at, wait - 1
            is_last = done == iterations
            if iterations is None:
                is_last = run.remaining < _RESERVE * (self._offer_seconds + step_seconds)
            is_optimal = run.bound is not None and found.value <= run.bound
            is_better = found.value < min(offered, run.best.objective if run.best else np.inf)
            # A second closing offer is not worth overrunning the limit.
            is_too_late = has_closed and run.remaining < 2 * self._offer_seconds
            if is_better and (is_optimal or ((wait <= 0 or is_last) and not is_too_late)):
                began = run.clock.elapsed
                if schedule := self._translation.schedule(found):
                    run.offer(schedule)
                self._offer_seconds, has_closed = run.clock.elapsed - began, is_last
                offered, wait = found.value, min(count, self._shop.size // _OPERATIONS_FOR_A_STEP)
            yield done
            stepped_at = run.clock.elapsed
