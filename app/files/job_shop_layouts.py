"""The text layouts in which job shop benchmarks are published.

Each reader returns the fields of a problem, and raises `LayoutError` where the text does not fit.
"""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from shopwright.files.text_lines import RowReader, TextReader
from shopwright.models.core.times import Number

_log = logging.getLogger("shopwright")

# Machines that no operation uses are kept, so a header must not be able to claim billions.
MOST_MACHINES = 100_000
_SIZE = "the numbers of jobs and machines"

_Times = dict[int, Number]


def on_machines(times: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of an operation that has these times."""
    if len(times) != 1:
        return {"alternatives": times}
    ((machine, time),) = times.items()
    return {"machine": machine, "time": time}


def connected_jobs(
    operations: Mapping[int, dict[str, Any]], arcs: Sequence[Sequence[int]]
) -> list[list[dict[str, Any]]]:
    """Operations that arcs connect form a job."""
    import networkx as nx

    graph = nx.empty_graph(operations, create_using=nx.DiGraph)
    graph.add_edges_from(arcs)
    jobs = []
    for members in sorted(map(sorted, nx.weakly_connected_components(graph))):
        names = {i: f"O{position}" for position, i in enumerate(members, 1)}
        after = {i: [names[before] for before in sorted(graph.pred[i])] for i in members}
        jobs.append([{**operations[i], "after": after[i]} for i in members])
    return jobs


class _Machines:
    """Machine numbers, which a file counts from 0 or from 1, but not both."""

    def __init__(self, header: RowReader, usual_first: int) -> None:
        self.count = header.whole("the number of machines", 1, MOST_MACHINES)
        self._usual_first = usual_first
        self._least, self._most = 0, self.count

    def take(self, row: RowReader) -> int:
        number = row.whole("a machine number", self._least, self._most)
        if number == 0:
            self._most = self.count - 1
        elif number == self.count:
            self._least = 1
        return number

    def take_alternatives(self, row: RowReader) -> _Times:
        times: _Times = {}
        for _ in range(row.whole("an operation's number of machines", 1, self.count)):
            machine = self.take(row)
            if machine in times:
                raise row.fault(f"expected each machine once in an operation, got {machine} twice")
            times[machine] = row.time("a processing time")
        return times

    def operation(self, times: _Times) -> dict[str, Any]:
        first = 0 if self._most < self.count else self._least or self._usual_first
        return on_machines({f"M{number - first + 1}": time for number, time in times.items()})

    def problem(self, jobs: Sequence[Sequence[dict[str, Any]]]) -> dict[str, Any]:
        return {
            "kind": "job_shop",
            "machines": [f"M{number}" for number in range(1, self.count + 1)],
            "jobs": [{"operations": operations} for operations in jobs],
        }

    def chains(self, jobs: Sequence[Sequence[_Times]]) -> dict[str, Any]:
        return self.problem([[self.operation(times) for times in job] for job in jobs])


def _header(rows: TextReader, usual_first: int, extras: int) -> tuple[int, _Machines]:
    header = rows.take(_SIZE, skip_captions=True)
    jobs = header.whole("the number of jobs", 1)
    machines = _Machines(header, usual_first)
    header.skip_numbers(extras, _SIZE)
    return jobs, machines


def read_pairs(rows: TextReader) -> dict[str, Any]:
    """OR-Library: a line for each job, with a machine and a time for each operation."""
    count, machines = _header(rows, usual_first=0, extras=0)
    jobs: list[list[_Times]] = []
    for number in range(1, count + 1):
        row = rows.take(f"job {number} of {count}")
        job = [{machines.take(row): row.time("a processing time")}]
        # Some collections close each job with "-1 -1".
        while row.left and not (row.left == 2 and list(row.line.words[-2:]) == ["-1", "-1"]):
            job.append({machines.take(row): row.time("a processing time")})
        jobs.append(job)
    rows.end(f"job {count}")
    # Jobs may differ in length, so a file that was cut between two pairs still parses.
    if count > 2 and len(jobs[-1]) < machines.count and {*map(len, jobs[:-1])} == {machines.count}:
        fault = f"the last job has {len(jobs[-1])} operations and all others {machines.count}"
        if not rows.ends_in_newline:
            raise row.fault(
                f"expected more: {fault}, so the file looks cut off; "
                "if it is whole, end it with a line break"
            )
        _log.warning("line %d: %s; is the file complete?", row.line.number, fault)
    return machines.chains(jobs)


def read_taillard(rows: TextReader) -> dict[str, Any]:
    """Taillard: a matrix of times, then a matrix of machines, each with a row for each job."""
    count, machines = _header(rows, usual_first=1, extras=4)
    steps = range(machines.count)
    times, jobs = [], []
    for number in range(1, count + 1):
        row = rows.take(f"the times of job {number} of {count}", skip_captions=number == 1)
        times.append(row.times(machines.count))
    for number, job_times in enumerate(times, 1):
        row = rows.take(f"the machines of job {number} of {count}", skip_captions=number == 1)
        route = [machines.take(row) for _ in steps]
        row.end(f"{machines.count} machines")
        # This is also what tells a matrix of machines from one of small times.
        if len(set(route)) < machines.count:
            raise row.fault("expected each machine once in a job's route")
        jobs.append([{machine: time} for machine, time in zip(route, job_times, strict=True)])
    rows.end(f"the machines of job {count}")
    return machines.chains(jobs)


def read_flexible(rows: TextReader) -> dict[str, Any]:
    """Brandimarte: a line for each job, with the alternatives of each of its operations."""
    count, machines = _header(rows, usual_first=1, extras=1)
    jobs = []
    for number in range(1, count + 1):
        row = rows.take(f"job {number} of {count}")
        length = row.whole("the job's number of operations", 1)
        jobs.append([machines.take_alternatives(row) for _ in range(length)])
        row.end(f"operation {length}")
    rows.end(f"job {count}")
    return machines.chains(jobs)


def read_flexible_dag(rows: TextReader) -> dict[str, Any]:
    """Birgin et al.: precedence arcs, then each operation's alternatives."""
    size = "the numbers of operations, arcs and machines"
    header = rows.take(size, skip_captions=True)
    count = header.whole("the number of operations", 1)
    arc_count = header.whole("the number of arcs", 0)
    machines = _Machines(header, usual_first=0)
    header.end(size)
    arcs = []
    for number in range(1, arc_count + 1):
        row = rows.take(f"arc {number} of {arc_count}")
        arcs.append([row.whole("an operation number", 0, count - 1) for _ in range(2)])
        # Some collections add the arc's job, which follows from the arcs.
        if row.left == 1:
            row.whole("the arc's job", 0, count)
        row.end("the two operations of an arc")
    times = []
    for number in range(1, count + 1):
        row = rows.take(f"the machines of operation {number} of {count}")
        times.append(machines.take_alternatives(row))
        row.end(f"{len(times[-1])} machines and times")
    rows.end(f"operation {count}")
    operations = dict(enumerate(map(machines.operation, times)))
    return machines.problem(connected_jobs(operations, arcs))
