"""Lower bounds for the job shop, in ticks."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from shopwright.models.core.objectives import FLOW_TIMES
from shopwright.models.job_shop.instance import Shop
from shopwright.models.shop import timing
from shopwright.models.shop.calendar import NEVER
from shopwright.solvers.search.jackson import jackson_preemptive

_MACHINE_SETS_TRIED = 200


class Task(NamedTuple):
    """An operation with its setup, on the only machine that can do it."""

    head: int
    time: int
    tail: int
    operation: int


def tasks_by_machine(shop: Shop) -> dict[int, list[Task]]:
    found: dict[int, list[Task]] = defaultdict(list)
    for i, (times, setup) in enumerate(zip(shop.times, shop.setups, strict=True)):
        if len(times) == 1:
            ((machine, time),) = times.items()
            found[machine].append(Task(shop.heads[i] - setup, time + setup, shop.tails[i], i))
    return found


def one_job(shop: Shop) -> int:
    """The objective if no job had to wait for another, each operation on its fastest machine."""
    if shop.objective == "total_idle":
        return 0
    if shop.objective in FLOW_TIMES:
        ends = [max(shop.shortest[i] + shop.tails[i] for i in own) for own in shop.firsts]
    else:
        ends = timing.job_ends(shop, shop.first_ends)
    if shop.objective == "earliness_tardiness":
        ends = list(map(max, ends, shop.dues))
    return timing.value_of_jobs(shop, [0] * len(ends), ends)


def one_machine(shop: Shop) -> int:
    """The best bound from one machine, over the operations that have no alternative."""
    machines = tasks_by_machine(shop)
    match shop.objective:
        case "makespan":
            bounds = [_makespan(shop, *machine) for machine in machines.items()]
        case "max_lateness":
            bounds = [lateness(own, [shop.dues[j] for j in shop.jobs]) for own in machines.values()]
        case "total_completion":
            bounds = [_smith(shop, _one_for_each_job(shop, own)) for own in machines.values()]
        case "total_tardiness" | "earliness_tardiness" | "tardy_jobs":
            bounds = [_by_position(shop, _one_for_each_job(shop, own)) for own in machines.values()]
        case "total_idle":
            setups = ([shop.setups[task.operation] for task in own] for own in machines.values())
            bounds = [sum(sum(own) - max(own) for own in setups)]
        case _:
            bounds = []
    return max([one_job(shop), *bounds])


def lateness(tasks: Sequence[Task], dates: Sequence[int]) -> int:
    """With a date for each operation's job: a makespan in which the tails run on to the last."""
    dated = [task for task in tasks if dates[task.operation] < NEVER]
    last = max((dates[task.operation] for task in dated), default=NEVER)
    return jackson_preemptive((r, p, q + last - dates[i]) for r, p, q, i in dated) - last


def _makespan(shop: Shop, machine: int, tasks: Sequence[Task]) -> int:
    """Jackson's preemptive schedule; and all the processing, resumed after each break."""
    first = min(shop.heads[task.operation] for task in tasks)
    work = sum(shop.shortest[task.operation] for task in tasks)
    _, end = shop.calendars[machine].earliest(first, work, resumable=True)
    return max(jackson_preemptive(task[:3] for task in tasks), end + min(t.tail for t in tasks))


def _one_for_each_job(shop: Shop, tasks: Sequence[Task]) -> dict[int, Task]:
    """A job's visits as one task, which ends with the last of them."""
    merged: dict[int, Task] = {}
    for task in tasks:
        head, time, tail, _ = merged.get(j := shop.jobs[task.operation], task._replace(time=0))
        merged[j] = task._replace(
            head=min(head, task.head), time=time + task.time, tail=min(tail, task.tail)
        )
    return merged


def _smith(shop: Shop, tasks: dict[int, Task]) -> int:
    """Smith's ratio rule, with every job released as early as the first."""
    weights, ends = shop.weights, timing.job_ends(shop, shop.first_ends)
    now = min(task.head for task in tasks.values())
    counted = (j for j in tasks if weights[j])
    for j in sorted(counted, key=lambda j: Fraction(tasks[j].time, weights[j])):
        now += tasks[j].time
        ends[j] = now + tasks[j].tail
    return timing.value_of_jobs(shop, ends, ends)


def _by_position(shop: Shop, tasks: dict[int, Task]) -> int:
    """The k-th job leaves no earlier than the k shortest take, and is due at best k-th."""
    due = {j: task for j, task in tasks.items() if shop.dues[j] < NEVER and shop.weights[j]}
    if not due:
        return 0
    first = min(task.head for task in due.values())
    ends = [first + work for work in accumulate(sorted(task.time for task in due.values()))]
    dues = sorted(shop.dues[j] - task.tail for j, task in due.items())
    weights = sorted(shop.weights[j] for j in due)
    if shop.objective != "tardy_jobs":
        return weights[0] * sum(max(0, end - date) for end, date in zip(ends, dues, strict=True))
    on_time = 0
    for date in dues:
        on_time += ends[on_time] <= date
    return sum(weights[: len(due) - on_time])


def machine_sets(shop: Shop) -> int:
    """For the makespan: the work that only a set of machines can do, spread evenly over them.

    Each machine that takes part also idles for a head and a tail of its own, at best the
    shortest ones. How many take part is not known, so the most favourable number counts.
    """
    bound = one_job(shop)
    if not shop.flexible or shop.objective != "makespan":
        return bound
    members: dict[frozenset[int], list[int]] = defaultdict(list)
    for i, times in enumerate(shop.times):
        members[frozenset(times)].append(i)
    least = [time + setup for time, setup in zip(shop.shortest, shop.setups, strict=True)]
    work = Counter({group: sum(least[i] for i in ops) for group, ops in members.items()})
    busiest = [group for group, _ in work.most_common() if len(group) > 1]
    # Each set costs a pass over the operations, and a bound has to be quick.
    tried = min(_MACHINE_SETS_TRIED, 1_000_000 // shop.size)
    for machines in [frozenset[int]().union(*members), *busiest[:tried]]:
        inside = [i for group, ops in members.items() if group <= machines for i in ops]
        heads = heapq.nsmallest(len(machines), (shop.heads[i] - shop.setups[i] for i in inside))
        tails = heapq.nsmallest(len(machines), (shop.tails[i] for i in inside))
        total = sum(least[i] for i in inside)
        spans = []
        for used, (head, tail) in enumerate(zip(heads, tails, strict=True), 1):
            total += head + tail
            spans.append(-(-total // used))
        bound = max(bound, min(spans))
    return bound
