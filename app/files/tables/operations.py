"""A job's rows as its operations: which rows are alternatives, and in which order they come."""

import json
import re
from collections import Counter
from collections.abc import Container, Hashable, Sequence
from itertools import groupby
from string import digits
from typing import Any, NamedTuple

from shopwright.files.tables.columns import Columns
from shopwright.files.tables.sheet import Line
from shopwright.files.text import load_json
from shopwright.models.core.errors import shown

_NONE = ("-", "\u2013", "[]", "none")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "last")


class Row(NamedTuple):
    line: Line
    operation: str | None
    step: str | None
    times: dict[str, Any]

    @property
    def name(self) -> str | None:
        return self.operation or self.step


def in_operations(job: str, rows: Sequence[Row], columns: Columns) -> list[tuple[Any, list[Row]]]:
    """Each operation's name, if it has one, and its rows."""
    if "step" in columns.of and all(row.step for row in rows):
        groups = _by_step(job, rows, columns)
    elif "step" in columns.of and "operation" in columns.of and any(row.step for row in rows):
        line = next(row.line for row in rows if not row.step)
        raise columns.table.fault(
            "expected the step, but the cell is empty", line, columns.of["step"]
        )
    else:
        groups = _by_name(job, rows, columns)
    names, seen = Counter(group[0].name for group in groups), Counter[str]()
    found: list[tuple[Any, list[Row]]] = []
    for group in groups:
        if (name := group[0].name) is not None and names[name] > 1:
            seen[name] += 1
            name = f"{name} ({seen[name]})"
        found.append((name, group))
    return found


def _grouped(rows: Sequence[Row], keys: Sequence[Hashable]) -> list[list[Row]]:
    found: dict[Hashable, list[Row]] = {}
    for key, row in zip(keys, rows, strict=True):
        found.setdefault(key, []).append(row)
    return list(found.values())


def _numbers(names: Sequence[str | None]) -> list[float] | None:
    """Those of names such as `10` or `Op 2`, if they differ in nothing else."""
    found = [re.fullmatch(r"(\D*)([0-9]{1,9}(?:\.0+)?)", name or "") for name in names]
    matches = [match for match in found if match]
    if len(matches) < len(names) or len({match[1] for match in matches}) > 1:
        return None
    return [float(match[2]) for match in matches]


def _inner_numbers(names: Sequence[str | None]) -> list[float] | None:
    """Those of names such as `J1-O2`, `20 drill` and `second`, which may also mean nothing."""
    texts = [(name or "").casefold() for name in names]
    if set(texts) <= set(_ORDINALS):
        return [_ORDINALS.index(text) for text in texts]
    if len({text.rstrip(digits) for text in texts}) == 1:
        return _numbers([text[len(text.rstrip(digits)) :] for text in texts])
    return _numbers([re.sub(r"(?:st|nd|rd|th)$|[ .:_-]+[^\W\d].*", "", text) for text in texts])


def _by_step(job: str, rows: Sequence[Row], columns: Columns) -> list[list[Row]]:
    table, column = columns.table, columns.of["step"]
    names = [row.step for row in rows]
    if (steps := _numbers(names) or _inner_numbers(names)) is None:
        # A step that is a word, such as `cut`, is just the operation's name.
        is_worded = "operation" not in columns.of and not any(
            str(r.step)[0].isdigit() for r in rows
        )
        if is_worded and columns.meaning(column).word == "step" and not columns.role("step"):
            return _by_name(job, rows, columns)
        if all(re.fullmatch("[A-Za-z]", str(row.step)) for row in rows):
            steps = [ord(str(row.step).upper()) for row in rows]
        else:
            steps = [table.read(row.line, column, columns.numbers.number) for row in rows]
    pairs = list(zip(steps, rows, strict=True))
    if "after" not in columns.of or "operation" in columns.of or _numbers_the_order(columns):
        pairs.sort(key=lambda pair: pair[0])
    groups = _grouped([row for _, row in pairs], [step for step, _ in pairs])
    for first, *others in groups:
        if other := next((row for row in others if row.operation != first.operation), None):
            raise table.fault(
                f"{job} has both {shown(first.operation)} and {shown(other.operation)} at step "
                f"{first.step}. Give them one name if they are alternatives, and otherwise steps "
                "of their own; a column 'after' lets them run side by side",
                other.line,
                column,
            )
    return groups


def _numbers_the_order(columns: Columns) -> bool:
    """Beside `after`, a heading such as `Op no` may only be giving the operations their names."""
    word = columns.meaning(columns.of["step"]).word
    return bool(columns.role("step")) or word not in ("step", "op_no", "operation_no")


def _by_name(job: str, rows: Sequence[Row], columns: Columns) -> list[list[Row]]:
    table, role = columns.table, columns.role("operation")
    keys: list[Hashable] = [row.name or row.line.number for row in rows]
    groups = _grouped(rows, keys)
    steps = _numbers([group[0].name for group in groups])
    runs = [list(run) for _, run in groupby(rows, lambda row: row.name or row.line.number)]
    if len(runs) > len(groups) and role != "unique_operation":
        is_keyed = steps is not None or "after" in columns.of
        if role == "repeated_operation" or (not is_keyed and _is_repeated(job, runs, columns)):
            return runs
    if steps is not None and not table.is_literal and "after" not in columns.of:
        groups = [g for _, g in sorted(zip(steps, groups, strict=True), key=lambda pair: pair[0])]
    elif not (table.is_as_written or role or "after" in columns.of):
        inner = _inner_numbers([group[0].name for group in groups]) or []
        if inner != sorted(inner):
            column = columns.of.get("operation", columns.of.get("step", 0))
            raise table.fault(
                f"the operations of {job} seem to be numbered, but are not listed in that order. "
                f"Use {columns.flag(column, 'step')} to go by the numbers, or "
                f"{columns.flag(column, 'operation')} to take them as listed",
                rows[0].line,
                column,
            )
    return groups


def _is_repeated(job: str, runs: Sequence[Sequence[Row]], columns: Columns) -> bool:
    """A name comes back after another one. On the same machine, that is no alternative."""
    machines: dict[str | None, set[str]] = {}
    for run in runs:
        name, own = run[0].name, {machine for row in run for machine in row.times}
        if name is not None and name in machines and not own & machines[name]:
            column = columns.of.get("operation", columns.of.get("step", 0))
            raise columns.table.fault(
                f"{job} has {shown(name)} again, after another operation. Use "
                f"{columns.flag(column, 'repeated_operation')} if it is done a second time, or "
                f"{columns.flag(column, 'unique_operation')} if this is another machine for it",
                run[0].line,
                column,
            )
        machines.setdefault(name, set()).update(own)
    return True


def names_after(text: str, known: Container[Any]) -> Any:
    if text in known:
        return [text]
    if text.casefold() in _NONE:
        return []
    if text.startswith('["'):
        return load_json(text)
    return [name.strip() for name in re.split("[;,]", text)]


def after_text(after: list[str], known: set[str]) -> str:
    """Plain where that reads back, and otherwise JSON."""
    candidates = ["; ".join(after)] if after else ["none", "[]", "-"]
    for text in candidates:
        if not text.startswith('["') and names_after(text, known) == after:
            return text
    return json.dumps(after, ensure_ascii=False)
