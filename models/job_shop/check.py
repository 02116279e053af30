"""The job shop checker. It works on the user's names and exact numbers, and on nothing else."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from shopwright.models.core.objective.check import FinishedJob, Totals, accepted
from shopwright.models.core.solution import Solution, Verdict
from shopwright.models.core.times import (
    DECIMALS,
    Exact,
    Number,
    Scale,
    brief,
    exact,
    plain,
    rounded,
)
from shopwright.models.core.timetable import Key, Slot, Timetable
from shopwright.models.job_shop.problem import (
    JobShop,
    batch_parts,
    dates,
    durations,
    flow_time_parts,
)
from shopwright.models.job_shop.queues import queues_of
from shopwright.models.job_shop.rules import CheckerRules
from shopwright.models.job_shop.solution import JobShopSolution, Submission
from shopwright.models.shop.orders import Queues, in_turn, named_queues

# One long operation can overlap every other; past this many, each still gets a line of its own.
_OVERLAPS_LISTED = 20


def check(problem: JobShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time bare machine orders and judge the outcome."""
    table = JobShopTimetable(problem)
    table.fill(solution)
    if violations := table.judged():
        return Verdict(violations)
    schedule = JobShopSolution(table.operations(table.listing), table.rules, table.slots)
    return accepted(problem.objective, schedule, *table.outcome())


