"""The commands that write out a problem, a model or a list, and solve nothing."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from shopwright.cli import options
from shopwright.cli.options import ReadFlags, argument, option


def export(
    source: options.Source,
    out: Annotated[Path, option("FILE", "MIP: .lp or .mps. CP-SAT: .pbtxt or .pb.")],
    reading: ReadFlags,
    formulation: Annotated[str | None, option("NAME", "See `shopwright formulations`.")] = None,
) -> None:
    """Write the MIP or the CP-SAT model to a file."""
    from shopwright import modelling
    from shopwright.cli import arguments

    modelling.export(arguments.read_problem(source, reading), out, formulation=formulation)


def convert(source: options.Source, reading: ReadFlags, out: options.Out = None) -> None:
    """Write a problem as JSON, a table or a workbook."""
    from shopwright.cli import arguments, reports

    reports.emit_problem(arguments.read_problem(source, reading), out)


def template(
    path: Annotated[Path, argument("FILE", "The .xlsx file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a planner's workbook to fill in."""
    from shopwright.files.planner.template import write_template

    write_template(path, overwrite=force)
    typer.echo(
        f"Wrote {path}. To plan it: shopwright solve {shlex.quote(str(path))} --out plan.xlsx"
    )


def generate(
    kind: Annotated[str, argument("KIND", "Such as job_shop.")],
    jobs: Annotated[int | None, option("N", "How many jobs.")] = None,
    machines: Annotated[int | None, option("N", "How many machines.")] = None,
    seed: options.Seed = 0,
    assignments: Annotated[
        list[str] | None, option("OPTION=JSON", "Such as flexibility=0.3.", "--set")
    ] = None,
    blur: Annotated[str | None, option("PROBLEM", "For a fuzzy kind: the crisp jobs.")] = None,
    columns: options.Columns = None,
    out: options.Out = None,
) -> None:
    """Write a random problem."""
    from shopwright import api
    from shopwright.cli import arguments, reports

    recipe = {"jobs": jobs, "machines": machines, **arguments.assignments(assignments)}
    if blur is not None:
        reading = ReadFlags(kind.removeprefix("fuzzy_"), columns=columns)
        recipe["blur"] = arguments.read_problem(blur, reading)
    reports.emit_problem(api.generate(kind, seed=seed, **recipe), out)


def methods(
    *,
    source: Annotated[str | None, argument("[PROBLEM]", options.PROBLEM_HELP)] = None,
    reading: ReadFlags,
    as_json: options.AsJson = False,
) -> None:
    """List the methods: all, or those for a problem."""
    from shopwright.cli import arguments, reports

    problem = None if source is None else arguments.read_problem(source, reading)
    reports.methods(problem, reading.kind, as_json)


def schema(
    kind: Annotated[str | None, argument("[KIND]", "Default: any kind.")] = None,
    out: Annotated[Path | None, option("FILE", "Write to this .json.")] = None,
) -> None:
    """Write the JSON Schema of problem files."""
    from shopwright import api
    from shopwright.cli import reports

    reports.emit_json(api.schema(kind), out)
