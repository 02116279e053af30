"""The rules that every permutation flow line has, for the checkers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from shopwright.models.core.times import Exact, plain
from shopwright.models.core.timetable import AnyEntry, Key, Slot, Timetable
from shopwright.models.line.problem import FlowLine


def sequence_faults(names: Collection[str], sequence: Sequence[str]) -> list[str]:
    counts, jobs = Counter(sequence), set(names)
    faults = [f"{j} in the sequence is not a job of the problem" for j in counts if j not in jobs]
    faults += [f"{job} is in the sequence {n} times" for job, n in counts.items() if n > 1]
    return faults + [f"{job} is not in the sequence" for job in names if job not in counts]


class LineTimetable(Timetable):
    """`times` gives each job's time on each machine."""

    def __init__(
        self, problem: FlowLine, times: Mapping[str, Sequence[Exact]], tolerance: Exact = 0
    ) -> None:
        names, machines = problem.operation_names, problem.machine_names
        self.routes = {job: [Key(job, name) for name in names] for job in times}
        self.sequence: tuple[str, ...] = ()
        by_operation = {
            key: {machine: time}
            for job, route in self.routes.items()
            for key, machine, time in zip(route, machines, times[job], strict=True)
        }
        super().__init__(by_operation, tolerance)

    def fill(
        self,
        sequence: Sequence[str] | None,
        entries: Sequence[AnyEntry] | None,
        releases: Mapping[str, Exact],
        no_wait: bool = False,
    ) -> None:
        """Take a timetable, or time a bare sequence, and note every rule that is broken."""
        faults = [] if sequence is None else sequence_faults(self.routes, sequence)
        self.violations += faults
        if entries is not None:
            self.read(entries)
        elif sequence is not None and not faults:
            self._start_early(sequence, releases, no_wait)
        self.sequence = self._implied_sequence() if sequence is None or faults else tuple(sequence)
        for job, route in self.routes.items():
            self._require_route(route, releases.get(job, 0), no_wait)
        for earlier, later in pairwise(self.sequence):
            for pair in zip(self.routes[earlier], self.routes[later], strict=True):
                self.require_order(*pair, reason=", which is ahead of it in the sequence,")

    def _start_early(
        self, sequence: Sequence[str], releases: Mapping[str, Exact], no_wait: bool
    ) -> None:
        free: dict[str, Exact] = defaultdict(int)
        for job in sequence:
            steps = [(key, *step) for key in self.routes[job] for step in self.times[key].items()]
            now = releases.get(job, 0)
            if no_wait:
                # Hold the job back until it will find every machine free.
                on_the_way: Exact = 0
                for _, machine, time in steps:
                    now = max(now, free[machine] - on_the_way)
                    on_the_way += time
            for key, machine, time in steps:
                start = max(now, free[machine])
                now = free[machine] = start + time
                self.slots[key] = Slot(start, now, machine)

    def _implied_sequence(self) -> tuple[str, ...]:
        """The jobs by the sum of their starts and ends. If any order fits all machines, it does."""

        def sum_of_times(job: str) -> Exact:
            return sum(self.slots[key].start + self.slots[key].end for key in self.routes[job])

        whole = (job for job, route in self.routes.items() if all(k in self.slots for k in route))
        return tuple(sorted(whole, key=sum_of_times))

    def _require_route(self, route: Sequence[Key], release: Exact, no_wait: bool) -> None:
        first = self.slots.get(route[0])
        if release and first and first.start < release:
            self.violations.append(
                f"{route[0]} starts at {plain(first.start)}, before its release at {plain(release)}"
            )
        for earlier, later in pairwise(route):
            self.require_order(earlier, later)
            before, after = self.slots.get(earlier), self.slots.get(later)
            if no_wait and before and after and after.start > before.end:
                self.violations.append(
                    f"{later} starts at {plain(after.start)}, but may not wait after {earlier} "
                    f"ends at {plain(before.end)}"
                )
