"""Changed copies of a problem's dict. They need not be valid: parsing sorts that out."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import BaseModel

from shopwright.models.core.declaration import Declaration, declarations
from shopwright.models.core.errors import InputError
from shopwright.models.core.problem import Problem

Data = dict[str, Any]
Path = tuple[str | int, ...]
_Gone = Mapping[str, Sequence[int | str]]
"""For an axis, the positions and names that are taken out."""

REMOVED = object()


def parsed(like: Problem, data: Data) -> Problem | None:
    try:
        return type(like).from_dict(data)
    except InputError:
        return None


class Place(NamedTuple):
    """A value in a problem's dict, the fields that lead to it, and the last one's declaration."""

    path: Path
    value: Any
    fields: tuple[str, ...]
    declaration: Declaration


def places(problem: Problem) -> Iterator[Place]:
    """Every value of the problem, the outer ones first."""
    return _places_in(type(problem), problem.to_dict(), (), ())


def _places_in(
    record: type[BaseModel], data: Data, path: Path, fields: tuple[str, ...]
) -> Iterator[Place]:
    for name, value in data.items():
        yield from _within(Place((*path, name), value, (*fields, name), declarations(record)[name]))


def _within(place: Place) -> Iterator[Place]:
    yield place
    path, value, fields, declaration = place
    if isinstance(value, dict) and declaration.record:
        yield from _places_in(declaration.record, value, path, fields)
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _within(Place((*path, key), item, fields, declaration))


def numbers(problem: Problem) -> list[Place]:
    return [p for p in places(problem) if type(p.value) in (int, float) and p.path != ("format",)]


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
    data["jobs"] = _without(data["jobs"], ["job"], {"job": jobs})
    return _cut(type(problem), data, {"job": jobs})


def without_machine(problem: Problem, k: int) -> Data:
    """On a line, its column goes. In a shop, the operations that only it can do."""
    name, gap = problem.machine_names[k], min(k, len(problem.machine_names) - 2)
    data = _cut(type(problem), problem.to_dict(), {"machine": [k, name], "gap": [gap]})
    if isinstance(data.get("machines"), list):
        del data["machines"][k]
    for job in data["jobs"]:
        for operation in list(job.get("operations", ())):
            if operation.get("machine") == name or operation.get("alternatives") == {}:
                _remove_operation(job, operation)
    data["jobs"] = [job for job in data["jobs"] if job.get("operations") != []]
    return data


def without_operation(problem: Problem, j: int, k: int) -> Data:
    data = problem.to_dict()
    _remove_operation(data["jobs"][j], data["jobs"][j]["operations"][k])
    return data


def _remove_operation(job: Data, operation: Data) -> None:
    job["operations"].remove(operation)
    for other in job["operations"]:
        if "after" in other:
            other["after"] = [name for name in other["after"] if name != operation["name"]]


def _cut(record: type[BaseModel], data: Data, gone: _Gone) -> Data:
    """Take the entries that are `gone` out of each field that is declared `Per` job or machine."""
    for name, value in data.items():
        field = declarations(record)[name]
        data[name] = value = _without(value, field.axes, gone)
        for part in value if isinstance(value, list) else [value]:
            if field.record and isinstance(part, dict):
                _cut(field.record, part, gone)
    return data


def _without(value: Any, axes: Sequence[str], gone: _Gone) -> Any:
    if not axes:
        return value
    entries = value.items() if isinstance(value, dict) else enumerate(value)
    kept = {k: _without(v, axes[1:], gone) for k, v in entries if k not in gone.get(axes[0], ())}
    return kept if isinstance(value, dict) else list(kept.values())
