"""The commands that solve or judge one problem."""

from typing import Annotated

import typer

from shopwright.cli import options
from shopwright.cli.options import OutputFlags, ReadFlags, SolveFlags, StartFlags, argument, option


def solve(
    source: options.Source,
    reading: ReadFlags,
    solving: SolveFlags,
    method_flags: options.MethodFlags,
    start: StartFlags,
    output: OutputFlags,
    slack: options.Slack = False,
    log: options.Log = False,
) -> None:
    """Solve a problem. Ctrl-C keeps the best so far."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports

    problem = arguments.read_problem(source, reading)
    keywords = arguments.solve_keywords(problem, solving, method_flags, start, log)
    arguments.require_outputs(output, source)
    if slack:
        arguments.require_slack(problem)
    with progress.best_so_far(problem, solving.time_limit) as on_progress:
        result = api.solve(problem, on_progress=on_progress, **keywords)
    reports.solved(result, output, slack)
    raise typer.Exit(result.solution is None)


def reschedule(
    source: options.Source,
    previous: Annotated[str, argument("PREVIOUS", "The plan that is running.")],
    now: Annotated[str, option("TIME", "A time or a date. What started before this stays.")],
    reading: ReadFlags,
    solving: SolveFlags,
    method_flags: options.MethodFlags,
    start: StartFlags,
    output: OutputFlags,
    slack: options.Slack = False,
    log: options.Log = False,
) -> None:
    """Plan a job shop again, with new jobs or new breaks."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports

    problem = arguments.read_problem(source, reading)
    keywords = arguments.solve_keywords(problem, solving, method_flags, start, log)
    arguments.require_outputs(output, source)
    keywords["now"] = arguments.moment(now)
    with progress.best_so_far(problem, solving.time_limit) as on_progress:
        result = api.reschedule(problem, previous, on_progress=on_progress, **keywords)
    reports.solved(result, output, slack)
    raise typer.Exit(result.solution is None)


def fewest_sublots(
    *,
    source: options.Source,
    makespan: Annotated[float | None, option("TIME", "[default: the shortest possible]")] = None,
    reading: ReadFlags,
    time_limit: options.TimeLimit = 60,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    output: OutputFlags,
) -> None:
    """Reach a makespan with as few sublots as possible."""
    from shopwright import api
    from shopwright.cli import arguments, reports

    problem = arguments.read_problem(source, reading)
    arguments.require_outputs(output, source)
    result = api.fewest_sublots(
        problem, makespan, time_limit=time_limit, workers=workers, seed=seed
    )
    reports.solved(result, output)
    raise typer.Exit(result.solution is None)


def check(
    source: options.Source,
    solution: Annotated[str, argument("SOLUTION", "A result, a solution or a bare decision.")],
    reading: ReadFlags,
    as_json: options.AsJson = False,
) -> None:
    """Check a solution, and list every violation."""
    from shopwright.cli import arguments, reports

    problem = arguments.read_problem(source, reading)
    verdict = arguments.check_file(problem, solution)
    reports.verdict(problem, verdict, as_json)
    raise typer.Exit(not verdict.feasible)


def crosscheck(
    source: options.Source,
    reading: ReadFlags,
    time_limit: Annotated[float, option("SECONDS", "For each method.")] = 10,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
) -> None:
    """Run every method, and fail if they disagree."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.solvers import crosscheck as crosschecking
    from shopwright.solvers.core.settings import Settings

    problem = arguments.read_problem(source, reading)
    settings = Settings.validated(time_limit, workers, seed)
    with progress.current_method() as on_method:
        report = crosschecking.crosscheck(problem, settings, lambda outcome: outcome, on_method)
    reports.crosscheck(problem, report, as_json)
    raise typer.Exit(not report.passed)
