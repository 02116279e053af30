"""The order on each unit that a timetable implies.

Times settle it, except among operations of time 0 at one instant: a tie. Where their order matters,
it is the listed one if that works, and otherwise any that does.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import groupby, pairwise
from typing import NamedTuple

from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements, Unit
from shopwright.models.shop.orders import in_turn

Queues = Mapping[Unit, Sequence[Key]]

# Trying the orders of a tie takes 2^n steps.
_LARGEST_TIE_TRIED = 10


def in_time_order(rules: CheckerRules, slots: Placements) -> list[Key]:
    """Ties are as listed, as far as their jobs' precedences allow."""
    order = sorted(slots, key=lambda key: slots[key][:2])
    instants = {key: slot.start for key, slot in slots.items() if slot.start == slot.end}
    arcs = defaultdict(list)
    for earlier, later in rules.arcs if instants else ():
        if earlier in instants and instants[earlier] == instants.get(later):
            arcs[instants[earlier]].append((earlier, later))
    if not arcs:
        return order
    found = []
    for (start, end), group in groupby(order, key=lambda key: slots[key][:2]):
        keys = list(group)
        if start == end and start in arcs:
            listed = [pair for queue in _by_unit(slots, keys).values() for pair in pairwise(queue)]
            keys = _respecting(keys, arcs[start] + listed) or _respecting(keys, arcs[start])
        found += keys
    return found


def listed_queues(rules: CheckerRules, slots: Placements) -> dict[Unit, list[Key]]:
    """Together with the precedences, these have no cycle."""
    return _by_unit(slots, in_time_order(rules, slots))


def in_turns(
    rules: CheckerRules, slots: Placements, queues: Queues, violations: list[str]
) -> list[Key]:
    """All operations, each after those ahead of it in its job and its queue; none on a deadlock."""
    lone = ([key] for key, slot in slots.items() if not slot.unit)
    return in_turn([*queues.values(), *lone], rules.arcs, violations)


def has_tie(slots: Placements, queue: Sequence[Key]) -> bool:
    return any(slots[a].start == slots[b].end for a, b in pairwise(queue))


class _Step(NamedTuple):
    """An operation in a queue, with each way to get that far."""

    key: Key | None
    before: list["_Step"]


def fitting_orders(
    slots: Placements,
    queue: Sequence[Key],
    ahead: Mapping[Key, Iterable[Key]],
    fits: Callable[[Key | None, Key], bool],
) -> Iterator[list[Key]]:
    """The orders of a queue in which each operation `fits` its neighbour, the given one first.

    Each also comes after its predecessors, which are in `ahead`.
    """
    reached = [_Step(None, [])]
    for _, group in groupby(queue, key=lambda key: slots[key][:2]):
        tie = list(group)
        if len(tie) > _LARGEST_TIE_TRIED:
            for key in tie:
                reached = _through({key: set()}, reached, fits)
        else:
            waits = {key: set(tie).intersection(ahead.get(key, ())) for key in tie}
            reached = _through(waits, reached, fits)
    pending, order = [(step, 0) for step in reversed(reached)], list[Key]()
    while pending:
        step, depth = pending.pop()
        del order[depth:]
        if step.key is None:
            yield order[::-1]
        else:
            order.append(step.key)
            pending += [(earlier, depth + 1) for earlier in reversed(step.before)]


def _through(
    tie: Mapping[Key, set[Key]], reached: Sequence[_Step], fits: Callable[[Key | None, Key], bool]
) -> list[_Step]:
    """Ways that have done the same operations and end with the same one are merged."""
    ways = {(frozenset[Key](), step.key): step for step in reached}
    for _ in tie:
        longer: dict[tuple[frozenset[Key], Key | None], _Step] = {}
        for (done, last), step in ways.items():
            for key, ahead in tie.items():
                if key not in done and ahead <= done and fits(last, key):
                    longer.setdefault((done | {key}, key), _Step(key, [])).before.append(step)
        ways = longer
    return list(ways.values())


def _by_unit(slots: Placements, keys: Iterable[Key]) -> dict[Unit, list[Key]]:
    queues = defaultdict(list)
    for key in keys:
        if (slot := slots[key]).unit:
            queues[slot.machine, slot.unit].append(key)
    return dict(queues)


def _respecting(keys: Sequence[Key], arcs: Iterable[tuple[Key, Key]]) -> list[Key]:
    """Always the first listed that waits for no other; none if the arcs form a cycle."""
    position = {key: k for k, key in enumerate(keys)}
    waiting, later = [0] * len(keys), defaultdict(list)
    for first, second in arcs:
        waiting[position[second]] += 1
        later[position[first]].append(position[second])
    ready, order = [k for k, count in enumerate(waiting) if not count], []
    while ready:
        order.append(keys[k := heappop(ready)])
        for other in later[k]:
            waiting[other] -= 1
            if not waiting[other]:
                heappush(ready, other)
    return order if len(order) == len(keys) else []
