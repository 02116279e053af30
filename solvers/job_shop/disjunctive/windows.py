"""The operations' time windows, and what follows from them along routes and on each machine.

`windows[FORWARD]` has the earliest starts. `windows[BACKWARD]` has the latest ends with their sign
changed, which are the earliest starts of the mirrored shop, so each rule is written once. The
rules are detectable precedences (Vilím 2004) and edge finding (Carlier and Pinson 1989, in the form
of Nuijten), in O(n^2) for a machine with n operations.
"""

from typing import NamedTuple

from shopwright.solvers.job_shop.disjunctive.graph import Graph
from shopwright.solvers.search.kernels import Floats, Ints, inline, unsigned

_LONG_AGO = -(2**61)
_START, _LENGTH, _END, _FAMILY, _RAISED, _NEEDED = range(6)
COLUMNS = 6
# For each machine. Stopping early only infers less.
_MOST_PASSES = 40


class Propagator(NamedTuple):
    """`least_changeovers[machine, set]` is for a set of families, and `families` has each
    operation's bit in such a set. `stale` marks, by direction, the machines to look at again, and
    `by_start` keeps their queues nearly sorted. `narrowing[0]` adds up the share that each window
    loses, weighted by the operation's length. The rest is working space."""

    graph: Graph
    families: Ints
    least_changeovers: Ints
    stale: Ints
    by_start: Ints
    narrowing: Floats
    mean_length: float
    tasks: Ints
    pending: Ints
    marks: Ints


@inline
def room(graph: Graph, windows: Ints, i: int) -> int:
    """By how much the operation can move."""
    return int(-windows[0, unsigned(i)] - windows[1, unsigned(i)] - graph.lengths[unsigned(i)])


@inline
def narrow(state: Propagator, windows: Ints, direction: int, first: int, start: int) -> bool:
    """Raise a start, and those behind it in its job. Returns whether all windows are still open."""
    graph = state.graph
    count, is_open = _raise(state, windows, direction, 0, first, start), True
    while count:
        count -= 1
        i = unsigned(state.pending[count])
        state.marks[i] = 0
        is_open &= room(graph, windows, i) >= 0
        end = windows[direction, i] + graph.lengths[i]
        for arc in range(graph.first_arcs[direction, i], graph.first_arcs[direction, i + 1]):
            if is_open:
                k, ready = graph.targets[direction, arc], end + graph.lags[direction, arc]
                count = _raise(state, windows, direction, count, k, ready)
    return is_open


@inline
def _raise(state: Propagator, windows: Ints, direction: int, count: int, k: int, start: int) -> int:
    graph, k = state.graph, unsigned(k)
    loss, machine = start - windows[direction, k], graph.machines[k]
    if loss <= 0:
        return count
    width = max(0, room(graph, windows, k)) + 0.4 * state.mean_length
    state.narrowing[0] += graph.lengths[k] * (loss / width)
    windows[direction, k] = start
    if machine >= 0:
        state.stale[0, machine] = state.stale[1, machine] = 1
    if state.marks[k]:
        return count
    state.marks[k], state.pending[count] = 1, k
    return count + 1


@inline
def propagate(state: Propagator, windows: Ints) -> bool:
    """Apply the machines' rules until nothing changes. Returns whether a schedule may exist."""
    is_open = True
    for _ in range(_MOST_PASSES):
        has_looked = False
        for machine in range(len(state.graph.counts)):
            for direction in range(2):
                if state.stale[direction, machine]:
                    state.stale[direction, machine], has_looked = 0, True
                    is_open = is_open and _look_at(state, windows, direction, machine)
        if not has_looked:
            break
    return is_open


@inline
def _look_at(state: Propagator, windows: Ints, direction: int, machine: int) -> bool:
    graph, tasks, starts = state.graph, state.tasks, windows[direction]
    queue = state.by_start[direction, machine, : graph.counts[machine]]
    for place in range(1, len(queue)):
        i, at = queue[place], place
        while at and starts[unsigned(queue[at - 1])] > starts[unsigned(i)]:
            queue[at] = queue[at - 1]
            at -= 1
        queue[at] = i
    longest = families = 0
    for at in range(len(queue)):
        i = unsigned(queue[at])
        tasks[_START, at] = tasks[_RAISED, at] = starts[i]
        tasks[_LENGTH, at], tasks[_END, at] = graph.lengths[i], -windows[1 - direction, i]
        tasks[_FAMILY, at] = state.families[i]
        longest, families = max(longest, graph.lengths[i]), families | state.families[i]
    changeovers = state.least_changeovers[machine]
    for at in range(len(queue)):
        if families:
            _follow_with_changeovers(graph, tasks, queue, direction, at, changeovers)
        else:
            _follow(tasks, len(queue), at)
        if not _find_edges(tasks, len(queue), tasks[_END, at], longest, changeovers):
            return False
    for at in range(len(queue)):
        if not narrow(state, windows, direction, queue[at], tasks[_RAISED, at]):
            return False
    return True


@inline
def _follow(tasks: Ints, count: int, own: int) -> None:
    """A task follows all that have to start before it can end."""
    starts, lengths, ends = tasks[_START], tasks[_LENGTH], tasks[_END]
    first_end, free = starts[own] + lengths[own], _LONG_AGO
    for at in range(count):
        is_before = (ends[at] - lengths[at] < first_end) & (at != own)
        free = max(free, starts[at] if is_before else _LONG_AGO) + lengths[at] * is_before
    tasks[_RAISED, own] = max(tasks[_RAISED, own], free)


@inline
def _follow_with_changeovers(
    graph: Graph, tasks: Ints, queue: Ints, direction: int, own: int, changeovers: Ints
) -> None:
    starts, lengths, ends = tasks[_START], tasks[_LENGTH], tasks[_END]
    onward, back = graph.gaps[direction, queue[own]], graph.gaps[1 - direction, queue[own]]
    first_end, free, work, families = starts[own] + lengths[own], _LONG_AGO, 0, tasks[_FAMILY, own]
    for at in range(len(queue) - 1, -1, -1):
        place = unsigned(graph.places[unsigned(queue[at])])
        if at != own and ends[at] - lengths[at] < first_end + onward[place]:
            work, families = work + lengths[at], families | tasks[_FAMILY, at]
            needed = max(work + changeovers[unsigned(families)], lengths[at] + back[place])
            free = max(free, starts[at] + needed)
    tasks[_RAISED, own] = max(tasks[_RAISED, own], free)


@inline
def _find_edges(tasks: Ints, count: int, end: int, longest: int, changeovers: Ints) -> bool:
    """A task that does not fit in among those which are due by `end` follows them all. Returns
    whether those fit themselves."""
    starts, lengths, ends, needed = tasks[_START], tasks[_LENGTH], tasks[_END], tasks[_NEEDED]
    work, families, free = 0, 0, _LONG_AGO
    for back in range(count):
        at = unsigned(count - 1 - back)
        is_due = ends[at] <= end
        work, families = work + lengths[at] * is_due, families | tasks[_FAMILY, at] * is_due
        needed[at] = starts[at] + work + changeovers[unsigned(families)]
        free = max(free, needed[at] if is_due else _LONG_AGO)
    if free > end or free + longest <= end:
        return bool(free <= end)
    tightest = _LONG_AGO
    for at in range(count):
        if ends[at] <= end:
            tightest = max(tightest, needed[at])
        elif max(tightest, needed[at]) + lengths[at] > end:
            tasks[_RAISED, at] = max(tasks[_RAISED, at], free)
    return True
