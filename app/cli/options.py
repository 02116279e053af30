"""The arguments and flags that several commands have."""

from pathlib import Path
from typing import Annotated

import typer

PROBLEM_HELP = (
    "A file, FILE#N for one of several instances, - for standard input, or taillard/js01."
)
Source = Annotated[str, typer.Argument(metavar="PROBLEM", help=PROBLEM_HELP)]
Kind = Annotated[str | None, typer.Option(metavar="KIND", help="Read the problem as this kind.")]
Layout = Annotated[
    str | None, typer.Option(metavar="NAME", help="The text layout, if a file fits several.")
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The file's code page, such as cp1250.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="HEADING=ROLE",
        help="What a table's column is, such as Stk=quantity or Colour=ignore.",
    ),
]
Fields = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="FIELD=JSON", help="Fill in or override a top-level field."),
]
Method = Annotated[str, typer.Option(metavar="NAME", help="See `shopwright methods`.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="When to stop.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Threads.  [default: the cores, up to 8]")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of random choices.")]
Iterations = Annotated[
    int | None, typer.Option(metavar="N", help="Stop by count; repeatable with one worker.")
]
WarmStart = Annotated[bool, typer.Option(help="Give mip and cp a first solution.")]
Initial = Annotated[
    str | None, typer.Option(metavar="FILE", help="Start from this result or solution.")
]
Processes = Annotated[
    int | None, typer.Option(metavar="N", help="Runs at a time.  [default: as the cores allow]")
]
Cluster = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON instead of a summary.")]
Out = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write to this .json, .csv, .tsv or .xlsx file.")
]
Gantt = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw a chart: .png, .svg, .pdf or .html.")
]
Plot = Annotated[Path | None, typer.Option(metavar="FILE", help="Plot to this .png, .svg or .pdf.")]
Slack = Annotated[
    bool, typer.Option("--slack", help="Add a job shop's critical path, latest starts and slack.")
]
