"""The Gantt chart as one HTML page that can be zoomed and hovered over."""

import json
from importlib import resources
from typing import Any

from shopwright.models.core.drawing import Drawing
from shopwright.models.core.problem import Problem
from shopwright.plots import time_axis
from shopwright.plots.colours import job_colours
from shopwright.plots.stretches import working_stretches

_SCRIPTS = "data", "axis", "painting", "controls"


def script() -> str:
    folder = resources.files("shopwright.plots")
    return "\n".join((folder / f"interactive_{name}.js").read_text("utf-8") for name in _SCRIPTS)


def as_script_data(data: Any) -> str:
    """JSON in which no name can close the script or open a tag."""
    text = json.dumps(data, separators=(",", ":"))
    return text.replace("<", "\\u003c").replace(">", "\\u003e").replace("&", "\\u0026")


def interactive(problem: Problem, title: str, drawing: Drawing, *, fold: bool = False) -> str:
    """Names reach the page only as data, which the script shows as text."""
    colours = job_colours(len(problem.job_names))
    left_out = set(drawing.left_out)
    data = {
        "title": title,
        "subtitle": "; ".join([problem.describe(), *drawing.key]),
        "rows": list(drawing.rows),
        "span": drawing.span,
        "colours": [
            [job, [round(255 * part) for part in colour]]
            for job, colour in zip(problem.job_names, colours, strict=True)
            if job not in left_out
        ],
        "machines": list(drawing.machines or drawing.rows),
        "bars": [
            *((*bar, stretches) for bar, stretches in working_stretches(drawing.bars)),
            *(bar for bar in drawing.bars if bar.style not in ("work", "pause")),
        ],
        "clock": time_axis.wall_clock(drawing),
        "steps": time_axis.STEPS,
        "folds": time_axis.Scale(drawing.span, drawing.time_off).knots,
        "isFolded": fold,
        "links": drawing.links,
        "shapes": drawing.shapes,
        "profiles": drawing.profiles,
        "dividers": drawing.dividers,
        "detailOnly": drawing.detail_only,
        "dues": list(drawing.dues.items()),
        "deadlines": list(drawing.deadlines.items()),
        "rules": list(drawing.rules) or [drawing.last_end],
    }
    page = resources.files("shopwright.plots").joinpath("interactive.html").read_text("utf-8")
    return page.replace("{{script}}", script()).replace("{{data}}", as_script_data(data))
