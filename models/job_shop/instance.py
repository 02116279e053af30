"""The translation of a job shop's fields into primitives."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import product

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.features import features_of
from shopwright.models.core.objective.terms import COST
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Exact, Number, Scale
from shopwright.models.job_shop import fields
from shopwright.models.job_shop import problem as numbers
from shopwright.models.job_shop.consistency import linked_operations
from shopwright.models.job_shop.pools import Pools
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.shifts import TimeOff
from shopwright.models.shop.expansion import finished
from shopwright.models.shop.graph import numbered_operations
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import NOWHERE, Arc, Link, Machine, Mode, Operation

# Any other field stays a feature under its own name, which no method supports.
_TRANSLATED = (
    *("objective", "changeovers", "resources", "links", "no_wait", "blocking"),
    *("breaks", "count", "buffer", "no_idle", "setup_in_breaks", "capacity", "stock", "skills"),
    *("release", "deadline", "due", "weight", "transfer_batches", "any_order"),
    *("reject_cost", "one_of", "type", "min", "max"),
    *("machine", "time", "alternatives", "after", "lag", "setup", "family", "resumable"),
    *("max_lag", "needs", "modes", "cost", "start"),
    *("calendar", "unit", "timezone", "shifts", "holidays", "overtime"),
)
_MOST_JOB_LINKS = 2_000_000


def translate(problem: JobShop) -> JobShopInstance:
    return finished(with_pooled_units(problem))


def with_pooled_units(problem: JobShop, other_times: Iterable[Exact] = ()) -> JobShopInstance:
    """A shop that has yet to be `finished`. The ticks are fine enough for `other_times` too."""
    return _Translation(problem, other_times).instance()


class _Translation:
    def __init__(self, problem: JobShop, other_times: Iterable[Exact]) -> None:
        self._problem = problem
        times = {0, *numbers.dates(problem), *numbers.durations(problem)}
        per_unit = Scale.of(times).ticks_per_unit * numbers.batch_parts(problem)
        per_unit = math.lcm(per_unit, *(time.denominator for time in other_times))
        self._scale = scale = Scale(per_unit * numbers.flow_time_parts(problem))
        self._ticks: dict[Number | None, int] = {time: scale.ticks(time) for time in times}
        self._objective = Objective.of_jobs(
            problem.objective, scale, problem.jobs, numbers.costs(problem)
        )
        self._machine_names = problem.machine_names
        self._machine_number: dict[str | None, int] = {
            n: m for m, n in enumerate(self._machine_names)
        }
        self._stated = {machine.name: machine for machine in problem.machines or ()}
        # Family 0 is no family.
        self._family_number: dict[str | None, int] = {None: 0}
        self._time_off = TimeOff(problem.calendar, scale)
        self._pools = Pools(problem, self._time_off)
        self._demands = cache(self._pools.demands)
        # Many operations have the same modes, and sharing those spares the garbage collector.
        self._plain_modes = cache(self._new_plain_modes)
        self._steps, self._precedences = numbered_operations(problem)
        self._operations = [self._operation(j, step) for j, step in self._steps]

    def instance(self) -> JobShopInstance:
        problem, groups = self._problem, defaultdict(list)
        jobs = list(enumerate(problem.jobs))
        for j, job in jobs:
            groups[job.one_of].append(j)
        return JobShopInstance(
            scale=self._scale,
            job_names=problem.job_names,
            machines=self._machines() + [NOWHERE] * (None in self._machine_number),
            operations=self._operations,
            arcs=[self._arc(*precedence) for precedence in self._precedences],
            objective=self._objective,
            links=[*self._links(), *self._job_orders()],
            resources=self._pools.resources,
            any_order=[j for j, job in jobs if job.any_order and len(job.operations) > 1],
            reject_costs={
                j: self._cost(job.reject_cost) for j, job in jobs if job.reject_cost is not None
            },
            one_of=[own for name, own in groups.items() if name is not None and len(own) > 1],
            other_features=features_of(problem, _TRANSLATED),
            dates=self._time_off.dates(),
        )

    def _operation(self, j: int, step: fields.Operation) -> Operation:
        """Each operation's window lies within its job's."""
        job, ticks = self._problem.jobs[j], self._ticks
        is_plain = not step.needs and not step.modes and (times := step.times)
        operation = Operation(
            j,
            step.name,
            self._plain_modes(*times.items()) if is_plain else self._modes(step),
            release=ticks[max(0, job.release or 0, step.release or 0, step.start or 0)],
            deadline=min(ticks.get(job.deadline, NEVER), ticks.get(step.deadline, NEVER)),
            setup=ticks[step.setup or 0],
            family=self._family_number.setdefault(step.family, len(self._family_number)),
            resumable=bool(step.resumable),
            latest_start=ticks.get(step.start, NEVER),
        )
        is_past = min(operation.deadline, operation.latest_start) < 0
        if is_past and (job.reject_cost is not None or job.one_of):
            # A job that is left out has all its times at 0, so the empty window has to allow that.
            return operation._replace(release=self._scale.ticks(1), deadline=0, latest_start=NEVER)
        return operation

    def _new_plain_modes(self, *times: tuple[str, Number]) -> list[Mode]:
        return sorted(Mode(self._machine_number[name], self._ticks[time]) for name, time in times)

    def _modes(self, step: fields.Operation) -> list[Mode]:
        ways = step.modes or [
            fields.Mode.model_construct(machine=machine, time=time)
            for machine, time in step.times.items() or [(None, step.time)]
        ]
        modes = []
        for number, way in enumerate(ways, 1):
            machine = self._machine_number.setdefault(way.machine, len(self._machine_names))
            needs = *(step.needs or {}).items(), *(way.needs or {}).items()
            rest = self._cost(way.cost), number if step.modes else None
            crews = self._demands(needs, way.time > 0, bool(step.resumable))
            modes += [Mode(machine, self._ticks[way.time], demands, *rest) for demands in crews]
        return sorted(modes, key=lambda mode: mode.machine)

    def _cost(self, cost: Number | None) -> int:
        objective = self._objective
        return objective.cost_scale.ticks(cost) if cost and COST in objective.all_quantities else 0

    def _arc(self, earlier: int, later: int) -> Arc:
        j, step = self._steps[earlier]
        lag, batches = self._ticks[step.lag or 0], self._problem.jobs[j].transfer_batches or 1
        if batches > 1 and self._share_a_unit(step, self._steps[later][1]):
            batches = 1
        most = self._ticks.get(step.max_lag, lag if self._problem.no_wait else NEVER)
        return Arc(earlier, later, lag, most, batches)

    def _share_a_unit(self, step: fields.Operation, other: fields.Operation) -> bool:
        stated = self._stated.get(step.machine or "")
        return step.machine == other.machine is not None and (
            not stated or stated.count in (None, 1)
        )

    def _links(self) -> Iterator[Link]:
        problem, ticks, links = self._problem, self._ticks, self._problem.links or ()
        names = ((problem.jobs[j].name, step.name) for j, step in self._steps)
        number = {name: i for i, name in enumerate(names if links else ())}
        for link, (first, second) in zip(
            links, linked_operations(problem.jobs, links), strict=True
        ):
            from_moment, to_moment = (link.type or "end_start").split("_")
            yield Link(
                number[first],
                number[second],
                f"the link from {first} to {second}",
                from_end=from_moment == "end",
                to_end=to_moment == "end",
                least=ticks[link.min or 0] if link.is_timed else -NEVER,
                most=ticks.get(link.max, NEVER),
                machine=link.machine,
            )

    def _job_orders(self) -> list[Link]:
        """From each last operation of the one job to each first operation of the other."""
        jobs = self._problem.jobs
        orders = [(name, job.name) for job in jobs for name in dict.fromkeys(job.after or ())]
        if not orders:
            return []
        earlier, later = ({own[side] for own in self._precedences} for side in (0, 1))
        firsts, lasts = (defaultdict[str, list[int]](list) for _ in range(2))
        for i, (j, _) in enumerate(self._steps):
            firsts[jobs[j].name] += [i] * (i not in later)
            lasts[jobs[j].name] += [i] * (i not in earlier)
        if (count := sum(len(lasts[a]) * len(firsts[b]) for a, b in orders)) > _MOST_JOB_LINKS:
            raise UnsupportedError(
                f"the jobs' 'after' orders {count:,} pairs of operations, and the most is "
                f"{_MOST_JOB_LINKS:,}"
            )
        return [
            Link(*pair, f"the rule that {b} comes after {a}")
            for a, b in orders
            for pair in product(lasts[a], firsts[b])
        ]

    def _machines(self) -> list[Machine]:
        """A rule that can have no effect is left out, so that more methods apply."""
        buffers, candidates = self._problem.buffers, defaultdict(list)
        is_needed = buffers or self._problem.changeovers or self._stated
        for i, operation in enumerate(self._operations if is_needed else ()):
            for m in {mode.machine for mode in operation.modes}:
                candidates[m].append(i)
        moving_on = {earlier for earlier, _ in self._precedences} if buffers else set()
        machines = []
        for m, name in enumerate(self._machine_names):
            machine = self._machine(
                self._stated.get(name) or fields.Machine(name=name), candidates[m]
            )
            if buffers.get(name, NEVER) < len(moving_on.intersection(candidates[m])):
                machine = machine._replace(buffer=buffers[name])
            machines.append(machine)
        return machines

    def _machine(self, stated: fields.Machine, candidates: list[int]) -> Machine:
        operations = [self._operations[i] for i in candidates]
        breaks, hours = self._time_off.breaks(stated), self._time_off.hours(stated)
        first = self._family_number.setdefault(stated.family, len(self._family_number))
        table = (self._problem.changeovers or {}).get(stated.name, {})
        changeovers = self._changeovers(table, first, {o.family for o in operations})
        prepares = changeovers or any(o.setup for o in operations)
        return Machine(
            stated.name,
            breaks,
            changeovers or None,
            units=stated.count or 1,
            unit=stated.count and 1,
            first_family=first * any(family == first for family, _ in changeovers),
            no_idle=bool(stated.no_idle) and len(operations) > 1,
            setups_pause=stated.setup_in_breaks is False and bool((breaks or hours) and prepares),
            hours=hours,
        )

    def _changeovers(
        self, table: Mapping[str, Mapping[str, Number]], first: int, families: set[int]
    ) -> dict[tuple[int, int], int]:
        """Only those that take time, between families that the machine can see."""
        number, sources = self._family_number, families | {first}
        return {
            (number[source], number[target]): self._ticks[time]
            for source, row in table.items()
            for target, time in row.items()
            if time and number.get(source) in sources and number.get(target) in families
        }
