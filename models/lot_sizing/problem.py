"""The fields of a lot sizing problem."""

from typing import Annotated, Literal, Self

from pydantic import StrictBool, model_validator

from shopwright.models.core.declaration import KEPT, Per
from shopwright.models.core.record import Items, Record, Whole
from shopwright.models.core.times import Duration, Number, decimals, exact, require_exact
from shopwright.models.line.problem import FlowLine, LineJob

MOST_SUBLOTS = 20_000
"""Of one job between two machines: each is a line of the solution."""


class Transfer(Record):
    """A sublot of `L` items, at most `capacity`, travels for `time + per_unit * L`."""

    time: Duration = 0
    per_unit: Duration = 0
    capacity: Whole | None = None


class Setup(Record):
    """`each + each_per_unit * L` before every sublot, and `first + first_per_unit * L` more before
    the job's first."""

    first: Duration = 0
    first_per_unit: Duration = 0
    each: Duration = 0
    each_per_unit: Duration = 0

    @property
    def parts(self) -> tuple[Number, Number, Number, Number]:
        return self.first, self.first_per_unit, self.each, self.each_per_unit


class LotJob(LineJob):
    """A lot of `units` items, with `times` per item, that moves on in at most `sublots` parts."""

    units: Whole
    sublots: Annotated[Whole | None, KEPT] = None
    transfer: Transfer | None = None
    setups: Annotated[Items[Setup] | None, Per("machine")] = None

    @property
    def has_setups(self) -> bool:
        return any(any(setup.parts) for setup in self.setups or ())

    @property
    def carriage(self) -> Transfer:
        return self.transfer or _FREE_TRANSFER

    def setup(self, machine: int) -> Setup:
        return self.setups[machine] if self.setups else _NO_SETUP

    def numbers(self) -> list[Number]:
        """Every time in the job."""
        setups = (part for setup in self.setups or () for part in setup.parts)
        return [*self.times, self.carriage.time, self.carriage.per_unit, *setups]

    @model_validator(mode="after")
    def _a_setup_for_each_machine(self) -> Self:
        if self.setups is not None and len(self.setups) != len(self.times):
            raise ValueError(
                f"expected {len(self.times)} 'setups', one for each machine, got "
                f"{len(self.setups)}; write {{}} for a machine without one"
            )
        return self


_FREE_TRANSFER, _NO_SETUP = Transfer(), Setup()


class LotSizing(FlowLine):
    """Lots that pass a line of machines in sublots, so that the machines overlap."""

    kind: Literal["lot_sizing"] = "lot_sizing"
    objective: Literal["makespan"] = "makespan"
    sizes: Literal["variable", "consistent", "equal"] = "variable"
    continuous: StrictBool = False
    idling: StrictBool = True
    setup_mode: Literal["attached", "detached"] = "attached"
    vehicles: Whole | None = None
    return_time: Duration | None = None
    jobs: Items[LotJob]

    def most_sublots(self, job: LotJob) -> int:
        """Between two machines. With equal sizes, exactly so many."""
        if self.continuous and self.sizes != "equal":
            return job.sublots or 1
        return min(job.sublots or job.units, job.units)

    def describe(self) -> str:
        return f"{super().describe()}, {sum(job.units for job in self.jobs):,} items"

    @model_validator(mode="after")
    def _the_fields_go_together(self) -> Self:
        has_setups = any(job.has_setups for job in self.jobs)
        if len(self.machine_names) < 2:
            raise ValueError("expected at least two machines, since sublots move between them")
        if self.return_time and self.vehicles is None:
            raise ValueError("'return_time' has no effect without a number of 'vehicles'")
        if not self.idling and (len(self.jobs) > 1 or has_setups or self.vehicles):
            raise ValueError("'idling': false is for one job, without 'setups' or 'vehicles'")
        if has_setups and len(self.machine_names) > 2 and self.sizes == "variable":
            raise ValueError(
                "with three or more machines, 'setups' need 'sizes' to be consistent or equal"
            )
        for job in self.jobs:
            if self.continuous and job.sublots is None:
                raise ValueError(f"job {job.name}: 'continuous' sizes need a number of 'sublots'")
            least = -(-job.units // (job.carriage.capacity or job.units))
            if self.sizes == "equal":
                least = self.most_sublots(job)
            if MOST_SUBLOTS < least <= self.most_sublots(job):
                raise ValueError(
                    f"job {job.name} would move in {least:,} sublots, and the most is "
                    f"{MOST_SUBLOTS:,}; count in larger items"
                )
        return self

    @model_validator(mode="after")
    def _any_schedule_is_exact(self) -> Self:
        back = self.return_time or 0
        places = max(map(decimals, {back, *(n for job in self.jobs for n in job.numbers())}))
        pairs = len(self.machine_names) - 1
        span = sum(
            job.units * exact(number)
            for job in self.jobs
            for number in (*job.times, pairs * job.carriage.per_unit)
        )
        for job in self.jobs:
            count = min(self.most_sublots(job), MOST_SUBLOTS)
            span += pairs * count * (exact(job.carriage.time) + exact(back))
            for setup in job.setups or ():
                first, first_per_unit, each, each_per_unit = map(exact, setup.parts)
                span += first + count * each + job.units * (first_per_unit + each_per_unit)
        require_exact(span, places, "the makespan")
        return self
