"""Naming a field of a problem, however deep, and lists of values for it."""

import copy
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from shopwright.files.text import load_json
from shopwright.models.core.declaration import declarations
from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.problem import Problem, axes, axis_lengths

_MOST_VALUES = 10_000
_NUMBER = r"-?[0-9]{1,15}(?:\.[0-9]{1,6})?"
_RANGE = re.compile(rf"({_NUMBER})\.\.({_NUMBER})(?::({_NUMBER}))?")


def values_in(text: str) -> list[Any]:
    """`1..5`, `0..2:0.5`, `1,2,null`, `attached,detached`, or a list in JSON."""
    if text.lstrip().startswith("["):
        found = load_json(text)
    else:
        found = [value for part in text.split(",") for value in _values(part.strip())]
    if not 0 < len(found) <= _MOST_VALUES:
        raise InputError(f"expected 1 to {_MOST_VALUES:,} values, got {shown(text)}")
    return list(map(_plain, found))


def _values(text: str) -> list[Any]:
    if match := _RANGE.fullmatch(text):
        first, last, step = Decimal(match[1]), Decimal(match[2]), abs(Decimal(match[3] or 1))
        if not step or abs(last - first) / step > _MOST_VALUES:
            raise InputError(f"expected a range of at most {_MOST_VALUES:,} values, got {text}")
        return [
            first + k * step.copy_sign(last - first)
            for k in range(int(abs(last - first) / step) + 1)
        ]
    if not text or ".." in text:
        raise InputError(f"expected values such as 1..5, 0..2:0.5 or 1,2,4, got {shown(text)}")
    try:
        return [load_json(text)]
    except InputError:
        return [text]


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return (
            int(value)
            if value == value.to_integral_value() and abs(value) < 2**63
            else float(value)
        )
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return list(map(_plain, value)) if isinstance(value, list) else value


def with_field(problem: Problem, field: str, value: object) -> Problem:
    """Steps are split by dots or brackets. In a list, a step is a name, an index from 0, or `*`
    for all, which may be left out. One number fills a list that has a value for each machine."""
    steps = re.findall(r"(?<=\[)[^\]]+(?=\])|[^.\[\]]+", field)
    if not steps or steps[0] in ("kind", "format"):
        raise InputError(f"expected a field such as operators or jobs.sublots, got {shown(field)}")
    data = problem.to_dict()
    machine = declarations(type(problem))["machines"].record
    if "machines" in data and len(steps) > 1 and machine and steps[-1] in declarations(machine):
        data["machines"] = [m if isinstance(m, dict) else {"name": m} for m in data["machines"]]
    if steps[0] in axes(type(problem)) and (len(steps) > 1 or not isinstance(value, list | tuple)):
        rows, *columns = axis_lengths(problem, steps[0])
        data.setdefault(steps[0], [[0] * columns[0] if columns else 0 for _ in range(rows)])
        steps += ["*"] * (len(steps) == 1 and not columns)
    _set(data, steps, value, set(_field_names(type(problem))))
    return type(problem).from_dict(data)


def _field_names(record: type[BaseModel]) -> Iterator[str]:
    for name, field in declarations(record).items():
        yield from (name, *(_field_names(field.record) if field.record else ()))


def _set(holder: Any, steps: list[str], value: object, fields: set[str]) -> None:
    step, *rest = steps
    if isinstance(holder, dict):
        keys: Any = list(holder) if step == "*" else [step]
        if rest:
            holder.update({key: {} for key in keys if key not in holder})
    elif isinstance(holder, list):
        keys, rest = _items(holder, step, rest, fields)
    else:
        raise InputError(f"{shown(holder)} has no part {step!r}")
    for key in keys:
        if rest:
            _set(holder[key], rest, value, fields)
        else:
            holder[key] = copy.deepcopy(value)


def _items(
    items: list[Any], step: str, rest: list[str], fields: set[str]
) -> tuple[range | list[int], list[str]]:
    names = [item.get("name") if isinstance(item, dict) else None for item in items]
    if step in names:
        return [names.index(step)], rest
    if step == "*":
        return range(len(items)), rest
    if re.fullmatch("[0-9]{1,9}", step):
        if int(step) >= len(items):
            raise InputError(f"expected an index from 0 to {len(items) - 1}, got {step}")
        return [int(step)], rest
    is_field = not rest or step in fields or not all(names)
    if is_field and all(isinstance(item, dict) for item in items):
        return range(len(items)), [step, *rest]
    raise InputError(unknown("name", step, [*filter(None, names), "*"]))
