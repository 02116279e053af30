"""A search that knows only single machines, on a shop with work centres."""

from collections.abc import Iterator

from shopwright.models.shop import timing, units
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.portfolio import Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.search.methods import MakeSearch

_MOST_OPTIONS = 500_000

ShopSearch = MakeSearch[JobShopInstance, Schedule]


def limits(shop: JobShopInstance) -> str | None:
    if not units.pooled(shop):
        return None
    if shop.pins:
        return "it takes work centres only where no work has started"
    options = sum(min(shop.machines[m].units, shop.size) for own in shop.times for m in own)
    return too_many(options, _MOST_OPTIONS, "ways to place the operations")


def adapted(make_search: ShopSearch) -> ShopSearch:
    """The same search, with a machine for each unit if the shop has work centres."""

    def make(shop: JobShopInstance, run: Run[Schedule]) -> Search:
        return _OnUnits(make_search, shop, run) if units.pooled(shop) else make_search(shop, run)

    return make


class _OnUnits:
    """The search has a run of its own. Each better schedule crosses over, in either direction."""

    def __init__(self, make_search: ShopSearch, shop: JobShopInstance, run: Run[Schedule]) -> None:
        self._shop, self._run = shop, run
        self._split = split = units.with_units(shop, units.pooled(shop))
        self._centres = [0] * len(split.machines)
        for name, own in shop.work_centres.items():
            for k, machine in enumerate(split.work_centres[name]):
                self._centres[machine] = own[min(k, len(own) - 1)]
        self._inner = run.relaying(split, self._pooled, bounds=False)
        self._catch_up()
        self._search = make_search(split, self._inner)

    def load(self) -> object:
        return self._search.load()

    def worker(self, number: int, iterations: int | None) -> Iterator[int]:
        self._catch_up()
        for done in self._search.worker(number, iterations):
            yield done
            self._catch_up()

    def _catch_up(self) -> None:
        best, known = self._run.best, self._inner.best
        self._inner.bound = self._run.bound
        is_news = best is not None and (known is None or best.objective < known.objective)
        if best and is_news and (schedule := self._on_units(best)):
            self._inner.offer(schedule)

    def _pooled(self, schedule: Schedule) -> Schedule:
        return schedule._replace(machines=[self._centres[m] for m in schedule.machines])

    def _on_units(self, schedule: Schedule) -> Schedule | None:
        timeline, machines = self._shop.timeline(schedule), [0] * self._shop.size
        unused = set(range(len(self._centres)))
        for (centre, _), queue in timeline.queues.items():
            unit = min(m for m in unused if self._centres[m] == centre)
            unused.remove(unit)
            for i in queue:
                machines[i] = unit
        return timing.timed(self._split, timeline.order, machines, schedule.starts).schedule()
