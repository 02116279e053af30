"""The ways to do an operation, from its rows: on a machine or on none, alternatives, or modes."""

import logging
from collections.abc import Container, Mapping, Sequence
from typing import Any

from shopwright.files.tables.details import DetailColumns
from shopwright.files.tables.fields import LONG_DETAILS
from shopwright.files.tables.numbers import looks_numeric, truth_in
from shopwright.files.tables.operations import Rows
from shopwright.files.tables.sheet import Cell, Row, plain_word
from shopwright.files.tables.table import Table
from shopwright.models.core.errors import shown

_MARK = "leave the machine's cell empty and put yes in a column 'without machine'"
_LIKE_NO_MACHINE = ("", "none", "no_machine", "without_machine", "n_a", "null")

_log = logging.getLogger("shopwright")


def long_details(table: Table) -> DetailColumns:
    """An export's `Needs`, `Mode` and `Cost` may be notes, unless the file says more about them."""
    stated = table.context.stated
    headed = {column.user_role or column.word: column for column in table.unassigned}
    mode, unsure = headed.get("mode"), set() if "resources" in stated else {"needs"}
    is_expected = {"resources", "cost"} & set(stated) or {"mode_cost", "mode_needs"} & set(headed)
    if not (mode and (mode.user_role or (is_expected and all(map(looks_numeric, mode.filled))))):
        unsure |= {"mode"} if "cost" in stated else {"mode", "cost"}
    if "mode_cost" in headed:
        unsure.add("cost")
    synonyms = {"cost": "mode_cost", "labels": "job_labels"}
    details = DetailColumns(table, LONG_DETAILS, unsure, synonyms)
    if (needs := headed.get("needs")) in table.unassigned and "resources" not in stated:
        _log.warning(f"{table.place(column=needs)} is read only beside a sheet 'resources'.")
    return details


def may_mean_no_machine(cell: Cell) -> bool:
    return isinstance(cell, str) and plain_word(cell) in _LIKE_NO_MACHINE


def without_machine(table: Table, details: DetailColumns) -> set[int]:
    """The numbers of the rows that are marked as work on no machine."""
    column, marked = details.get("without_machine"), set()
    if column is None and "resources" not in table.context.stated:
        return set()
    for row, cell in zip(table.rows, table.cells("machine"), strict=True):
        if column and column.cell(row) is not None:
            if column.read(row, truth_in):
                if cell is not None or not _has_times(table):
                    raise column.fault("expected a row with a 'time' and no machine", row)
                marked.add(row.number)
        elif may_mean_no_machine(cell) and cell not in table.context.machines:
            fault = f"if {shown(cell)} means no machine, {_MARK}; if it is one, put no there"
            raise table["machine"].fault(fault, row)
    return marked


def require_machines(table: Table, marked: Container[int]) -> None:
    """An empty cell alone is no mark, since the machine may have been forgotten."""
    for row, cell in zip(table.rows, table.cells("machine"), strict=True):
        if cell is None and row.number not in marked:
            fault = (
                "expected a name, but the cell is empty"
                if "machine" in table
                else "expected a machine"
            )
            raise table.fault(
                f"{fault}. For work on no machine, {_MARK}", row, table.get("machine")
            )


def _has_times(table: Table) -> bool:
    return "time" in table or "time_per_piece" in table


def ways(
    table: Table, details: DetailColumns, whose: str, rows: Rows, operation: dict[str, Any]
) -> dict[str, Any]:
    """The `operation` with its `machine` and `time`, `alternatives` or `modes`."""
    is_flexible = operation.pop("alternatives", False)
    if table.details:
        known = {"needs": table.context.resources}
        about = [details.of("row", [own.row], known=known) for own in rows]
        modes = [details.of("mode", [own.row], known=known) for own in rows]
        if any(modes) or any("mode" in own for own in about):
            return operation | {"modes": _modes(table, whose, rows, about, modes)}
        for own, said in zip(rows, about, strict=True):
            if said.get("needs") != about[0].get("needs"):
                raise table.fault(
                    f"{whose} has other needs here than above. Repeat them in each of its rows, "
                    "or number the rows in a column 'mode' to give each its own",
                    own.row,
                )
        _add_needs(table, rows[0].row, operation, about[0])
    times: dict[Any, Any] = {}
    for own in rows:
        if None in own.times and (len(rows) > 1 or is_flexible):
            fault = f"{whose} has a choice without a machine; number its rows in a column 'mode'"
            raise table.fault(fault, own.row)
        if twice := [machine for machine in own.times if machine in times]:
            mode = next((column for column in table.left_out if column.word == "mode"), None)
            hint = f". {mode.hint(mode='its rows are modes')}" if mode else ""
            raise table.fault(f"{whose} is listed for {twice[0]} a second time{hint}", own.row)
        times |= own.times
    if is_flexible or len(times) > 1:
        return operation | {"alternatives": times}
    ((operation["machine"], operation["time"]),) = times.items()
    return operation


def _modes(
    table: Table,
    whose: str,
    rows: Rows,
    about: Sequence[Mapping[str, Any]],
    modes: Sequence[dict[str, Any]],
) -> list[dict[str, Any]]:
    """A schedule names a mode by its number, so the numbers have no gap."""
    by_number = {}
    for own, said, mode in zip(rows, about, modes, strict=True):
        if (number := said.get("mode")) not in range(1, len(rows) + 1) or number in by_number:
            raise table.fault(
                f"expected the modes of {whose} in rows with one operation's name, numbered from 1 "
                "in a column 'mode'",
                own.row,
            )
        if len(own.times) > 1:
            raise table.fault("expected one machine for a mode; give each its own row", own.row)
        ((mode["machine"], mode["time"]),) = own.times.items()
        _add_needs(table, own.row, mode, said)
        by_number[number] = mode
    return [by_number[number] for number in range(1, len(rows) + 1)]


def _add_needs(table: Table, row: Row, owner: dict[str, Any], said: Mapping[str, Any]) -> None:
    if "needs" in said and owner.setdefault("needs", said["needs"]) != said["needs"]:
        raise table.fault("expected the needs in one column, and this row has two", row)
