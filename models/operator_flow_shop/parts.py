"""Which operator does an operation, on request. Until then the operators are alike in a model."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from shopwright.models.core.places import Stay, name_places
from shopwright.models.core.requests import Index, Read, Requests, Span, remembering, require_size

Task = tuple[int, int]
Staff = dict[Task, dict[int, Any]]
"""For each operation, a binary for each operator's number."""
Reported = Callable[[Read], Mapping[Task, int]]
"""Each operation's operator in a solution."""


def along_routes(
    requests: Requests,
    count: int,
    labels: Mapping[Task, Index],
    first: Mapping[Task, Any],
    follows: Mapping[tuple[Task, Task], Any],
    reported: Reported,
) -> Staff:
    """All of a route is done by one operator, and no two routes by the same."""
    require_size("the operators", 2 * len(follows) + 4 * count * len(first))
    reported, numbers = remembering(reported), range(1, count + 1)

    def does(task: Task, w: int) -> Any:
        return requests.binary("does", (*labels[task], w), lambda read: reported(read)[task] == w)

    staff = {task: {w: does(task, w) for w in numbers} for task in first}
    number = {task: sum(w * x for w, x in own.items()) for task, own in staff.items()}
    for own in staff.values():
        requests.require(sum(own.values()) == 1)
    for (a, b), arc in follows.items():
        requests.at_most(number[a], number[b], [arc], count)
        requests.at_most(number[b], number[a], [arc], count)
    for w in numbers:
        begins = (
            requests.all_of("begins", (*labels[t], w), [first[t], staff[t][w]]) for t in first
        )
        requests.require(sum(begins) <= 1)
    return staff


def without_routes(
    requests: Requests,
    count: int,
    labels: Mapping[Task, Index],
    spans: Mapping[Task, Span],
    reported: Reported,
) -> Staff:
    """Where nobody walks, an operator only has to do one operation at a time."""

    def held(read: Read) -> dict[Index, list[Index]]:
        return {labels[task]: [(w,)] for task, w in reported(read).items()}

    require_size("the operators", count)
    stays = [Stay(labels[task], *span) for task, span in spans.items()]
    found = name_places(requests, "the operators", [(w + 1,) for w in range(count)], stays, held)
    return {task: {w: found[labels[task]][w,] for w in range(1, count + 1)} for task in spans}


def chosen(options: Iterable[tuple[int, Any]], read: Read) -> int:
    """An operation's operator, counted from 0."""
    return max(options, key=lambda option: read(option[1]))[0] - 1
