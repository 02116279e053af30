"""The translation of resources into pools of interchangeable members, and of needs into demands."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.times import Number
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.allocation import shares
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.records import Demand, Resource

# Each way to staff a resumable operation from people with different breaks is a mode.
MOST_CREWS = 2000


class Pools:
    """Resources that no need names, and that have the same breaks and the same skills among those
    that are needed, form one pool. So fifty fitters are no more to a model than two."""

    def __init__(self, problem: JobShop, ticks: Mapping[Number | None, int]) -> None:
        operations = (
            (o for job in problem.jobs for o in job.operations) if problem.resources else ()
        )
        needed: set[str] = set()
        for operation in operations:
            needed.update(
                operation.needs or (), *(own.needs or () for own in operation.modes or ())
            )
        pools: dict[tuple[frozenset[str], object], Resource] = {}
        for resource in problem.resources or ():
            if names := frozenset(needed.intersection([resource.name, *(resource.skills or ())])):
                joined = Calendar(
                    (ticks[begin], ticks[end]) for begin, end in resource.breaks or ()
                )
                breaks = tuple(zip(joined.begins, joined.ends, strict=True)) or None
                pool = pools.setdefault(
                    (names, breaks),
                    Resource(
                        {}, breaks, resource.stock is not None, sorted(names - {resource.name})
                    ),
                )
                amount = resource.stock if pool.is_stock else resource.capacity
                pool.members[resource.name] = 1 if amount is None else amount  # type: ignore[index]
        self.resources = list(pools.values())
        self._serving: dict[str, tuple[int, ...]] = defaultdict(tuple)
        # Those with the fewest skills come first, so that a quick choice spares the versatile.
        for r, (names, _) in sorted(enumerate(pools), key=lambda pool: len(pool[1][0])):
            for name in names:
                self._serving[name] += (r,)

    def demands(
        self, needs: Sequence[tuple[str, int]], takes_time: bool, resumable: bool
    ) -> list[tuple[Demand, ...]]:
        """Mostly one list. A resumable operation's end depends on the breaks of whoever does it,
        so it has a list for each way to draw on the pools' calendars."""
        amounts = Counter[tuple[int, ...]]()
        for name, amount in needs:
            if takes_time or self.resources[self._serving[name][0]].is_stock:
                amounts[self._serving[name]] += amount
        demands = tuple(Demand(*own) for own in sorted((+amounts).items()))
        if not resumable:
            return [demands]
        splits = [list(islice(self._by_calendar(demand), MOST_CREWS + 1)) for demand in demands]
        crews = list(islice(product(*splits), MOST_CREWS + 1))
        if len(crews) > MOST_CREWS:
            names = ", ".join(dict(needs))
            raise UnsupportedError(
                f"a resumable operation that needs {names} can be staffed in more than "
                f"{MOST_CREWS:,} ways that differ in their breaks; give people the same breaks, "
                "name them in 'needs', or make the operation not resumable"
            )
        return list(dict.fromkeys(map(_merged, crews))) or [demands]

    def _by_calendar(self, demand: Demand) -> Iterator[list[Demand]]:
        groups: dict[object, tuple[int, ...]] = defaultdict(tuple)
        for r in demand.resources:
            groups[self.resources[r].breaks] += (r,)
        limits = [
            sum(sum(self.resources[r].members.values()) for r in own) for own in groups.values()
        ]
        for parts in shares(demand.amount, limits):
            yield [Demand(*own) for own in zip(groups.values(), parts, strict=True) if own[1]]


def _merged(crew: Sequence[Sequence[Demand]]) -> tuple[Demand, ...]:
    amounts = Counter[tuple[int, ...]]()
    for resources, amount in (demand for own in crew for demand in own):
        amounts[resources] += amount
    return tuple(Demand(*own) for own in sorted(amounts.items()))
