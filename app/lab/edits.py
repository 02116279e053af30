"""Changed copies of a problem's dict. They need not be valid: parsing sorts that out."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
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
    """The problem in a changed copy of the dict of `like`, if it is valid."""
    try:
        return type(like).from_dict(_without_loose_ends(like, data))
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
        yield from _within(Place((*path, name), value, (*fields, name), _declared(record)[name]))


@cache
def _declared(record: type[BaseModel]) -> Mapping[str, Declaration]:
    """By the names that the fields have in a file."""
    fields = record.model_fields.items()
    return {field.alias or name: declarations(record)[name] for name, field in fields}


def _within(place: Place) -> Iterator[Place]:
    yield place
    path, value, fields, declaration = place
    is_table = declaration.shape == "table" and path[-1] == fields[-1]
    if isinstance(value, dict) and declaration.record and not is_table:
        yield from _places_in(declaration.record, value, path, fields)
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _within(Place((*path, key), item, fields, declaration))


def numbers(problem: Problem) -> list[Place]:
    found = (p for p in places(problem) if type(p.value) in (int, float))
    return [p for p in found if p.path != ("format",) and p.declaration.holds != "label"]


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
    if "no_idle" in data or "changeovers" in data:
        # Unlisted machines of a line would be numbered afresh, and those fields name them.
        data.setdefault("machines", list(problem.machine_names))
    if isinstance(data.get("machines"), list):
        del data["machines"][k]
    for job in data["jobs"]:
        for operation in list(job.get("operations", ())):
            if "modes" in operation:
                operation["modes"] = [m for m in operation["modes"] if m.get("machine") != name]
            ways = operation.get("alternatives", operation.get("modes"))
            if operation.get("machine") == name or ways in ({}, []):
                job["operations"].remove(operation)
    data["jobs"] = [job for job in data["jobs"] if job.get("operations") != []]
    return data


def _without_loose_ends(problem: Problem, data: Data) -> Data:
    """Drop, in place, whatever names a part of `problem` that its changed copy `data` has lost."""
    before = problem.to_dict()
    lost = _operations(before) - _operations(data)
    references = [*map(list, lost), *map("/".join, lost)]
    if "links" in data:
        data["links"] = [
            link
            for link in data["links"]
            if not any(link.get(end) in references for end in ("from", "to"))
        ]
    for siblings in (data["jobs"], *(job.get("operations", ()) for job in data["jobs"])):
        names = {part.get("name") for part in siblings}
        for part in (part for part in siblings if "after" in part):
            part["after"] = [name for name in part["after"] if name in names]
    if isinstance(data.get("no_idle"), list):
        machines = data.get("machines", problem.machine_names)
        data["no_idle"] = [name for name in data["no_idle"] if name in machines]
    return _cut(type(problem), data, {"resource": list(_needable(before) - _needable(data))})


def _operations(data: Data) -> set[tuple[str, str]]:
    return {(job["name"], o["name"]) for job in data["jobs"] for o in job.get("operations", ())}


def _needable(data: Data) -> set[str]:
    """The names of resources and skills."""
    resources = data.get("resources", ())
    return {name for own in resources for name in (own.get("name"), *own.get("skills", ()))}


def _cut(record: type[BaseModel], data: Data, gone: _Gone) -> Data:
    """Take the entries that are `gone` out of each field that is declared `Per` that axis."""
    for name, value in data.items():
        field = _declared(record)[name]
        data[name] = value = _without(value, field.axes, gone)
        for part in value if isinstance(value, list) else [value]:
            if field.record and field.shape != "table" and isinstance(part, dict):
                _cut(field.record, part, gone)
    return data


def _without(value: Any, axes: Sequence[str], gone: _Gone) -> Any:
    if not any(axis in gone for axis in axes) or value is None:
        return value
    entries = value.items() if isinstance(value, dict) else enumerate(value)
    kept = {k: _without(v, axes[1:], gone) for k, v in entries if k not in gone.get(axes[0], ())}
    return kept if isinstance(value, dict) else list(kept.values())
