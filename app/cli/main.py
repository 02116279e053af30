"""The `shopwright` command: its arguments and exit status.

The package is imported inside each command, so that `--help` is quick.
"""

import os
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

from shopwright.cli import experiments
from shopwright.cli.options import (
    PROBLEM_HELP,
    AsJson,
    Cluster,
    Encoding,
    Fields,
    Gantt,
    Iterations,
    Kind,
    Layout,
    Method,
    Out,
    Seed,
    Slack,
    Source,
    TimeLimit,
    Workers,
)
from shopwright.models.errors import InputError, ShopwrightError, UnsupportedError

app = typer.Typer(
    help="Solve, check and draw production schedules.",
    epilog="Exit status: 0 for a solution or a passed check; 1 for no solution, a failed check or "
    "a disagreement; 2 for bad input.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"shopwright {version('shopwright')}")
        raise typer.Exit


@app.callback()
def _start(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command()
def solve(
    source: Source,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    method: Method = "auto",
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    max_iterations: Iterations = None,
    warm_start: Annotated[bool, typer.Option(help="Give mip and cp a first solution.")] = True,
    initial: Annotated[
        str | None, typer.Option(metavar="FILE", help="Start from this result or solution.")
    ] = None,
    as_json: AsJson = False,
    out: Out = None,
    gantt: Gantt = None,
    slack: Slack = False,
) -> None:
    """Solve a problem. Ctrl-C keeps the best so far."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports

    problem = arguments.problem(source, kind, layout, encoding, fields)
    start = None if initial is None else arguments.initial(problem, initial)
    arguments.targets(out, gantt, inputs=[source])
    if slack:
        arguments.require_slack(problem)
    with progress.live(time_limit) as on_progress:
        result = api.solve(
            problem,
            method,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            max_iterations=max_iterations,
            initial=start,
            warm_start=warm_start,
            on_progress=on_progress,
        )
    reports.deliver(result, as_json, out, gantt, slack)
    raise typer.Exit(result.solution is None)


@app.command()
def reschedule(
    source: Source,
    previous: Annotated[str, typer.Argument(metavar="PREVIOUS", help="The plan that is running.")],
    now: Annotated[float, typer.Option(metavar="TIME", help="What started before this stays.")],
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    method: Method = "auto",
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    max_iterations: Iterations = None,
    as_json: AsJson = False,
    out: Out = None,
    gantt: Gantt = None,
    slack: Slack = False,
) -> None:
    """Plan a job shop again, with new jobs or new breaks."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports

    problem = arguments.problem(source, kind, layout, encoding, fields)
    arguments.targets(out, gantt, inputs=[source])
    with progress.live(time_limit) as on_progress:
        result = api.reschedule(
            problem,
            previous,
            now=now,
            method=method,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            max_iterations=max_iterations,
            on_progress=on_progress,
        )
    reports.deliver(result, as_json, out, gantt, slack)
    raise typer.Exit(result.solution is None)


@app.command()
def fewest_sublots(
    source: Source,
    makespan: Annotated[
        float | None, typer.Option(metavar="TIME", help="[default: the shortest possible]")
    ] = None,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    time_limit: TimeLimit = 60,
    workers: Workers = None,
    seed: Seed = 0,
    as_json: AsJson = False,
    out: Out = None,
    gantt: Gantt = None,
) -> None:
    """Reach a makespan with as few sublots as possible."""
    from shopwright import api
    from shopwright.cli import arguments, reports

    problem = arguments.problem(source, kind, layout, encoding, fields)
    arguments.targets(out, gantt, inputs=[source])
    result = api.fewest_sublots(
        problem, makespan, time_limit=time_limit, workers=workers, seed=seed
    )
    reports.deliver(result, as_json, out, gantt)
    raise typer.Exit(result.solution is None)


@app.command()
def check(
    source: Source,
    solution: Annotated[
        str, typer.Argument(metavar="SOLUTION", help="A result, a solution or a bare decision.")
    ],
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    as_json: AsJson = False,
) -> None:
    """Check a solution, and list every violation."""
    from shopwright.cli import arguments, reports

    problem = arguments.problem(source, kind, layout, encoding, fields)
    verdict = arguments.verdict(problem, solution)
    reports.verdict(problem, verdict, as_json)
    raise typer.Exit(not verdict.feasible)


@app.command()
def crosscheck(
    source: Source,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each method.")] = 10,
    workers: Workers = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Run every method, and fail if they disagree."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.solvers import crosscheck as crosschecking
    from shopwright.solvers.settings import Settings

    problem = arguments.problem(source, kind, layout, encoding, fields)
    settings = Settings.validated(time_limit, workers, seed)
    with progress.steps() as on_method:
        report = crosschecking.crosscheck(problem, settings, lambda outcome: outcome, on_method)
    reports.crosscheck(problem, report, as_json)
    raise typer.Exit(not report.passed)


@app.command()
def export(
    source: Source,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="MIP: .lp or .mps. CP-SAT: .pbtxt or .pb.")
    ],
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
) -> None:
    """Write the MIP or the CP-SAT model to a file."""
    from shopwright import modelling
    from shopwright.cli import arguments

    modelling.export(arguments.problem(source, kind, layout, encoding, fields), out)


@app.command()
def convert(
    source: Source,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    out: Out = None,
) -> None:
    """Write a problem as JSON, a table or a workbook."""
    from shopwright.cli import arguments, reports

    reports.emit_problem(arguments.problem(source, kind, layout, encoding, fields), out)


@app.command()
def generate(
    kind: Annotated[str, typer.Argument(metavar="KIND", help="Such as job_shop.")],
    jobs: Annotated[int | None, typer.Option(metavar="N", help="How many jobs.")] = None,
    machines: Annotated[int | None, typer.Option(metavar="N", help="How many machines.")] = None,
    seed: Seed = 0,
    options: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="OPTION=JSON", help="Such as flexibility=0.3."),
    ] = None,
    blur: Annotated[
        str | None, typer.Option(metavar="PROBLEM", help="For a fuzzy kind: the crisp jobs.")
    ] = None,
    out: Out = None,
) -> None:
    """Write a random problem."""
    from shopwright import api
    from shopwright.cli import arguments, reports

    recipe = {"jobs": jobs, "machines": machines, **arguments.assignments(options)}
    if blur is not None:
        recipe["blur"] = arguments.problem(blur, kind.removeprefix("fuzzy_"), None, None, None)
    reports.emit_problem(api.generate(kind, seed=seed, **recipe), out)


