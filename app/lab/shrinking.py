"""Making a counterexample smaller for as long as it stays one."""

import re
import time
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import filterfalse, islice

from shopwright.lab import edits
from shopwright.lab.edits import REMOVED, Data, Place
from shopwright.lab.trials import Trial
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import Number

Try = Callable[[Sequence[Problem]], list[Trial]]


def shrink(
    found: Trial,
    tried: Try,
    batch: int,
    least_gap: float,
    until: float,
    on_smaller: Callable[[Trial], None],
) -> None:
    """Take the first smaller problem with the same finding, until there is none or time is up.

    Candidates are tried `batch` at a time, and the outcome does not depend on how many.
    """
    zeros = {place.declaration.holds for place in edits.numbers(found.problem) if not place.value}
    seen: set[Problem] = set()
    stages: list[Callable[[Problem], Iterator[Data]]] = [
        _fewer_jobs,
        _fewer_machines,
        _fewer_parts,
        _fewer_terms,
        lambda p: _smaller_numbers(p, zeros),
    ]
    is_smaller = True
    while is_smaller:
        is_smaller = False
        for stage in stages:
            position = 0
            while time.monotonic() < until:
                numbered = islice(enumerate(stage(found.problem)), position, None)
                valid = ((k, p) for k, data in numbered if (p := edits.parsed(found.problem, data)))
                chosen = list(
                    islice(
                        ((k, p) for k, p in valid if p not in seen and p != found.problem), batch
                    )
                )
                if not chosen:
                    break
                for (position, problem), trial in zip(
                    chosen, tried([p for _, p in chosen]), strict=True
                ):
                    seen.add(problem)
                    if _is_alike(found, trial, least_gap):
                        found, is_smaller = trial, True
                        on_smaller(found)
                        break
                    position += 1


def _is_alike(found: Trial, other: Trial, least_gap: float) -> bool:
    """Another fault is not the same bug: a heuristic for two machines may crash on one."""
    if other.finding != found.finding:
        return False
    if found.finding == "suboptimal":
        return (other.least_gap or 0) >= least_gap
    if found.finding == "crashed":
        return _place(other.message) == _place(found.message)
    return found.finding != "invalid" or _wording(other.message) == _wording(found.message)


def _place(message: str) -> tuple[str, str]:
    """The type of an exception, and its line."""
    return message.partition(":")[0], message.rpartition(" (")[2] * message.endswith(")")


def _wording(message: str) -> list[str]:
    """A violation's first plain words, without names and numbers."""
    return re.findall(r"(?<!\S)[a-z]+(?!\S)", message.partition(";")[0])[:3]


def _fewer_jobs(problem: Problem) -> Iterator[Data]:
    count = size = len(problem.job_names)
    while size > 1:
        size //= 2
        for first in range(0, count, size):
            yield edits.without_jobs(problem, range(first, first + size))


def _fewer_machines(problem: Problem) -> Iterator[Data]:
    return (edits.without_machine(problem, k) for k in range(len(problem.machine_names)))


def _fewer_parts(problem: Problem) -> Iterator[Data]:
    """Optional fields, fuzziness, and the items of lists and tables, such as operations."""
    data = problem.to_dict()
    for path, value, fields, field in filterfalse(_stays, edits.places(problem)):
        is_item = field.shape == "list" and not field.axes and path[-2:-1] == fields[-1:]
        if field.axes == ("gap",) and len(path) == 2:
            yield edits.changed(data, (path, None))
        elif is_item or isinstance(path[-1], str):
            yield edits.changed(data, (path, REMOVED))
        if isinstance(value, list) and len(value) in (3, 4) and type(value[1]) in (int, float):
            yield edits.changed(data, (path, value[1]))


def _stays(place: Place) -> bool:
    """Switches stay, and so does an operation's machine: a heuristic need not expect none."""
    path, value, fields, field = place
    is_switch = len(path) == 1 and not isinstance(value, list | dict)
    is_machine = fields[0] == "jobs" and fields[-1] == "machine"
    return field.is_kept or is_switch or is_machine or fields in (("jobs",), ("objective",))


def _fewer_terms(problem: Problem) -> Iterator[Data]:
    data = problem.to_dict()
    for path, value, fields, _ in edits.places(problem):
        if fields == ("objective",) and len(path) > 1:
            yield edits.changed(data, (path, REMOVED))
        if fields == ("objective",) and isinstance(value, list | dict) and len(value) == 1:
            yield edits.changed(data, (path, next(iter(value))))


def _smaller_numbers(problem: Problem, zeros: Container[str]) -> Iterator[Data]:
    """A time becomes 0 only if one was, since a heuristic need not expect it; other numbers too."""
    data, numbers = problem.to_dict(), edits.numbers(problem)
    inner = [place for place in numbers if len(place.path) > 1]

    def least(place: Place) -> int:
        return int(place.declaration.holds not in zeros)

    def divided(place: Place, by: float) -> tuple[edits.Path, Number]:
        return place.path, max(min(place.value, least(place)), int(place.value / by))

    for by in (10, 2, 1.5):
        yield edits.changed(data, *(divided(place, by) for place in inner))
    for place in numbers:
        for by in (float("inf"), 2, 1.25, 1 + 1e-9):
            yield edits.changed(data, divided(place, by))
    for step in (4, 2, 1):
        lowered = [(p.path, p.value - step) for p in inner if p.value - step >= least(p)]
        yield edits.changed(data, *lowered)
