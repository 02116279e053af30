"""The benchmarks' job shops and flow shops in PyJobShop, as its manual models each feature.

A work centre without changeovers is one renewable resource rather than a mode for each unit, which
would multiply the peer's search. A skill has a mode for each resource that has it. A field that is
not translated here gets the schedule refused by our checker.
"""

from itertools import pairwise, permutations, product

from pyjobshop import Model, Solution

import shopwright as sw
from shopwright.files.conversions import as_kind
from shopwright.models.shop.calendar import Calendar

# Its flow time runs from the release date, and the instances with `total_completion` have none.
_TERMS = {"total_completion": "total_flow_time"}


class PeerModel:
    def __init__(self, problem: sw.Problem) -> None:
        self.model = Model()
        self._shop = shop = sw.parse(as_kind(problem.to_dict(), "job_shop"))
        counts = {m.name: m.count for m in shop.machines or () if m.count}
        self._units = {
            m: range(1, n + 1) for m, n in counts.items() if m in (shop.changeovers or ())
        }
        self._counts = {name: n for name, n in counts.items() if name not in self._units}
        self._blocking = {name for name, places in shop.buffers.items() if places == 0}
        self._resources = self._machines() | {
            r.name: self._resource(r) for r in shop.resources or ()
        }
        self._queues = {name: [] for name in shop.machine_names}
        # For each of the peer's modes, the fields of a row that has it.
        self._rows = []
        tasks = {job.name: self._add_job(job) for job in shop.jobs}
        for job in shop.jobs:
            for earlier in job.after or ():
                self.model.add_end_before_start(tasks[earlier][-1], tasks[job.name][0])
        self._add_changeovers()
        if problem.kind == "flow_shop":
            self._keep_one_sequence()
        self.model.set_objective(**{f"weight_{_TERMS.get(shop.objective, shop.objective)}": 1})

    def rows(self, solution: Solution) -> list[dict]:
        """Each operation on a work centre gets the unit that has been free for longest."""
        rows, free_from = [], {name: [0] * count for name, count in self._counts.items()}
        for task in sorted(solution.tasks, key=lambda task: (task.start, task.end)):
            row = self._rows[task.mode] | {"start": task.start}
            if row["machine"] in self._blocking:
                row["leave"] = task.end
            if units := free_from.get(row["machine"]):
                unit = units.index(min(units))
                row["unit"], units[unit] = unit + 1, task.end
            rows.append(row)
        return rows

    def _machines(self) -> dict:
        """By name and unit, which is `None` unless the units are told apart."""
        breaks = {machine.name: machine.breaks for machine in self._shop.machines or ()}
        return {
            (name, unit): self.model.add_renewable(self._counts[name], _joined(breaks[name]))
            if name in self._counts
            else self.model.add_machine(_joined(breaks.get(name)))
            for name in self._shop.machine_names
            for unit in self._units.get(name, [None])
        }

    def _resource(self, resource: sw.Resource):
        if resource.stock is not None:
            return self.model.add_consumable(resource.stock)
        capacity = 1 if resource.capacity is None else resource.capacity
        return self.model.add_renewable(capacity, _joined(resource.breaks))

    def _add_job(self, job: sw.Job) -> list:
        """Its tasks. A blocked operation's task is stretched until its successor starts."""
        owner = self.model.add_job(job.weight or 1, job.release or 0, due_date=job.due)
        arcs = [(a, b) for b, earlier in job.predecessors().items() for a in earlier]
        blocking = {o.name for o in job.operations if self._blocking.intersection(o.times)}
        blocking &= {a for a, _ in arcs}
        tasks = {
            o.name: self.model.add_task(
                owner, allow_idle=o.name in blocking, allow_breaks=bool(o.resumable)
            )
            for o in job.operations
        }
        for a, b in arcs:
            add = self.model.add_end_at_start if a in blocking else self.model.add_end_before_start
            add(tasks[a], tasks[b])
        # An open shop's job is itself a machine, which all of its operations hold.
        itself = [self.model.add_machine()] if job.any_order else []
        for operation in job.operations:
            self._add_modes(job, operation, tasks[operation.name], itself)
        return list(tasks.values())

    def _add_modes(self, job: sw.Job, operation: sw.Operation, task, itself: list) -> None:
        if operation.modes:
            ways = [(mode.machine, mode.time, mode.needs) for mode in operation.modes]
        else:
            times = operation.times or {None: operation.time}
            ways = [(machine, time, operation.needs) for machine, time in times.items()]
        for number, (machine, time, needs) in enumerate(ways, 1):
            row = {"job": job.name, "operation": operation.name, "machine": machine}
            row |= {"mode": number} if operation.modes else {}
            if machine is not None:
                self._queues[machine].append((task, operation.family))
            for unit, crew in product(self._units.get(machine, [None]), self._crews(needs or {})):
                demands = crew | (
                    {(machine, unit): int(machine in self._counts)} if machine else {}
                )
                held = [*map(self._resources.get, demands), *itself]
                self.model.add_mode(task, held, time, [*demands.values(), *[0] * len(itself)])
                own = {"unit": unit, "resources": crew}
                self._rows.append(row | {field: value for field, value in own.items() if value})

    def _crews(self, needs) -> list[dict]:
        """Each way to meet every need from a single resource."""
        resources = self._shop.resources or ()
        able = (
            [r.name for r in resources if need in (r.name, *(r.skills or ()))] for need in needs
        )
        return [dict(zip(names, needs.values(), strict=True)) for names in product(*able)]

    def _add_changeovers(self) -> None:
        for machine, table in (self._shop.changeovers or {}).items():
            units = [self._resources[machine, unit] for unit in self._units.get(machine, [None])]
            for unit, ((a, first), (b, second)) in product(
                units, permutations(self._queues[machine], 2)
            ):
                if time := table.get(first, {}).get(second):
                    self.model.add_setup_time(unit, a, b, time)

    def _keep_one_sequence(self) -> None:
        """No job can overtake another after a blocking machine, so there the rule is spared."""
        for pair in pairwise(self._shop.machine_names):
            if pair[0] not in self._blocking:
                queues = ([task for task, _ in self._queues[name]] for name in pair)
                self.model.add_same_sequence(
                    *(self._resources[name, None] for name in pair), *queues
                )


def _joined(breaks) -> list[tuple[int, int]]:
    """PyJobShop refuses breaks that overlap."""
    calendar = Calendar(breaks or ())
    return list(zip(calendar.begins, calendar.ends, strict=True))
