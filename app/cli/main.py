"""The `shopwright` command: its subcommands and exit status.

The package is imported inside each command, so that `--help` is quick.
"""

import os
import sys
import threading
from typing import Annotated

import typer

from shopwright.cli import experiments, formulations, precompiling, serving, solving, writing
from shopwright.cli.options import with_flag_groups
from shopwright.models.core.errors import InputError, ShopwrightError, UnsupportedError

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


for command in (
    *(solving.solve, solving.reschedule, solving.fewest_sublots, solving.check, solving.crosscheck),
    formulations.formulations,
    *(writing.template, writing.export, writing.convert, writing.generate),
    *(writing.methods, writing.schema),
    *(
        experiments.validate,
        experiments.bench,
        experiments.sweep,
        experiments.tradeoff,
        serving.serve,
        precompiling.precompile,
    ),
):
    app.command()(with_flag_groups(command))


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
