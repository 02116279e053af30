"""Output: files that are replaced only once they are whole, and tables of plain text."""

import os
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from shopwright.models.core.errors import InputError, listed
from shopwright.models.core.objective.statement import levels_of, worded
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import Number, brief
from shopwright.solvers.core.outcome import Outcome


def require_suffix(path: Path, suffixes: Sequence[str]) -> str:
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: expected a file name that ends in {listed(suffixes)}")
    return path.suffix.lower()


def require_writable(path: Path) -> None:
    """Fail now rather than after a long solve."""
    with _failures_named(path):
        if path.is_dir():
            raise InputError(f"{path}: expected a file name, but this is a folder")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"{path}: cannot write the file: it is read-only")
        # Not `tempfile`, which on Windows tries name after name in a folder that refuses them.
        probe = _scratch_for(path)
        probe.touch(exist_ok=False)
        probe.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file with the same suffix, which takes the place of `path` once it is whole."""
    require_writable(path)
    target, scratch = path.resolve(), _scratch_for(path)
    try:
        with _failures_named(path):
            yield scratch
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(text: str, path: Path, suffix: str) -> None:
    require_suffix(path, (suffix,))
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def columns(rows: Sequence[Sequence[object]]) -> str:
    """Aligned plain text. Rich would read users' names as markup, and wrap lines in a pipe."""
    cells = [["-" if cell is None else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def result_cells(result: Outcome) -> tuple[object, ...]:
    """The status, objective, bound and seconds, for a row of `columns`."""
    return result.status, brief(result.objective), brief(result.bound), f"{result.runtime:.2f}"


def level_names(problem: Problem) -> list[str]:
    return [worded(level).replace("_", " ") for level in levels_of(problem.objective)]


def objective_values(problem: Problem, values: Sequence[Number | None]) -> str:
    """Such as `tardy jobs 0, then makespan 12`, for as many levels as there are `values`."""
    pairs = zip(level_names(problem), values, strict=False)
    return ", then ".join(f"{name} {brief(value)}" for name, value in pairs)


def _scratch_for(path: Path) -> Path:
    return path.resolve().with_name(f".{secrets.token_hex(8)}{path.suffix.lower()}")


@contextmanager
def _failures_named(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror or error}") from None
