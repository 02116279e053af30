"""When each work centre of a schedule is open, at work and in setup."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from shopwright.models.core.intervals import Span
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.job_shop.analysis.periods import Periods
from shopwright.models.job_shop.checking.rules import CheckerRules
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.spans import spans

# The last day's load needs the working time up to its end.
_SECONDS_BEYOND = 3 * 86_400


class Usage:
    """Of a solution that has passed the check. `end` is that of its last operation."""

    def __init__(self, problem: JobShop, solution: Solution) -> None:
        self.rules, self.operations = CheckerRules(problem), solution.operations
        self.setups, self._breaks = spans(problem, solution)
        self.end = max((o.end for o in solution.operations), default=0)
        beyond = _SECONDS_BEYOND / problem.calendar.unit_seconds if problem.calendar else 0
        self.horizon = self.end + beyond
        self.on_machine: dict[str, list[ScheduledOperation]] = {
            m: [] for m in problem.machine_names
        }
        self.holding: dict[str, list[tuple[Span, int]]] = defaultdict(list)
        for o in solution.operations:
            if o.machine is not None:
                self.on_machine[o.machine].append(o)
            for name, amount in resources_of(o).items():
                self.holding[name].append(((o.start, o.end), amount))
        self.working = cache(self._working)

    def units(self, machine: str) -> int:
        return self.rules.counts.get(machine, 1)

    def setup_begin(self, o: ScheduledOperation) -> float:
        return self.setups.get((o.job, o.operation), (o.start,))[0]

    def work_of(self, o: ScheduledOperation) -> Iterator[Span]:
        """Its pieces between the breaks of its machine and its people."""
        return self.working(*filter(None, (o.machine, *resources_of(o)))).within(o.start, o.end)

    def setup_of(self, o: ScheduledOperation) -> Iterator[Span]:
        machine = self.rules.machines.get(o.machine)
        owners = [o.machine] if machine and machine.setup_in_breaks is False else []
        return self.working(*owners).within(self.setup_begin(o), o.start)

    def utilisation(self, machine: str) -> float:
        """The share of its working time, up to the schedule's end, that work and setups take."""
        working = self.working(machine)
        pieces = (
            p for o in self.on_machine[machine] for p in (*self.work_of(o), *self.setup_of(o))
        )
        busy = sum(working.length(*piece) for piece in pieces)
        return busy and busy / (self.units(machine) * working.length(0, self.end))

    def _working(self, *owners: str) -> Periods:
        """When none of these machines and resources has time off."""
        off = Periods(span for owner in owners for span in self._breaks.get(owner, ()))
        return off.gaps(self.horizon)


def resources_of(o: ScheduledOperation) -> dict[str, int]:
    return dict(getattr(o, "resources", None) or {})
