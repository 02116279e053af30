"""The command `serve`."""

from pathlib import Path
from typing import Annotated

import typer

from shopwright.cli.options import Cluster, option


def serve(
    host: Annotated[str, option("ADDRESS", "Beyond loopback, set SHOPWRIGHT_TOKEN.")] = "127.0.0.1",
    port: Annotated[int, option("N", "0 takes any free one.")] = 8000,
    store: Annotated[
        Path | None, option("FILE", "For the jobs.  [default: in your state folder]")
    ] = None,
    cluster: Cluster = None,
    processes: Annotated[
        int | None, option("N", "Solves at a time.  [default: half the cores, at least 2]")
    ] = None,
    queue: Annotated[int, option("N", "How many jobs, and how many requests, may wait.")] = 100,
    max_time_limit: Annotated[float, option("SECONDS", "The cap on a time limit.")] = 3600,
    keep_days: Annotated[float, option("DAYS", "How long a finished job is kept.")] = 7,
    precompile: Annotated[
        bool, typer.Option(help="Compile the searches at the start, at low priority.")
    ] = True,
) -> None:
    """Solve over HTTP, and from a page in the browser."""
    from shopwright.cli import progress
    from shopwright.server import startup

    progress.show_notes()
    limits = processes, queue, max_time_limit, keep_days
    startup.serve(host, port, store, cluster, *limits, precompile)
