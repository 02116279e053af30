"""From a timeline to the rows of a solution in the user's names, and back."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from shopwright.models.core.solution import DetailedOperation, ScheduledOperation, Solution
from shopwright.models.core.times import Number
from shopwright.models.shop.allocation import allocate, uses_of
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Choice, Mode, Uses
from shopwright.models.shop.timeline import Timeline


def solution_of(timeline: Timeline, units: Callable[[Any], Number]) -> Solution:
    """The rows are in turn. `units` converts a time from ticks."""
    shop, starts, ends = timeline.shop, timeline.starts, timeline.ends
    names = [machine.name for machine in shop.machines]
    rows = (
        (i, *shop.names[i], names[timeline.machines[i]], units(starts[i]), units(ends[i]))
        for i in timeline.order
    )
    numbers, members = timeline.unit_numbers(), timeline.members()
    listed = {
        i: own.mode.listed for i, own in enumerate(timeline.choices) if own and own.mode.listed
    }
    if not (numbers or members or listed or shop.nowhere is not None):
        return Solution(tuple(ScheduledOperation(*row[1:]) for row in rows))
    return Solution(
        tuple(
            DetailedOperation(
                job, name, on or None, start, end, numbers.get(i), listed.get(i), members.get(i)
            )
            for i, job, name, on, start, end in rows
        )
    )


class RowReader:
    """Finds the choice that a row of a feasible solution stands for."""

    def __init__(self, shop: Primitives, rows: Sequence[Any]) -> None:
        self._shop = shop
        self._resource = {name: r for r, own in enumerate(shop.resources) for name in own.members}
        units: dict[str, dict[int | None, None]] = defaultdict(dict)
        for row in rows:
            units[row.machine or ""][getattr(row, "unit", None)] = None
        self._machine = {
            (name, unit): m for name, own in units.items() for unit, m in self._machines(name, own)
        }

    def choice(self, i: int, row: Any) -> Choice | None:
        """`None` if the operation has no such mode."""
        machine = self._machine.get((row.machine or "", getattr(row, "unit", None)))
        listed, members = getattr(row, "mode", None), getattr(row, "resources", None)
        for mode in self._shop.modes[i]:
            if mode.machine == machine and mode.listed == listed:
                if not mode.demands and not members:
                    return Choice(mode)
                if (uses := self._uses(mode, members or {})) is not None:
                    return Choice(mode, uses)
        return None

    def _uses(self, mode: Mode, members: Mapping[str, int]) -> Uses | None:
        """`None` unless the members meet the mode's demands exactly."""
        used = Counter[int]()
        for name, amount in members.items():
            used[self._resource.get(name, -1)] += amount
        is_whole = used.total() == sum(demand.amount for demand in mode.demands)
        supply = allocate(mode.demands, used) if is_whole else None
        return None if supply is None else uses_of(supply)

    def _machines(self, name: str, units: dict[int | None, None]) -> list[tuple[int | None, int]]:
        """A unit that the instance has no machine for takes the place of one that is not used."""
        own = self._shop.work_centres.get(name, [])
        if len(own) < 2:
            return [(unit, m) for unit in units for m in own]
        known = {self._shop.machines[m].unit: m for m in own}
        spare = [m for unit, m in known.items() if unit not in units]
        strangers = (unit for unit in units if unit not in known)
        return [*known.items(), *zip(strangers, spare, strict=False)]
