"""Lower bounds from one machine that serves its tasks in turn, while all others are free."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import NamedTuple

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate, JobTimes
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER

BY_POSITION = terms.total(terms.TARDINESS), terms.total(terms.TARDY)


class Task(NamedTuple):
    """Work of a job that cannot start before `head`. The job ends at least `tail` after it."""

    job: int
    head: int
    time: int
    tail: int


def one_machine_bound(
    objective: Objective, aggregate: Aggregate, alone: JobTimes, machines: Iterable[Sequence[Task]]
) -> int:
    """The best bound on a regular aggregate. `alone` has the jobs' ends if none had to wait."""
    rules: dict[Aggregate, Callable[[Sequence[Task]], int]] = {
        terms.largest(terms.COMPLETION): lambda tasks: jackson_preemptive(
            task[1:] for task in tasks
        ),
        terms.largest(terms.LATENESS): lambda tasks: lateness(
            (t, objective.dues[t.job]) for t in tasks
        ),
        terms.total(terms.COMPLETION): partial(_smith, objective, alone),
        **{a: partial(_shortest_first, objective, a) for a in BY_POSITION},
    }
    bounds = map(rules[aggregate], machines) if aggregate in rules else ()
    return max([objective.value_of(aggregate, alone), *bounds])


def jackson_preemptive(operations: Iterable[tuple[int, int, int]]) -> int:
    """Solve 1|r_j,q_j,pmtn|Cmax for (head, time, tail) triples, in O(n log n).

    Jackson's rule always runs the released operation with the longest tail.
    """
    pending = sorted(operations, reverse=True)
    released: list[tuple[int, int]] = []
    # A changeover that counts as part of a task may begin before time 0.
    now, makespan = -NEVER, 0
    while pending or released:
        if not released:
            now = max(now, pending[-1][0])
        while pending and pending[-1][0] <= now:
            _, time, tail = pending.pop()
            heapq.heappush(released, (-tail, time))
        minus_tail, left = heapq.heappop(released)
        if pending and now + left > pending[-1][0]:
            heapq.heappush(released, (minus_tail, now + left - pending[-1][0]))
            now = pending[-1][0]
        else:
            now += left
            makespan = max(makespan, now - minus_tail)
    return makespan


def lateness(tasks: Iterable[tuple[Task, int]]) -> int:
    """For tasks with dates: a makespan in which the tails run on to the last of the dates."""
    dated = [(task, date) for task, date in tasks if date < NEVER]
    last = max((date for _, date in dated), default=NEVER)
    return jackson_preemptive((r, p, q + last - date) for (_, r, p, q), date in dated) - last


def by_position(
    aggregate: Aggregate, ends: Sequence[int], dues: Sequence[int], weights: Sequence[int]
) -> int:
    """Tardiness or tardy jobs, if the k-th job ends at `ends[k]` and is at best due k-th."""
    dues, weights = sorted(dues), sorted(weights)
    if aggregate.quantity is terms.TARDINESS:
        return weights[0] * sum(max(0, end - due) for end, due in zip(ends, dues, strict=True))
    on_time = 0
    for due in dues:
        on_time += ends[on_time] <= due
    return sum(weights[: len(dues) - on_time])


def _smith(objective: Objective, alone: JobTimes, tasks: Sequence[Task]) -> int:
    """Smith's ratio rule, with every job released as early as the first."""
    weights, ends = objective.weights, list(alone.ends)
    now = min(task.head for task in tasks)
    counted = (task for task in _one_for_each_job(tasks) if weights[task.job])
    for task in sorted(counted, key=lambda task: Fraction(task.time, weights[task.job])):
        now += task.time
        ends[task.job] = now + task.tail
    return objective.value_of(terms.total(terms.COMPLETION), alone._replace(ends=ends))


def _shortest_first(objective: Objective, aggregate: Aggregate, tasks: Sequence[Task]) -> int:
    """The k-th job leaves the machine no earlier than the k shortest tasks take."""
    dated, weights = objective.dated, objective.weights
    if not (tasks := [t for t in _one_for_each_job(tasks) if t.job in dated and weights[t.job]]):
        return 0
    first = min(task.head for task in tasks)
    ends = [first + work for work in accumulate(sorted(task.time for task in tasks))]
    dues = [dated[task.job] - task.tail for task in tasks]
    return by_position(aggregate, ends, dues, [weights[task.job] for task in tasks])


def _one_for_each_job(tasks: Sequence[Task]) -> Iterable[Task]:
    """A job's visits as one task, which ends with the last of them."""
    merged: dict[int, Task] = {}
    for task in tasks:
        job, head, time, tail = merged.get(task.job, task._replace(time=0))
        merged[job] = Task(job, min(head, task.head), time + task.time, min(tail, task.tail))
    return merged.values()
