"""The values that the models' decisions have in a schedule, for a warm start."""

from collections.abc import Callable, Collection
from typing import Any

from shopwright.models.shop.records import Mode
from shopwright.models.shop.timeline import Timeline

Hint = Callable[[Timeline], Any]
"""A variable's value in a schedule. Times are in ticks."""


def is_done(i: int) -> Hint:
    return lambda t: t.choices[i] is not None


def is_on(i: int, machine: int) -> Hint:
    return lambda t: t.machines[i] == machine


def in_modes(i: int, modes: Collection[Mode]) -> Hint:
    return lambda t: (choice := t.choices[i]) is not None and choice.mode in modes


def turn(i: int) -> Hint:
    return lambda t: t.turns.get(i, 0)


def is_before(i: int, k: int) -> Hint:
    return lambda t: t.turns.get(i, 0) < t.turns.get(k, 0)


def are_neighbours(machine: int, i: int | None, k: int | None) -> Hint:
    return lambda t: (machine, i, k) in t.neighbours
