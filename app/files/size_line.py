"""Benchmark text whose size is not on its first line: split in two, at the end, or missing."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from shopwright.files.text_lines import TextLine


def numeric(lines: Sequence[TextLine]) -> list[TextLine]:
    return [line for line in lines if not line.is_caption]


def is_rectangle(lines: Sequence[TextLine]) -> bool:
    return len({len(line.words) for line in numeric(lines)}) == 1


def is_split(lines: Sequence[TextLine]) -> bool:
    """Whether the numbers of jobs and machines each have a line."""
    return [len(line.words) for line in numeric(lines)[:2]] == [1, 1]


def moved_to_top(lines: Sequence[TextLine]) -> list[TextLine] | None:
    """The lines with the size first, if it was split over two lines or stood at the end."""
    if len(rows := numeric(lines)) < 2:
        return None
    first, second, last = rows[0], rows[1], rows[-1]
    if is_split(rows):
        size = TextLine(first.number, [*first.words, *second.words])
        return [size, *(line for line in lines if line.number > second.number)]
    has_caption = any(rows[-2].number < line.number < last.number for line in lines)
    if is_rectangle(rows[:-1]) and (has_caption or len(last.words) == 2 != len(rows[-2].words)):
        return [last, *(line for line in lines if line.number <= rows[-2].number)]
    return None


def with_size(lines: Sequence[TextLine]) -> dict[str, list[TextLine]]:
    """For each layout, the lines with the size line added that they would need in that layout."""
    # A first row of another length is a size, and then the fault is elsewhere.
    if not is_rectangle(lines):
        return {}
    rows = numeric(lines)
    count, width = len(rows), len(rows[0].words)
    numbers = [int(w) for line in rows for w in line.words[::2] if w.isdecimal() and len(w) < 6]
    machines = max(numbers, default=0) + (0 in numbers)

    def below(jobs: int, machines: int, own: Sequence[TextLine] = lines) -> list[TextLine]:
        return [TextLine(rows[0].number, [str(jobs), str(machines)]), *own]

    upper, lower = rows[: count // 2], rows[count // 2 :]
    is_routes_first = _are_routes(upper) and not _are_routes(lower)
    return {
        **({"pairs": below(count, machines, rows)} if width > 2 else {}),
        "taillard": below(count // 2, width, lower + upper if is_routes_first else lines),
        "job_rows": below(count, width),
        "open_shop": below(count, width),
        "machine_rows": below(width, count),
    }


def _are_routes(rows: Sequence[TextLine]) -> bool:
    """Whether each row has each machine once."""
    width = len(rows[0].words) if rows else 0
    counts = [set(map(str, range(first, first + width))) for first in (0, 1)]
    return any(all(set(line.words) == own for line in rows) for own in counts)


def has_plain_routes(sized: Sequence[TextLine]) -> bool:
    """Whether the routes are too many to be times by chance, and the times are no routes."""
    _, *rows = numeric(sized)
    jobs, orders = len(rows) // 2, math.factorial(min(len(rows[0].words), 9))
    return orders ** min(jobs, 9) >= 36 and jobs > 1 and not _are_routes(rows[:jobs])


def looks_routed(layout: str, problem: Mapping[str, Any]) -> bool:
    """Any even number of whole numbers parses as pairs; in real ones the jobs share machines."""
    routes = [[operation["machine"] for operation in job["operations"]] for job in problem["jobs"]]
    most = max(map(len, routes))
    is_shared = len(routes) > 1 and most > 1 and len(problem["machines"]) <= most + (most > 2)
    return (layout == "taillard" and len(routes) > 1) or is_shared


def may_hold_routes(lines: Sequence[TextLine]) -> bool:
    """Whether just one half of the rows could be machine numbers, repeated visits allowed."""
    rows = numeric(lines)
    small = set(map(str, range(len(rows[0].words) + 1)))
    halves = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    is_small = [all(small.issuperset(line.words) for line in half) for half in halves]
    return len(rows) % 2 == 0 and len(rows) > 2 and is_small[0] != is_small[1]
