"""The translation of a job shop's fields into primitives."""

import math
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product

from shopwright.models.core.features import features_of
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Exact, Number, Scale
from shopwright.models.job_shop import problem as fields
from shopwright.models.job_shop.fields import Operation as Step
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.shop.graph import numbered_operations
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.primitives import Arc, Machine, Mode, Operation

# Any other field stays a feature under its own name, which no method supports.
_TRANSLATED = (
    *("objective", "changeovers", "breaks"),
    *("release", "deadline", "due", "weight", "transfer_batches"),
    *("machine", "time", "alternatives", "after", "lag", "setup", "family", "resumable"),
)


def translate(problem: JobShop, other_times: Iterable[Exact] = ()) -> JobShopInstance:
    """The ticks are fine enough for `other_times` too."""
    return _Translation(problem, other_times).instance()


class _Translation:
    def __init__(self, problem: JobShop, other_times: Iterable[Exact]) -> None:
        self._problem = problem
        numbers = {0, *fields.dates(problem), *fields.durations(problem)}
        per_unit = Scale.of(numbers).ticks_per_unit * fields.batch_parts(problem)
        per_unit = math.lcm(per_unit, *(time.denominator for time in other_times))
        self._scale = Scale(per_unit * fields.flow_time_parts(problem))
        self._ticks: dict[Number | None, int] = {n: self._scale.ticks(n) for n in numbers}
        self._machine_number = {name: m for m, name in enumerate(problem.machine_names)}
        # Family 0 is no family.
        self._family_number: dict[str | None, int] = {None: 0}
        # Many operations have the same modes, and sharing those spares the garbage collector.
        self._modes = cache(self._new_modes)
        self._steps, self._precedences = numbered_operations(problem)
        self._operations = [self._operation(j, step) for j, step in self._steps]

    def instance(self) -> JobShopInstance:
        problem = self._problem
        return JobShopInstance(
            scale=self._scale,
            job_names=problem.job_names,
            machines=self._machines(),
            operations=self._operations,
            arcs=[self._arc(*precedence) for precedence in self._precedences],
            objective=Objective.of_jobs(problem.objective, self._scale, problem.jobs),
            other_features=features_of(problem, _TRANSLATED),
        )

    def _operation(self, j: int, step: Step) -> Operation:
        """Each operation has its job's window."""
        job, ticks = self._problem.jobs[j], self._ticks
        return Operation(
            j,
            step.name,
            self._modes(*step.times.items()),
            release=ticks[job.release or 0],
            deadline=ticks.get(job.deadline, NEVER),
            setup=ticks[step.setup or 0],
            family=self._family_number.setdefault(step.family, len(self._family_number)),
            resumable=bool(step.resumable),
        )

    def _new_modes(self, *times: tuple[str, Number]) -> list[Mode]:
        return [Mode(self._machine_number[name], self._ticks[time]) for name, time in times]

    def _arc(self, earlier: int, later: int) -> Arc:
        """On two machines, a lot's operations overlap by all but one transfer batch."""
        j, step = self._steps[earlier]
        lag, batches = self._ticks[step.lag or 0], self._problem.jobs[j].transfer_batches or 1
        if batches == 1:
            return Arc(earlier, later, lag)
        pairs = product(self._operations[earlier].modes, self._operations[later].modes)
        overlapping = {
            (a.machine, b.machine): lag - min(a.duration, b.duration) // batches * (batches - 1)
            for a, b in pairs
            if a.machine != b.machine
        }
        return Arc(earlier, later, lag, lag_by_machines=overlapping or None)

    def _machines(self) -> list[Machine]:
        problem, ticks = self._problem, self._ticks
        breaks = {machine.name: machine.breaks or () for machine in problem.machines or ()}
        families: list[set[int]] = [set() for _ in self._machine_number]
        for operation in self._operations if problem.changeovers else ():
            for mode in operation.modes:
                families[mode.machine].add(operation.family)
        return [
            Machine(
                name,
                [(ticks[begin], ticks[end]) for begin, end in breaks.get(name, ())] or None,
                self._changeovers((problem.changeovers or {}).get(name, {}), families[m]) or None,
            )
            for name, m in self._machine_number.items()
        ]

    def _changeovers(
        self, table: Mapping[str, Mapping[str, Number]], families: set[int]
    ) -> dict[tuple[int, int], int]:
        """Only those that take time, between families that the machine can see."""
        number = self._family_number
        return {
            (number[first], number[second]): self._ticks[time]
            for first, row in table.items()
            for second, time in row.items()
            if time and number.get(first) in families and number.get(second) in families
        }
