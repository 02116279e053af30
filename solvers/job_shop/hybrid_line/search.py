"""Anneal the order of the jobs on a hybrid line, and finish on the disjunctive graph.

A short turn of each comes first. Where the graph search then gains much by a better choice of
machines than the decoder can make, it keeps all the time that is left.
"""

from collections.abc import Generator, Iterator, Sequence

from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.job_shop.arrays import arrays_of
from shopwright.solvers.job_shop.hybrid_line import stages_of
from shopwright.solvers.job_shop.hybrid_line.orders import JobOrder

# The parts of the budget at which the turns end. The graph has the rest.
_FIRST_ORDERS, _FIRST_GRAPH, _LAST_ORDERS = 0.1, 0.16, 0.92
_LARGE_GAIN = 0.012
_WORK_PRICES: Sequence[float] = (1.0, 2.5, 6.0)
# Operations decoded in one call to the kernel: 5 to 20 ms.
_WORK_PER_CALL = 400_000
_LEAST_STEPS = 8


class HybridLineSearch:
    """An iteration is an order that is decoded, or one of the `graph` search's own."""

    def __init__(self, shop: JobShopInstance, run: Run[Schedule], graph: Search) -> None:
        stages = stages_of(shop)
        assert stages is not None, "the shop is known to be a line"
        self.shop, self.run, self.graph = shop, run, graph
        self.stages, self.arrays = stages, arrays_of(shop)

    def load(self) -> object:
        JobOrder(self.shop, self.arrays, self.stages, 0).load()
        return self.graph.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        return _Worker(self, number, iterations).work()


class _Worker:
    def __init__(self, search: HybridLineSearch, number: int, iterations: int | None) -> None:
        shop, run = search.shop, search.run
        self._shop, self._run, self._graph = shop, run, search.graph
        self._number, self._iterations, self._done = number, iterations, 0
        self._order = JobOrder(shop, search.arrays, search.stages, run.seed_for(number))
        self._offered, self._offered_at = float("inf"), -1.0

    def work(self) -> Iterator[int]:
        price = yield from self._best_price()
        before = self._run.best
        yield from self._on_graph(_FIRST_GRAPH)
        if not self._order.chooses_machines or not _is_large_gain(before, self._run.best):
            yield from self._annealing(price, _LAST_ORDERS)
        yield from self._on_graph(None)

    @property
    def _progress(self) -> float:
        return self._run.progress(self._done, self._iterations)

    def _best_price(self) -> Generator[int, None, float]:
        """How much to hold out for the quicker machine depends on the shop, so each is tried."""
        prices, began, values = _WORK_PRICES, self._progress, {}
        prices = prices if self._order.chooses_machines else prices[:1]
        for count, price in enumerate(prices, 1):
            yield from self._annealing(price, began + _FIRST_ORDERS * count / len(prices))
            values[price] = self._order.best_value
        return min(values, key=values.__getitem__)

    def _annealing(self, price: float, until: float) -> Iterator[int]:
        """One cooling, which ends at that progress, or sooner if the jobs are few."""
        order, first, began, cooled = self._order, self._done, self._progress, 0.0
        enough = 10 * len(self._shop.job_names) ** 4
        order.restart(self._entry_order(), price)
        while 0 <= cooled < 1 and self._done != self._iterations:
            steps = max(_LEAST_STEPS, min(enough // 20, _WORK_PER_CALL // self._shop.size))
            order.anneal(cooled, steps)
            self._count(steps * order.trials)
            by_budget = (self._progress - began) / max(1e-9, until - began)
            cooled = -1 if by_budget < 0 else max(by_budget, (self._done - first) / enough)
            self._offer(at_once=not 0 <= cooled < 1)
            yield self._done

    def _on_graph(self, until: float | None) -> Iterator[int]:
        first, left = self._done, None
        if self._iterations is not None:
            left = max(0, int((until or 1) * self._iterations) - first)
        for done in self._graph.worker(self._number, left):
            self._count(first + done - self._done)
            yield self._done
            if until is not None and self._progress >= until:
                return

    def _count(self, iterations: int) -> None:
        self._done += iterations
        if self._iterations is not None:
            self._done = min(self._done, self._iterations)

    def _entry_order(self) -> Sequence[int]:
        """The jobs as they begin in the best schedule, or else by their deadlines."""
        shop, best = self._shop, self._run.best
        if best is None:
            return sorted(range(len(shop.lasts)), key=lambda j: shop.deadlines[shop.lasts[j][0]])
        return sorted(range(len(shop.firsts)), key=lambda j: best.starts[shop.firsts[j][0]])

    def _offer(self, at_once: bool) -> None:
        """Timing a schedule in Python is slow, so a stream of gains is offered now and then."""
        run, value, now = self._run, self._order.best_value, self._run.clock.elapsed
        if value >= self._offered or (run.best is not None and value >= run.best.objective):
            return
        is_due = self._iterations is None and now > self._offered_at + 2e-4 * self._shop.size
        if at_once or is_due or value == run.bound:
            self._offered, self._offered_at = value, now
            if schedule := self._order.best_schedule():
                run.offer(schedule)


def _is_large_gain(before: Schedule | None, after: Schedule | None) -> bool:
    if before is None or after is None:
        return after is not None
    return before.objective - after.objective > _LARGE_GAIN * abs(before.objective)
