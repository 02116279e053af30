"""The `shopwright` command: its arguments and exit status.

The package is imported inside each command, so that `--help` is quick.
"""

import os
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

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

_PROBLEM_HELP = (
    "A file, FILE#N for one of several instances, - for standard input, or taillard/js01."
)
Source = Annotated[str, typer.Argument(metavar="PROBLEM", help=_PROBLEM_HELP)]
Kind = Annotated[str | None, typer.Option(metavar="KIND", help="Read the problem as this kind.")]
Layout = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text layout, if a file fits several.")
]
Fields = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="FIELD=JSON", help="Fill in or override a top-level field."),
]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Threads.  [default: the cores, up to 8]")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of random choices.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a summary.")]
Out = Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this .json file.")]
Gantt = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")
]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="When to stop.")]
Method = Annotated[str, typer.Option(metavar="NAME", help="See `shopwright methods`.")]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Stop by count; repeatable with one worker.")
]
Slack = Annotated[
    bool, typer.Option("--slack", help="Add a job shop's critical path, latest starts and slack.")
]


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

    problem = arguments.problem(source, kind, layout, fields)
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

    problem = arguments.problem(source, kind, layout, fields)
    plan = arguments.answer(previous)
    arguments.targets(out, gantt, inputs=[source])
    with progress.live(time_limit) as on_progress:
        result = api.reschedule(
            problem,
            plan,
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

    problem = arguments.problem(source, kind, layout, fields)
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
    fields: Fields = None,
    as_json: AsJson = False,
) -> None:
    """Check a solution, and list every violation."""
    from shopwright.cli import arguments, reports

    problem = arguments.problem(source, kind, layout, fields)
    verdict = arguments.verdict(problem, solution)
    reports.verdict(problem, verdict, as_json)
    raise typer.Exit(not verdict.feasible)


@app.command()
def crosscheck(
    source: Source,
    kind: Kind = None,
    layout: Layout = None,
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

    problem = arguments.problem(source, kind, layout, fields)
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
    fields: Fields = None,
) -> None:
    """Write the MIP or the CP-SAT model to a file."""
    from shopwright import modelling
    from shopwright.cli import arguments

    modelling.export(arguments.problem(source, kind, layout, fields), out)


@app.command()
def convert(
    source: Source, kind: Kind = None, layout: Layout = None, fields: Fields = None, out: Out = None
) -> None:
    """Write a problem as JSON."""
    from shopwright.cli import arguments, reports

    reports.emit_json(arguments.problem(source, kind, layout, fields).to_dict(), out)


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
    """Write a random problem as JSON."""
    from shopwright import api
    from shopwright.cli import arguments, reports

    recipe = {"jobs": jobs, "machines": machines, **arguments.assignments(options)}
    if blur is not None:
        recipe["blur"] = arguments.problem(blur, kind.removeprefix("fuzzy_"), None, None)
    reports.emit_json(api.generate(kind, seed=seed, **recipe).to_dict(), out)


@app.command()
def methods(
    source: Annotated[str | None, typer.Argument(metavar="[PROBLEM]", help=_PROBLEM_HELP)] = None,
    kind: Kind = None,
    layout: Layout = None,
    fields: Fields = None,
    as_json: AsJson = False,
) -> None:
    """List the methods: all, or those for a problem."""
    from shopwright.cli import arguments, reports

    problem = None if source is None else arguments.problem(source, kind, layout, fields)
    reports.methods(problem, kind, as_json)


@app.command()
def schema(
    kind: Annotated[str | None, typer.Argument(metavar="[KIND]", help="Default: any kind.")] = None,
    out: Out = None,
) -> None:
    """Write the JSON Schema of problem files."""
    from shopwright import api
    from shopwright.cli import reports

    reports.emit_json(api.schema(kind), out)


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
