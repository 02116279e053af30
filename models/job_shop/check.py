"""The job shop checker. It works on the user's names and exact numbers, and on nothing else."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product

from shopwright.models.core.objective.check import accepted
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.timetable import AnyEntry, Key, miscounted
from shopwright.models.job_shop.checking import (
    buffers,
    choices,
    earliest,
    outcome,
    resources,
    times,
    units,
)
from shopwright.models.job_shop.checking.moments import MomentReader
from shopwright.models.job_shop.checking.queues import (
    Queues,
    fitting_orders,
    has_tie,
    in_turns,
    listed_queues,
)
from shopwright.models.job_shop.checking.rows import RowReader
from shopwright.models.job_shop.checking.rules import NO_MACHINE, CheckerRules
from shopwright.models.job_shop.checking.turns import Turns
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.solution import JobShopSolution, Submission
from shopwright.models.shop.orders import Reference, named_queues

# Over all the orders of ties that are tried, once the listed ones have failed.
_MOST_TURNS_TRIED = 50_000


def check(problem: JobShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time bare machine orders and judge the outcome."""
    table = JobShopTimetable(problem)
    table.fill(solution)
    if violations := table.judged():
        return Verdict(violations)
    rules, slots, queues = table.rules, table.slots, table.queues
    leaves = buffers.leaves(rules, slots, table.leaves, queues) if queues and rules.buffers else {}
    rows = outcome.rows(rules, slots, leaves, table.listing)
    schedule = JobShopSolution(rows, table.left_out, rules, slots, queues)
    totals = outcome.totals(rules, slots, queues, table.left_out)
    return accepted(problem.objective, schedule, outcome.finished_jobs(rules, slots), totals)