@app.command()
def methods(
    source: Annotated[str | None, typer.Argument(metavar="[PROBLEM]", help=PROBLEM_HELP)] = None,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    fields: Fields = None,
    as_json: AsJson = False,
) -> None:
    """List the methods: all, or those for a problem."""
    from shopwright.cli import arguments, reports

    problem = None if source is None else arguments.problem(source, kind, layout, encoding, fields)
    reports.methods(problem, kind, as_json)


@app.command()
def schema(
    kind: Annotated[str | None, typer.Argument(metavar="[KIND]", help="Default: any kind.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this .json.")] = None,
) -> None:
    """Write the JSON Schema of problem files."""
    from shopwright import api
    from shopwright.cli import reports

    reports.emit_json(api.schema(kind), out)


for command in (experiments.validate, experiments.bench, experiments.sweep):
    app.command()(command)


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Beyond loopback, set SHOPWRIGHT_TOKEN.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", help="0 takes any free one.")] = 8000,
    store: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For the jobs.  [default: in your state folder]"),
    ] = None,
    cluster: Cluster = None,
    processes: Annotated[
        int | None,
        typer.Option(metavar="N", help="Solves at a time.  [default: half the cores, at least 2]"),
    ] = None,
    queue: Annotated[
        int, typer.Option(metavar="N", help="How many jobs, and how many requests, may wait.")
    ] = 100,
    max_time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="The cap on a time limit.")
    ] = 3600,
    keep_days: Annotated[
        float, typer.Option(metavar="DAYS", help="How long a finished job is kept.")
    ] = 7,
) -> None:
    """Solve over HTTP, and from a page in the browser."""
    from shopwright.cli import progress
    from shopwright.server import running

    progress.show_notes()
    running.serve(
        running.Options(host, port, store, cluster, processes, queue, max_time_limit, keep_days)
    )


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal cannot show must not cost the result.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="shopwright")
    except ShopwrightError as error:
        typer.echo(f"Error: {error}", err=True)
        _exit(2 if isinstance(error, InputError | UnsupportedError) else 1)
    except SystemExit as stop:
        _exit(int(stop.code or 0))


def _exit(status: int) -> None:
    """Leave without waiting for a solver that is still winding down after its time."""
    if any(thread.name == "shopwright" for thread in threading.enumerate()):
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
