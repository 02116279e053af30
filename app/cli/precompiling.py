"""The command `precompile`."""

from typing import Annotated

import typer

from shopwright.cli.options import option


def precompile(
    kinds: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KIND]...", help="Such as job_shop.  [default: all]"),
    ] = None,
    processes: Annotated[int | None, option("N", "At a time.  [default: all cores]")] = None,
) -> None:
    """Compile the searches now, so that no first solve has to."""
    from shopwright.cli import progress
    from shopwright.workers import precompiling

    with progress.bar("searches compiled") as show:
        precompiling.precompile(kinds or (), processes, show)
    typer.echo(f"The searches of {', '.join(kinds or ['every kind'])} are compiled.")
