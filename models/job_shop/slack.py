"""The critical path method on a checked schedule.

Its choices stay as they are: the jobs that are made, the modes, units and people, the order on each
unit and in each job with `any_order`, and who hands over each unit of a resource to whom.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import pairwise

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.features import features_of, require_support
from shopwright.models.core.objective.terms import (
    IDLE,
    TERMS,
    JobTimes,
    all_terms,
    latest_job_ends,
    total,
)
from shopwright.models.core.times import NEVER, Exact, exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.breaks import after_work
from shopwright.models.job_shop.checking.outcome import finished_jobs
from shopwright.models.job_shop.checking.queues import Queues, in_turns, listed_queues
from shopwright.models.job_shop.checking.resources import uses
from shopwright.models.job_shop.checking.rules import CheckerRules, Placement, Placements
from shopwright.models.job_shop.checking.separations import END, Separation, separations

_FIELDS_SUPPORTED = (
    *("objective", "changeovers", "resources", "no_wait", "blocking"),
    *("breaks", "count", "buffer", "no_idle", "setup_in_breaks", "capacity", "stock", "skills"),
    *("release", "deadline", "due", "weight", "transfer_batches"),
    *("calendar", "unit", "timezone", "shifts", "holidays", "overtime"),
    *("any_order", "reject_cost", "one_of"),
    *("machine", "time", "alternatives", "after", "lag", "setup", "family", "resumable"),
    *("max_lag", "needs", "modes", "cost", "start", "links", "type", "min", "max"),
)
# Rules that bind both ways can creep back from a break in steps as small as the problem's times.
_MOST_VISITS_EACH, _MOST_VISITS_EXTRA = 200, 200_000


class DisjunctiveGraph:
    """The schedule's graph, whose arcs are the separations between its operations."""

    def __init__(self, rules: CheckerRules, slots: Placements, queues: Queues | None) -> None:
        require_support("the slack", features_of(rules.problem, _FIELDS_SUPPORTED), frozenset())
        _require_no_contested_places(rules, slots)
        self._rules, self._slots = rules, slots
        self._queues = queues = queues or listed_queues(rules, slots)
        self._order = in_turns(rules, slots, queues, [])
        self._into: dict[Key, list[Separation]] = defaultdict(list)
        for arc in *separations(rules, slots, queues), *self._open_jobs(), *self._handovers():
            self._into[arc.target].append(arc)

    def critical_path(self) -> list[Key]:
        """Back from the last end, for as long as an operation waits for another one.

        Operations can hold one another in place, as with `no_wait`. The path then leaves their
        circle by the operation that waits for something else, if there is one.
        """
        if not self._order:
            return []
        last = max(reversed(self._order), key=lambda key: self._slots[key].end)
        path, seen, first_found = [(last, self._causes(last))], {last}, list[Key]()
        while path:
            key, causes = path[-1]
            if cause := next((other for other in causes if other not in seen), None):
                seen.add(cause)
                path.append((cause, self._causes(cause)))
            elif not causes or self._is_at_its_release(key):
                return [key for key, _ in reversed(path)]
            else:
                first_found = first_found or [key for key, _ in reversed(path)]
                path.pop()
        return first_found

    def latest_starts(self) -> dict[Key, Exact]:
        """As late as all can be at once, with no later makespan, worse term or broken rule."""
        slots, order = self._latest_alone(), self._order[::-1]
        rank = {key: k for k, key in enumerate(order)}
        pending, is_pending = list(range(len(order))), set(order)
        for _ in range(_MOST_VISITS_EACH * len(order) + _MOST_VISITS_EXTRA):
            if not pending:
                return {key: slot.start for key, slot in slots.items()}
            is_pending.remove(key := order[heappop(pending)])
            for arc in self._into[key]:
                source, limit = arc.source, arc.latest(slots[key])
                if limit < (slots[source].end if arc.since == END else slots[source].start):
                    slots[source] = self._latest(source, limit, is_end=arc.since == END)
                    if source not in is_pending:
                        is_pending.add(source)
                        heappush(pending, rank[source])
        raise UnsupportedError("the slack does not apply: the latest starts do not settle")

    def _causes(self, key: Key) -> list[Key]:
        """The operations that keep it from starting sooner, the most binding first."""
        slot, found = self._slots[key], []
        for arc in self._into[key]:
            ready = arc.earliest(self._slots[arc.source])
            if arc.until == END:
                sooner = self._rules.latest(key, slot, ready)
                # Its own end lies behind a break, and no sooner place ends late enough.
                is_put_off = sooner.end < ready and self._next_after(key, sooner) >= slot.start
                ready = slot.start if is_put_off else sooner.start
            if self._rules.earliest(key, slot, ready).start >= slot.start:
                found.append((ready, arc.source))
        return [source for _, source in sorted(found, key=lambda pair: -pair[0])]

    def _next_after(self, key: Key, slot: Placement) -> Exact:
        """The first start after that of a slot which ends at a break."""
        if self._rules.operations[key].resumable and slot.start < slot.end:
            return slot.start
        following = self._rules.breaks_of(slot).next_after(slot.end, slot.end)
        assert following is not None
        return self._rules.earliest(key, slot, following[1]).start

    def _is_at_its_release(self, key: Key) -> bool:
        rules, slot = self._rules, self._slots[key]
        ready = rules.release(key)
        if slot.unit and self._queues[slot.machine, slot.unit][0] == key:
            needed = rules.preparation(slot.machine, None, key)
            ready = max(ready, after_work(rules.setup_breaks(slot.machine), 0, needed))
        return rules.earliest(key, slot, ready).start == slot.start

    def _latest(self, key: Key, limit: Exact, is_end: bool) -> Placement:
        """The last place that ends, or starts, by `limit`."""
        rules, slot = self._rules, self._slots[key]
        if is_end:
            return rules.latest(key, slot, limit)
        # A resumable operation has no last start before a break, so it then ends by the break.
        tried = rules.moved(key, slot, limit)
        if obstacle := rules.break_in_the_way(key, tried, rules.breaks_of(slot)):
            return max(slot, rules.latest(key, slot, obstacle[0]))
        return tried

    def _latest_alone(self) -> dict[Key, Placement]:
        """By the objective and the dates, without regard to the other operations."""
        rules, job_ends = self._rules, self._latest_job_ends()
        ends = {key: job_ends[key.job] for key in self._slots}
        if total(IDLE) in all_terms(rules.problem.objective).aggregates:
            ends |= {queue[-1]: self._slots[queue[-1]].end for queue in self._queues.values()}
        for key, slot in self._slots.items():
            operation = rules.operations[key]
            if operation.start is not None:
                ends[key] = slot.end
            elif operation.deadline is not None:
                ends[key] = min(ends[key], exact(operation.deadline))
        return {key: self._latest(key, end, is_end=True) for key, end in ends.items()}

    def _latest_job_ends(self) -> dict[str, Exact]:
        problem, finished = self._rules.problem, finished_jobs(self._rules, self._slots)
        times = JobTimes(
            starts=[job.start for job in finished],
            ends=[job.end for job in finished],
            dues=[NEVER if job.due is None else job.due for job in finished],
        )
        names = {key.job for key in self._slots}
        made = [job for job in problem.jobs if job.name in names]
        aggregates = *all_terms(problem.objective).aggregates, *TERMS["makespan"].aggregates
        return {
            job.name: latest if job.deadline is None else min(latest, exact(job.deadline))
            for job, latest in zip(made, latest_job_ends(aggregates, times), strict=True)
        }

    def _open_jobs(self) -> Iterator[Separation]:
        names = {job.name for job in self._rules.jobs.values() if job.any_order}
        by_job = defaultdict(list)
        for key in sorted(self._order, key=lambda key: self._slots[key][:2]) if names else ():
            if key.job in names:
                by_job[key.job].append(key)
        return (Separation(*pair, 0) for own in by_job.values() for pair in pairwise(own))

    def _handovers(self) -> Iterator[Separation]:
        """Each operation takes the units of a resource that have been free the longest."""
        for name, own in uses(self._slots).items():
            if name in self._rules.stocks:
                continue
            free: deque[tuple[Key | None, int]] = deque([(None, self._rules.capacity(name))])
            running: list[tuple[Exact, Key, int]] = []
            for start, end, key, amount in own:
                while running and running[0][0] <= start:
                    free.append(heappop(running)[1:])
                heappush(running, (end, key, amount))
                while amount > 0:
                    giver, units = free.popleft()
                    if (amount := amount - units) < 0:
                        free.appendleft((giver, -amount))
                    if giver:
                        yield Separation(giver, key, 0)


def _require_no_contested_places(rules: CheckerRules, slots: Placements) -> None:
    """Where parts compete for buffer places, one's latest start depends on who gets them."""
    parts = Counter(slots[key].machine for key in rules.successor if key in slots)
    for machine, places in rules.buffers.items():
        if 0 < places < parts[machine]:
            raise UnsupportedError(
                f"the slack does not apply: parts compete for the places in the 'buffer' of "
                f"{machine}; it is defined for a buffer of 0 or without a limit"
            )
