"""The named parts of the fuzzy shops' models.

A fuzzy solution is timed as early as its orders allow, and a model's times may be later. Once a
time at a corner is asked for, each start there has to be 0 or the end of something it waits for.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.models.core.errors import InputError, UnsupportedError
from shopwright.models.core.requests import (
    Read,
    Requests,
    Span,
    numbered,
    remembering,
    require_size,
)
from shopwright.models.shop.graph import OperationGraph
from shopwright.models.shop.references import compared


class Wait(NamedTuple):
    """If all that is `given` holds, operation `later` starts after `earlier` has ended."""

    earlier: int
    later: int
    given: Sequence[Any] = ()


Earliest = Callable[[Read], Sequence[tuple[float, float]]]
"""Each operation's start and end at one corner of a solution."""


def modelled_corner(corner: object, corners: Mapping[int, int]) -> int:
    """From 0. Corners that agree in all times are one in a model."""
    if corner is None:
        raise UnsupportedError("a fuzzy time has four corners; choose one with corner=1 to 4")
    return max(c for c in corners if c < numbered("corner", corner, 4))


def keep_earliest(
    requests: Requests, corner: int, spans: Sequence[Span], waits: Sequence[Wait]
) -> Earliest:
    """No operation waits without need at this corner."""
    require_size("the times at a corner", 5 * len(waits))
    earliest = remembering(lambda read: _earliest(spans, waits, read))

    def is_reason(n: int, wait: Wait) -> Any:
        def value(read: Read) -> bool:
            times = earliest(read)
            return _holds(wait, read) and times[wait.earlier][1] == times[wait.later][0]

        reason = requests.binary("waits_for", (corner + 1, n), value)
        for literal in wait.given:
            requests.require(reason <= literal)
        requests.at_least(spans[wait.earlier][1], spans[wait.later][0], 0, [reason])
        return reason

    def is_at_zero(i: int) -> Any:
        reason = requests.binary("at_zero", (corner + 1, i + 1), lambda r: not earliest(r)[i][0])
        requests.at_least(0, spans[i][0], 0, [reason])
        return reason

    reasons = [[is_at_zero(i)] for i in range(len(spans))]
    for n, wait in enumerate(waits, 1):
        reasons[wait.later].append(is_reason(n, wait))
    for own in reasons:
        requests.require(sum(own) >= 1)
    return lambda read: _earliest(spans, waits, read)


def _holds(wait: Wait, read: Read) -> bool:
    return all(read(literal) > 0.5 for literal in wait.given)


def _earliest(
    spans: Sequence[Span], waits: Sequence[Wait], read: Read
) -> list[tuple[float, float]]:
    """In the order of the model's own times, which only operations of time 0 can upset."""
    lengths = [round(read(end) - read(start), 7) for start, end in spans]
    arcs = sorted((read(spans[w.earlier][1]), *w[:2]) for w in waits if _holds(w, read))
    starts, before = [0] * len(spans), list[Any]()
    for _ in spans:
        if starts == before:
            break
        before = list(starts)
        for _, i, k in arcs:
            starts[k] = max(starts[k], starts[i] + lengths[i])
    return [(start, start + length) for start, length in zip(starts, lengths, strict=True)]


