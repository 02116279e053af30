"""The marks of a Gantt chart: bars, their labels, links and due dates."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from shopwright.models.core.drawing import Bar, Drawing
from shopwright.plots.colours import Colour, text_colour_on
from shopwright.plots.stretches import working_stretches
from shopwright.plots.text import POINTS, text_width
from shopwright.plots.titles import short

Colours = Mapping[str, Colour]
Inches = Callable[[float, float], float]
"""The distance along the axis from one time to another."""

BREAK_STYLE: dict[str, Any] = {"facecolors": "0.92", "linewidths": 0, "zorder": 0.4}
_POINT_STYLE: dict[str, Any] = {"edgecolors": "k", "linewidths": 0.5, "clip_on": False, "zorder": 3}


def thickness(drawing: Drawing) -> float:
    """A bar's share of its row's height. It is less where links or shapes need room."""
    return 0.56 if drawing.links else 0.42 if drawing.shapes else 0.76


def draw(axes: Axes, drawing: Drawing, colours: Colours) -> None:
    high = thickness(drawing)
    work, setups, passive, breaks = (
        [bar for bar in drawing.bars if bar.style == style]
        for style in ("work", "setup", "passive", "break")
    )
    stretches = list(working_stretches(drawing.bars))
    pieces = [bar._replace(start=a, end=b) for bar, own in stretches for a, b in own]

    def add(bars: Sequence[Bar], high: float, **style: Any) -> None:
        if bars:
            style.setdefault("facecolors", [colours.get(bar.job) for bar in bars])
            axes.add_collection(PolyCollection([_corners(bar, high) for bar in bars], **style))

    # On a crowded chart, white edges would hide the shortest bars.
    edge = min(0.6, 20 * len(drawing.rows) / max(1, len(work)))
    add(pieces, high, edgecolors="white", linewidths=edge)
    add([bar for bar, own in stretches if len(own) > 1], 0.1 * high, linewidths=0)
    if pale := [_corners(bar, high, bar.saved) for bar in work if bar.saved]:
        axes.add_collection(PolyCollection(pale, facecolors="white", alpha=0.55, linewidths=0))
    add(breaks, 1, **BREAK_STYLE)
    edges = [colours[bar.job] for bar in setups]
    add(setups, high, facecolors="white", edgecolors=edges, hatch="/////", linewidths=0.6)
    add(passive, 0.35 * high, alpha=0.45, linewidths=0)
    _shapes(axes, drawing, colours)
    framed = [bar for bar in pieces if bar.framed]
    add(framed, high, facecolors="none", edgecolors="black", linewidths=max(0.9, 3 * edge))

    lines = [
        [(link.start, link.from_row + high / 2), (link.end, link.to_row - high / 2)]
        for link in drawing.links
    ]
    line_colours = [colours[link.job] for link in drawing.links]
    axes.add_collection(LineCollection(lines, colors=line_colours, linewidths=1))
    instants = [(bar.start, bar.row, bar.job) for bar in work if bar.start == bar.end]
    _points(axes, instants, colours, "d")
    left, right = axes.get_xlim()
    axis = len(drawing.rows) - 0.5
    for dates, row, marker in ((drawing.dues, axis, "^"), (drawing.deadlines, -0.5, "s")):
        visible = [(time, row, job) for job, time in dates.items() if left <= time <= right]
        _points(axes, visible, colours, marker)


def label(
    axes: Axes, drawing: Drawing, colours: Colours, inches: Inches, row_inches: float
) -> None:
    """Give each bar the fullest label that fits: two lines, one line, or one turned upright."""
    height = row_inches * thickness(drawing)
    for bar, stretches in working_stretches(drawing.bars):
        start, end = max(stretches, key=lambda stretch: inches(*stretch))
        room = inches(start, end) - 0.02
        job, detail = short(bar.job), short(bar.detail)
        if drawing.detail_only and detail:
            job, detail = detail, ""
        both = f"{job}\n{detail}" if detail else job
        one = detail if drawing.detail_first and detail else job
        choices = (both, 8, 0), (both, 6, 0), (one, 8, 0), (one, 6, 0), (one, 6, 90)
        for text, size, rotation in choices:
            lines = text.split("\n")
            long = max(text_width(line, size) for line in lines)
            high = len(lines) * size * 1.1 / POINTS
            across, up = (high * 0.8, long) if rotation else (long, high)
            if across <= room and up <= height:
                axes.text(
                    (start + end) / 2,
                    _middle(bar),
                    text,
                    color="black" if bar.saved else text_colour_on(colours[bar.job]),
                    fontsize=size,
                    rotation=rotation,
                    ha="center",
                    va="center",
                    parse_math=False,
                )
                break


def _middle(bar: Bar) -> float:
    return bar.row - 0.22 * bar.upper


def _shapes(axes: Axes, drawing: Drawing, colours: Colours) -> None:
    for outlined in (False, True):
        shapes = [shape for shape in drawing.shapes if shape.outlined == outlined]
        edges = [colours.get(shape.job, (0.4, 0.4, 0.4)) for shape in shapes]
        outlines = [
            list(zip(s.corners, (s.row + y for y in (0.42, top, top, 0.42)), strict=True))
            for s in shapes
            for top in [0.04 if s.lower else -0.34]
        ]
        fills = [(*edge, 0 if outlined else 0.35) for edge in edges]
        if shapes:
            style = "--" if outlined else "-"
            axes.add_collection(
                PolyCollection(
                    outlines, facecolors=fills, edgecolors=edges, linewidths=0.9, linestyles=style
                )
            )


def _corners(bar: Bar, high: float, share: float = 1) -> list[tuple[float, float]]:
    top = _middle(bar) - high / 2
    bottom = top + high * share
    return [(bar.start, top), (bar.start, bottom), (bar.end, bottom), (bar.end, top)]


def _points(
    axes: Axes, points: Sequence[tuple[float, float, str]], colours: Colours, marker: str
) -> None:
    if points:
        times, rows, jobs = zip(*points, strict=True)
        fill = [colours[job] for job in jobs]
        axes.scatter(times, rows, c=fill, marker=marker, **_POINT_STYLE)
