"""The units of the machines: one operation at a time, the links between them, and first fit."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from itertools import chain

from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.queues import in_time_order
from shopwright.models.job_shop.checking.rules import CheckerRules, Placement, Placements
from shopwright.models.job_shop.checking.turns import Turns

# One long operation can overlap every other; past this many, each still gets a line of its own.
_OVERLAPS_LISTED = 20


def overlaps(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    """On a unit, and in a job with `any_order`."""
    by_unit, by_job = defaultdict(list), defaultdict(list)
    open_jobs = {job.name for job in rules.jobs.values() if job.any_order}
    for key, slot in slots.items():
        if slot.unit:
            by_unit[slot.machine, slot.unit].append((slot.start, slot.end, key))
        if key.job in open_jobs:
            by_job[key.job].append((slot.start, slot.end, key))
    for start, key, until, other in sorted(chain(*map(_overlapping, by_unit.values()))):
        yield (
            f"{key} starts on {rules.place_name(slots[key])} at {rules.at(start)}, "
            f"before {other} ends there at {rules.at(until)}"
        )
    for start, key, until, other in chain(*map(_overlapping, by_job.values())):
        yield (
            f"{key} starts at {rules.at(start)}, before {other} ends at {rules.at(until)}; "
            "the operations of a job with 'any_order' run one at a time"
        )


def _overlapping(spans: list[tuple[Exact, Exact, Key]]) -> Iterator[tuple[Exact, Key, Exact, Key]]:
    """An operation of time 0 may touch another, but not fall inside it."""
    running: list[tuple[Exact, Key]] = []
    for start, end, key in sorted(spans):
        if running and running[-1][0] > start:
            busy = [pair for pair in running if pair[0] > start]
            yield from ((start, key, *pair) for pair in busy)
            running = sorted([*busy, (end, key)])[-_OVERLAPS_LISTED:]
        else:
            running = [(end, key)]


def link_faults(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for source, target, link in rules.links:
        first, second = slots.get(source), slots.get(target)
        if not link.machine or not first or not second:
            continue
        if any(slot.machine and not slot.unit for slot in (first, second)):
            continue
        is_shared = first.shares_unit(second)
        if is_shared == (link.machine == "different"):
            yield (
                f"{source} is on {rules.place_name(first)} at {rules.at(first.start)} and "
                f"{target} on {rules.place_name(second)} at {rules.at(second.start)}, but their "
                f"link {link.machine!r} asks for {'two units' if is_shared else 'one unit'}"
            )


def first_fit(
    rules: CheckerRules, slots: dict[Key, Placement], leaves: Mapping[Key, Exact]
) -> Iterator[str]:
    """Give a unit to each slot that lacks one, by start. Yields a violation for each failure."""
    centres = {slot.machine for slot in slots.values() if slot.machine and not slot.unit}
    by_machine = defaultdict(list)
    for key in in_time_order(rules, slots) if centres else ():
        if slots[key].machine in centres:
            by_machine[slots[key].machine].append(key)
    linked: dict[Key, list[tuple[Key, str]]] = defaultdict(list)
    for source, target, link in rules.links:
        if link.machine and source in slots and target in slots:
            linked[source].append((target, link.machine))
            linked[target].append((source, link.machine))
    for machine, keys in by_machine.items():
        yield from _FirstFit(Turns(rules, slots, leaves), slots, linked, machine).assign(keys)


class _FirstFit:
    def __init__(
        self,
        turns: Turns,
        slots: dict[Key, Placement],
        linked: Mapping[Key, list[tuple[Key, str]]],
        machine: str,
    ) -> None:
        self._turns, self._slots, self._linked, self._machine = turns, slots, linked, machine
        self._last: dict[int, Key] = {}
        self._stated: dict[int, list[Key]] = defaultdict(list)
        """The operations still to come that state each unit, the next one last."""

    def assign(self, keys: list[Key]) -> Iterator[str]:
        slots, count = self._slots, self._turns.rules.counts[self._machine]
        for key in reversed(keys):
            self._stated[slots[key].unit].append(key)
        free, busy = list(range(1, count + 1)), list[tuple[Exact, int]]()
        for key in keys:
            slot = slots[key]
            while busy and busy[0][0] <= slot.start:
                insort(free, heappop(busy)[1])
            self._stated[slot.unit].pop()
            if not (unit := slot.unit or self._choice(key, free)):
                yield (
                    f"{key} starts on {self._machine} at {self._turns.rules.at(slot.start)}, and "
                    f"first fit finds none of its {count} units ready; if another choice works, "
                    "state the rows' 'unit'"
                )
                continue
            slots[key], self._last[unit] = slot._replace(unit=unit), key
            if free[(k := bisect_left(free, unit)) : k + 1] == [unit]:
                heappush(busy, (slot.end, free.pop(k)))

    def _choice(self, key: Key, free: list[int]) -> int:
        """A unit that no part could be blocking comes first."""
        fitting = []
        for unit in free:
            if self._fits(key, unit):
                if unit not in self._last or not self._turns.is_waiting(self._last[unit], key):
                    return unit
                fitting.append(unit)
        return next(iter(fitting), 0)

    def _fits(self, key: Key, unit: int) -> bool:
        slots, turns, previous = self._slots, self._turns, self._last.get(unit)
        for other, relation in self._linked.get(key, ()):
            is_shared = (slots[other].machine, slots[other].unit) == (self._machine, unit)
            if slots[other].unit and is_shared == (relation == "different"):
                return False
        # The unit is kept for whatever has to follow its last operation.
        for other, relation in self._linked.get(previous, ()) if previous else ():
            if relation == "next" and other != key and not slots[other].unit:
                return False
        following = self._stated[unit][-1:]
        return turns.fits(previous, key) and all(
            slots[key].end <= slots[k].start for k in following
        )
