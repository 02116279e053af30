"""What the cyclic kinds share: the minimal part set, and how a cycle is reported."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from shopwright.models.core.drawing import Bar, Drawing
from shopwright.models.core.problem import counted
from shopwright.models.core.solution import ScheduledOperation
from shopwright.models.core.times import Number, brief

_MOST_OPERATIONS = 100_000
_MOST_BARS = 1500


@dataclass(frozen=True, slots=True)
class CopyOperation(ScheduledOperation):
    """`copy` counts a type's copies from 1, and is `None` if there is only one."""

    copy: int | None


def part_set(demands: Sequence[int], operations_each: int) -> list[int]:
    """How many copies of each type a cycle has."""
    divisor = math.gcd(*demands)
    copies = [demand // divisor for demand in demands]
    if sum(copies) * operations_each > _MOST_OPERATIONS:
        raise ValueError(
            f"the demands have the greatest common divisor {divisor:,}, so a cycle would hold "
            f"{sum(copies):,} copies, and the most is {_MOST_OPERATIONS // operations_each:,}; "
            "round the demands to a simpler ratio"
        )
    return copies


def numbered_copies(names: Iterable[str]) -> list[tuple[str, int | None]]:
    """Each name with the number of its occurrence, or `None` if it has only one."""
    names = list(names)
    total, seen, copies = Counter(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        copies.append((name, seen[name] if total[name] > 1 else None))
    return copies


def copy_label(job: str, copy: int | None) -> str:
    return job if copy is None else f"{job} (copy {copy})"


def without_lone_copies(data: dict[str, Any]) -> dict[str, Any]:
    for operation in data["operations"]:
        if operation["copy"] is None:
            del operation["copy"]
    return data


def throughput(copies: int, cycle_time: Number) -> tuple[str, str]:
    rate = f"{copies / cycle_time:.4g} per unit of time" if cycle_time else "unlimited"
    return "Throughput", f"{rate} ({counted(copies, 'job')} a cycle)"


def bottleneck(machine: str, busy: Number, cycle_time: Number) -> tuple[str, str]:
    share = f" ({busy / cycle_time:.0%} of the cycle)" if cycle_time else ""
    return "Bottleneck", f"{machine}, busy for {brief(busy)}{share}"


def repeated(one: Drawing, cycle_time: Number) -> Drawing:
    """Three cycles, or two if they are crowded."""
    count = 3 if 3 * len(one.bars) <= _MOST_BARS else 2
    bars: list[Bar] = [
        bar._replace(start=bar.start + k * cycle_time, end=bar.end + k * cycle_time)
        for k in range(count)
        for bar in one.bars
    ]
    rules = [k * cycle_time for k in range(1, count + 1)]
    return replace(one, bars=bars, rules=rules, key=[f"{count} cycles", *one.key])
