"""The commands that write out a problem, a model or a list, and solve nothing."""

from pathlib import Path
from typing import Annotated

import typer

from shopwright.cli.options import (
    PROBLEM_HELP,
    AsJson,
    Columns,
    Encoding,
    Fields,
    Kind,
    Layout,
    Out,
    Seed,
    Source,
)


def export(
    source: Source,
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="MIP: .lp or .mps. CP-SAT: .pbtxt or .pb.")
    ],
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
) -> None:
    """Write the MIP or the CP-SAT model to a file."""
    from shopwright import modelling
    from shopwright.cli import arguments

    modelling.export(arguments.problem(source, kind, layout, encoding, columns, fields), out)


def convert(
    source: Source,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
    out: Out = None,
) -> None:
    """Write a problem as JSON, a table or a workbook."""
    from shopwright.cli import arguments, reports

    reports.emit_problem(arguments.problem(source, kind, layout, encoding, columns, fields), out)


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
    columns: Columns = None,
    out: Out = None,
) -> None:
    """Write a random problem."""
    from shopwright import api
    from shopwright.cli import arguments, reports

    recipe = {"jobs": jobs, "machines": machines, **arguments.assignments(options)}
    if blur is not None:
        recipe["blur"] = arguments.problem(
            blur, kind.removeprefix("fuzzy_"), None, None, columns, None
        )
    reports.emit_problem(api.generate(kind, seed=seed, **recipe), out)


def methods(
    source: Annotated[str | None, typer.Argument(metavar="[PROBLEM]", help=PROBLEM_HELP)] = None,
    kind: Kind = None,
    layout: Layout = None,
    encoding: Encoding = None,
    columns: Columns = None,
    fields: Fields = None,
    as_json: AsJson = False,
) -> None:
    """List the methods: all, or those for a problem."""
    from shopwright.cli import arguments, reports

    problem = (
        None
        if source is None
        else arguments.problem(source, kind, layout, encoding, columns, fields)
    )
    reports.methods(problem, kind, as_json)


def schema(
    kind: Annotated[str | None, typer.Argument(metavar="[KIND]", help="Default: any kind.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write to this .json.")] = None,
) -> None:
    """Write the JSON Schema of problem files."""
    from shopwright import api
    from shopwright.cli import reports

    reports.emit_json(api.schema(kind), out)
