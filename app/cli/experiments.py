"""The commands `validate`, `bench` and `sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from shopwright.cli.options import (
    AsJson,
    Cluster,
    Columns,
    Encoding,
    Fields,
    Iterations,
    Kind,
    Layout,
    Method,
    Plot,
    Processes,
    Seed,
    Source,
    TimeLimit,
    Workers,
)
from shopwright.models.core.errors import InputError, naming

_HEURISTIC_HELP = (
    "module:function, file.py:function, a method's name, or after -- a program and its arguments."
)
_Size = Annotated[str | None, typer.Option(metavar="N|A..B", help="How many, or a range.")]


def validate(
    heuristic: Annotated[list[str], typer.Argument(metavar="HEURISTIC", help=_HEURISTIC_HELP)],
    kind: Annotated[str | None, typer.Option(metavar="KIND", help="What to generate.")] = None,
    count: Annotated[int, typer.Option(metavar="N", help="How many problems.")] = 100,
    seed: Seed = 0,
    jobs: _Size = None,
    machines: _Size = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=JSON", help="An option of the generator."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="OPTION=VALUES", help="One to draw for each problem."),
    ] = None,
    edge_cases: Annotated[
        str | None, typer.Option(metavar="NAMES", help="For every third problem; or `all`.")
    ] = None,
    problems: Annotated[
        list[str] | None,
        typer.Option("--problem", metavar="PROBLEM", help="Instead of generated ones."),
    ] = None,
    columns: Columns = None,
    max_gap: Annotated[
        float | None, typer.Option(metavar="SHARE", help="Fail beyond this gap; 0.05 is 5%.")
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For the heuristic.")] = 10,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each exact solve.")
    ] = 10,
    max_iterations: Annotated[
        int, typer.Option(metavar="N", help="For a built-in method.")
    ] = 10_000,
    search: Annotated[int, typer.Option(metavar="N", help="Steps toward the worst ratio.")] = 0,
    shrink: Annotated[float, typer.Option(metavar="SECONDS", help="For the counterexample.")] = 30,
    processes: Processes = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The report: .html, .json or .csv.")
    ] = None,
    counterexample: Annotated[
        Path | None, typer.Option(metavar="FILE", help="[default: a free counterexample.json]")
    ] = None,
) -> None:
    """Hold a heuristic against proved optima."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.lab import validation

    progress.show_notes()
    given = problems or []
    arguments.target(out, (".html", ".json", ".csv"), given)
    arguments.target(counterexample, (".json",), given)
    sizes = [f"{name}={text}" for name, text in (("jobs", jobs), ("machines", machines)) if text]
    varied, fixed = arguments.variations([*sizes, *(vary or ())]), arguments.assignments(options)
    fixed |= {name: varied.pop(name)[0] for name in list(varied) if len(varied[name]) == 1}
    if clash := set(fixed).intersection(validation.validate.__code__.co_varnames):
        raise InputError(f"--set: {min(clash)} cannot be set this way; see --help")
    if columns and not given:
        raise InputError("--column needs a table, given with --problem")
    read = (arguments.problem(source, kind, None, None, columns, None) for source in given)
    with progress.counting("problems") as on_progress:
        report = validation.validate(
            arguments.heuristic(heuristic),
            kind,
            count=count,
            seed=seed,
            problems=read if columns else problems,
            vary=varied,
            edge_cases=edge_cases == "all" or (edge_cases.split(",") if edge_cases else False),
            max_gap=max_gap,
            timeout=timeout,
            time_limit=time_limit,
            max_iterations=max_iterations,
            search=search,
            shrink=shrink,
            processes=processes,
            cluster=cluster,
            on_progress=on_progress,
            **fixed,
        )
    reports.study(report, as_json, out)
    if report.counterexample is not None:
        with progress.warnings_as_notes():
            written = report.save_counterexample(counterexample or _free_name())
        progress.note(f"Wrote {' and '.join(map(str, written))}")
    raise typer.Exit(not report.passed)


