"""The critical path method on a checked schedule, with its machines and their orders kept."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from shopwright.models.core.features import features_of, require_support
from shopwright.models.core.objective.terms import (
    ANY_OBJECTIVE,
    IDLE,
    TERMS,
    JobTimes,
    all_terms,
    latest_job_ends,
    total,
)
from shopwright.models.core.times import NEVER, Exact, exact
from shopwright.models.core.timetable import Key, Slot
from shopwright.models.job_shop.queues import queues_of
from shopwright.models.job_shop.rules import CheckerRules
from shopwright.models.shop.orders import in_turn

_FIELDS_SUPPORTED = (
    *("changeovers", "breaks", "release", "deadline", "due", "weight", "transfer_batches"),
    *("machine", "time", "alternatives", "after", "lag", "setup", "family", "resumable"),
)


class DisjunctiveGraph:
    """The schedule's graph. An arc's length runs from one operation's end to the other's start."""

    def __init__(self, rules: CheckerRules, slots: Mapping[Key, Slot]) -> None:
        require_support("the slack", features_of(rules.problem, _FIELDS_SUPPORTED), ANY_OBJECTIVE)
        self._rules, self._slots = rules, slots
        self._queues = queues = queues_of(rules, slots)
        self._order = in_turn(queues, rules.arcs, [])
        if not self._order:
            # Operations of time 0 were listed in a circle, where their order is of no account.
            ranked = in_turn({str(k): [key] for k, key in enumerate(slots)}, rules.arcs, [])
            self._queues = queues = queues_of(rules, {key: slots[key] for key in ranked})
            self._order = in_turn(queues, rules.arcs, [])
        self._arcs_into: dict[Key, list[tuple[Key, Exact]]] = defaultdict(list)
        for machine, queue in queues.items():
            for a, b in pairwise(queue):
                self._arcs_into[b].append((a, rules.preparation(machine, a, b)))
        for a, b in rules.arcs:
            self._arcs_into[b].append((a, rules.delay(a, slots[a].machine, b, slots[b].machine)))

    def critical_path(self) -> list[Key]:
        """Back from the last end, for as long as an operation waits for another one."""
        slots = self._slots
        path = [max(reversed(self._order), key=lambda key: slots[key].end)]
        while arcs := self._arcs_into[key := path[-1]]:
            earlier, length = max(arcs, key=lambda arc: slots[arc[0]].end + arc[1])
            ready = slots[earlier].end + length
            if self._rules.earliest(key, slots[key].machine, ready).start < slots[key].start:
                break
            path.append(earlier)
        return path[::-1]

    def latest_starts(self) -> dict[Key, Exact]:
        """As late as can be without a later makespan, a worse objective or a missed deadline."""
        slots, job_ends = self._slots, self._latest_job_ends()
        ends = {key: job_ends[key.job] for key in slots}
        if total(IDLE) in all_terms(self._rules.problem.objective).aggregates:
            ends |= {queue[-1]: slots[queue[-1]].end for queue in self._queues.values()}
        starts = {}
        for key in reversed(self._order):
            starts[key] = self._rules.latest(key, slots[key].machine, ends[key]).start
            for earlier, length in self._arcs_into[key]:
                ends[earlier] = min(ends[earlier], starts[key] - length)
        return starts

    def _latest_job_ends(self) -> dict[str, Exact]:
        problem, by_job = self._rules.problem, defaultdict(list)
        for key, slot in self._slots.items():
            by_job[key.job].append(slot)
        times = JobTimes(
            starts=[min(by_job[name]).start for name in problem.job_names],
            ends=[max(slot.end for slot in by_job[name]) for name in problem.job_names],
            dues=[NEVER if job.due is None else exact(job.due) for job in problem.jobs],
        )
        aggregates = *all_terms(problem.objective).aggregates, *TERMS["makespan"].aggregates
        return {
            job.name: latest if job.deadline is None else min(latest, exact(job.deadline))
            for job, latest in zip(problem.jobs, latest_job_ends(aggregates, times), strict=True)
        }