class JobShopTimetable(Timetable):
    def __init__(self, problem: JobShop) -> None:
        self.rules = CheckerRules(problem)
        super().__init__(self.rules.times)
        self.listing: Sequence[Key] | None = None
        """The order in which to list the operations, where it says more than their times do."""
        self._problem = problem
        self._parts = batch_parts(problem) * flow_time_parts(problem)
        self._prepares = bool(problem.changeovers) or any(
            operation.setup for operation in self.rules.operations.values()
        )

    def fill(self, solution: Solution | Mapping[str, object]) -> None:
        given = solution if isinstance(solution, Solution) else Submission.from_dict(solution)
        if isinstance(given, Submission) and given.machine_orders is not None:
            self._start_early(named_queues(self._problem, given.machine_orders, self.violations))
        else:
            self.read(given.operations or ())

    def judged(self) -> tuple[str, ...]:
        """Every violation among the operations that have been placed."""
        self._require_precedences()
        self._require_dates()
        self._require_breaks_free()
        overlaps = list(self._overlaps())
        if self._prepares and not overlaps:
            self._require_preparations()
        return (*self.violations, *overlaps)

    def outcome(self) -> tuple[list[FinishedJob], Totals]:
        by_job, by_machine = defaultdict(list), defaultdict(list)
        work: Exact = 0
        for key, slot in self.slots.items():
            by_job[key.job].append(slot)
            by_machine[slot.machine].append(slot)
            work += self.times[key][slot.machine]
        finishes = [
            FinishedJob(
                end=max(slot.end for slot in by_job[job.name]),
                due=None if job.due is None else exact(job.due),
                weight=1 if job.weight is None else exact(job.weight),
                start=min(by_job[job.name]).start,
            )
            for job in self._problem.jobs
        ]
        in_use = sum(max(slots).end - min(slots).start for slots in by_machine.values())
        return finishes, Totals(idle=in_use - work)

    def moment(self, time: Number) -> Exact:
        """A float cannot hold a third, so a time that is that close to one is read as one."""
        if self._parts == 1 or isinstance(time, int):
            return rounded(time)
        given, fine, noise = exact(time), 10**DECIMALS * self._parts, 2 * math.ulp(time)
        finely = Fraction(round(given * fine), fine)
        nearest = Fraction(round(given * self._ticks_per_unit), self._ticks_per_unit)
        if abs(given - nearest) <= noise:
            return nearest
        is_cut = finely == rounded(time) and abs(finely - nearest) < Fraction(1, 10**DECIMALS)
        return nearest if is_cut else finely

    def end(self, key: Key, machine: str, start: Exact) -> Exact:
        return self.rules.end(key, machine, start)

    @cached_property
    def _ticks_per_unit(self) -> int:
        numbers = {*dates(self._problem), *durations(self._problem)}
        return Scale.of(numbers).ticks_per_unit * self._parts

    def _start_early(self, queues: Queues) -> None:
        """Start every operation as early as the machines' orders allow."""
        rules = self.rules
        self.require_each_once(key for queue in queues.values() for key in queue)
        machine_of = {key: machine for machine, queue in queues.items() for key in queue}
        for key in self.times:
            if key in machine_of:
                self.time(key, machine_of[key])
        if self.violations:
            return
        predecessors = defaultdict(list)
        for earlier, later in rules.arcs:
            predecessors[later].append(earlier)
        last: dict[str, Key] = {}
        for key in in_turn(queues, rules.arcs, self.violations):
            machine = machine_of[key]
            free = self.slots[last[machine]].end if machine in last else 0
            ready = max(
                rules.release(key), free + rules.preparation(machine, last.get(machine), key)
            )
            for earlier in predecessors[key]:
                delay = rules.delay(earlier, machine_of[earlier], key, machine)
                ready = max(ready, self.slots[earlier].end + delay)
            self.slots[key], last[machine] = rules.earliest(key, machine, ready), key

    def _require_precedences(self) -> None:
        for earlier, later in self.rules.arcs:
            first, second = self.slots.get(earlier), self.slots.get(later)
            if not first or not second:
                continue
            delay = self.rules.delay(earlier, first.machine, later, second.machine)
            if not delay:
                self.require_order(earlier, later)
            elif second.start < first.end + delay:
                what = "its lag" if delay > 0 else "its transfer batches"
                self.violations.append(
                    f"{later} starts at {_shown(second.start)}, but {earlier} ends at "
                    f"{_shown(first.end)}, and with {what} the earliest start is "
                    f"{_shown(first.end + delay)}"
                )

    def _require_dates(self) -> None:
        for key, (start, end, _) in self.slots.items():
            job = self.rules.jobs[key.job]
            if job.release and start < exact(job.release):
                self.violations.append(
                    f"{key} starts at {_shown(start)}, before its release at {job.release}"
                )
            if job.deadline is not None and end > exact(job.deadline):
                self.violations.append(
                    f"{key} ends at {_shown(end)}, after its deadline at {job.deadline}"
                )

    def _require_breaks_free(self) -> None:
        for key, slot in self.slots.items() if self.rules.breaks else ():
            if obstacle := self.rules.break_in_the_way(key, slot):
                verb = "starts in" if obstacle[0] <= slot.start else "runs into"
                self.violations.append(
                    f"{key}, from {_shown(slot.start)} to {_shown(slot.end)}, {verb} the break "
                    f"of {slot.machine} from {plain(obstacle[0])} to {plain(obstacle[1])}"
                )

    def _require_preparations(self) -> None:
        queues, slots = queues_of(self.rules, self.slots), self.slots
        is_tied = False
        for machine, queue in queues.items():
            for previous, key in pairwise([None, *queue]):
                assert key is not None
                is_tied |= previous is not None and slots[previous] == slots[key]
                free = 0 if previous is None else slots[previous].end
                needed = self.rules.preparation(machine, previous, key)
                if needed and slots[key].start < free + needed:
                    since = f"{previous} ends at {_shown(free)}" if previous else "time 0"
                    self.violations.append(
                        f"{key} starts on {machine} at {_shown(slots[key].start)}, but needs "
                        f"{plain(needed)} for setup and changeover after {since}"
                    )
        if is_tied and not self.violations:
            turns = in_turn(queues, self.rules.arcs, self.violations)
            self.listing = sorted(turns, key=lambda key: slots[key][:2])

    def _overlaps(self) -> Iterator[str]:
        """An operation of time 0 may touch another, but not fall inside it."""
        running: dict[str, list[tuple[Exact, Key]]] = defaultdict(list)
        placed: list[tuple[Key, Slot]] = sorted(self.slots.items(), key=lambda item: item[1])
        for key, (start, end, machine) in placed:
            busy = [(until, other) for until, other in running[machine] if until > start]
            for until, other in busy:
                yield (
                    f"{key} starts on {machine} at {_shown(start)}, "
                    f"before {other} ends there at {_shown(until)}"
                )
            running[machine] = sorted([*busy, (end, key)])[-_OVERLAPS_LISTED:]


def _shown(time: Exact) -> Number | None:
    return brief(plain(time))
