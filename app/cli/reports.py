"""Standard output: summaries for people, and JSON for programs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from typer import echo

from shopwright.cli import plan_summary, progress
from shopwright.cli.options import OutputFlags
from shopwright.files import saving
from shopwright.files.tables.delimited import write_rows
from shopwright.files.text import dump_json, write_json
from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.objective.statement import levels_of
from shopwright.models.core.problem import Problem, abridged, counted
from shopwright.models.core.solution import Verdict
from shopwright.models.core.times import Number, brief
from shopwright.models.job_shop.problem import JobShop
from shopwright.output import (
    columns,
    level_names,
    objective_values,
    replacing,
    result_cells,
    write_text,
)
from shopwright.plots.titles import objective_name
from shopwright.result import Result
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.crosscheck import CrossCheck
from shopwright.solvers.registry import KINDS, kind_named, kind_of


def emit_json(data: object, out: Path | None = None) -> None:
    if out is None:
        # JSON is UTF-8, whatever the terminal's own encoding.
        echo(dump_json(data).encode())
    else:
        write_json(data, out)


def emit_problem(problem: Problem, out: Path | None) -> None:
    if out is None:
        emit_json(problem.to_dict())
    else:
        saving.save_problem(problem, out)


def experiment(report: Any, as_json: bool, out: Path | None) -> None:
    """A validation, a sweep or a trade-off."""
    try:
        if out is not None and out.suffix.lower() == ".csv":
            frame = report.to_frame().astype(object)
            rows = frame.where(frame.notna(), None).values.tolist()
            with replacing(out) as scratch:
                write_rows([list(frame), *rows], scratch)
        elif out is not None and out.suffix.lower() == ".html":
            with progress.warnings_as_notes():
                report.to_html(out)
        elif out is not None:
            write_json(report.to_dict(), out)
    finally:
        emit_json(report.to_dict()) if as_json else echo(report)
    if out is not None:
        progress.note(f"Wrote {out}")


def benchmark(rows: Sequence[Any], markdown: Path | None, plot: Path | None) -> None:
    from shopwright.lab import bench

    table = bench.markdown(rows)
    if markdown is not None:
        write_text(table, markdown, ".md")
    echo(table, nl=False)
    for row in (row for row in rows if row.objective is None and row.message):
        run = f"{row.instance}, {row.method}, seed {row.seed}"
        progress.note(f"{run}: {row.status}: {row.message!r}")
    if plot is not None:
        from shopwright.lab.charts import convergence
        from shopwright.plots.saving import saved

        with progress.warnings_as_notes():
            saved(convergence(rows), plot)


def solved(result: Result, output: OutputFlags, slack: bool = False) -> None:
    """Some schedules have no slack. The result is kept without it before that is reported."""
    if slack and result.solution is not None:
        try:
            result.solution.with_slack()
        except UnsupportedError:
            _solved(result, output, slack=False)
            raise
    _solved(result, output, slack)


def _solved(result: Result, output: OutputFlags, slack: bool) -> None:
    """The file comes first: it must not be lost to a closed pipe or a failing chart."""
    as_json, out, gantt, fold = output
    try:
        if out is not None:
            saving.save_result(result, out, slack)
    finally:
        if as_json:
            emit_json(result.to_dict(slack=slack))
        else:
            _summary(result)
            if slack and result.solution is not None:
                calendar = getattr(result.problem, "calendar", None)
                echo(plan_summary.slack(result.solution.with_slack(), calendar))
    if out is not None:
        progress.note(f"Wrote {out}")
    if gantt is not None and result.solution is not None:
        with progress.warnings_as_notes():
            draw = result.to_html if gantt.suffix.lower() == ".html" else result.plot
            draw(gantt, fold=fold)
        progress.note(f"Wrote {gantt}")
    elif gantt is not None:
        progress.note(f"There is no schedule to draw in {gantt}")


def _summary(result: Result) -> None:
    problem = result.problem
    calendar = problem.calendar if isinstance(problem, JobShop) else None
    moved = [] if result.moved is None else [("Moved", plan_summary.moved(result.moved, calendar))]
    if isinstance(problem, JobShop) and calendar and result.solution is not None:
        _table([*plan_summary.headlines(problem, calendar, result.solution), *moved])
        echo()
        moved = []
    lines: list[Sequence[object]] = [("Problem", _title(problem)), ("Status", result.status)]
    if result.objective is not None:
        lines.append((objective_name(problem).capitalize(), f"{brief(result.objective)} (checked)"))
    if result.bound is not None:
        gap = "" if result.gap is None else f" (gap {result.gap:.2%})"
        lines.append(("Bound", f"{brief(result.bound)}{gap}"))
    lines += _later_levels(result)
    if result.terms and any(len(level) > 1 for level in levels_of(problem.objective)):
        lines.append(("Terms", _terms(result.terms)))
    if result.solution is not None:
        lines += kind_of(problem).remarks(problem, result.solution)
    lines += [*moved, ("Method", f"{result.method}, {result.runtime:.2f} s")]
    if result.message:
        lines.append(("Note", result.message))
    _table(lines)


def _later_levels(result: Result) -> list[tuple[str, str]]:
    lines = []
    for name, level in list(zip(level_names(result.problem), result.levels or (), strict=False))[
        1:
    ]:
        if level.objective is not None:
            proof = "proved" if level.objective == level.bound else f"bound {brief(level.bound)}"
            lines.append((f"Then {name}", f"{brief(level.objective)} ({proof})"))
    return lines


def _terms(terms: Mapping[str, Number]) -> str:
    return ", ".join(f"{name.replace('_', ' ')} {brief(value)}" for name, value in terms.items())


def verdict(problem: Problem, found: Verdict, as_json: bool) -> None:
    if as_json:
        emit_json(found.to_dict())
    elif found.feasible:
        echo(f"Feasible: {objective_values(problem, found.level_values or [found.objective])}")
        if found.terms and any(len(level) > 1 for level in levels_of(problem.objective)):
            echo(f"Terms: {_terms(found.terms)}")
        if left_out := getattr(found.solution, "left_out", None):
            echo(f"Left out: {abridged(left_out)}")
    else:
        echo(f"Check failed: {counted(len(found.violations), 'violation')}")
        echo("\n".join(f"  {violation}" for violation in found.violations))


def crosscheck(problem: Problem, report: CrossCheck[Outcome], as_json: bool) -> None:
    if as_json:
        emit_json(report.to_dict())
        return
    echo(f"{_title(problem)}\n")
    first, *later = level_names(problem)
    rows = []
    for method, result in report.results.items():
        values = [brief(level.objective) for level in (result.levels or ())[1:]]
        rows.append((method, *result_cells(result), *(values or [None] * len(later))))
    _table([("method", "status", first, "bound", "seconds", *(f"then {n}" for n in later)), *rows])
    echo()
    for method, reason in report.skipped.items():
        echo(f"Skipped {method}: {reason}")
    for disagreement in report.disagreements:
        echo(f"Disagreement: {disagreement}")
    if report.passed:
        proofs = [m for m, r in report.results.items() if r.status in ("optimal", "infeasible")]
        proved = f"proved by {', '.join(proofs)}" if proofs else "but no method finished a proof"
        echo(f"Passed: no disagreement, {proved}")
    else:
        echo("Failed")


def formulations(
    problem: Problem, rows: Mapping[str, Mapping[str, Any]], skipped: Mapping[str, str]
) -> None:
    echo(f"{_title(problem)}\n")
    table: list[Sequence[object]] = [
        (
            "formulation",
            "variables",
            "constraints",
            "LP bound",
            "status",
            level_names(problem)[0],
            "bound",
            "seconds",
        )
    ]
    for name, row in rows.items():
        *cells, seconds = (brief(x) if isinstance(x, float) else x for x in row.values())
        table.append((name, *cells, f"{seconds:.2f}"))
    _table(table)
    for name, reason in skipped.items():
        echo(f"Skipped {name}: {reason}")


def methods(problem: Problem | None, kind: str | None, as_json: bool) -> None:
    if problem is None:
        kinds = KINDS.values() if kind is None else [kind_named(kind)]
        found = [(entry.name, method) for entry in kinds for method in entry.methods]
    else:
        entry = kind_of(problem)
        names = entry.applicable(entry.prepare(problem))
        found = [(entry.name, method) for method in entry.methods if method.name in names]
    if as_json:
        keys = ("kind", "method", "exact", "summary")
        emit_json([dict(zip(keys, (k, m.name, m.exact, m.summary), strict=True)) for k, m in found])
    else:
        rows = [(k, m.name, "exact" if m.exact else "heuristic", m.summary) for k, m in found]
        _table([("kind", "method", "type", "summary"), *rows])


def _title(problem: Problem) -> str:
    description = f"{problem.kind}, {problem.describe()}"
    return f"{problem.name} ({description})" if problem.name else description


def _table(rows: Sequence[Sequence[object]]) -> None:
    echo(columns(rows))
