"""The arguments and flags that several commands have.

Flags that go together form a named tuple, which a command takes as one parameter.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help)


def option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


PROBLEM_HELP = (
    "A file, FILE#N for one of several instances, - for standard input, or taillard/js01."
)
_COLUMN_HELP = "What a table's column is, such as Stk=quantity or Colour=ignore."
_SET_HELP = "Fill in or override a top-level field."
_SOLVER_HELP = "For mip: cbc, glpk, scip, gurobi or another.  [default: highs]"
_SOLVER_OPTION_HELP = "An option of the solver of mip or cp, or gap=0.01 for any."
_LOG_HELP = "Show the log of the solver of mip or cp, on standard error."
_FOLD_HELP = "In the chart, shrink nights and weekends to strips."
_SLACK_HELP = "Add a job shop's critical path, latest starts and slack."

Source = Annotated[str, argument("PROBLEM", PROBLEM_HELP)]
Columns = Annotated[list[str] | None, option("HEADING=ROLE", _COLUMN_HELP, "--column")]
TimeLimit = Annotated[float, option("SECONDS", "When to stop.")]
Workers = Annotated[int | None, option("N", "Threads.  [default: the cores, up to 8]")]
Seed = Annotated[int, option("N", "The seed of random choices.")]
Iterations = Annotated[int | None, option("N", "Stop by count; repeatable with one worker.")]
Processes = Annotated[int | None, option("N", "Runs at a time.  [default: as the cores allow]")]
Cluster = Annotated[str | None, option("ADDRESS", "Run on the Dask scheduler at this address.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a summary.")]
Out = Annotated[Path | None, option("FILE", "Write to this .json, .csv, .tsv or .xlsx file.")]
Plot = Annotated[Path | None, option("FILE", "Plot to this .png, .svg or .pdf.")]
Slack = Annotated[bool, typer.Option("--slack", help=_SLACK_HELP)]
Log = Annotated[bool, typer.Option("--log", help=_LOG_HELP)]


class ReadFlags(NamedTuple):
    kind: Annotated[str | None, option("KIND", "Read the problem as this kind.", "--kind")] = None
    layout: Annotated[str | None, option("NAME", "The text layout, such as open_shop.")] = None
    encoding: Annotated[str | None, option("NAME", "The file's code page, such as cp1250.")] = None
    columns: Columns = None
    fields: Annotated[list[str] | None, option("FIELD=JSON", _SET_HELP, "--set")] = None


class SolveFlags(NamedTuple):
    """Each has the name of an argument of `solve`."""

    method: Annotated[str, option("NAME", "See `shopwright methods`.")] = "auto"
    time_limit: TimeLimit = 60
    workers: Workers = None
    seed: Seed = 0
    max_iterations: Iterations = None


class MethodFlags(NamedTuple):
    """What only some methods take. Each has the name of an argument of `solve`."""

    formulation: Annotated[str | None, option("NAME", "Which model mip builds.")] = None
    solver: Annotated[str | None, option("NAME", _SOLVER_HELP)] = None
    solver_options: Annotated[
        list[str] | None, option("NAME=VALUE", _SOLVER_OPTION_HELP, "--solver-option")
    ] = None
    parameters: Annotated[
        list[str] | None, option("NAME=VALUE", "A parameter of a baseline.", "--parameter")
    ] = None


class StartFlags(NamedTuple):
    warm_start: Annotated[bool, typer.Option(help="Give mip and cp a first solution.")] = True
    initial: Annotated[str | None, option("FILE", "Start from this result or solution.")] = None


class OutputFlags(NamedTuple):
    as_json: AsJson = False
    out: Out = None
    gantt: Annotated[Path | None, option("FILE", "Draw a chart: .png, .svg, .pdf or .html.")] = None
    fold: Annotated[bool, typer.Option("--fold", help=_FOLD_HELP)] = False


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it, with a parameter for each field of a named tuple."""
    groups, parameters = {}, list[inspect.Parameter]()
    for name, parameter in inspect.signature(command).parameters.items():
        if hasattr(parameter.annotation, "_fields"):
            groups[name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @wraps(command)
    def flat(**values: Any) -> None:
        for name, group in groups.items():
            values[name] = group(*map(values.pop, group._fields))
        command(**values)

    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    flat.__signature__ = inspect.Signature(by_keyword)  # type: ignore[attr-defined]
    return flat
