"""Times per piece, and the quantities that multiply them."""

from collections.abc import Sequence
from typing import Any

from shopwright.files.tables.columns import Columns
from shopwright.files.tables.sheet import Line
from shopwright.files.tables.stated import IGNORE
from shopwright.models.core.times import Number, as_amount, exact, plain


def times_quantity(time: Any, quantity: Number) -> Any:
    if isinstance(time, list):
        return [times_quantity(corner, quantity) for corner in time]
    return plain(exact(time) * exact(quantity))


def quantities(columns: Columns, jobs: Sequence[object]) -> dict[int, Number]:
    """By row number. A job's quantity needs to stand in only one of its rows."""
    table, column = columns.table, columns.of["quantity"]

    def read(line: Line) -> Number:
        return as_amount(columns.numbers.number(table.cell(line, column)), "a quantity")

    given: dict[object, set[Number]] = {job: set() for job in jobs}
    found = {}
    for is_filled in (True, False):
        for job, line in zip(jobs, table.rows, strict=True):
            if (table.cell(line, column) is not None) == is_filled:
                with table.at(line, column):
                    own = read(line) if is_filled or len(given[job]) != 1 else min(given[job])
                found[line.number] = own
                given[job].add(own)
    return found


def require_per_piece(columns: Columns, times: Sequence[int]) -> None:
    """For a table with a column for each machine: a quantity and times per piece go together."""
    per_piece = [k for k in times if columns.meaning(k).is_per_piece]
    if "quantity" not in columns.of:
        if per_piece and not columns.table.is_as_written:
            raise without_quantity(columns, per_piece[0], "")
    elif columns.role("quantity") is None and len(per_piece) < len(times):
        column = columns.of["quantity"]
        raise columns.fault(
            column,
            "it holds numbers, but may not be a machine: it looks like a quantity. Use "
            f"{columns.flag(column, 'quantity')} if the times are per piece, or "
            f"{columns.flag(column, IGNORE)} if they are for the whole job",
        )


def without_quantity(columns: Columns, column: int, otherwise: str) -> Exception:
    return columns.fault(
        column,
        "a time per piece needs a quantity. Add such a column, or name it with "
        f'--column "HEADING=quantity"{otherwise}',
    )


def require_clear_times(columns: Columns) -> None:
    """The same for a long table, whose `time` is always that of the whole operation."""
    of = columns.of
    if "time_per_piece" in of and "quantity" not in of:
        column = of["time_per_piece"]
        role = IGNORE if "time" in of else "time"
        raise without_quantity(
            columns, column, f"; if each job is one piece, use {columns.flag(column, role)}"
        )
    if "quantity" in of and "time_per_piece" not in of:
        raise columns.fault(
            of["quantity"],
            f"{columns.table.title(of['time'])} may be per piece or for the whole quantity. Use "
            f"{columns.flag(of['time'], 'time_per_piece')} if it is per piece, or else "
            f"{columns.flag(of['quantity'], IGNORE)} in place of any other role",
        )
    if "time_per_piece" in of and "time" in of and columns.role("time") is None:
        raise columns.fault(
            of["time"],
            f"beside a time per piece, this may be the total or a fixed part. Use "
            f"{columns.flag(of['time'], IGNORE)} if it is the total, or "
            f"{columns.flag(of['time'], 'time')} if it is to be added",
        )
