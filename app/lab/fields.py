"""Naming a field of a problem, however deep, and lists of values for it."""

import copy
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from shopwright.files.text import load_json
from shopwright.models.core.declaration import declarations
from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.objective.statement import term_names
from shopwright.models.core.problem import Problem, axes, axis_lengths
from shopwright.models.flow_shop.problem import FlowShop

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


def named_values(texts: Iterable[str]) -> dict[str, Any]:
    """NAME=VALUE pairs. A value is JSON, or else a word."""
    found = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or not name:
            raise InputError(f"expected NAME=VALUE, got {shown(text)}")
        if name in found:
            raise InputError(f"{name} is given twice")
        try:
            found[name] = _plain(load_json(value))
        except InputError:
            found[name] = value
    return found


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
    data, (first, *rest) = problem.to_dict(), steps
    declared = declarations(type(problem)).get(first)
    if first == "objective" and rest:
        return type(problem).from_dict(data | {first: _with_weight(data[first], rest, value)})
    if first == "machines" and rest and declared and declared.record:
        listed = data.get(first, problem.machine_names)
        data[first] = [m if isinstance(m, dict) else {"name": m} for m in listed]
    if rest and declared and declared.record and declared.shape == "list" and not data.get(first):
        raise InputError(f"the problem has no {first!r}")
    if first in axes(type(problem)) and (rest or not isinstance(value, list | tuple)):
        rows, *columns = axis_lengths(problem, first)
        # Only in a flow shop is a buffer that is not stated unlimited.
        default = None if isinstance(problem, FlowShop) else 0
        data.setdefault(first, [[0] * columns[0] if columns else default for _ in range(rows)])
        steps = [first, *(_positions(problem, first, rest) or ["*"] * (not columns))]
    _set(data, steps, value, set(_field_names(type(problem))))
    return type(problem).from_dict(data)


def _positions(problem: Problem, field: str, steps: Sequence[str]) -> list[str]:
    """A job's or machine's name stands for its place in a list; a gap has the machine before it."""
    machines, positions = problem.machine_names, list(steps)
    names = {"job": problem.job_names, "machine": machines, "gap": machines[:-1]}
    for k, (step, axis) in enumerate(zip(steps, axes(type(problem))[field], strict=False)):
        if step != "*" and not step.isdecimal():
            if step not in names[axis]:
                raise InputError(unknown("name", step, [*names[axis], "*"]))
            positions[k] = str(names[axis].index(step))
    return positions


def _with_weight(objective: Any, steps: Sequence[str], value: object) -> object:
    """A bare name has the weight 1. In a list, a term alone means each level that has it."""
    step, *rest = steps
    if not isinstance(objective, list):
        if rest:
            raise InputError("expected a term, as in objective.makespan; there is only one level")
        return ({objective: 1} if isinstance(objective, str) else objective) | {step: value}
    if step.isdecimal() or step == "*":
        chosen, _ = _items(objective, step, rest, set())
    else:
        rest = list(steps)
        chosen = [k for k, level in enumerate(objective) if step in term_names(level)]
        if not chosen:
            raise InputError(
                f"{unknown('term', step, term_names(tuple(objective)))} (to add a term to a level, "
                "give the level's index, as in objective[1].total_setup)"
            )
    return [
        level if k not in chosen else _with_weight(level, rest, value) if rest else value
        for k, level in enumerate(objective)
    ]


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
