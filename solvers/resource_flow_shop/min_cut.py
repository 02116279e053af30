"""An allocation for a fixed sequence by successive minimum cuts (Phillips and Dessouky 1977).

The operations are the arcs of a project network. Shortening one costs 1 / rate per unit of time,
so the cheapest way to shorten all critical paths is a minimum cut. Operations that cross it
backwards are lengthened again. That is exact for one budget. With several, the costs of different
resources are simply added, and a machine drops out when its budget is spent.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np

from shopwright.models.line.recurrence import end_times
from shopwright.models.resource_flow_shop.instance import Allocation, ResourceFlowShopInstance

_Event = tuple[int, int, bool]
"""A position, a machine, and whether it is the operation's end."""

_ZERO = Fraction(0)


@dataclass
class _Arc:
    """An operation, or with all zeros a precedence. `flow` carries over from cut to cut."""

    tail: _Event
    head: _Event
    normal: Fraction = _ZERO
    crash: Fraction = _ZERO
    cost: Fraction = _ZERO
    flow: Fraction = _ZERO


def allocations(line: ResourceFlowShopInstance, order: Sequence[int]) -> Iterator[Allocation]:
    """The allocation after each cut; the makespan falls from one to the next."""
    network = _Network(line, order)
    yield network.allocation()
    while (early := network.minimum_cut()) is not None:
        network.shorten(early)
        yield network.allocation()


class _Network:
    def __init__(self, line: ResourceFlowShopInstance, order: Sequence[int]) -> None:
        self._line, self._order = line, list(order)
        times, rates, shortest = (t[self._order] for t in (*line.exact[:2], line.exact.shortest))
        ends = end_times(times)
        self._at: dict[_Event, Fraction] = {}
        self._operations: dict[tuple[int, int], _Arc] = {}
        self._arcs: list[_Arc] = []
        for k, i in product(range(line.jobs), range(line.machines)):
            start, end = (k, i, False), (k, i, True)
            self._at[start], self._at[end] = ends[k, i] - times[k, i], ends[k, i]
            cost = 1 / rates[k, i] if rates[k, i] else _ZERO
            self._operations[k, i] = _Arc(start, end, times[k, i], shortest[k, i], cost)
            earlier = [(k - 1, i, True)] * (k > 0) + [(k, i - 1, True)] * (i > 0)
            self._arcs += [self._operations[k, i], *(_Arc(event, start) for event in earlier)]
        self._source, self._sink = (0, 0, False), (line.jobs - 1, line.machines - 1, True)

    def allocation(self) -> Allocation:
        extra = np.zeros_like(self._line.exact.max_extra)
        for (k, i), arc in self._operations.items():
            extra[self._order[k], i] = self._spent(arc)
        return self._line.evaluate(self._order, extra)

    def minimum_cut(self) -> set[_Event] | None:
        """The events on the source's side; `None` if a critical path cannot be shortened."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self._at)
        critical = [arc for arc in self._arcs if self._span(arc) <= arc.normal]
        for arc in critical:
            span = self._span(arc)
            limit = {} if span == arc.crash else {"capacity": arc.cost - arc.flow}
            graph.add_edge(arc.tail, arc.head, **limit)
            graph.add_edge(arc.head, arc.tail, capacity=arc.flow - arc.cost * (span < arc.normal))
        try:
            residual = nx.flow.edmonds_karp(graph, self._source, self._sink)
        except nx.NetworkXUnbounded:
            return None
        for arc in critical:
            if residual.has_edge(arc.tail, arc.head):
                arc.flow += residual[arc.tail][arc.head]["flow"]
        unsaturated = nx.subgraph_view(
            residual,
            filter_edge=lambda u, v: (
                residual[u][v]["flow"] < residual[u][v]["capacity"]
                or (graph.has_edge(u, v) and "capacity" not in graph[u][v])
            ),
        )
        return {self._source, *nx.descendants(unsaturated, self._source)}

    def shorten(self, early: set[_Event]) -> None:
        """Move all other events forward, until an arc or a budget meets a limit."""
        limits, spending = [], [_ZERO] * self._line.machines
        for arc in self._arcs:
            span, direction = self._span(arc), (arc.tail in early) - (arc.head in early)
            if direction > 0:
                limits.append(span - (arc.normal if span > arc.normal else arc.crash))
                spending[arc.tail[1]] += arc.cost * (span <= arc.normal)
            elif direction < 0 and span < arc.normal:
                limits.append(arc.normal - span)
                spending[arc.tail[1]] -= arc.cost
        budgets = zip(self._left(), spending, strict=True)
        limits += [left / rate for left, rate in budgets if rate > 0]
        step = min(limits)
        for event in self._at.keys() - early:
            self._at[event] -= step
        left = self._left()
        for (_, i), arc in self._operations.items():
            if not left[i]:
                arc.crash = min(arc.normal, self._span(arc))

    def _span(self, arc: _Arc) -> Fraction:
        return self._at[arc.head] - self._at[arc.tail]

    def _spent(self, arc: _Arc) -> Fraction:
        return arc.cost * max(_ZERO, arc.normal - self._span(arc))

    def _left(self) -> list[Fraction]:
        left = list(self._line.exact.budgets)
        for (_, i), arc in self._operations.items():
            left[i] -= self._spent(arc)
        return left
