"""A benchmark's rows, and the CSV file that takes each one as soon as it is finished."""

import csv
import io
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from shopwright.files.cells import as_cell, from_cell
from shopwright.models.core.errors import InputError
from shopwright.models.core.times import Number
from shopwright.output import require_suffix, require_writable
from shopwright.solvers.core.outcome import Progress


class Row(NamedTuple):
    """One run. The fields with defaults are filled in by running it.

    `problem` is a hash of the problem's content, and `excess` the relative excess over
    `best_known`. `trace` has the seconds and the value of each improvement.
    """

    instance: str
    problem: str
    method: str
    seed: int
    time_limit: float
    workers: int
    max_iterations: int | None
    status: str = ""
    objective: Number | None = None
    bound: Number | None = None
    best_known: Number | None = None
    excess: float | None = None
    seconds: float = 0
    megabytes: float | None = None
    message: str = ""
    trace: Sequence[tuple[float, float]] = ()

    @property
    def gap(self) -> Number | None:
        """Between the objective and the bound, as in a result."""
        return Progress(self.seconds, self.objective, self.bound).gap

    @property
    def key(self) -> tuple[object, ...]:
        """The fields that make a run the same as an earlier one."""
        return self[: self._fields.index("status")]


_TEXTS = ("instance", "problem", "method", "status", "message")
_AFTER_EXCESS = Row._fields.index("excess") + 1
_COLUMNS = (*Row._fields[:_AFTER_EXCESS], "gap", *Row._fields[_AFTER_EXCESS:])


class RowFile:
    """A row is one line, written at once; so a line without its end is a run that was cut off."""

    def __init__(self, path: Path) -> None:
        require_suffix(path, (".csv",))
        require_writable(path)
        self._path = path
        data = path.read_bytes() if path.exists() else b""
        header, *lines = data.decode("utf-8-sig", "replace").replace("\r\n", "\n").split("\n")
        # A file without the column of gaps is continued without it.
        self._columns = Row._fields if lines and header == ",".join(Row._fields) else _COLUMNS
        expected = ",".join(self._columns)
        if header != expected and (lines or not expected.startswith(header)):
            raise InputError(f"{path}: this is not a file of benchmark rows; choose another")
        try:
            self.rows = [_parsed(self._columns, cells) for cells in csv.reader(lines[:-1]) if cells]
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}: a row has been damaged: {error}") from None
        if not data.endswith(b"\n") and data:
            os.truncate(path, data.rfind(b"\n") + 1)
        if not lines:
            self._write(self._columns)

    def append(self, row: Row) -> None:
        cells: dict[str, Any] = row._asdict() | {"gap": row.gap and round(row.gap, 6)}
        cells |= {name: as_cell(" ".join(cells[name].split())) for name in _TEXTS}
        cells["trace"] = " ".join(f"{seconds}:{value}" for seconds, value in row.trace)
        self._write([cells[name] for name in self._columns])

    def _write(self, cells: Sequence[object]) -> None:
        line = io.StringIO()
        csv.writer(line, lineterminator="\n").writerow(cells)
        with self._path.open("ab") as file:
            file.write(line.getvalue().encode())
            file.flush()
            os.fsync(file.fileno())


def _parsed(columns: Sequence[str], cells: Sequence[str]) -> Row:
    texts = dict(zip(columns, cells, strict=True))
    texts.pop("gap", None)
    points = texts.pop("trace").split()
    fields: dict[str, Any] = {"trace": [tuple(map(_number, point.split(":"))) for point in points]}
    for name, text in texts.items():
        fields[name] = from_cell(text) if name in _TEXTS else _number(text)
    return Row(**fields)


def _number(text: str) -> Number | None:
    if not text:
        return None
    return int(text) if text.lstrip("-").isdigit() else float(text)
