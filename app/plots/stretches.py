"""The stretches of time in which an operation is worked on, between its breaks and pauses."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from shopwright.models.core.drawing import Bar
from shopwright.models.core.intervals import Span, gaps, joined


def working_stretches(bars: Sequence[Bar]) -> Iterator[tuple[Bar, list[Span]]]:
    """Each bar of work with its stretches, of which it has at least one."""
    by_row = defaultdict(list)
    for bar in bars:
        if bar.style in ("break", "pause"):
            by_row[bar.row].append((bar.start, bar.end))
    stops = {row: joined(own) for row, own in by_row.items()}
    for bar in bars:
        if bar.style == "work":
            own = gaps(stops.get(bar.row, []), bar.start, bar.end)
            yield bar, own or [(bar.start, bar.end)]
