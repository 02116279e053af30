"""Changed copies of a problem's dict. They need not be valid: parsing sorts that out."""

import copy
from collections.abc import Iterator, Sequence
from typing import Any

from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem, axes
from shopwright.models.core.times import Number

Data = dict[str, Any]
Path = tuple[str | int, ...]

REMOVED = object()


def parsed(like: Problem, data: Data) -> Problem | None:
    try:
        return type(like).from_dict(data)
    except InputError:
        return None


def places(data: Any, path: Path = ()) -> Iterator[tuple[Path, Any]]:
    """Every value in `data`, the outer ones first."""
    items = (
        data.items()
        if isinstance(data, dict)
        else enumerate(data)
        if isinstance(data, list)
        else ()
    )
    for key, value in items:
        yield (*path, key), value
        yield from places(value, (*path, key))


def numbers(data: Data) -> list[tuple[Path, Number]]:
    return [
        (path, v) for path, v in places(data) if type(v) in (int, float) and path != ("format",)
    ]


def changed(data: Data, *changes: tuple[Path, object]) -> Data:
    data = copy.deepcopy(data)
    for (*outer, key), value in changes:
        holder: Any = data
        for step in outer:
            holder = holder[step]
        if value is REMOVED:
            del holder[key]
        else:
            holder[key] = value
    return data


def without_jobs(problem: Problem, jobs: Sequence[int]) -> Data:
    data = problem.to_dict()
    data["jobs"] = _without(data["jobs"], jobs)
    return _cut_axis(problem, data, "job", jobs)


def without_machine(problem: Problem, k: int) -> Data:
    """On a line, its column goes. In a shop, the operations that only it can do."""
    data, name = problem.to_dict(), problem.machine_names[k]
    if isinstance(data.get("machines"), list):
        data["machines"] = _without(data["machines"], [k])
    data.get("changeovers", {}).pop(name, None)
    for job in data["jobs"]:
        if "times" in job:
            lists = {
                f: _without(v, [k]) for f, v in job.items() if isinstance(v, list) and f != "due"
            }
            job.update(lists)
        for operation in list(job.get("operations", ())):
            operation.get("alternatives", {}).pop(name, None)
            if operation.get("machine") == name or operation.get("alternatives") == {}:
                _remove_operation(job, operation)
    data["jobs"] = [job for job in data["jobs"] if job.get("operations") != []]
    gap = min(k, len(problem.machine_names) - 2)
    return _cut_axis(problem, _cut_axis(problem, data, "machine", [k]), "gap", [gap])


def without_operation(problem: Problem, j: int, k: int) -> Data:
    data = problem.to_dict()
    _remove_operation(data["jobs"][j], data["jobs"][j]["operations"][k])
    return data


def _remove_operation(job: Data, operation: Data) -> None:
    job["operations"].remove(operation)
    for other in job["operations"]:
        if "after" in other:
            other["after"] = [name for name in other["after"] if name != operation["name"]]


def _cut_axis(problem: Problem, data: Data, axis: str, gone: Sequence[int]) -> Data:
    for name, (rows, *columns) in axes(type(problem)).items():
        if name in data and rows == axis:
            data[name] = _without(data[name], gone)
        if name in data and columns == [axis]:
            data[name] = [_without(row, gone) for row in data[name]]
    return data


def _without(items: Sequence[Any], gone: Sequence[int]) -> list[Any]:
    return [item for k, item in enumerate(items) if k not in gone]