class FuzzyGraphParts(ABC):
    """For a model with a literal for the order of each two operations that can share a machine."""

    qualifier = "corner"
    requests: Requests

    def _allow_requests(
        self, requests: Requests, graph: OperationGraph, corners: Mapping[int, int]
    ) -> None:
        self.requests, self._graph, self._modelled = requests, graph, corners
        self._kept_earliest: dict[int, Earliest] = {}
        self._ranks: dict[int, Any] | None = None

    @abstractmethod
    def _span(self, i: int, corner: int) -> Span: ...

    @abstractmethod
    def _is_on(self, i: int, machine: int) -> list[Any]:
        """The literal for one of the operation's machines, if it has a choice."""

    @abstractmethod
    def _order_of(self, i: int, k: int) -> Any:
        """The literal for `i` ahead of `k`, which has the higher number."""

    @abstractmethod
    def _turns(self, read: Read) -> Sequence[int]:
        """The operations of a solution in turn."""

    def start(self, job: str, operation: str, corner: object) -> Any:
        return self._time(0, self._operation_named(job, operation), corner)

    def end(self, job: str, operation: str, corner: object) -> Any:
        return self._time(1, self._operation_named(job, operation), corner)

    def completion(self, job: str, corner: object) -> Any:
        ends = [self._time(1, i, corner) for i in self._graph.lasts[self._graph.job_named(job)]]
        index = job, modelled_corner(corner, self._modelled) + 1
        return self.requests.latest("completion", index, ends)

    def before(self, job: Any, other: Any, machine: str | None = None) -> Any:
        """Fuzzy times have no order, so this asks for the order on a machine that both run on."""
        graph = self._graph
        only = None if machine is None else [graph.machine_named(machine)]
        index, ahead, behind = compared(graph, job, other, machine, only)
        if only is None and (job in graph.job_names or other in graph.job_names):
            raise InputError(
                "in a fuzzy job shop, two jobs have an order only on a machine: name it"
            )
        (i,), (k,) = ahead, behind
        if not (
            shared := sorted(
                graph.times[i].keys() & graph.times[k].keys() & set(only or graph.times[i])
            )
        ):
            raise InputError(f"{index[0]} and {index[1]} never share {machine or 'a machine'}")
        self._rank_instants()
        on_each = (
            self.requests.all_of(
                "ahead_on", (*index[:2], graph.machine_names[m]), self._ahead(i, k, m)
            )
            for m in shared
        )
        return self.requests.equal_to("before", index, sum(on_each))

    def _operation_named(self, job: str, operation: str) -> int:
        return self._graph.operation_named(job, operation)

    def _time(self, side: int, i: int, corner: object) -> Any:
        c, graph = modelled_corner(corner, self._modelled), self._graph
        if c not in self._kept_earliest:
            self._rank_instants()
            spans = [self._span(k, c) for k in range(graph.size)]
            self._kept_earliest[c] = keep_earliest(self.requests, c, spans, list(self._waits()))
        earliest, index = self._kept_earliest[c], (*graph.names[i], c + 1)
        name, own = ("earliest_start", "earliest_end")[side], [(1, self._span(i, c)[side])]
        return self.requests.selected(name, index, own, lambda read: earliest(read)[i][side])

    def _ahead(self, i: int, k: int, machine: int) -> list[Any]:
        """The literals for both being on the machine, in this order."""
        graph = self._graph
        if graph.precedes(i, k) or graph.precedes(k, i):
            order = int(i < k)
        else:
            order = self._order_of(i, k) if i < k else self.requests.negated(self._order_of(k, i))
        return [order, *self._is_on(i, machine), *self._is_on(k, machine)]

    def _waits(self) -> Iterator[Wait]:
        yield from (Wait(i, k) for k, own in enumerate(self._graph.predecessors) for i in own)
        for i, k, m in self._graph.competing():
            yield from (Wait(a, b, self._ahead(a, b, m)) for a, b in ((i, k), (k, i)))

    def _rank_instants(self) -> None:
        """Times cannot order operations that take none at any corner, so ranks do."""
        if self._ranks is not None:
            return
        graph, requests = self._graph, self.requests
        turns = remembering(lambda read: {i: turn for turn, i in enumerate(self._turns(read))})

        def rank(i: int) -> Any:
            return requests.whole("rank", graph.names[i], graph.size, lambda read: turns(read)[i])

        instants = [i for i, own in enumerate(graph.times) if not all(map(any, own.values()))]
        self._ranks = ranks = {i: rank(i) for i in instants}
        for i, k, given in self._waits() if instants else ():
            if i in ranks and k in ranks:
                requests.at_most(ranks[i] + 1, ranks[k], given, graph.size + 1)

    def _in_turn(self, midpoints: Sequence[float], read: Read) -> list[int]:
        ranks = self._ranks or {}
        keys = [(own, read(ranks[i]) if i in ranks else 0) for i, own in enumerate(midpoints)]
        return self._graph.by_priority(keys)
