"""The charts of validations, benchmarks, sweeps and trade-offs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from shopwright.lab.rows import Row
from shopwright.lab.trials import Trial
from shopwright.output import objective_values
from shopwright.plots.fonts import set_fonts
from shopwright.plots.gantt import Panel, gantt
from shopwright.plots.titles import objective_name, short
from shopwright.result import Result
from shopwright.solvers.registry import kind_of

_MOST_PANELS = 24
_GREY = "0.45"
# A run's line ends in a dot.
_TRACE: dict[str, Any] = {"marker": "o", "markevery": [-1], "markersize": 4, "alpha": 0.8}


def two_schedules(heuristic: str, trial: Trial) -> Figure:
    problem = trial.problem
    levels = [(trial.objective, trial.best, trial.bound), *trial.later_levels]
    values, bests, bounds = zip(*levels, strict=True)
    proved = "Optimal" if bests == bounds else "Best found"
    own = trial.finding if trial.objective is None else objective_values(problem, values)
    titles = f"{short(heuristic)}: {own}", f"{proved}: {objective_values(problem, bests)}"
    pairs = zip(titles, (trial.solution, trial.best_solution), strict=True)
    draw = kind_of(problem).drawing
    return gantt(problem, [Panel(title, draw(problem, s)) for title, s in pairs if s is not None])


def gaps(trials: Sequence[Trial]) -> Figure:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    ranked, by_size = figure.subplots(1, 2, sharey=True)
    for name, label, marker in (("gap", "to the optimum", "o"), ("bound_gap", "to a bound", "x")):
        points = sorted(
            (gap, len(t.problem.job_names)) for t in trials if (gap := getattr(t, name)) is not None
        )
        if points:
            values, jobs = zip(*points, strict=True)
            shares = [(k + 1) / len(values) for k in range(len(values))]
            ranked.plot(shares, values, marker=marker, markersize=3, label=label)
            by_size.scatter(jobs, values, marker=marker, s=16, alpha=0.45)
    ranked.set(xlabel="Share of the problems with at most this gap", ylabel="Gap", xlim=(0, 1.02))
    ranked.xaxis.set_major_formatter(PercentFormatter(1))
    ranked.yaxis.set_major_formatter(PercentFormatter(1))
    ranked.legend(frameon=False)
    by_size.set_xlabel("Jobs")
    by_size.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    _apply_style(ranked, by_size)
    return figure


def convergence(rows: Sequence[Row]) -> Figure:
    """A panel for each instance, a colour for each method, a line for each seed."""
    by_instance = defaultdict(list)
    for row in rows:
        by_instance[row.instance].append(row)
    shown = list(by_instance.items())[:_MOST_PANELS]
    methods = list(dict.fromkeys(row.method for row in rows))
    across = min(3, len(shown))
    down = math.ceil(len(shown) / across)
    figure = Figure(figsize=(1 + 3.6 * across, 0.7 + 2.7 * down), layout="constrained")
    lines = {}
    for number, (instance, own) in enumerate(shown, 1):
        axes = figure.add_subplot(down, across, number)
        for row in (row for row in own if row.objective is not None):
            times, values = zip(*row.trace, (row.seconds, row.objective), strict=True)
            colour = f"C{methods.index(row.method)}"
            (lines[row.method],) = axes.step(times, values, where="post", color=colour, **_TRACE)
        if (best := own[0].best_known) is not None:
            lines["best known"] = axes.axhline(best, color=_GREY, linestyle="--", linewidth=1)
        axes.set_title(short(instance), fontsize=10, parse_math=False)
        axes.set(xlabel="Seconds", xlim=(0, None))
        _apply_style(axes)
    legend = figure.legend(
        lines.values(), [""] * len(lines), loc="outside lower center", ncols=4, frameon=False
    )
    for text, name in zip(legend.get_texts(), lines, strict=True):
        text.set(text=short(name), parse_math=False)
    if len(by_instance) > len(shown):
        figure.suptitle(f"The first {len(shown)} of {len(by_instance)} instances")
    set_fonts(figure)
    return figure


def curve(field: str, values: Sequence[Any], results: Sequence[Result]) -> Figure:
    """The objective against the field. A value that is not proved has a hollow dot and a bound."""
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    is_numeric = all(type(value) in (int, float) for value in values)
    places = values if is_numeric else range(len(values))
    points = sorted(zip(places, results, strict=True), key=lambda point: point[0])
    solved = [(x, result) for x, result in points if result.objective is not None]
    heights = [math.nan if r.objective is None else r.objective for _, r in points]
    axes.plot([x for x, _ in points], heights, "C0")
    for status, fill in (("optimal", "C0"), ("feasible", "white")):
        if own := [(x, r.objective) for x, r in solved if r.status == status]:
            axes.plot(*zip(*own, strict=True), "o", color="C0", markerfacecolor=fill, label=status)
    if any(r.status == "feasible" for _, r in solved):
        bounds = [(x, r.bound) for x, r in points if r.bound is not None]
        axes.plot(*zip(*bounds, strict=True), "--", color=_GREY, label="bound")
    if none := [x for x, r in points if r.objective is None]:
        top_edge = axes.get_xaxis_transform()
        axes.plot(none, [0.97] * len(none), "xC3", transform=top_edge, label="no schedule")
    if not is_numeric:
        axes.set_xticks(list(places), [short(str(value)) for value in values], parse_math=False)
    elif all(isinstance(value, int) for value in values):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    objectives = {objective_name(result.problem) for result in results}
    axes.set_xlabel(field, parse_math=False)
    axes.set_ylabel(objectives.pop() if len(objectives) == 1 else "objective")
    axes.set_title(results[0].problem.name or "", loc="left", fontweight="bold", parse_math=False)
    axes.legend(frameon=False)
    _apply_style(axes)
    set_fonts(figure)
    return figure


def front(
    name: str | None,
    terms: tuple[str, str],
    points: Sequence[tuple[float, float]],
    proved: Sequence[bool],
    complete: bool,
) -> Figure:
    """Steps join the points, since nothing is known to lie on a line between two of them."""
    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    across, up = zip(*points, strict=True)
    axes.step(across, up, where="post", color="C0", linewidth=1, alpha=0.6)
    for label, fill, wanted in (("proved", "C0", True), ("best found", "white", False)):
        if own := [p for p, is_proved in zip(points, proved, strict=True) if is_proved == wanted]:
            axes.plot(*zip(*own, strict=True), "o", color="C0", markerfacecolor=fill, label=label)
    for axis, term, values in ((axes.xaxis, terms[0], across), (axes.yaxis, terms[1], up)):
        axis.set_label_text(term.replace("_", " "))
        if all(isinstance(value, int) for value in values):
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.ticklabel_format(useOffset=False)
    axes.set_title(short(name or ""), loc="left", fontweight="bold", parse_math=False)
    verdict = "The complete front" if complete else "Not proved complete"
    axes.set_title(verdict, loc="right", color=_GREY, fontsize=10)
    axes.legend(loc="upper right")
    _apply_style(axes)
    set_fonts(figure)
    return figure


def _apply_style(*panels: Axes) -> None:
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="0.92")
        axes.set_axisbelow(True)
