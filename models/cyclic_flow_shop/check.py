"""The checker of the cyclic flow shop.

Within a cycle it is a flow line. A rule that reaches into another cycle is read from this one,
with the times shifted by as many cycle times as lie between.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from shopwright.models.core.part_set import copy_label, miscounted, numbered_copies
from shopwright.models.core.solution import Solution, Verdict, submitted
from shopwright.models.core.times import Exact, Number, exact, plain, rounded
from shopwright.models.core.timetable import Key, Row
from shopwright.models.cyclic_flow_shop.problem import CyclicFlowShop
from shopwright.models.cyclic_flow_shop.solution import (
    BlockingEntry,
    BlockingOperation,
    CyclicSolution,
    CyclicSubmission,
)
from shopwright.models.line.check import LineTimetable


class _Precedence(NamedTuple):
    """An event of `first`, at `earlier`, comes no later than one of `second`, `cycles` on."""

    first: Key
    first_event: str
    earlier: Exact
    second: Key
    second_event: str
    later: Exact
    cycles: int = 0

    def fault(self) -> str:
        when = {0: "", 1: " in the next cycle"}.get(self.cycles, f" {self.cycles} cycles on")
        first = f"{self.first} {self.first_event} at {plain(self.earlier)}"
        return f"{self.second} {self.second_event}{when} before {first}"


def count_faults(problem: CyclicFlowShop, sequence: Sequence[str]) -> list[str]:
    needed = dict(zip(problem.job_names, problem.copies, strict=True))
    return miscounted(needed, sequence, "is in the sequence")


def check(problem: CyclicFlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge one cycle's timetable."""
    given = submitted(solution, CyclicSolution, CyclicSubmission)
    if given.sequence is not None and (faults := count_faults(problem, given.sequence)):
        return Verdict(tuple(faults))
    jobs = [job for job, n in zip(problem.jobs, problem.copies, strict=True) for _ in range(n)]
    copies = {copy_label(*copy): copy for copy in numbered_copies(job.name for job in jobs)}
    times = {label: list(map(exact, job.times)) for label, job in zip(copies, jobs, strict=True)}
    table, entries, leaves = LineTimetable(problem, times), [], {}
    for entry in given.operations or ():
        assert isinstance(entry, BlockingEntry | BlockingOperation)
        copy = entry.number if isinstance(entry, BlockingEntry) else entry.copy
        label = entry.job if copy == 1 and entry.job in copies else copy_label(entry.job, copy)
        entries.append(Row(label, entry.operation, entry.machine, entry.start, entry.end))
        if entry.leave is not None:
            leaves[Key(label, entry.operation)] = rounded(entry.leave)
    labels = given.sequence and [copy_label(*copy) for copy in numbered_copies(given.sequence)]
    table.fill(labels, entries)
    if table.violations:
        return Verdict(tuple(table.violations))
    return _judge_cycle(problem, table, leaves, given.cycle_time, copies)


def _judge_cycle(
    problem: CyclicFlowShop,
    table: LineTimetable,
    leaves: Mapping[Key, Exact],
    stated: Number | None,
    copies: Mapping[str, tuple[str, int | None]],
) -> Verdict:
    routes = [table.routes[label] for label in table.sequence]
    rules = list(_precedences(problem, table, routes, leaves))
    needs = (Fraction(r.earlier - r.later, r.cycles) for r in rules if r.cycles)
    cycle_time = max([Fraction(0), *needs]) if stated is None else rounded(stated)
    broken = (r for r in rules if r.earlier > r.later + r.cycles * cycle_time)
    if violations := [rule.fault() for rule in broken]:
        return Verdict(tuple(violations))
    operations = []
    numbers = numbered_copies(copies[label][0] for label in table.sequence)
    for k, (route, (job, copy)) in enumerate(zip(routes, numbers, strict=True)):
        for i, (key, places) in enumerate(zip(route, [*problem.places, None], strict=True)):
            start, end, machine = table.slots[key]
            leave = leaves.get(key, end)
            if places is not None:
                cycles, ahead = divmod(k - places, len(routes))
                leave = max(leave, table.slots[routes[ahead][i + 1]].start + cycles * cycle_time)
            span = machine, plain(start), plain(end)
            operations.append(BlockingOperation(job, key.operation, *span, copy, plain(leave)))
    timed = CyclicSolution(tuple(operations), tuple(job for job, _ in numbers), plain(cycle_time))
    return Verdict((), timed.cycle_time, timed)


def _precedences(
    problem: CyclicFlowShop,
    table: LineTimetable,
    routes: Sequence[Sequence[Key]],
    leaves: Mapping[Key, Exact],
) -> Iterator[_Precedence]:
    slots = table.slots
    for k, route in enumerate(routes):
        for i, (key, places) in enumerate(zip(route, [*problem.places, None], strict=True)):
            leave = leaves.get(key, slots[key].end)
            yield _Precedence(key, "ends", slots[key].end, key, "leaves", leave)
            cycles, behind = divmod(k + 1, len(routes))
            following = routes[behind][i]
            yield _Precedence(
                key, "leaves", leave, following, "starts", slots[following].start, cycles
            )
            if i + 1 == len(route):
                continue
            onward = route[i + 1]
            yield _Precedence(key, "leaves", leave, onward, "starts", slots[onward].start)
            if places is None:
                continue
            # A job takes the place that the one so many ahead of it gives up.
            room = onward, "makes room", slots[onward].start
            cycles, behind = divmod(k + places + 1, len(routes))
            blocked = routes[behind][i]
            yield _Precedence(*room, blocked, "starts", slots[blocked].start, cycles)
            cycles, behind = divmod(k + places, len(routes))
            if (waiting := routes[behind][i]) in leaves:
                yield _Precedence(*room, waiting, "leaves", leaves[waiting], cycles)
