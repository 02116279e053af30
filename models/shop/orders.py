"""Bare machine orders: which operations they name, and whether they deadlock."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Annotated

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from shopwright.models.core.declaration import Holds
from shopwright.models.core.errors import shown
from shopwright.models.core.record import as_name
from shopwright.models.core.timetable import Key
from shopwright.models.shop.problem import RoutedProblem

Queues = Mapping[str, Sequence[Key]]


def _reference(value: object) -> str | tuple[str, str]:
    if isinstance(value, Mapping) and value.keys() == {"job", "operation"}:
        value = value["job"], value["operation"]
    if isinstance(value, list | tuple) and len(value) == 2:
        return as_name(value[0]), as_name(value[1])
    if isinstance(value, str):
        return as_name(value)
    raise ValueError(f'expected "J1/O2", ["J1", "O2"] or a job name, got {shown(value)}')


_PAIR = {"type": "array", "items": {"type": "string"}, "minItems": 2, "maxItems": 2}
Reference = Annotated[
    str | tuple[str, str],
    PlainValidator(_reference),
    PlainSerializer(lambda name: name),
    WithJsonSchema({"anyOf": [{"type": "string"}, _PAIR]}),
    Holds("name"),
]


def precedences(problem: RoutedProblem) -> list[tuple[Key, Key]]:
    return [
        (Key(job.name, earlier), Key(job.name, later))
        for job in problem.jobs
        for later, predecessors in job.predecessors().items()
        for earlier in predecessors
    ]


def named_queues(
    problem: RoutedProblem, orders: Mapping[str, Sequence[Reference]], violations: list[str]
) -> Queues:
    """The operations that the orders name. A bare job name is the job's next visit."""
    meanings: dict[str, list[Key]] = defaultdict(list)
    visits: dict[tuple[str, str], list[Key]] = defaultdict(list)
    for job in problem.jobs:
        for operation in job.in_precedence_order():
            key = Key(job.name, operation.name)
            meanings[str(key)].append(key)
            for machine in operation.times:
                visits[job.name, machine].append(key)
    queues: dict[str, list[Key]] = defaultdict(list)
    for machine, order in orders.items():
        # With fewer mentions than possible visits, a job name cannot say which it means.
        jobs = {
            name: iter(visits[name, machine])
            for name, count in Counter(order).items()
            if isinstance(name, str) and len(visits[name, machine]) == count
        }
        for name in order:
            if not isinstance(name, str):
                queues[machine].append(Key(*name))
            elif name in jobs and not meanings[name]:
                queues[machine].append(next(jobs[name]))
            elif name not in jobs and len(meanings[name]) == 1:
                queues[machine].append(meanings[name][0])
            else:
                violations.append(
                    f"{name!r} does not name exactly one operation on {machine}; "
                    'write ["job", "operation"]'
                )
    return queues


def in_turn(
    queues: Collection[Sequence[Key]], arcs: Iterable[tuple[Key, Key]], violations: list[str]
) -> list[Key]:
    """The operations, each after those ahead of it in its job and its queue; none on a deadlock."""
    waits_for: dict[Key, list[Key]] = {key: [] for queue in queues for key in queue}
    for earlier, later in [*arcs, *(arc for queue in queues for arc in pairwise(queue))]:
        if earlier in waits_for and later in waits_for:
            waits_for[later].append(earlier)
    try:
        return list(TopologicalSorter(waits_for).static_order())
    except CycleError as error:
        violations.append(f"the machine orders deadlock: {' -> '.join(map(str, error.args[1]))}")
        return []
