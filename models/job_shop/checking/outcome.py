"""What a schedule without violations amounts to: its rows, and what the objective asks about."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from immutabledict import immutabledict

from shopwright.models.core.labels import row_labels
from shopwright.models.core.objective.check import FinishedJob, Totals
from shopwright.models.core.objective.statement import term_names
from shopwright.models.core.solution import DetailedOperation, ScheduledOperation
from shopwright.models.core.times import Exact, exact, plain
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.queues import Queues
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements
from shopwright.models.job_shop.checking.turns import neighbours


def rows(
    rules: CheckerRules, slots: Placements, leaves: Mapping[Key, Exact], keys: Iterable[Key] | None
) -> tuple[ScheduledOperation, ...]:
    """By default in the problem's order."""
    placed = ((key, slots[key]) for key in keys or rules.times if key in slots)
    if not _has_details(rules):
        return tuple(
            ScheduledOperation(*key, slot.machine, plain(slot.start), plain(slot.end))
            for key, slot in placed
        )
    return tuple(
        DetailedOperation(
            *key,
            slot.machine or None,
            plain(slot.start),
            plain(slot.end),
            unit=slot.unit if slot.machine in rules.counts else None,
            mode=slot.mode or None,
            resources=immutabledict(slot.resources) if slot.resources else None,
            leave=plain(leaves[key]) if key in leaves else None,
            labels=row_labels(rules.jobs[key.job].labels, rules.operations[key].labels),
            starts_at=rules.text(slot.start),
            ends_at=rules.text(slot.end),
        )
        for key, slot in placed
    )


def finished_jobs(rules: CheckerRules, slots: Placements) -> list[FinishedJob]:
    by_job = defaultdict(list)
    for key, slot in slots.items():
        by_job[key.job].append(slot)
    return [
        FinishedJob(
            end=max(slot.end for slot in by_job[job.name]),
            due=None if job.due is None else exact(job.due),
            weight=1 if job.weight is None else exact(job.weight),
            start=min(by_job[job.name]).start,
        )
        for job in rules.jobs.values()
        if job.name in by_job
    ]


def totals(
    rules: CheckerRules, slots: Placements, queues: Queues | None, left_out: Sequence[str]
) -> Totals:
    """Only those that the objective names. A shop without `queues` has no setups."""
    names, found = term_names(rules.problem.objective), Totals()
    if "total_idle" in names:
        found = found._replace(idle=_idle(rules, slots))
    if "total_setup" in names and queues:
        setups = (rules.preparation(slots[b].machine, a, b) for a, b in neighbours(queues))
        found = found._replace(setup=sum(setups))
    if "cost" in names:
        rejections = sum(exact(rules.jobs[job].reject_cost or 0) for job in left_out)
        found = found._replace(cost=rejections + sum(rules.cost(*item) for item in slots.items()))
    return found


def _idle(rules: CheckerRules, slots: Placements) -> Exact:
    by_unit = defaultdict(list)
    work: Exact = 0
    for key, slot in slots.items():
        if slot.unit:
            by_unit[slot.machine, slot.unit].append(slot)
            work += rules.time(key, slot)
    return sum(max(own).end - min(own).start for own in by_unit.values()) - work


def _has_details(rules: CheckerRules) -> bool:
    return (
        bool(rules.counts or rules.buffers or rules.problem.calendar)
        or any(job.labels for job in rules.jobs.values())
        or any(
            o.modes or o.needs or o.labels or not (o.machine or o.alternatives)
            for o in rules.operations.values()
        )
    )
