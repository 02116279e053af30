"""Times per piece, and the quantities that multiply them."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

from shopwright.files.tables.sheet import Cell
from shopwright.files.tables.table import Column, Table
from shopwright.models.core.times import Number, as_amount, exact, plain

_NO_QUANTITY = (
    "a time per piece needs a quantity. Add such a column, or name it with "
    '--column "HEADING=quantity"'
)


def times_quantity(time: Any, quantity: Number) -> Any:
    if isinstance(time, list):
        return [times_quantity(corner, quantity) for corner in time]
    return time if quantity == 1 or not time else plain(exact(time) * exact(quantity))


def row_quantities(table: Table, jobs: Sequence[object]) -> list[Number]:
    """`jobs` has the job of each row. A job's quantity needs to stand in only one of its rows."""
    if "quantity" not in table:
        return [1] * len(jobs)

    def read(cell: Cell) -> Number:
        return as_amount(table.numbers.number(cell), "a quantity")

    column, rows, given = (
        table["quantity"],
        list(zip(jobs, table.rows, strict=True)),
        defaultdict(set),
    )
    for job, row in rows:
        if column.cell(row) is not None:
            given[job].add(column.read(row, read))
    return [
        min(given[job]) if len(given[job]) == 1 else column.read(row, read) for job, row in rows
    ]


def require_per_piece(table: Table, times: Collection[Column]) -> None:
    """For a table with a column for each machine: a quantity and times per piece go together."""
    quantity, per_piece = table.get("quantity"), [c for c in times if c.is_per_piece]
    if quantity is None and per_piece and not table.is_as_written:
        raise per_piece[0].fault(_NO_QUANTITY)
    if quantity and not quantity.user_role and len(per_piece) < len(times):
        hint = quantity.hint(
            quantity="the times are per piece", ignore="they are for the whole job"
        )
        raise quantity.fault(
            f"it holds numbers, but may not be a machine: it looks like a quantity. {hint}"
        )


def require_clear_times(table: Table) -> None:
    """The same for a long table, whose `time` is always that of the whole operation."""
    time, each, quantity = map(table.get, ("time", "time_per_piece", "quantity"))
    if each and not quantity:
        flag = each.flag("ignore" if time else "time")
        raise each.fault(f"{_NO_QUANTITY}; if each job is one piece, use {flag}")
    if time and quantity and not each:
        raise quantity.fault(
            f"{time.title} may be per piece or for the whole quantity. "
            f"{time.hint(time_per_piece='it is per piece')}, or else {quantity.flag('ignore')} in "
            "place of any other role"
        )
    if time and each and not time.user_role:
        hint = time.hint(ignore="it is the total", time="it is to be added")
        raise time.fault(f"beside a time per piece, this may be the total or a fixed part. {hint}")