def _free_name() -> Path:
    number, stem = 1, "counterexample"
    while Path(f"{stem}.json").exists() or Path(f"{stem}.png").exists():
        number += 1
        stem = f"counterexample-{number}"
    return Path(f"{stem}.json")


def bench(
    sources: Annotated[
        list[str], typer.Argument(metavar="PROBLEM...", help="Files, or such as taillard/js01..10.")
    ],
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", metavar="NAME", help="Or module:function. [default: auto]"),
    ] = None,
    seeds: Annotated[str, typer.Option(metavar="VALUES", help="Such as 0..4.")] = "0",
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")] = 10,
    workers: Annotated[int, typer.Option(metavar="N", help="Threads for each run.")] = 1,
    max_iterations: Iterations = None,
    best_known: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of name and best_known.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="A new process for each run.")] = False,
    processes: Processes = None,
    cluster: Cluster = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv for the rows; it resumes.")
    ] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .md for the table.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Run methods by instances by seeds."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.lab import bench as benching
    from shopwright.lab.best_known import values_from
    from shopwright.lab.fields import values_in
    from shopwright.lab.heuristics import heuristic_of
    from shopwright.plots.saving import SUFFIXES
    from shopwright.solvers.core.settings import Settings

    names = [name for text in methods or ["auto"] for name in text.split(",")]
    with naming("--seeds"):
        chosen = values_in(seeds)
    plan = benching.Benchmark(
        arguments.instances(sources, kind, layout, encoding, columns, fields),
        list(map(heuristic_of, names)),
        chosen,
        Settings.validated(time_limit, workers, 0, max_iterations),
        {} if best_known is None else values_from(best_known),
        fresh,
    )
    arguments.target(markdown, (".md",), sources)
    arguments.target(plot, SUFFIXES, sources)
    try:
        with progress.counting("runs") as on_progress:
            rows = benching.bench(plan, out, processes, cluster, on_progress)
    except KeyboardInterrupt:
        kept = f"the same command goes on from {out}" if out else "--out would have kept the rows"
        progress.note(f"Interrupted; {kept}")
        raise typer.Exit(1) from None
    reports.benchmark(rows, markdown, plot)
    raise typer.Exit(any(row.status in ("crashed", "timeout", "invalid") for row in rows))


def sweep(
    source: Source,
    over: Annotated[
        str,
        typer.Option(metavar="FIELD=VALUES", help="Such as operators=1..4 or jobs.sublots=1,2,4."),
    ],
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
    method: Method = "auto",
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    max_iterations: Iterations = None,
    processes: Processes = None,
    cluster: Cluster = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write to this .json or .csv.")
    ] = None,
    plot: Plot = None,
) -> None:
    """Solve a problem for each value of one field."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.lab import sweeping
    from shopwright.plots.saving import SUFFIXES

    ((field, values),) = arguments.variations([over]).items()
    try:
        problem = arguments.problem(source, kind, layout, encoding, columns, fields)
    except InputError as error:
        if f"{field}: this field is required" not in str(error):
            raise
        problem = arguments.problem(
            source, kind, layout, encoding, columns, [*(fields or ()), f"{field}={values[0]}"]
        )
    arguments.target(out, (".json", ".csv"), [source])
    arguments.target(plot, SUFFIXES, [source])
    with progress.counting("values") as on_progress:
        found = sweeping.sweep(
            problem,
            field,
            values,
            method=method,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            max_iterations=max_iterations,
            processes=processes,
            cluster=cluster,
            on_progress=on_progress,
        )
    reports.study(found, as_json, out)
    if plot is not None and found.results:
        with progress.warnings_as_notes():
            found.plot(plot)
        progress.note(f"Wrote {plot}")
    is_whole = len(found.results) == len(values)
    raise typer.Exit(not is_whole or all(result.solution is None for result in found.results))
