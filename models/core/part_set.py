"""What the cyclic kinds share: the minimal part set, and how a cycle is reported.

The minimal part set is the smallest batch of jobs in the ratio of the demands. For demands of 200
and 300 it has two copies of the first type of job and three of the second.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from shopwright.models.core.drawing import Drawing
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import counted
from shopwright.models.core.requests import numbered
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


def copy_index(job: str, copy: object, copies: int) -> tuple[object, ...]:
    """In a model's parts: the type, with the copy's number if there are several."""
    if copy is None and copies > 1:
        raise InputError(f"{job} has several copies in a cycle; choose one with copy=1 to {copies}")
    number = numbered(f"the copy of {job}", 1 if copy is None else copy, copies)
    return (job, number) if copies > 1 else (job,)


def copy_label(job: str, copy: int | None) -> str:
    return job if copy is None else f"{job} (copy {copy})"


def miscounted(needed: Mapping[str, int], scheduled: Iterable[str], verb: str) -> list[str]:
    """A fault for each type of job that is not scheduled once for each of its copies."""
    counts = Counter(scheduled)
    return [
        f"{job} {verb} {counts[job]} times, but a cycle has {needed.get(job, 0)}"
        for job in {**needed, **counts}
        if counts[job] != needed.get(job, 0)
    ]


def cycle_remarks(one: Drawing, copies: int, cycle_time: Number) -> list[tuple[str, str]]:
    """The throughput and the bottleneck of one cycle. A blocked machine does not count as busy."""
    busy = dict.fromkeys(one.rows, 0.0)
    for bar in one.bars:
        if bar.style != "passive":
            busy[one.rows[bar.row]] += bar.end - bar.start
    machine = max(busy, key=busy.__getitem__)
    rate = f"{copies / cycle_time:.4g} per unit of time" if cycle_time else "unlimited"
    share = f" ({busy[machine] / cycle_time:.0%} of the cycle)" if cycle_time else ""
    return [
        ("Throughput", f"{rate} ({counted(copies, 'job')} a cycle)"),
        ("Bottleneck", f"{machine}, busy for {brief(busy[machine])}{share}"),
    ]


def repeated(one: Drawing, cycle_time: Number) -> Drawing:
    """The chart of one cycle drawn three times in a row, or twice if it has many bars."""
    count = 3 if 3 * len(one.bars) <= _MOST_BARS else 2
    bars = [
        bar._replace(start=bar.start + k * cycle_time, end=bar.end + k * cycle_time)
        for k in range(count)
        for bar in one.bars
    ]
    rules = [k * cycle_time for k in range(1, count + 1)]
    return replace(one, bars=bars, rules=rules, key=[f"{count} cycles", *one.key])
