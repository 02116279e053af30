"""Narrowing down a set of rules that cannot all hold."""

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

from shopwright.models.core.problem import abridged

T = TypeVar("T")


def fewest(
    items: Sequence[T], is_impossible: Callable[[Sequence[T]], bool], tests: float = math.inf
) -> list[T]:
    """Drop items from the back, many at a time and then fewer, until each one is needed or the
    `tests` have run out. All `items` together are impossible, and at least one is kept."""
    kept, size = list(items), len(items)
    while size > 1:
        size = math.ceil(min(size, len(kept)) / 2)
        for end in range(len(kept), 0, -size):
            rest = kept[: max(0, end - size)] + kept[end:]
            if (tests := tests - 1) < 0:
                return kept
            if rest and is_impossible(rest):
                kept = rest
    return kept


def missed_deadlines(jobs: Sequence[str]) -> str:
    *others, last = jobs
    if not others:
        return f"the deadline of {last} cannot be met"
    together = "all" if others[1:] else "both"
    return f"the deadlines of {abridged(others)} and {last} cannot {together} be met"
