"""The matrices in which flow shop benchmarks are published.

Each reader returns the fields of a problem, and raises `LayoutError` where the text does not fit.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from shopwright.files.text_lines import RowReader, TextReader
from shopwright.models.core.times import Number

_SIZE = "the numbers of jobs and machines"


def read_job_rows(rows: TextReader) -> dict[str, Any]:
    """The size, then a row of times for each job."""
    jobs, machines, header = _size(rows)
    header.end(_SIZE)
    return _problem(_matrix(rows, "job", jobs, machines))


def read_machine_rows(rows: TextReader) -> dict[str, Any]:
    """The size, then a row of times for each machine. Taillard adds a seed and two bounds."""
    jobs, machines, header = _size(rows)
    header.skip_numbers(3, _SIZE)
    return _problem(zip(*_matrix(rows, "machine", machines, jobs), strict=True))


def _size(rows: TextReader) -> tuple[int, int, RowReader]:
    header = rows.take(_SIZE, skip_captions=True)
    jobs = header.whole("the number of jobs", 1)
    if not header.left:
        header = rows.take("the number of machines")
    return jobs, header.whole("the number of machines", 1), header


def _matrix(rows: TextReader, what: str, count: int, length: int) -> list[list[Number]]:
    matrix = [
        rows.take(f"the times of {what} {n} of {count}", skip_captions=n == 1).times(length)
        for n in range(1, count + 1)
    ]
    rows.end(f"{what} {count}")
    return matrix


def _problem(jobs: Iterable[Sequence[Number]]) -> dict[str, Any]:
    return {"kind": "flow_shop", "jobs": [{"times": list(times)} for times in jobs]}
