"""The rows of a job shop's chart: the machines' units, work on no machine, and people."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.job_shop.problem import JobShop

# From this many on, a work centre's unused units share one row.
_FEWEST_FOLDED = 3
_NO_MACHINE = "no machine"


class ChartRows:
    def __init__(self, problem: JobShop, solution: Solution, people: Sequence[str]) -> None:
        self.names: list[str] = []
        self.owners: list[str | None] = []
        """The machine or resource whose breaks each row shows."""
        self.dividers: list[int] = []
        """The first row of each group but the first."""
        self._units: dict[tuple[str, int], int] = {}
        self._lanes: dict[tuple[str, str], int] = {}

        self._add_units(problem, solution)
        unplaced = [o for o in solution.operations if o.machine is None]
        if unplaced or not (self.names or people):
            self._add_lanes(unplaced)
        if people and self.names:
            self.dividers.append(len(self.names))
        self.people = {person: self._add(person, person) for person in people}

    def of(self, operation: ScheduledOperation) -> int:
        if operation.machine is None:
            return self._lanes[operation.job, operation.operation]
        return self._units[operation.machine, _unit(operation)]

    def _add(self, name: str, owner: str | None) -> int:
        self.names.append(name)
        self.owners.append(owner)
        return len(self.names) - 1

    def _add_units(self, problem: JobShop, solution: Solution) -> None:
        counts = {machine.name: machine.count or 1 for machine in problem.machines or ()}
        used = defaultdict(set)
        for operation in solution.operations:
            used[operation.machine].add(_unit(operation))
        for machine in problem.machine_names:
            count = counts.get(machine, 1)
            unused = count - len(used[machine])
            is_folded = unused >= _FEWEST_FOLDED
            for unit in sorted(used[machine]) if is_folded else range(1, count + 1):
                name = f"{machine} #{unit}" if count > 1 else machine
                self._units[machine, unit] = self._add(name, machine)
            if is_folded:
                self._add(f"{machine} ({unused:,} unused)", machine)

    def _add_lanes(self, operations: Sequence[ScheduledOperation]) -> None:
        """Each operation, by start, takes the first lane that is free, which needs the fewest."""
        if self.names:
            self.dividers.append(len(self.names))
        free, busy = [self._add(_NO_MACHINE, None)], list[tuple[float, int]]()
        for operation in sorted(operations, key=lambda o: (o.start, o.end > o.start, -o.end)):
            while busy and busy[0][0] <= operation.start:
                heappush(free, heappop(busy)[1])
            lane = heappop(free) if free else self._add(_NO_MACHINE, None)
            self._lanes[operation.job, operation.operation] = lane
            heappush(busy, (operation.end, lane))


def _unit(operation: ScheduledOperation) -> int:
    return getattr(operation, "unit", None) or 1
