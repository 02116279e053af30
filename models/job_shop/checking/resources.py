"""The capacities and the stocks of the resources."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush

from shopwright.models.core.problem import abridged
from shopwright.models.core.times import Exact
from shopwright.models.core.timetable import Key
from shopwright.models.job_shop.checking.rules import CheckerRules, Placements

Use = tuple[Exact, Exact, Key, int]
"""From when, until when, by which operation, and how much."""

_NAMED = 10


def uses(slots: Placements) -> dict[str, list[Use]]:
    """Of each resource, by start."""
    found = defaultdict(list)
    for key, slot in slots.items():
        for name, amount in slot.resources:
            found[name].append((slot.start, slot.end, key, amount))
    return {name: sorted(own) for name, own in found.items()}


def excesses(own: list[Use], capacity: int) -> Iterator[tuple[Exact, int, str]]:
    """Each start that takes the load above `capacity`: its time, the load, and who holds it."""
    running: list[tuple[Exact, Key, int]] = []
    load = 0
    for start, end, key, amount in own:
        while running and running[0][0] <= start:
            load -= heappop(running)[2]
        if end <= start:
            continue
        if load + amount > capacity:
            names = [str(other) for _, other, _ in running[:_NAMED]]
            more = f" and {len(running) - _NAMED:,} more" * (len(running) > _NAMED)
            yield start, load + amount, ", ".join([*names, str(key)]) + more
        heappush(running, (end, key, amount))
        load += amount


def faults(rules: CheckerRules, slots: Placements) -> Iterator[str]:
    for name, own in uses(slots).items() if rules.resources else ():
        if name in rules.stocks:
            yield from _shortage(rules, name, own)
            continue
        for time, load, holders in excesses(own, capacity := rules.capacity(name)):
            yield (
                f"{name} has a capacity of {capacity}, "
                f"but its load at {rules.at(time)} is {load}: {holders}"
            )


def _shortage(rules: CheckerRules, name: str, own: list[Use]) -> Iterator[str]:
    left = stock = rules.stocks[name]
    for start, _, key, amount in own:
        if (left := left - amount) < 0:
            users = abridged([str(use[2]) for use in own], _NAMED)
            yield (
                f"{name} runs out at {rules.at(start)}, when {key} starts: its stock is {stock}, "
                f"and {sum(use[3] for use in own)} are used by {users}"
            )
            return
