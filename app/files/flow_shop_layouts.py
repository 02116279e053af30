"""The matrices in which flow shop and open shop benchmarks are published.

Each reader returns the fields of a problem, and raises `LayoutError` where the text does not fit.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from shopwright.files.job_shop_layouts import read_taillard
from shopwright.files.text_lines import LayoutError, RowReader, TextReader
from shopwright.models.core.limits import MOST_UNITS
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


def read_changeovers(rows: TextReader) -> dict[str, Any]:
    """Ruiz et al.: a row of times for each job, then for each machine a matrix from job to job."""
    jobs, machines, header = _size(rows)
    header.end(_SIZE)
    times = [
        _job_times(rows.take(f"the times of job {n} of {jobs}", skip_captions=n == 1), machines)
        for n in range(1, jobs + 1)
    ]
    names = [f"J{number}" for number in range(1, jobs + 1)]
    changeovers: dict[str, dict[str, dict[str, Number]]] = {}
    for machine in range(1, machines + 1):
        table = changeovers[f"M{machine}"] = {}
        for n, name in enumerate(names, 1):
            what = f"the changeovers from job {n} of {jobs} on machine {machine} of {machines}"
            row = rows.take(what, skip_captions=n == 1).times(jobs)
            table[name] = {to: time for to, time in zip(names, row, strict=True) if to != name}
    rows.end(f"the changeovers of machine {machines}")
    return {**_problem(times), "changeovers": changeovers}


def read_hybrid(rows: TextReader) -> dict[str, Any]:
    """Pan et al.: the size, the number of machines at each stage, a row of times for each job."""
    jobs, stages, header = _size(rows)
    header.end(_SIZE)
    row = rows.take("the number of machines at each stage", skip_captions=True)
    counts = [
        row.whole(f"the number of machines at stage {n} of {stages}", 1, MOST_UNITS)
        for n in range(1, stages + 1)
    ]
    row.end(f"stage {stages}")
    machines = [{"name": f"M{n}", "count": count} for n, count in enumerate(counts, 1)]
    return {**_job_shop(_matrix(rows, "job", jobs, stages)), "machines": machines}


def read_open_shop(rows: TextReader) -> dict[str, Any]:
    """A row of times for each job; or, as Taillard has it, also a matrix of their machines."""
    try:
        shop = _job_shop(job["times"] for job in read_job_rows(rows)["jobs"])
    except LayoutError as plain:
        try:
            shop = read_taillard(rows.again())
        except LayoutError as routed:
            raise max(plain, routed, key=lambda fault: fault.reached) from None
    return {**shop, "jobs": [{**job, "any_order": True} for job in shop["jobs"]]}


def _job_times(row: RowReader, machines: int) -> list[Number]:
    """The authors' own files have the machine's number, from 0, before each time."""
    if row.left != 2 * machines or row.line.words[0] != "0":
        return row.times(machines)
    times = []
    for machine in range(machines):
        row.whole("the machine's number", machine, machine)
        times.append(row.time("a processing time"))
    return times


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


def _job_shop(jobs: Iterable[Sequence[Number]]) -> dict[str, Any]:
    routes = [[{"machine": f"M{k}", "time": t} for k, t in enumerate(row, 1)] for row in jobs]
    return {
        "kind": "job_shop",
        "machines": [operation["machine"] for operation in routes[0]],
        "jobs": [{"operations": operations} for operations in routes],
    }


def _problem(jobs: Iterable[Sequence[Number]]) -> dict[str, Any]:
    return {"kind": "flow_shop", "jobs": [{"times": list(times)} for times in jobs]}
