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
from shopwright.plots import marks, profiles, time_axis
from shopwright.plots.colours import Colour, job_colours
from shopwright.plots.fonts import set_fonts
from shopwright.plots.text import POINTS, text_width, wrapped
from shopwright.plots.titles import short

_MOST_IN_LEGEND = 120
_MOST_ROW_LABELS = 150
_GREY = "0.35"
# Inches above and below each chart, between its rows and its profiles, and for a line of subtitle.
_ABOVE, _BELOW, _BETWEEN, _LINE = 0.75, 0.6, 0.35, 0.15
# Bold text is about this much wider.
_BOLD_WIDTH = 1.16
# Inches from one date on the axis to the next.
_DATE_WIDTH = 0.9


class Panel(NamedTuple):
    title: str
    drawing: Drawing


class _Layout(NamedTuple):
    """A panel's headings, cut into lines, and its heights in inches."""

    title: Sequence[str]
    subtitle: Sequence[str]
    rows: float
    profiles: float
    dates: float
    """For the second line of an axis with dates."""

    @property
    def below(self) -> float:
        return _BELOW + self.dates

    @property
    def above(self) -> float:
        return _ABOVE + 0.2 * (len(self.title) - 1) + _LINE * (len(self.subtitle) - 1)

    @property
    def height(self) -> float:
        profiles = _BETWEEN + self.dates + self.profiles if self.profiles else 0
        return self.above + self.rows + profiles + self.below


def gantt(problem: Problem, panels: Sequence[Panel], *, fold: bool = False) -> Figure:
    """Schedules of one problem, one above the other, on the same time axis.

    With `fold`, the time off of the longest shrinks to narrow strips.
    """
    drawings = [panel.drawing for panel in panels]
    colours = dict(zip(problem.job_names, job_colours(len(problem.job_names)), strict=True))
    never_made = set(colours).intersection(*(drawing.left_out for drawing in drawings))
    listed = {job: colour for job, colour in colours.items() if job not in never_made}

    # Sizes are in inches. They are fixed here so that it is known which labels fit their bars.
    width = min(22, max(8, 6 + 0.3 * _bars_across(drawings[0])))
    names = (name for d in drawings for name in (*d.rows, *(p.name for p in d.profiles)))
    left = 0.35 + max(text_width(short(name), 9) for name in names)
    last_label = 0.4 if drawings[0].date is None else _DATE_WIDTH
    right = max(last_label, *(profiles.margin(drawing.profiles) for drawing in drawings))
    layouts = [_layout(problem, panel, width + right) for panel in panels]
    columns, legend_height = _legend_shape(list(listed), width)
    across, down = left + width + right, sum(layout.height for layout in layouts) + legend_height
    figure = Figure(figsize=(across, down), facecolor="white")
    longest = max(drawings, key=lambda drawing: drawing.span)
    scale = time_axis.Scale(longest.span, longest.time_off if fold else ())
    length = 1.01 * scale.length(0, longest.span)

    def inches(start: float, end: float) -> float:
        return width * scale.length(start, end) / length

    def add_axes(top: float, height: float, rows: Sequence[str], drawing: Drawing) -> Axes:
        axes = figure.add_axes(
            (left / across, (top - height) / down, width / across, height / down)
        )
        _set_up_rows(axes, rows)
        _set_up_times(axes, longest, scale, length, _DATE_WIDTH / width)
        for time in drawing.rules or [drawing.last_end]:
            axes.axvline(time, color=_GREY, linestyle="--", linewidth=0.9)
        return axes

    top = down
    for drawing, layout in zip(drawings, layouts, strict=True):
        axes = add_axes(top - layout.above, layout.rows, drawing.rows, drawing)
        for row in drawing.dividers:
            axes.axhline(row - 0.5, color="0.75", linewidth=0.6)
        marks.draw(axes, drawing, colours)
        marks.label(axes, drawing, colours, inches, layout.rows / len(drawing.rows))
        _headings(axes, layout)
        top -= layout.height
        if loads := drawing.profiles:
            resources = [profile.name for profile in loads]
            axes = add_axes(
                top + layout.below + layout.profiles, layout.profiles, resources, drawing
            )
            profiles.draw(axes, loads, inches, layout.profiles / len(loads))
        axes.set_xlabel(time_axis.period(drawing), fontsize=9)
    if columns:
        _legend(figure, listed, columns, (left / across, 0.08 / down))
    set_fonts(figure)
    return figure


def _bars_across(drawing: Drawing) -> float:
    work = sum(bar.style == "work" for bar in drawing.bars)
    return drawing.bars_across or work / len(drawing.rows)


def _layout(problem: Problem, panel: Panel, width: float) -> _Layout:
    title, drawing = panel
    rows, loads = len(drawing.rows), len(drawing.profiles)
    tallest = 0.7 if drawing.links or drawing.shapes else 0.5
    return _Layout(
        wrapped(title.split(" "), " ", width / _BOLD_WIDTH, 12),
        wrapped([problem.describe(), *drawing.key], "; ", width, 9),
        rows * min(tallest, max(7 / rows, 0.2), 30 / rows),
        min(0.6 * loads, max(4, 0.35 * loads), 30),
        _LINE * (drawing.date is not None),
    )


def _set_up_rows(axes: Axes, rows: Sequence[str]) -> None:
    every, labelled = math.ceil(len(rows) / _MOST_ROW_LABELS), [0]
    for row, name in enumerate(rows):
        if row >= labelled[-1] + every and name != rows[labelled[-1]]:
            labelled.append(row)
    axes.set_yticks(labelled, [short(rows[row]) for row in labelled], parse_math=False)
    axes.set(ylim=(len(rows) - 0.5, -0.5), axisbelow=True)
    axes.tick_params(labelsize=9)
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)


def _set_up_times(
    axes: Axes, drawing: Drawing, scale: time_axis.Scale, length: float, share_of_date: float
) -> None:
    if len(scale.knots) > 1:
        axes.set_xscale("function", functions=(scale.positions, scale.times))
    if clock := time_axis.wall_clock(drawing):
        labels = time_axis.date_labels(clock, scale, drawing.span, share_of_date * length)
        axes.set_xticks(list(labels), list(labels.values()), ha="left")
    else:
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)
    axes.set_xlim(0, float(scale.times(length)))
    axes.grid(axis="x", color="0.86")


def _headings(axes: Axes, layout: _Layout) -> None:
    title, pad = "\n".join(layout.title), 22 + POINTS * _LINE * (len(layout.subtitle) - 1)
    axes.set_title(title, loc="left", fontsize=12, fontweight="bold", pad=pad, parse_math=False)
    axes.annotate(
        "\n".join(layout.subtitle),
        (0, 1),
        xytext=(0, 7),
        xycoords="axes fraction",
        textcoords="offset points",
        fontsize=9,
        color=_GREY,
        parse_math=False,
    )


def _legend_shape(jobs: Sequence[str], width: float) -> tuple[int, float]:
    """Its columns and height; none where there are too many colours to tell apart."""
    if not 0 < len(jobs) <= _MOST_IN_LEGEND:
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
