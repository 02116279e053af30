"""The flow shop checker. It works on the user's names and exact numbers, and on nothing else."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise

from shopwright.models.core.labels import row_labels
from shopwright.models.core.objective.check import FinishedJob, Totals, accepted
from shopwright.models.core.problem import counted
from shopwright.models.core.solution import DetailedOperation, ScheduledOperation, Solution, Verdict
from shopwright.models.core.times import Exact, exact, plain
from shopwright.models.core.timetable import AnyEntry, Key, Slot
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.flow_shop.solution import FlowSubmission
from shopwright.models.flow_shop.ties import cheapest_order
from shopwright.models.line.check import LineTimetable
from shopwright.models.line.solution import SequencedSolution


def check(problem: FlowShop, solution: Solution | Mapping[str, object]) -> Verdict:
    """Judge a timetable, or time a bare sequence and judge the outcome."""
    given = solution if isinstance(solution, Solution) else FlowSubmission.from_dict(solution)
    table = FlowTimetable(problem)
    table.fill(getattr(given, "sequence", None), given.operations)
    if table.violations:
        return Verdict(tuple(table.violations))
    finishes = [
        FinishedJob(
            end=table.slots[table.routes[job.name][-1]].end,
            due=None if job.due is None else exact(job.due),
            weight=1 if job.weight is None else exact(job.weight),
        )
        for job in problem.jobs
    ]
    schedule = SequencedSolution(table.rows(), table.sequence)
    setup = sum(table.all_changeovers(*pair) for pair in pairwise(table.sequence))
    return accepted(problem.objective, schedule, finishes, Totals(setup=setup))


class FlowTimetable(LineTimetable):
    """`k` is a position in a sequence of jobs, and `i` a machine's place in the line."""

    def __init__(self, problem: FlowShop) -> None:
        super().__init__(problem, {job.name: list(map(exact, job.times)) for job in problem.jobs})
        self._problem, self._names, self._families = (
            problem,
            problem.machine_names,
            problem.families,
        )
        self._jobs = {job.name: job for job in problem.jobs}
        tables, no_idle = problem.changeovers or {}, set(problem.no_idle_machines)
        self._tables = {i: tables[name] for i, name in enumerate(self._names) if name in tables}
        self._places = {i: n for i, n in enumerate(problem.buffers or ()) if n is not None}
        self._no_idle = {i for i, name in enumerate(self._names) if name in no_idle}
        self._further = sorted({*self._tables, *self._places, *self._no_idle})
        """The machines that ask for more than one job at a time."""
        self._leaves: dict[Key, Exact] = {}

    def fill(self, sequence: Sequence[str] | None, entries: Sequence[AnyEntry] | None) -> None:
        for entry in entries or ():
            if (leave := getattr(entry, "leave", None)) is not None:
                self._leaves[Key(entry.job, entry.operation)] = self.moment(leave)
        if self._leaves:
            self._further = list(range(len(self._names)))
        super().fill(sequence, entries)
        # With a job missing, it is not known which jobs follow one another.
        if self._further and self._is_whole(self.sequence):
            for k, (previous, job) in enumerate(pairwise([None, *self.sequence])):
                assert job is not None
                self.violations += self._faults(self.sequence, k, previous, job)

    def changeover(self, i: int, previous: str, job: str) -> Exact:
        if i not in self._tables:
            return 0
        return exact(self._tables[i].get(self._families[previous], {}).get(self._families[job], 0))

    def all_changeovers(self, previous: str, job: str) -> Exact:
        return sum(self.changeover(i, previous, job) for i in self._tables)

    def rows(self) -> tuple[ScheduledOperation, ...]:
        labels = {name: row_labels(job.labels) for name, job in self._jobs.items() if job.labels}
        if not labels and not self._places:
            return self.operations()
        leaves = {
            self.routes[job][i]: plain(self._leave(self.sequence, k, job, i))
            for k, job in enumerate(self.sequence)
            for i in self._places
        }
        return tuple(
            DetailedOperation(
                *(o.job, o.operation, o.machine, o.start, o.end),
                leave=leaves.get(Key(o.job, o.operation)),
                labels=labels.get(o.job),
            )
            for o in self.operations()
        )

    def _is_whole(self, sequence: Sequence[str]) -> bool:
        return len(sequence) == len(self.routes) and len(self.slots) == len(self.times)

    def _room(self, sequence: Sequence[str], k: int, i: int) -> Exact:
        """When position `k` first finds a place after the machine, or the next machine takes it."""
        if i not in self._places or k < self._places[i]:
            return 0
        return self.slots[self.routes[sequence[k - self._places[i]]][i + 1]].start

    def _leave(self, sequence: Sequence[str], k: int, job: str, i: int) -> Exact:
        key = self.routes[job][i]
        if key in self._leaves:
            return self._leaves[key]
        return max(self.slots[key].end, self._room(sequence, k, i))

    # The rules

    def _require_route(self, job: str) -> None:
        route, stated = self.routes[job], self._jobs[job]
        first, last = self.slots.get(route[0]), self.slots.get(route[-1])
        if stated.release and first and first.start < exact(stated.release):
            self.violations.append(
                f"{route[0]} starts at {plain(first.start)}, before its release at {stated.release}"
            )
        for earlier, later in pairwise(route):
            self.require_order(earlier, later)
            before, after = self.slots.get(earlier), self.slots.get(later)
            if self._problem.no_wait and before and after and after.start > before.end:
                self.violations.append(
                    f"{later} starts at {plain(after.start)}, but may not wait after {earlier} "
                    f"ends at {plain(before.end)}"
                )
        if stated.deadline is not None and last and last.end > exact(stated.deadline):
            self.violations.append(
                f"{route[-1]} ends at {plain(last.end)} on {last.machine}, "
                f"after its deadline at {stated.deadline}"
            )

    def _faults(
        self, sequence: Sequence[str], k: int, previous: str | None, job: str
    ) -> Iterator[str]:
        """What is wrong with `job` at position `k`. Of `sequence`, only the times count."""
        for i in self._further:
            if self.routes[job][i] in self._leaves:
                yield from self._leave_faults(sequence, k, job, i)
            if previous is not None:
                yield from self._gap_faults(sequence, k, previous, job, i)

    def _leave_faults(self, sequence: Sequence[str], k: int, job: str, i: int) -> Iterator[str]:
        key, *following = self.routes[job][i : i + 2]
        leave, end = self._leaves[key], self.slots[key].end
        leaves = f"{key} leaves {self._names[i]} at {plain(leave)}"
        if leave < end or (leave > end and not following):
            yield f"{leaves}, but ends at {plain(end)}"
        elif following and leave > max(end, start := self.slots[following[0]].start):
            yield f"{leaves}, after {following[0]} starts at {plain(start)}"
        elif leave < (room := self._room(sequence, k, i)):
            yield f"{leaves}, but has to stay until {plain(room)}: {self._full_buffer(i)}"

    def _gap_faults(
        self, sequence: Sequence[str], k: int, previous: str, job: str, i: int
    ) -> Iterator[str]:
        earlier, later, machine = self.routes[previous][i], self.routes[job][i], self._names[i]
        end, start = self.slots[earlier].end, self.slots[later].start
        leave, needed = self._leave(sequence, k - 1, previous, i), self.changeover(i, previous, job)
        if end <= start < leave:
            reason = "" if earlier in self._leaves else f": {self._full_buffer(i)}"
            yield (
                f"{later} starts at {plain(start)}, "
                f"but {earlier} blocks {machine} until {plain(leave)}{reason}"
            )
        elif end <= start < leave + needed:
            yield (
                f"{later} starts at {plain(start)}, but {machine} needs a changeover of "
                f"{plain(needed)} after {earlier} leaves it at {plain(leave)}"
            )
        elif i in self._no_idle and start > end + needed:
            yield (
                f"{later} starts at {plain(start)}, but {machine} may not idle, and is ready "
                f"after {earlier} at {plain(end + needed)}"
            )

    def _full_buffer(self, i: int) -> str:
        if not self._places[i]:
            return f"there is no place between {self._names[i]} and {self._names[i + 1]}"
        return f"the buffer of {counted(self._places[i], 'place')} after {self._names[i]} is full"

    # What a solution may leave out

    def _start_early(self, sequence: Sequence[str]) -> None:
        free: list[Exact] = [0] * len(self._names)
        for k, job in enumerate(sequence):
            for i in self._further if k else ():
                previous = sequence[k - 1]
                free[i] = self._leave(sequence, k - 1, previous, i) + self.changeover(
                    i, previous, job
                )
            steps = [(key, *step) for key in self.routes[job] for step in self.times[key].items()]
            now = exact(self._jobs[job].release or 0)
            if self._problem.no_wait:
                # Hold the job back until it will find every machine free.
                on_the_way: Exact = 0
                for i, (_, _, time) in enumerate(steps):
                    now = max(now, free[i] - on_the_way)
                    on_the_way += time
            for i, (key, machine, time) in enumerate(steps):
                start = max(now, free[i])
                now = free[i] = start + time
                self.slots[key] = Slot(start, now, machine)
        if self._no_idle:
            self._close_gaps(sequence)

    def _close_gaps(self, sequence: Sequence[str]) -> None:
        """Machine by machine: wait for what has been put off before, then put off what would be
        followed by a pause."""
        for i in range(len(self._names)):
            keys = [self.routes[job][i] for job in sequence]
            gaps = [self.changeover(i, *pair) for pair in pairwise(sequence)]
            for k, job in enumerate(sequence if i else ()):
                arrives = self.slots[self.routes[job][i - 1]].end
                ready = self.slots[keys[k - 1]].end + gaps[k - 1] if k else 0
                self._put_off(keys[k], max(arrives, ready) - self.slots[keys[k]].start)
            for k in reversed(range(len(gaps) if i in self._no_idle else 0)):
                pause = self.slots[keys[k + 1]].start - gaps[k] - self.slots[keys[k]].end
                self._put_off(keys[k], pause)

    def _put_off(self, key: Key, delay: Exact) -> None:
        start, end, machine = self.slots[key]
        self.slots[key] = Slot(start + delay, end + delay, machine)

    def _implied_sequence(self) -> tuple[str, ...]:
        """Jobs that take no time can tie. They get a valid order with the least changeovers."""
        by_times = super()._implied_sequence()
        if not self._further or not self._is_whole(by_times):
            return by_times
        ties = [list(jobs) for _, jobs in groupby(by_times, self._sum_of_times)]
        if len(ties) == len(by_times):
            return by_times
        named = set(self._problem.families_in_changeovers())

        def traits(job: str) -> Hashable:
            family = self._families[job]
            return family in named and family, *map(self._leaves.get, self.routes[job])

        def cost(k: int, previous: str | None, job: str) -> Exact | None:
            if any(self._faults(by_times, k, previous, job)):
                return None
            return 0 if previous is None else self.all_changeovers(previous, job)

        return cheapest_order(ties, traits, cost) or by_times
