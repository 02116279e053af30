"""One `Calendar` for all the machines and people that have the same long list of breaks."""

from collections.abc import Sequence
from itertools import chain

from shopwright.models.shop.calendar import Calendar, Spans
from shopwright.models.shop.records import Choice, Demand, Machine, Resource, Uses


class SharedBreaks:
    """`lists` are the distinct lists of breaks. Comparing their numbers spares comparing them."""

    def __init__(self, machines: Sequence[Machine], resources: Sequence[Resource]) -> None:
        numbers: dict[Spans, int] = {}

        def number(owner: Machine | Resource) -> int:
            return numbers.setdefault(tuple(owner.breaks or ()), len(numbers))

        self._machines, self._resources = list(map(number, machines)), list(map(number, resources))
        self.lists = list(numbers)
        self._joined: dict[frozenset[int], Calendar] = {}
        self._chosen: dict[tuple[int, tuple[Demand, ...], Uses], Calendar] = {}
        self.of_machines = [self._calendar(frozenset([k])) for k in self._machines]

    def of(self, choice: Choice) -> Calendar:
        """The breaks of the machine and of the resources used, or that the mode is sure to use."""
        mode, uses = choice
        if (key := (mode.machine, mode.demands, uses)) not in self._chosen:
            options = [{self._resources[r] for r in demand.resources} for demand in mode.demands]
            own = frozenset([self._machines[mode.machine], *(self._resources[r] for r, _ in uses)])
            self._chosen[key] = self._calendar(own.union(*(k for k in options if len(k) == 1)))
        return self._chosen[key]

    def _calendar(self, numbers: frozenset[int]) -> Calendar:
        if numbers not in self._joined:
            self._joined[numbers] = Calendar(chain.from_iterable(self.lists[k] for k in numbers))
        return self._joined[numbers]
