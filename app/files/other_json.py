"""Job shops in JSON as job_shop_lib and the ScheduleOpt benchmarks save them.

Both count machines from 0. What has no counterpart in a job shop is refused.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from shopwright.files.job_shop_layouts import MOST_MACHINES, connected_jobs, on_machines
from shopwright.models.core.errors import InputError, listed, naming, shown, unknown

# For each: the job's field, and the operation whose value that is.
_DATES = {
    "release_dates_matrix": ("release", 0),
    "deadlines_matrix": ("deadline", -1),
    "due_dates_matrix": ("due", -1),
}


def from_other_json(data: Any, selector: str | None) -> dict[str, Any] | None:
    """The fields of the problem, or `None` if `data` is in neither format."""
    if not isinstance(data, dict) or "kind" in data or not data:
        return None
    if all(isinstance(own, dict) and "duration_matrix" in own for own in data.values()):
        if selector not in data and (len(data) > 1 or selector is not None):
            raise InputError(
                f"the file holds the instances {listed(list(data))}; choose one by adding, for "
                f"example, #{next(iter(data))} to its name"
            )
        return _job_shop_lib(data[selector or next(iter(data))])
    if selector is not None:
        return None
    if "duration_matrix" in data:
        return _job_shop_lib(data)
    if "data" in data and "instance" in data:
        return _schedule_opt_rows(data)
    return _schedule_opt_arcs(data) if "operations" in data and "precedences" in data else None


def _require_only(data: Mapping[str, Any], known: Collection[str]) -> None:
    """Plain values beside these, such as a year, only describe the instance."""
    for name, value in data.items():
        if name not in known and isinstance(value, list | dict):
            raise InputError(unknown("field", name, known))


def _whole(value: object) -> int:
    if type(value) is not int or value < 0:
        raise InputError(f"expected a whole number of 0 or more, got {shown(value)}")
    return value


def _machine(number: object) -> str:
    return f"M{_whole(number) + 1}"


def _matrix(data: Mapping[str, Any], name: str) -> list[list[Any]]:
    rows = data.get(name)
    if not isinstance(rows, list) or not all(isinstance(row, list) and row for row in rows):
        raise InputError(f"{name}: expected a list for each job, got {shown(rows)}")
    if list(map(len, rows)) != list(map(len, data["duration_matrix"])):
        raise InputError(f"{name}: expected the shape of duration_matrix")
    return rows


def _job_shop_lib(data: Mapping[str, Any]) -> dict[str, Any]:
    _require_only(data, ("duration_matrix", "machines_matrix", "metadata", *_DATES))
    jobs: list[dict[str, Any]] = []
    rows = zip(_matrix(data, "duration_matrix"), _matrix(data, "machines_matrix"), strict=True)
    for j, (times, route) in enumerate(rows):
        with naming(f"machines_matrix[{j}]"):
            choices = [[*map(_machine, own if isinstance(own, list) else [own])] for own in route]
        steps = map(dict.fromkeys, choices, times)
        jobs.append({"operations": list(map(on_machines, steps))})
    for name, (field, at) in _DATES.items():
        for j, row in enumerate(_matrix(data, name) if data.get(name) is not None else ()):
            if not all(_follows_from(value, row[at], field) for value in row):
                raise InputError(
                    f"{name}[{j}]: a {field} belongs to a whole job, and this job's operations "
                    "have their own"
                )
            jobs[j][field] = (row[at] or None) if field == "release" else row[at]
    return {"kind": "job_shop", "name": data.get("name"), "jobs": jobs}


def _follows_from(value: Any, own: Any, field: str) -> bool:
    """Whether an operation's date adds nothing to that of its job."""
    try:
        if field == "release":
            return bool((value or 0) <= (own or 0))
        return value is None or value == own or (field == "deadline" and value >= own)
    except TypeError:
        return False


def _records(
    data: Mapping[str, Any], name: str, fields: Sequence[str], ignored: str
) -> list[list[Any]]:
    """All but a duration are whole numbers. A record may be a list in the order of `fields`."""
    if not isinstance(records := data[name], list):
        raise InputError(f"{name}: expected a list, got {shown(records)}")
    found = []
    for k, record in enumerate(records):
        with naming(f"{name}[{k}]"):
            if isinstance(record, list) and name == "precedences" and len(record) <= 3:
                record = dict(zip(fields, record, strict=False))
            if not isinstance(record, dict) or set(record) - {ignored} != set(fields):
                raise InputError(f"expected just {', '.join(fields)}, got {shown(record)}")
            found.append([record[f] if f == "duration" else _whole(record[f]) for f in fields])
    return found


def _add(times: dict[str, Any], machine: int, time: Any) -> None:
    if times.setdefault(_machine(machine), time) != time:
        raise InputError(f"an operation has two durations on machine {machine}")


def _problem(data: Mapping[str, Any], jobs: Sequence[Sequence[Any]]) -> dict[str, Any]:
    count = data.get("machines")
    is_listed = type(count) is int and count <= MOST_MACHINES
    return {
        "kind": "job_shop",
        "name": data.get("instance"),
        "machines": list(map(_machine, range(data["machines"]))) if is_listed else None,
        "jobs": [{"operations": operations} for operations in jobs],
    }


def _schedule_opt_rows(data: Mapping[str, Any]) -> dict[str, Any]:
    _require_only(data, ("data",))
    jobs: dict[int, dict[int, dict[str, Any]]] = {}
    fields = ("job", "operation", "machine", "duration")
    for job, operation, machine, time in _records(data, "data", fields, "option"):
        _add(jobs.setdefault(job, {}).setdefault(operation, {}), machine, time)
    if data.get("jobs", len(jobs)) != len(jobs):
        raise InputError(f"data: expected {shown(data['jobs'])} jobs, got {len(jobs)}")
    routes = [[on_machines(jobs[j][k]) for k in sorted(jobs[j])] for j in sorted(jobs)]
    return _problem(data, routes)


def _schedule_opt_arcs(data: Mapping[str, Any]) -> dict[str, Any]:
    _require_only(data, ("operations", "precedences"))
    times: dict[int, dict[str, Any]] = {}
    fields = ("operation", "machine", "duration")
    for operation, machine, time in _records(data, "operations", fields, "option"):
        _add(times.setdefault(operation, {}), machine, time)
    arcs = _records(data, "precedences", ("before", "after"), "job")
    if stray := [number for arc in arcs for number in arc if number not in times]:
        raise InputError(f"precedences: there is no operation {stray[0]}")
    return _problem(data, connected_jobs({k: on_machines(own) for k, own in times.items()}, arcs))
