"""Where a solver's own log goes."""

import io
import sys
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TextIO

from shopwright.models.core.errors import InputError, shown

Log = Callable[[str], object]
"""Takes one line, without its line break."""

Destination = bool | str | PathLike[str] | TextIO | Log | None


def log_to(destination: object) -> Log | None:
    """True stands for standard output. A file is emptied now, and is open only for each line."""
    if destination is None or destination is False:
        return None
    if destination is True:
        # The stream of this moment, since some of Pyomo's interfaces replace it while they solve.
        return partial(_write, sys.stdout)
    if isinstance(destination, str | PathLike):
        path = Path(destination).absolute()
        try:
            path.write_bytes(b"")
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"log: cannot write to {destination}: {reason}") from None
        return partial(_append, path)
    if isinstance(destination, io.IOBase) and not _takes_text(destination):
        raise InputError("log: expected a stream that is open for writing text")
    if hasattr(destination, "write"):
        return partial(_write, destination)
    if callable(destination):
        return destination
    raise InputError(
        f"log: expected True, a path, a stream or a function, got {shown(destination)}"
    )


def _takes_text(stream: io.IOBase) -> bool:
    is_binary = isinstance(stream, io.RawIOBase | io.BufferedIOBase)
    return not is_binary and not stream.closed and stream.writable()


def _write(stream: Any, line: str) -> None:
    stream.write(f"{line}\n")
    getattr(stream, "flush", lambda: None)()


def _append(path: Path, line: str) -> None:
    with path.open("a", encoding="utf-8") as file:
        file.write(f"{line}\n")
