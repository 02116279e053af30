"""A validation as one HTML page, with its charts inside it."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape

from matplotlib.figure import Figure

from shopwright.files.text import dump_json
from shopwright.lab import charts
from shopwright.lab.trials import FAULTS, Trial
from shopwright.models.core.times import brief
from shopwright.plots.fonts import noting_missing_fonts

_MOST_ROWS = 1000
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; max-width: 62rem; margin: 2rem auto;
       padding: 0 1rem }
img { max-width: 100% }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; padding: .2rem 1.1rem .2rem 0; border-bottom: 1px solid #e4e4e4 }
pre { background: #f5f5f5; padding: .8rem; overflow: auto }
"""


def page(
    heuristic: str,
    summary: Iterable[Iterable[object]],
    trials: Sequence[Trial],
    smallest: Trial | None,
) -> str:
    title = escape(f"Validation of {heuristic}")
    parts = [f"<h1>{title}</h1>", _table((), summary)]
    if any(trial.gap is not None or trial.bound_gap is not None for trial in trials):
        parts += ["<h2>Gaps</h2>", _image(charts.gaps(trials), "The gaps, sorted and by size")]
    if smallest is not None:
        parts.append("<h2>Counterexample</h2>")
        if smallest.best_solution is not None:
            chart = charts.two_schedules(heuristic, smallest)
            parts.append(_image(chart, "The heuristic's schedule above the best one"))
        parts.append(f"<pre>{escape(dump_json(smallest.problem.to_dict()))}</pre>")
    worst = sorted(trials, key=lambda t: (t.finding not in FAULTS, -(t.least_gap or 0)))
    rows = (
        (t.problem.name, t.finding, brief(t.objective), brief(t.best), brief(t.bound),
         _share(t.gap), _share(t.bound_gap), f"{t.runtime:.3g}", t.message)
        for t in worst[:_MOST_ROWS]
    )  # fmt: skip
    heads = ("Problem", "Finding", "Value", "Best", "Bound", "Gap", "Gap to bound", "Seconds", "")
    cut = f" ({_MOST_ROWS:,} of {len(worst):,})" * (len(worst) > _MOST_ROWS)
    parts += [f"<h2>Problems, the worst first{cut}</h2>", _table(heads, rows)]
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    body = "\n".join(parts)
    return f'<!doctype html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _share(value: float | None) -> str | None:
    return None if value is None else f"{value:.2%}"


def _table(heads: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    def line(cells: Iterable[object], tag: str) -> str:
        texts = ("" if cell is None else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>\n"

    head = line(heads, "th") if heads else ""
    return "<table>" + head + "".join(line(row, "td") for row in rows) + "</table>"


def _image(figure: Figure, text: str) -> str:
    data = io.BytesIO()
    with noting_missing_fonts(figure):
        figure.savefig(data, format="png", dpi=110)
    encoded = base64.b64encode(data.getvalue()).decode()
    return f'<img alt="{escape(text)}" src="data:image/png;base64,{encoded}">'
