"""Which jobs are made, and which are left out."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from shopwright.models.core.errors import listed, unknown
from shopwright.models.core.problem import abridged
from shopwright.models.job_shop.checking.rules import CheckerRules


def left_out(rules: CheckerRules, scheduled: Collection[str]) -> tuple[str, ...]:
    """The optional jobs that have no operation in the schedule."""
    return tuple(job for job in rules.jobs if job in rules.optional_jobs and job not in scheduled)


def faults(
    rules: CheckerRules, absent: Sequence[str], stated: Sequence[str] | None
) -> Iterator[str]:
    """`absent` are the jobs that are left out, and `stated` those that the solution says are."""
    is_absent, is_stated = set(absent), dict.fromkeys(absent if stated is None else stated)
    for name in is_stated:
        if name not in rules.jobs:
            yield f"left_out: {unknown('job', name, rules.jobs)}"
        elif name not in rules.optional_jobs:
            yield f"{name} is in 'left_out', but has neither 'reject_cost' nor 'one_of'"
        elif name not in is_absent:
            yield f"{name} is in 'left_out', but is scheduled"
    for name in absent:
        if name not in is_stated:
            yield f"{name} is not scheduled, and is not in 'left_out'"
    groups = defaultdict(list)
    for job in rules.jobs.values():
        if job.one_of is not None:
            groups[job.one_of].append(job.name)
    for group, names in groups.items():
        made = [name for name in names if name not in is_absent]
        if len(made) != 1:
            found = f"{abridged(made)} are" if made else "none is"
            yield f"exactly one of {listed(names)} has to be made ('one_of' {group}), but {found}"
