"""The copies of a cell's cycle one by one, on request. Until then a model only counts them."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise, product
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, unknown
from shopwright.models.core.part_set import copy_index, numbered_copies
from shopwright.models.core.requests import Read, Requests, remembering, require_size
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import Exact, Number, plain, rounded
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.models.cyclic_cell.solution import CellSolution


class _Slot(NamedTuple):
    """Where a copy is in a solution. Its start is in ticks."""

    machine: int
    rank: int
    start: int
    following: int
    is_last: bool


class CellParts(ABC):
    """A round is listed from its first start. Copies count along the rounds, from M1 on."""

    qualifier = "copy"
    requests: Requests
    objective: Any
    _cell: CyclicCellInstance
    _starts: Sequence[Any] = ()

    @abstractmethod
    def _count(self, w: int, j: int) -> Any:
        """How many copies of a type are on a machine."""

    @abstractmethod
    def _changes(self, w: int) -> Mapping[tuple[int, int], Any]:
        """How often each type follows each on a machine, if the model says so."""

    @abstractmethod
    def _rounds_at(self, read: Read, /) -> Rounds: ...

    @abstractmethod
    def _in_model(self, ticks: int) -> Number: ...

    def assigned(self, job: str, operation: str, machine: str, copy: object = None) -> Any:
        j, w = self._cell.named(job, machine)
        if copy is None:
            return self._count(w, j)
        c = self._copy(job, copy)
        return self._on[c][w]

    def start(self, job: str, operation: str, copy: object) -> Any:
        if operation != "O1":
            raise InputError(unknown("operation", operation, ["O1"]))
        c = self._copy(job, copy)
        return self._starts[c]

    def end(self, job: str, operation: str, copy: object) -> Any:
        start = self.start(job, operation, copy)
        return start + self._in_model(self._cell.times[self._cell.job_names.index(job)])

    def completion(self, job: str, copy: object) -> Any:
        return self.end(job, "O1", copy)

    def before(self, job: str, other: str, copy: object, other_copy: object) -> Any:
        """Both are on one machine, and the first is ahead in its round."""
        c, d = self._copy(job, copy), self._copy(other, other_copy)
        if c == d:
            raise InputError(f"expected two different jobs, got {job!r} twice")
        requests, index = self.requests, (*self._labels[c], *self._labels[d])
        ahead = requests.is_less(
            "ranks_first", index, self._ranks[c], self._ranks[d], self._cell.size
        )
        on = zip(self._cell.machine_names, self._on[c], self._on[d], strict=False)
        on_each = (
            requests.all_of("ahead_on", (*index, name), [ahead, *both]) for name, *both in on
        )
        return requests.equal_to("before", index, sum(on_each))

    def _solution(self, read: Read) -> Solution:
        """With the model's own times, if it has any, and the least cycle time that fits."""
        cell = self._cell
        if not self._starts:
            return cell.solution(self._rounds_at(read))
        per_unit, rows, orders, lengths = cell.scale.ticks_per_unit, [], {}, list[Exact]()
        starts = [rounded(read(s) / (per_unit * self.requests.tick)) for s in self._starts]
        for w, machine in enumerate(cell.machine_names[: cell.machines]):
            own = [c for c, on in enumerate(self._on) if read(on[w]) > 0.5]
            own.sort(key=lambda c: read(self._ranks[c]))
            orders[machine] = tuple(cell.job_names[cell.part_set[c]] for c in own)
            for c, job in zip(own, orders[machine], strict=True):
                end = starts[c] + rounded(cell.scale.units(cell.times[cell.part_set[c]]))
                rows.append(ScheduledOperation(job, "O1", machine, plain(starts[c]), plain(end)))
            for first, last in zip(own[:1], own[-1:], strict=True):
                back = rounded(cell.scale.units(self._costs[last][first]))
                lengths.append(starts[last] + back - starts[first])
        return CellSolution(tuple(rows), orders, plain(max(lengths)))

    @cached_property
    def _costs(self) -> list[list[int]]:
        costs: list[list[int]] = self._cell.tour_costs().tolist()
        return costs

    @cached_property
    def _labels(self) -> list[tuple[object, ...]]:
        copies = numbered_copies(self._cell.job_names[j] for j in self._cell.part_set)
        return [(job,) if copy is None else (job, copy) for job, copy in copies]

    def _copy(self, job: str, copy: object) -> int:
        j, _ = self._cell.named(job, self._cell.machine_names[0])
        c = self._labels.index(copy_index(job, copy, self._cell.copies[j]))
        if not self._starts:
            self._name_copies()
        return c

    def _name_copies(self) -> None:
        cell, requests = self._cell, self.requests
        require_size("the copies of the cycle", 3 * cell.machines * cell.size**2)
        self._slots = slots = remembering(self._slots_at)

        def variables(c: int) -> tuple[Any, Any, list[Any]]:
            label = self._labels[c]
            start = requests.time("start", label, lambda r: self._in_model(slots(r)[c].start))
            rank = requests.whole("rank", label, cell.size, lambda r: slots(r)[c].rank)
            on = [
                requests.binary("on", (*label, name), lambda r, w=w: slots(r)[c].machine == w)  # type: ignore[misc]
                for w, name in enumerate(cell.machine_names[: cell.machines])
            ]
            requests.require(sum(on) == 1)
            return start, rank, on

        self._starts, self._ranks, self._on = zip(*map(variables, range(cell.size)), strict=True)
        for w in range(cell.machines):
            self._round(w)
        turns = [
            rank + (cell.size + 1) * sum(w * x for w, x in enumerate(on))
            for rank, on in zip(self._ranks, self._on, strict=True)
        ]
        for (c, a), (d, b) in pairwise(enumerate(cell.part_set)):
            if a == b:
                requests.require(turns[c] + 1 <= turns[d])

    def _round(self, w: int) -> None:
        """Each copy on the machine is followed by one: by the `next`, or round the `wrap` by the
        first in the next cycle. Ranks rise but for that one arc, so the arcs form one round."""
        cell, requests, copies = self._cell, self.requests, range(self._cell.size)
        arcs: dict[tuple[int, int], Any] = {}
        wraps, changes = [], defaultdict[tuple[int, int], list[Any]](list)
        for c, d in product(copies, repeat=2):
            wraps.append(wrap := self._arc("wrap", w, c, d))
            requests.at_least(
                self._starts[d] + self.objective, self._starts[c], self._costs[c][d], [wrap]
            )
            arcs[c, d] = wrap
            if c != d:
                arcs[c, d] = wrap + (arc := self._arc("next", w, c, d))
                requests.at_least(self._starts[d], self._starts[c], self._costs[c][d], [arc])
                requests.at_most(self._ranks[c] + 1, self._ranks[d], [arc], cell.size + 1)
            changes[cell.part_set[c], cell.part_set[d]].append(arcs[c, d])
        requests.require(sum(wraps) <= 1)
        for c in copies:
            requests.require(sum(arcs[c, d] for d in copies) == self._on[c][w])
            requests.require(sum(arcs[d, c] for d in copies) == self._on[c][w])
        for j in range(cell.jobs):
            own = (self._on[c][w] for c in copies if cell.part_set[c] == j)
            requests.require(sum(own) == self._count(w, j))
        for pair, count in self._changes(w).items():
            requests.require(sum(changes[pair]) == count)

    def _arc(self, name: str, w: int, c: int, d: int) -> Any:
        def value(read: Read) -> bool:
            slot = self._slots(read)[c]
            return (slot.machine, slot.following, slot.is_last) == (w, d, name == "wrap")

        index = self._cell.machine_names[w], *self._labels[c], *self._labels[d]
        return self.requests.binary(name, index, value)

    def _slots_at(self, read: Read) -> dict[int, _Slot]:
        found = {}
        for w, own in enumerate(self._cell.as_copies(self._rounds_at(read))):
            start = 0
            for rank, (c, d) in enumerate(pairwise([*own, *own[:1]])):
                found[c] = _Slot(w, rank, start, d, rank + 1 == len(own))
                start += self._costs[c][d]
        return found
