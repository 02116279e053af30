"""Standard error: notes always, and live progress when it is a terminal."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from shopwright.models.core.times import brief
from shopwright.solvers.core.outcome import Progress

if TYPE_CHECKING:
    from rich.status import Status


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


_notes = _Notes()


def note(text: str) -> None:
    # Looked up each time: a live display replaces the stream, to print above itself.
    sys.stderr.write(f"{text}\n")


def show_notes() -> None:
    logging.getLogger("shopwright").addHandler(_notes)


@contextmanager
def warnings_as_notes() -> Iterator[None]:
    """One line, in place of a warning with a stack for each character that a font lacks."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    if caught:
        note(str(caught[0].message))


@contextmanager
def live(time_limit: float) -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress as Display
    from rich.progress import SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (
        SpinnerColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        TextColumn(f"(limit {time_limit:g} s; Ctrl-C keeps the best)", style="dim"),
    )
    with Display(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task("starting", total=None)
        yield lambda progress: display.update(task, description=_figures(progress), refresh=True)


@contextmanager
def steps() -> Iterator[Callable[[str], None]]:
    """Show which method is running."""
    from rich.console import Console

    status: Status = Console(stderr=True).status("starting")
    with status:
        yield lambda method: status.update(f"running {method}")


@contextmanager
def counting(what: str) -> Iterator[Callable[[int, int], None]]:
    """A bar, on a terminal."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        what,
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()
    ) as display:
        task = display.add_task(what, total=None)
        yield lambda done, total: display.update(task, completed=done, total=total)


def _figures(progress: Progress) -> str:
    gap = None if progress.gap is None else f"{progress.gap:.2%}"
    figures = {"best": brief(progress.objective), "bound": brief(progress.bound), "gap": gap}
    return "  ".join(f"{name} {'-' if value is None else value}" for name, value in figures.items())
