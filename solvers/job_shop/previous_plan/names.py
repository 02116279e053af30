"""The previous units and people, where a schedule only counts how many of them are taken."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from typing import TypeVar

from shopwright.models.core.times import NEVER
from shopwright.models.shop.allocation import Holding
from shopwright.models.shop.timeline import Timeline
from shopwright.solvers.job_shop.previous_plan.placements import Placements

N = TypeVar("N", int, str)


class WithPreviousNames(Timeline):
    """The same schedule, in which an operation gets the unit and the people it had, if free."""

    def __init__(self, timeline: Timeline, previous: Placements) -> None:
        shop = timeline.shop
        super().__init__(shop, timeline.choices, timeline.starts, timeline.ends, timeline.order)
        self._previous, self._pins = previous, {pin.operation: pin for pin in shop.pins}

    def unit_numbers(self) -> dict[int, int]:
        found, by_machine = super().unit_numbers(), defaultdict(list)
        for i in self.order:
            by_machine[self.machines[i]].append(i)
        for m, operations in by_machine.items():
            machine = self.shop.machines[m]
            # With a limited buffer, it also matters which unit a finished part leaves.
            if 1 < machine.units < NEVER and machine.buffer == NEVER:
                held = [
                    Holding(self._setup_begins(m, None, i), self.ends[i], i) for i in operations
                ]
                had = {i: {unit: 1} for i in operations if (unit := self._unit(i, machine.name))}
                wanted = {unit for own in had.values() for unit in own if unit <= machine.units}
                units = wanted.union(range(1, min(machine.units, len(operations)) + 1))
                chosen = _assigned(held, dict.fromkeys(sorted(units), 1), had, self._stays)
                found |= {i: min(own) for i, own in chosen.items()}
        return found

    def members(self) -> dict[int, Counter[str]]:
        found = super().members()
        for r, holdings in self.holdings.items():
            members = self.shop.resources[r].members
            if len(members) > 1 and not self.shop.resources[r].is_stock:
                had = {own.operation: self._people(own.operation) for own in holdings}
                for i, own in _assigned(holdings, members, had, self._stays).items():
                    others = {name: n for name, n in found[i].items() if name not in members}
                    found[i] = own + Counter(others)
        return found

    def _stays(self, i: int) -> bool:
        """Work with a fixed start is running, even if the plan had it start at another time."""
        return self.shop.latest_starts[i] < NEVER or self._previous.has_start(i, self)

    def _unit(self, i: int, machine: str) -> int | None:
        if i in self._pins:
            return self._pins[i].unit
        row = self._previous.rows.get(i)
        return getattr(row, "unit", None) if row and row.machine == machine else None

    def _people(self, i: int) -> Mapping[str, int]:
        if i in self._pins:
            return self._pins[i].members or {}
        return getattr(self._previous.rows.get(i), "resources", None) or {}


def _assigned(
    holdings: Iterable[Holding],
    capacities: Mapping[N, int],
    had: Mapping[int, Mapping[N, int]],
    stays: Callable[[int], bool],
) -> dict[int, Counter[N]]:
    """Taken in order of time, any free name will do, as in colouring an interval graph.

    An operation that `stays` at its start gets the names that it `had`. The others spare those.
    """
    holdings = sorted(holdings)
    claims: dict[N, list[float]] = defaultdict(list)
    for begin, _, i, _ in holdings:
        for name in had.get(i, ()) if stays(i) else ():
            claims[name].append(begin)
    free, running, found = dict(capacities), list[tuple[float, N, int]](), dict[int, Counter[N]]()
    for begin, finish, i, amount in holdings:
        while running and running[0][0] <= begin:
            _, name, held = heappop(running)
            free[name] += held
        spare = {
            name: left - (bisect_left(claims[name], finish) - bisect_left(claims[name], begin))
            for name, left in free.items()
            if left
        }
        taken = found[i] = Counter()
        for name, most in _preferences(had.get(i, {}), spare, amount, stays(i)):
            if share := min(most, free[name], amount - taken.total()):
                taken[name] += share
                free[name] -= share
                heappush(running, (finish, name, share))
    return found


def _preferences(
    had: Mapping[N, int], spare: Mapping[N, int], amount: int, stays: bool
) -> Iterator[tuple[N, int]]:
    """Names with the most to take of each. `spare` is what no operation that stays will claim."""
    yield from ((name, had[name]) for name in had if name in spare and (stays or spare[name] > 0))
    for name in sorted(spare, key=lambda name: (spare[name] <= 0, name not in had)):
        yield name, amount
