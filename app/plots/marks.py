"""What a Gantt chart shows beside its bars. Each function returns its key for the subtitle."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from shopwright.models.solution import ScheduledOperation
from shopwright.models.times import Number
from shopwright.plots.colours import Colour

BAR = 0.76


def shortening(
    axes: Axes,
    operations: Sequence[ScheduledOperation],
    rows: Mapping[str, int],
    savings: Mapping[tuple[str, str], Number],
) -> str | None:
    """A bar is paled from the top by the share of its normal time that was saved."""
    corners = []
    for operation in operations:
        if saved := savings.get((operation.job, operation.operation)):
            start, end, top = operation.start, operation.end, rows[operation.machine] - BAR / 2
            down = top + BAR * saved / (saved + end - start)
            corners.append([(start, top), (start, down), (end, down), (end, top)])
    if not corners:
        return None
    axes.add_collection(PolyCollection(corners, facecolors="white", alpha=0.55, linewidths=0))
    return "pale: the share of the normal time that the resource saved"


def due_dates(
    axes: Axes,
    operations: Sequence[ScheduledOperation],
    rows: Mapping[str, int],
    dues: Mapping[str, Number],
    colours: Mapping[str, Colour],
) -> str | None:
    """A triangle on the time axis for each due date, and a frame round a late job's last bar."""
    if not dues:
        return None
    left, right = axes.get_xlim()
    shown = {job: due for job, due in dues.items() if left <= due <= right}
    axes.scatter(
        list(shown.values()),
        [len(rows) - 0.5] * len(shown),
        c=[colours[job] for job in shown],
        marker="^",
        edgecolors="black",
        linewidths=0.5,
        clip_on=False,
        zorder=4,
    )
    last = {operation.job: operation for operation in sorted(operations, key=lambda o: o.end)}
    late = [outline(o, rows) for job, o in last.items() if job in dues and o.end > dues[job]]
    axes.add_collection(PolyCollection(late, facecolors="none", edgecolors="black", linewidths=1.8))
    return "triangles: due dates; black frames: late jobs"


def outline(operation: ScheduledOperation, rows: Mapping[str, int]) -> list[tuple[float, float]]:
    low, high = rows[operation.machine] - BAR / 2, rows[operation.machine] + BAR / 2
    start, end = operation.start, operation.end
    return [(start, low), (start, high), (end, high), (end, low)]
