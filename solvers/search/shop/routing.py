"""Operations, their precedences and their machines, as arrays for the kernels.

Operation `i` is node `i + 1`. Node `NONE` stands for a missing neighbour. A schedule is an order
of the nodes that keeps the precedences, and an option (a machine with its time) for each.
"""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from shopwright.solvers.search.kernels import Indices, Ints, inline, unsigned

NONE = 0


class Arcs(NamedTuple):
    """Job arcs in one direction. Chains need only `first`; the rest are `more[at[v]:at[v + 1]]`."""

    first: Indices
    at: Indices
    more: Indices
    branching: bool


class Routing(NamedTuple):
    """What never changes. Node `v` has the options `option_at[v]:option_at[v + 1]`."""

    before: Arcs
    after: Arcs
    sources: Indices
    option_at: Indices
    option_machine: Indices
    option_time: Ints
    flexible: bool


class Marks(NamedTuple):
    """Scratch space for `shift`, all zero between calls."""

    node: Indices
    machine: Indices
    carried: Indices


def indices(values: object) -> Indices:
    return np.array(values, dtype=np.uint32)


def routing_of(
    predecessors: Sequence[Sequence[int]],
    successors: Sequence[Sequence[int]],
    times: Sequence[Mapping[int, int]],
) -> Routing:
    return Routing(
        before=_arcs(predecessors),
        after=_arcs(successors),
        sources=indices([i + 1 for i, before in enumerate(predecessors) if not before]),
        option_at=indices([0, 0, *accumulate(map(len, times))]),
        option_machine=indices([machine for own in times for machine in own]),
        option_time=np.array([time for own in times for time in own.values()], np.int64),
        flexible=any(len(own) > 1 for own in times),
    )


def options_of(
    routing: Routing, times: Sequence[Mapping[int, object]], machines: Sequence[int]
) -> Indices:
    """For each operation, the option that puts it on its machine."""
    choices = [list(own).index(machine) for own, machine in zip(times, machines, strict=True)]
    return routing.option_at[1:-1] + indices(choices)


def empty_marks(routing: Routing) -> Marks:
    nodes, machines = len(routing.before.first), int(routing.option_machine.max()) + 1
    return Marks(*(np.zeros(size, np.uint32) for size in (nodes, machines, nodes)))


def _arcs(neighbours: Sequence[Sequence[int]]) -> Arcs:
    more = [i + 1 for others in neighbours for i in others[1:]]
    return Arcs(
        first=indices([NONE, *(others[0] + 1 if others else NONE for others in neighbours)]),
        at=indices([0, 0, *accumulate(len(others[1:]) for others in neighbours)]),
        more=indices(more),
        branching=bool(more),
    )


@inline
def largest(arcs: Arcs, values: Ints | Indices, v: int) -> int:
    """The largest of `values` over the job neighbours of `v`."""
    found: int = values[arcs.first[v]]
    if arcs.branching:
        for k in range(arcs.at[v], arcs.at[v + 1]):
            found = max(found, values[arcs.more[k]])
    return found


@inline
def shift(
    routing: Routing, order: Indices, option: Indices, marks: Marks, origin: int, target: int
) -> None:
    """Take the node at position `origin` just past the one at `target`, in either direction.

    Whatever depends on it through job arcs, and then through machine orders, is carried along,
    so the order stays feasible whatever the move. O(|target - origin|).
    """
    by = 1 if origin < target else -1
    arcs = routing.before if by == 1 else routing.after
    marks.carried[0] = order[origin]
    marks.node[order[origin]] = 1
    count, position = 1, origin
    for k in range(1, (target - origin) * by + 1):
        v = order[unsigned(origin + k * by)]
        machine = routing.option_machine[option[v]]
        # Both lists take `v` and only one advances: a branch here is mispredicted too often.
        carried = largest(arcs, marks.node, v) | marks.machine[machine]
        marks.node[v] = marks.machine[machine] = carried
        marks.carried[unsigned(count)] = order[unsigned(position)] = v
        count += carried
        position += by * (1 - carried)
    for v in marks.carried[:count]:
        marks.node[v] = marks.machine[routing.option_machine[option[v]]] = 0
        order[unsigned(position)] = v
        position += by
