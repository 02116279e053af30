"""Limited buffers: whether their places suffice, and when each part leaves its unit."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from itertools import zip_longest
from typing import NamedTuple

from shopwright.models.core.problem import counted
from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.queues import Queues
from shopwright.models.job_shop.checking.resources import excesses
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements


class _Part(NamedTuple):
    """It leaves its unit between `first` and `last`, and has a place until it is `taken` on."""

    key: Key
    first: Exact
    last: Exact
    taken: Exact


def leave_faults(
    rules: CheckerRules, slots: Placements, stated: Mapping[Key, Exact]
) -> Iterator[str]:
    for key, leave in stated.items():
        end, successor = slots[key].end, rules.successor.get(key)
        if leave < end or (leave > end and successor is None):
            reason = f"it ends at {rules.at(end)}" + " and has no successor" * (leave > end)
        elif successor and successor in slots and leave > max(end, slots[successor].start):
            reason = f"{successor} starts at {rules.at(slots[successor].start)}"
        else:
            continue
        yield f"{key} leaves {rules.place_name(slots[key])} at {rules.at(leave)}, but {reason}"


def faults(
    rules: CheckerRules, slots: Placements, stated: Mapping[Key, Exact], queues: Queues
) -> Iterator[str]:
    """A part that stays on its unit for as long as it can needs its place least."""
    for machine, parts in _parts(rules, slots, stated, queues).items():
        places = rules.buffers[machine]
        stays = sorted((part.last, part.taken, part.key, 1) for part in parts)
        for time, count, names in excesses(stays, places):
            yield (
                f"the buffer of {machine} has {counted(places, 'place')}, but at {rules.at(time)} "
                f"it has to hold {counted(count, 'part')}: {names}"
            )


def leaves(
    rules: CheckerRules, slots: Placements, stated: Mapping[Key, Exact], queues: Queues
) -> dict[Key, Exact]:
    """For each operation on a machine with a limited buffer: as stated, or as early as can be."""
    found = {
        key: stated.get(key, slot.end)
        for key, slot in slots.items()
        if slot.machine in rules.buffers
    }
    for machine, parts in _parts(rules, slots, stated, queues).items():
        found.update(_held_back(parts, rules.buffers[machine]))
    return found


def _parts(
    rules: CheckerRules, slots: Placements, stated: Mapping[Key, Exact], queues: Queues
) -> dict[str, list[_Part]]:
    found = defaultdict(list)
    for (machine, _), queue in queues.items():
        for key, following in zip_longest(queue, queue[1:]) if machine in rules.buffers else ():
            successor = rules.successor.get(key)
            if successor is None or successor not in slots or successor == following:
                continue
            last = taken = slots[successor].start
            if following:
                last = min(last, rules.setup_begin(key, following, slots[following]))
            part = _Part(key, stated.get(key, slots[key].end), stated.get(key, last), taken)
            found[machine].append(part)
    return found


def _held_back(parts: list[_Part], places: int) -> Iterator[tuple[Key, Exact]]:
    """The parts that cannot leave at once, with the time when they can.

    Time runs backward, and each part keeps its place for as long as there is room. Where there is
    none, the place is given up by the part that ended last among those that may still stay behind.
    """
    events = defaultdict[Exact, list[tuple[str, int]]](list)
    for k, part in enumerate(parts):
        if part.first < part.taken:
            events[part.taken].append(("taken", k))
            events[part.last].append(("last", k))
            events[part.first].append(("first", k))
    inside: set[int] = set()
    may_stay: list[tuple[Exact, int]] = []
    for time in sorted(events, reverse=True):
        for event, k in events[time]:
            if event == "taken":
                inside.add(k)
            elif event == "last":
                heappush(may_stay, (-parts[k].first, k))
            else:
                inside.discard(k)
        while len(inside) > places:
            if (k := heappop(may_stay)[1]) in inside:
                inside.remove(k)
                yield parts[k].key, time
