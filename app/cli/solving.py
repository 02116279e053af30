"""The commands that solve or judge one problem."""

from typing import Annotated

import typer

from shopwright.cli.options import (
    AsJson,
    Columns,
    Encoding,
    Fields,
    Gantt,
    Initial,
    Iterations,
    Kind,
    Layout,
    Method,
    Out,
    Seed,
    Slack,
    Source,
    TimeLimit,
    WarmStart,
    Workers,
)


def solve(
    source: Source,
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
    warm_start: WarmStart = True,
    initial: Initial = None,
    as_json: AsJson = False,
    out: Out = None,
    gantt: Gantt = None,
    slack: Slack = False,
) -> None:
    """Solve a problem. Ctrl-C keeps the best so far."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports

    problem = arguments.problem(source, kind, layout, encoding, columns, fields)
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


def reschedule(
    source: Source,
    previous: Annotated[str, typer.Argument(metavar="PREVIOUS", help="The plan that is running.")],
    now: Annotated[float, typer.Option(metavar="TIME", help="What started before this stays.")],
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
    warm_start: WarmStart = True,
    initial: Initial = None,
    as_json: AsJson = False,
    out: Out = None,
    gantt: Gantt = None,
    slack: Slack = False,
) -> None:
    """Plan a job shop again, with new jobs or new breaks."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports

    problem = arguments.problem(source, kind, layout, encoding, columns, fields)
    start = None if initial is None else arguments.initial(problem, initial)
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
            initial=start,
            warm_start=warm_start,
            on_progress=on_progress,
        )
    reports.deliver(result, as_json, out, gantt, slack)
    raise typer.Exit(result.solution is None)


def fewest_sublots(
    source: Source,
    makespan: Annotated[
        float | None, typer.Option(metavar="TIME", help="[default: the shortest possible]")
    ] = None,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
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

    problem = arguments.problem(source, kind, layout, encoding, columns, fields)
    arguments.targets(out, gantt, inputs=[source])
    result = api.fewest_sublots(
        problem, makespan, time_limit=time_limit, workers=workers, seed=seed
    )
    reports.deliver(result, as_json, out, gantt)
    raise typer.Exit(result.solution is None)


def check(
    source: Source,
    solution: Annotated[
        str, typer.Argument(metavar="SOLUTION", help="A result, a solution or a bare decision.")
    ],
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
    as_json: AsJson = False,
) -> None:
    """Check a solution, and list every violation."""
    from shopwright.cli import arguments, reports

    problem = arguments.problem(source, kind, layout, encoding, columns, fields)
    verdict = arguments.verdict(problem, solution)
    reports.verdict(problem, verdict, as_json)
    raise typer.Exit(not verdict.feasible)


def crosscheck(
    source: Source,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
    time_limit: Annotated[float, typer.Option(metavar="SECONDS", help="For each method.")] = 10,
    workers: Workers = None,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Run every method, and fail if they disagree."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.solvers import crosscheck as crosschecking
    from shopwright.solvers.core.settings import Settings

    problem = arguments.problem(source, kind, layout, encoding, columns, fields)
    settings = Settings.validated(time_limit, workers, seed)
    with progress.steps() as on_method:
        report = crosschecking.crosscheck(problem, settings, lambda outcome: outcome, on_method)
    reports.crosscheck(problem, report, as_json)
    raise typer.Exit(not report.passed)
