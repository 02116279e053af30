"""The command `serve`."""

from pathlib import Path
from typing import Annotated

import typer

from shopwright.cli.options import Cluster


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
    from shopwright.server import startup

    progress.show_notes()
    startup.serve(host, port, store, cluster, processes, queue, max_time_limit, keep_days)