class JobShopTimetable:
    """Operations in their places. A rule about one that is not placed is not judged."""

    def __init__(self, problem: JobShop) -> None:
        self.rules = CheckerRules(problem)
        self.times = self.rules.times
        self.violations: list[str] = []
        self._moments = MomentReader(self.rules)
        self.moment = self._moments.moment
        self._reader = RowReader(self.rules, self.moment, self.violations)
        self.slots, self.leaves = self._reader.slots, self._reader.leaves
        self.left_out: tuple[str, ...] = ()
        self.queues: Queues | None = None
        """The order on each unit, once judged, if any rule depends on it."""
        self.listing: Sequence[Key] | None = None
        """The order in which to list the operations, where it says more than their times do."""
        self._problem = problem
        self._hint = ""
        """For the violations that may be due to the checker's own choice of units."""

    def fill(self, solution: Solution | Mapping[str, object]) -> None:
        """Read a whole schedule."""
        given = solution if isinstance(solution, Solution) else Submission.from_dict(solution)
        left_out = given.left_out if isinstance(given, Submission) else None
        if isinstance(given, Submission) and given.machine_orders is not None:
            self._start_early(given.machine_orders, left_out)
            return
        entries = given.operations or ()
        self._leave_out({entry.job for entry in entries}, left_out)
        self.require_each_once(Key(entry.job, entry.operation) for entry in entries)
        self.place(entries)

    def require_each_once(self, keys: Iterable[Key]) -> None:
        self.violations += miscounted(keys, self.times, set(self.left_out))

    def place(self, entries: Sequence[AnyEntry]) -> None:
        """A row's `unit`, `mode`, `resources` and `leave` are read if it has them."""
        self._reader.read(self.in_numbers(entries))
        if self.rules.counts and any(s.machine and not s.unit for s in self.slots.values()):
            self._hint = " (with units by first fit; if others work, state the rows' 'unit')"
            self.violations += units.first_fit(self.rules, self.slots, self.leaves)

    def judged(self) -> tuple[str, ...]:
        """Every violation among the operations that have been placed."""
        rules, slots = self.rules, self.slots
        found = [
            *self.violations,
            *times.faults(rules, slots),
            *(fault + self._hint for fault in units.link_faults(rules, slots)),
            *resources.faults(rules, slots),
            *buffers.leave_faults(rules, slots, self.leaves),
        ]
        overlaps = list(units.overlaps(rules, slots))
        if not overlaps and (
            rules.has_setups
            or rules.buffers
            or rules.no_idle
            or rules.directly_after
            or self.leaves
        ):
            found += [fault + self._hint for fault in self._take_turns(is_sound=not found)]
        return (*found, *overlaps)

    def in_numbers(self, entries: Sequence[AnyEntry]) -> Sequence[AnyEntry]:
        """The same rows with numbers for dates. It is a violation if a row has two that differ."""
        return self._moments.in_numbers(entries, self.violations)

    def _leave_out(self, scheduled: set[str], stated: Sequence[str] | None) -> None:
        if self.rules.optional_jobs or stated:
            self.left_out = choices.left_out(self.rules, scheduled)
            self.violations += choices.faults(self.rules, self.left_out, stated)

    def _take_turns(self, is_sound: bool) -> list[str]:
        """Settle the order on each unit. Returns the violations of the rules that depend on it."""
        rules, slots = self.rules, self.slots
        self.queues = queues = listed_queues(rules, slots)
        faults = self._faults_in(queues)
        if not any(has_tie(slots, queue) for queue in queues.values()):
            return faults
        if faults:
            others = self._other_queues(queues)
            self.queues = next(others, queues)
            faults = self._faults_in(self.queues) or self._deadlock(self.queues)
            for other in others if faults and is_sound else ():
                if not self._faults_in(other) and not self._deadlock(other):
                    self.queues, faults = other, []
                    break
        if is_sound and not faults:
            turns = in_turns(rules, slots, self.queues, [])
            self.listing = sorted(turns, key=lambda key: slots[key][:2])
        return faults

    def _faults_in(self, queues: Queues) -> list[str]:
        known = self.rules, self.slots, self.leaves
        return Turns(*known).faults(queues) or list(buffers.faults(*known, queues))

    def _deadlock(self, queues: Queues) -> list[str]:
        found: list[str] = []
        in_turns(self.rules, self.slots, queues, found)
        return found

    def _other_queues(self, listed: Queues) -> Iterator[Queues]:
        """With the ties in other orders. A unit on which none fits keeps the listed one."""
        fits, ahead = Turns(self.rules, self.slots, self.leaves).fits, defaultdict(list)
        for earlier, later in self.rules.arcs:
            ahead[later].append(earlier)
        most = 1 + _MOST_TURNS_TRIED // len(self.slots)
        orders = (
            list(islice(fitting_orders(self.slots, queue, ahead, fits), most)) or [list(queue)]
            for queue in listed.values()
        )
        for chosen in islice(product(*orders), most):
            yield dict(zip(listed, chosen, strict=True))

    def _start_early(
        self, orders: Mapping[str, Sequence[Reference]], left_out: Sequence[str] | None
    ) -> None:
        """Start every operation as early as the machines' orders allow."""
        rules = self.rules
        queues = named_queues(self._problem, orders, self.violations)
        machines = {key: machine for machine, queue in queues.items() for key in queue}
        scheduled = {key.job for key in machines}
        for job in rules.optional_jobs - scheduled:
            steps = (Key(job, operation.name) for operation in rules.jobs[job].operations)
            if all(NO_MACHINE in self.times[key] for key in steps):
                if left_out is None:
                    raise earliest.refusal(f"without 'left_out', {job} may be made or not")
                scheduled |= {job} - set(left_out)
        self._leave_out(scheduled, left_out)
        absent = set(self.left_out)
        lone = [
            key
            for key, own in self.times.items()
            if NO_MACHINE in own and key not in machines and key.job not in absent
        ]
        self.require_each_once([*(key for queue in queues.values() for key in queue), *lone])
        for key in self.times:
            if key in machines:
                self._reader.is_possible(key, machines[key])
        if self.violations:
            return
        machines |= dict.fromkeys(lone, NO_MACHINE)
        unplaced = earliest.unplaced(rules, machines)
        on_units = {(machine, 1): queue for machine, queue in queues.items() if queue}
        turns = in_turns(rules, unplaced, on_units, self.violations)
        if self.violations:
            return
        slots = {key: unplaced[key] for key in turns}
        step = Fraction(1, self._moments.ticks_per_unit)
        self.violations += earliest.EarliestStarts(rules, slots, on_units, step).faults()
        if not self.violations:
            self.slots.update(slots)
