"""A job's rows as its operations: which rows are alternatives, and in which order they come."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from string import digits
from typing import Any, NamedTuple

from shopwright.files.tables.patterns import grouped
from shopwright.files.tables.sheet import Row
from shopwright.files.tables.table import Column, Table
from shopwright.models.core.errors import shown

_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "last")


class OperationRow(NamedTuple):
    """A row of a long table. `times` are by machine, which is `None` for work on none."""

    row: Row
    operation: str | None
    step: str | None
    times: dict[Any, Any]

    @property
    def name(self) -> str | None:
        return self.operation or self.step


Rows = list[OperationRow]


def in_operations(job: str, rows: Rows, table: Table) -> list[tuple[Any, Rows]]:
    """Each operation's name, if it has one, and its rows."""
    field = "step" if any(own.step for own in rows) else "operation"
    empty = [own.row for own in rows if not getattr(own, field)]
    if 0 < len(empty) < len(rows):
        raise table[field].fault(
            f"the cell is empty. Repeat the {field} above if this row is another machine for it, "
            "and otherwise give the row its own",
            empty[0],
        )
    if empty:
        return [(None, [own]) for own in rows]
    groups = _by_step(job, rows, table) if field == "step" else _by_name(job, rows, table)
    names, seen = Counter(group[0].name for group in groups), Counter[str]()
    found: list[tuple[Any, Rows]] = []
    for group in groups:
        if (name := group[0].name) is not None and names[name] > 1:
            seen[name] += 1
            name = f"{name} ({seen[name]})"
        found.append((name, group))
    return found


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


def _by_step(job: str, rows: Rows, table: Table) -> list[Rows]:
    column, names = table["step"], [str(own.step) for own in rows]
    if (steps := _numbers(names) or _inner_numbers(names)) is None:
        # A step that is a word, such as `cut`, is just the operation's name.
        is_worded = "operation" not in table and not any(name[0].isdigit() for name in names)
        if is_worded and column.word == "step" and not column.user_role:
            return _by_name(job, rows, table)
        if all(re.fullmatch("[A-Za-z]", name) for name in names):
            steps = [ord(name.upper()) for name in names]
        else:
            steps = [column.read(own.row, table.numbers.number) for own in rows]
    groups = grouped(steps, rows)
    # Beside `after`, a heading such as `Op no` may only be giving the operations their names.
    may_be_names = not column.user_role and column.word in ("step", "op_no", "operation_no")
    if not (may_be_names and "after" in table and "operation" not in table):
        groups = _in_order(groups, list(dict.fromkeys(steps)))
    for first, *others in groups:
        if other := next((own for own in others if own.operation != first.operation), None):
            raise column.fault(
                f"{job} has both {shown(first.operation)} and {shown(other.operation)} at step "
                f"{first.step}. Give them one name if they are alternatives, and otherwise steps "
                "of their own; a column 'after' lets them run side by side",
                other.row,
            )
    return groups


def _in_order(groups: list[Rows], steps: list[float]) -> list[Rows]:
    return [group for _, group in sorted(zip(steps, groups, strict=True), key=lambda pair: pair[0])]


def _by_name(job: str, rows: Rows, table: Table) -> list[Rows]:
    column, role = table.get("operation") or table["step"], table.user_role("operation")
    groups = grouped([own.name for own in rows], rows)
    names = [group[0].name for group in groups]
    steps = _numbers(names)
    runs = [list(run) for _, run in groupby(rows, lambda own: own.name)]
    if len(runs) > len(groups) and role != "unique_operation":
        if role == "repeated_operation":
            return runs
        if steps is None and "after" not in table:
            _require_same_machines(job, runs, column)
            return runs
    if "after" in table or table.context.is_literal:
        return groups
    if steps is not None:
        return _in_order(groups, steps)
    lettered = [name for name in names if re.fullmatch("[0-9]+[b-z]", str(name))]
    if lettered and not (table.is_as_written or role):
        hint = column.hint(operation="each row is an operation of its own")
        fault = f"{shown(lettered[0])} may be an alternative; those need one name"
        raise column.fault(f"{fault}. {hint}", rows[0].row)
    if not (table.is_as_written or role) and (inner := _inner_numbers(names) or []) != sorted(
        inner
    ):
        hint = column.hint(step="the numbers give the order", operation="the rows do")
        fault = f"the operations of {job} seem to be numbered, but are not listed in that order"
        raise column.fault(f"{fault}. {hint}", rows[0].row)
    return groups


def _require_same_machines(job: str, runs: list[Rows], column: Column) -> None:
    """A name that comes back after another is a repeat, if on a machine that it had before."""
    machines: dict[str | None, set[str]] = {}
    for run in runs:
        name, used = run[0].name, {machine for own in run for machine in own.times}
        if name in machines and not used & machines[name]:
            hint = column.hint(
                repeated_operation="it is done a second time",
                unique_operation="this is another machine for it",
            )
            fault = f"{job} has {shown(name)} again, after another operation"
            raise column.fault(f"{fault}. {hint}", run[0].row)
        machines.setdefault(name, set()).update(used)
