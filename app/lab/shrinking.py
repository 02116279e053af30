"""Making a counterexample smaller for as long as it stays one."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from shopwright.lab import edits
from shopwright.lab.edits import REMOVED, Data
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
    has_zeros = any(not place.value for place in edits.numbers(found.problem))
    seen: set[Problem] = set()
    stages: list[Callable[[Problem], Iterator[Data]]] = [
        _fewer_jobs,
        _fewer_machines,
        _fewer_parts,
        lambda p: _smaller_numbers(p, has_zeros),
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
    """Operations, optional fields, alternatives, breaks and fuzziness. Switches stay."""
    data = problem.to_dict()
    for path, value, fields, field in edits.places(problem):
        is_item = field.shape == "list" and not field.axes and path[-2:-1] == fields[-1:]
        if is_item and fields[-1] == "operations":
            yield edits.without_operation(problem, int(path[1]), int(path[-1]))
        elif field.is_kept or fields == ("jobs",) or (len(path) == 1 and field.shape == "value"):
            continue
        elif is_item or isinstance(path[-1], str):
            yield edits.changed(data, (path, REMOVED))
        if isinstance(value, list) and len(value) in (3, 4) and type(value[1]) in (int, float):
            yield edits.changed(data, (path, value[1]))


def _smaller_numbers(problem: Problem, has_zeros: bool) -> Iterator[Data]:
    """No zero is brought into a problem that had none, since a heuristic need not expect one."""
    data = problem.to_dict()
    numbers, least = [place[:2] for place in edits.numbers(problem)], int(not has_zeros)

    def divided(number: Number, by: float) -> Number:
        return max(min(number, least), int(number / by))

    for by in (10, 2, 1.5):
        yield edits.changed(data, *((path, divided(n, by)) for path, n in numbers if len(path) > 1))
    for path, n in numbers:
        for smaller in (
            divided(n, float("inf")),
            divided(n, 2),
            divided(n, 1.25),
            divided(n, 1 + 1e-9),
        ):
            yield edits.changed(data, (path, smaller))
    for step in (4, 2, 1):
        yield edits.changed(
            data, *((path, n - step) for path, n in numbers if len(path) > 1 and n - step >= least)
        )
