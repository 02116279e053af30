"""A job's own times and its place in the sequence, on request, in a model of positions."""

from collections.abc import Callable, Sequence
from typing import Any

from shopwright.models.core.errors import InputError
from shopwright.models.core.part_set import copy_index
from shopwright.models.core.requests import Definition, Index, Read, Requests
from shopwright.models.line.names import LineNames


class Positions:
    """`placed(j)` has a literal for each position. With `copies` a job is a type, and its copies
    are counted from 1 along the sequence."""

    def __init__(
        self,
        requests: Requests,
        names: LineNames,
        placed: Callable[[int], Sequence[Any]],
        copies: Sequence[int] = (),
    ) -> None:
        self._requests, self._names, self._placed = requests, names, placed
        self._copies = copies or [1] * names.jobs
        self._holding: dict[Index, Sequence[Any]] = {}

    def time(
        self,
        name: str,
        job: str,
        copy: object,
        machine: str,
        times: Sequence[Any],
        value: Definition | None = None,
    ) -> Any:
        """Of the `times` of the positions, that of the job's own."""
        index, holding = self._position(job, copy)
        return self._requests.selected(
            name, (*index, machine), zip(holding, times, strict=True), value
        )

    def before(self, job: str, other: str, copy: object = None, other_copy: object = None) -> Any:
        (index, first), (other_index, second) = (
            self._position(job, copy),
            self._position(other, other_copy),
        )
        if index == other_index:
            raise InputError(f"expected two different jobs, got {job!r} twice")
        positions = (sum(k * placed for k, placed in enumerate(own)) for own in (first, second))
        return self._requests.is_less(
            "before", (*index, *other_index), next(positions), next(positions), len(first)
        )

    def _position(self, job: str, copy: object) -> tuple[Index, Sequence[Any]]:
        """The job's or the copy's index, and for each position whether it is there."""
        j = self._names.job_named(job)
        index = copy_index(job, copy, self._copies[j])
        if index not in self._holding:
            self._holding[index] = self._of_copy(j, index) if index[1:] else self._placed(j)
        return index, self._holding[index]

    def _of_copy(self, j: int, index: Any) -> list[Any]:
        """The n-th copy is at one of its type's positions, with n - 1 of those ahead of it."""
        requests, placed, number, found = self._requests, self._placed(j), index[1], []
        for k, literal in enumerate(placed):
            count = sum(placed[: k + 1])

            def is_there(read: Read, literal: Any = literal, count: Any = count) -> bool:
                return bool(read(literal) > 0.5 and round(read(count)) == number)

            found.append(here := requests.binary("copy_placed", (*index, k + 1), is_there))
            requests.require(here <= literal)
            requests.at_most(number, count, [here], number)
            requests.at_most(count, number, [here], self._copies[j])
        requests.require(sum(found) == 1)
        return found
