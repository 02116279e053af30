"""Standard error: notes always, and live progress when it is a terminal."""

import logging
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from shopwright.models.core.objective.statement import levels_of
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import brief
from shopwright.solvers.core.compile_notice import is_compiling
from shopwright.solvers.core.outcome import Progress


class _NoteHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(record.getMessage())


_notes = _NoteHandler()


class _Activity:
    """Rich asks for the text each time that it draws the line."""

    def __rich__(self) -> str:
        return "[bold]compiling" if is_compiling() else "solving"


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
def best_so_far(problem: Problem, time_limit: float) -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress as Display
    from rich.progress import RenderableColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.table import Column

    # The figures stand still while the later levels are solved.
    is_ranked = len(levels_of(problem.objective)) > 1
    level = "on level 1 " * is_ranked
    columns = (
        SpinnerColumn(),
        TimeElapsedColumn(),
        RenderableColumn(_Activity(), table_column=Column(width=len("compiling"))),
        TextColumn("{task.description}", markup=False),
        TextColumn(f"{level}(limit {time_limit:g} s; Ctrl-C keeps the best)", style="dim"),
    )
    with Display(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task("starting", total=None)
        yield lambda progress: display.update(task, description=_figures(progress), refresh=True)


@contextmanager
def working(text: str) -> Iterator[Callable[[str], None]]:
    """Show a text beside a spinner. The function that it gives replaces the text."""
    from rich.console import Console

    with Console(stderr=True).status(text) as status:
        yield status.update


@contextmanager
def current_method() -> Iterator[Callable[[str], None]]:
    """Show which method is running."""
    with working("starting") as show:
        yield lambda method: show(f"running {method}")


@contextmanager
def bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Show how many of `what` are done."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, TimeRemainingColumn
    from rich.progress import Progress as Display

    columns = BarColumn(), MofNCompleteColumn(), what, TimeRemainingColumn()
    console, is_hidden = Console(stderr=True), not sys.stderr.isatty()
    with Display(*columns, console=console, transient=True, disable=is_hidden) as display:
        task = display.add_task(what, total=None)
        yield lambda done, total: display.update(task, completed=done, total=total)


def _figures(progress: Progress) -> str:
    gap = None if progress.gap is None else f"{progress.gap:.2%}"
    figures = {"best": brief(progress.objective), "bound": brief(progress.bound), "gap": gap}
    return "  ".join(f"{name} {'-' if value is None else value}" for name, value in figures.items())
