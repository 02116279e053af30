"""The translation of resources into pools of interchangeable members, and of needs into demands."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.shifts import TimeOff
from shopwright.models.shop.crews import MOST_CREWS, crews
from shopwright.models.shop.records import Demand, Resource


class Pools:
    """Resources that no need names, and that have the same breaks and the same skills among those
    that are needed, form one pool. So fifty fitters are no more to a model than two."""

    def __init__(self, problem: JobShop, time_off: TimeOff) -> None:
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
                breaks, hours = time_off.breaks(resource), time_off.hours(resource)
                skills = sorted(names - {resource.name})
                pool = pools.setdefault(
                    (names, (breaks, hours)),
                    Resource({}, breaks, resource.stock is not None, skills, hours),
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
        if (found := crews(demands, self.resources)) is None:
            names = ", ".join(dict(needs))
            raise UnsupportedError(
                f"a resumable operation that needs {names} can be staffed in more than "
                f"{MOST_CREWS:,} ways that differ in their breaks; give people the same breaks, "
                "name them in 'needs', or make the operation not resumable"
            )
        return found or [demands]
