"""The checker's simulation of a line, sublot by sublot, in the user's names and exact numbers.

A step whose time is given must not come too early, and the line goes on from that time. Any other
step comes as early as it can.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from shopwright.models.core.times import Exact, exact, plain, rounded, within
from shopwright.models.lot_sizing.problem import LotJob, LotSizing
from shopwright.models.lot_sizing.solution import StepEntry, SublotStep

NEGLIGIBLE_SHARE = Fraction(1, 10**9)
"""Floats are inexact, so a transfer does not wait for this small a share of a continuous lot."""

_TIME_TOLERANCE = Fraction(1, 10**6)

# The types of step, as the words that a message puts before the sublot.
_OPERATION, _SETUP, _TRANSFER = "", "the setup for ", "the transfer of "

_Numbers = Sequence[Exact]
_Entries = Sequence[StepEntry | SublotStep]
_Reasons = Sequence[tuple[Exact, str]]
"""Times before which a step cannot start, each with what happens then."""


class Simulation:
    def __init__(
        self, problem: LotSizing, operations: _Entries, setups: _Entries, transfers: _Entries
    ) -> None:
        self._problem = problem
        self._machines, self._names = problem.machine_names, problem.operation_names
        self._free: list[Exact] = [0] * len(self._machines)
        self._trips: list[list[Exact]] = [[] for _ in self._machines]
        self._violations: list[str] = []
        self._needs_all_operations = bool(operations)
        self._given: dict[tuple[str, str, str, int], StepEntry | SublotStep] = {}
        for what, entries in {_OPERATION: operations, _SETUP: setups, _TRANSFER: transfers}.items():
            for entry in entries:
                key = what, entry.job, entry.operation, entry.sublot
                if self._given.setdefault(key, entry) is not entry:
                    self._violations.append(f"{_title(*key)} is scheduled more than once")
        self._read = exact if problem.continuous else rounded
        longest = max(job.units * exact(max(job.numbers())) for job in problem.jobs)
        self._tolerance = _TIME_TOLERANCE * (longest or 1) if problem.continuous else 0
        self.operations: list[SublotStep] = []
        self.setups: list[SublotStep] = []
        self.transfers: list[SublotStep] = []
        self._steps = {_OPERATION: self.operations, _SETUP: self.setups, _TRANSFER: self.transfers}

    @property
    def makespan(self) -> Exact:
        return self._free[-1]

    def faults(self) -> list[str]:
        return [*self._violations, *(f"{_title(*key)} does not exist" for key in self._given)]

    def run(self, job: LotJob, splits: Sequence[_Numbers]) -> None:
        """Pass one job down the line, behind those that have run."""
        sizes = splits[0]
        arrivals: _Numbers = [0] * len(sizes)
        for i, leaving in enumerate(splits):
            starts = self._process(job, i, sizes, arrivals)
            arrivals, sizes = self._send(job, i, leaving, sizes, starts), leaving
        self._process(job, len(splits), sizes, arrivals)

    def _process(self, job: LotJob, i: int, sizes: _Numbers, arrivals: _Numbers) -> list[Exact]:
        time, attached = exact(job.times[i]), self._problem.setup_mode == "attached"
        first, first_per_unit, each, each_per_unit = map(exact, job.setup(i).parts)
        starts: list[Exact] = []
        for k, (size, arrival) in enumerate(zip(sizes, arrivals, strict=True)):
            reasons = [(self._free[i], f"{self._machines[i]} is free"), (arrival, "it arrives")]
            if setup := each + each_per_unit * size + (0 if k else first + first_per_unit * size):
                _, ready = self._step(_SETUP, job, i, k, size, setup, reasons[: 1 + attached])
                reasons[0] = ready, "its setup ends"
            if not self._problem.idling and not k:
                ahead = accumulate(sizes[:-1], initial=0)
                latest = max(a - time * n for a, n in zip(arrivals, ahead, strict=True))
                reasons.append((latest, "the machine can work without a gap"))
            start, end = self._step(_OPERATION, job, i, k, size, time * size, reasons)
            if not self._problem.idling and k and start > self._free[i] + self._tolerance:
                self._violations.append(
                    f"{self._machines[i]} idles from {plain(self._free[i])} to {plain(start)}"
                )
            self._free[i] = end
            starts.append(start)
        return starts

    def _send(
        self, job: LotJob, i: int, sizes: _Numbers, worked: _Numbers, starts: _Numbers
    ) -> list[Exact]:
        """The arrivals of `sizes`, whose items machine `i` began in the sublots `worked`."""
        problem, trips = self._problem, self._trips[i]
        time, fixed, per_unit = map(exact, (job.times[i], job.carriage.time, job.carriage.per_unit))
        negligible = NEGLIGIBLE_SHARE * job.units if problem.continuous else 0
        before: list[Exact] = list(accumulate(worked[:-1], initial=0))
        is_same = list(sizes) == list(worked)
        for k, (size, sent) in enumerate(zip(sizes, accumulate(sizes), strict=True)):
            holder = k if is_same else max(0, bisect_left(before, sent - negligible) - 1)
            reasons = [(starts[holder] + time * (sent - before[holder]), "its last item is done")]
            if problem.vehicles and len(trips) >= problem.vehicles:
                back = trips[-problem.vehicles] + exact(problem.return_time or 0)
                reasons.append((back, "its vehicle is back"))
            _, arrival = self._step(_TRANSFER, job, i, k, size, fixed + per_unit * size, reasons)
            trips.append(arrival)
        return trips[-len(sizes) :]

    def _step(
        self, what: str, job: LotJob, i: int, k: int, size: Exact, length: Exact, reasons: _Reasons
    ) -> tuple[Exact, Exact]:
        """Record a step of sublot `k` at machine `i`, and return its start and its end."""
        key, machine = (what, job.name, self._names[i], k + 1), self._machines[i]
        start, faults = max(time for time, _ in reasons), []
        if entry := self._given.pop(key, None):
            start = self._read(entry.start)
            for time, reason in reasons:
                if start < time - self._tolerance:
                    faults.append(f"starts at {plain(start)}, before {reason} at {plain(time)}")
            end = start + length if entry.end is None else self._read(entry.end)
            if not within(end, start + length, self._tolerance):
                faults.append(f"runs from {plain(start)} to {entry.end}, but takes {plain(length)}")
            if entry.machine not in (None, machine):
                faults.append(f"is on {entry.machine}, but needs {machine}")
            if entry.units is not None and rounded(entry.units) != rounded(plain(size)):
                faults.append(f"has {entry.units} items, not {plain(size)}")
        elif self._needs_all_operations and what == _OPERATION:
            faults.append("is not scheduled")
        self._violations += [f"{_title(*key)} {fault}" for fault in faults]
        span = machine, plain(start), plain(start + length)
        self._steps[what].append(SublotStep(job.name, self._names[i], *span, k + 1, plain(size)))
        return start, start + length


def _title(what: str, job: str, operation: str, sublot: int) -> str:
    return f"{what}sublot {sublot} of {job}/{operation}"
