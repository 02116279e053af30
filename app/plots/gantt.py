"""The Gantt chart: a row for each machine, a colour for each job.

It is drawn without pyplot, so it needs no display and leaves Matplotlib's state alone.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from shopwright.models.core.drawing import Drawing
from shopwright.models.core.problem import Problem
from shopwright.plots import marks
from shopwright.plots.colours import Colour, job_colours
from shopwright.plots.fonts import set_fonts
from shopwright.plots.text import text_width
from shopwright.plots.titles import short

_MOST_IN_LEGEND = 120
_MOST_MACHINE_LABELS = 150
_GREY = "0.35"
# Inches above and below each chart.
_ABOVE, _BELOW = 0.75, 0.6


class Panel(NamedTuple):
    title: str
    drawing: Drawing


def gantt(problem: Problem, panels: Sequence[Panel]) -> Figure:
    """Schedules of one problem, one above the other, on the same time axis."""
    first = panels[0].drawing
    rows, work = first.rows, sum(bar.style == "work" for bar in first.bars)
    colours = dict(zip(problem.job_names, job_colours(len(problem.job_names)), strict=True))

    # Sizes are in inches. They are fixed here so that it is known which labels fit their bars.
    width = min(22, max(8, 6 + 0.3 * work / len(rows)))
    tallest = 0.7 if first.links or first.shapes else 0.5
    row_height = min(tallest, max(7 / len(rows), 0.2), 30 / len(rows))
    height = row_height * len(rows)
    left = 0.35 + max(text_width(short(machine), 9) for machine in rows)
    columns, legend_height = _legend_shape(problem.job_names, width)
    across, down = left + width + 0.4, len(panels) * (_ABOVE + height + _BELOW) + legend_height
    figure = Figure(figsize=(across, down), facecolor="white")

    for number, (title, drawing) in enumerate(panels, 1):
        bottom = down - number * (_ABOVE + height + _BELOW) + _BELOW
        axes = figure.add_axes((left / across, bottom / down, width / across, height / down))
        _set_up_axes(axes, drawing.rows, max(panel.drawing.span for panel in panels))
        for time in drawing.rules or [drawing.last_end]:
            axes.axvline(time, color=_GREY, linestyle="--", linewidth=0.9)
        marks.draw(axes, drawing, colours)
        marks.label(axes, drawing, colours, width / axes.get_xlim()[1], row_height)
        _headings(axes, title, "; ".join([problem.describe(), *drawing.key]))
    if columns:
        _legend(figure, colours, columns, (left / across, 0.08 / down))
    set_fonts(figure)
    return figure


def _set_up_axes(axes: Axes, machines: Sequence[str], span: float) -> None:
    every = math.ceil(len(machines) / _MOST_MACHINE_LABELS)
    labels = [short(machine) for machine in machines[::every]]
    axes.set_yticks(range(0, len(machines), every), labels, parse_math=False)
    axes.set(xlim=(0, span * 1.01), ylim=(len(machines) - 0.5, -0.5), axisbelow=True)
    axes.set_xlabel("Time", fontsize=9)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.tick_params(labelsize=9)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x", color="0.9")
    axes.spines[["top", "right", "left"]].set_visible(False)


def _headings(axes: Axes, title: str, subtitle: str) -> None:
    axes.set_title(title, loc="left", fontsize=12, fontweight="bold", pad=22, parse_math=False)
    axes.annotate(
        subtitle,
        (0, 1),
        xytext=(0, 7),
        xycoords="axes fraction",
        textcoords="offset points",
        fontsize=9,
        color=_GREY,
    )


def _legend_shape(jobs: Sequence[str], width: float) -> tuple[int, float]:
    """Its columns and height; none where there are too many colours to tell apart."""
    if len(jobs) > _MOST_IN_LEGEND:
        return 0, 0
    most = max(1, int(width / (0.33 + max(text_width(short(job), 8) for job in jobs))))
    lines = math.ceil(len(jobs) / most)
    return math.ceil(len(jobs) / lines), 0.1 + 0.18 * lines


def _legend(
    figure: Figure, colours: Mapping[str, Colour], columns: int, corner: tuple[float, float]
) -> None:
    # Matplotlib fills columns first, and people read rows first.
    jobs = [job for column in range(columns) for job in list(colours)[column::columns]]
    legend = figure.legend(
        [Patch(color=colours[job]) for job in jobs],
        [""] * len(jobs),
        loc="lower left",
        bbox_to_anchor=corner,
        ncols=columns,
        fontsize=8,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        handlelength=1.1,
        handletextpad=0.4,
        columnspacing=1.2,
    )
    # Set afterwards, since a label that starts with "_" would be left out.
    for text, job in zip(legend.get_texts(), jobs, strict=True):
        text.set(text=short(job), parse_math=False)
