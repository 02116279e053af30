"""The sheet `orders`."""

from dataclasses import dataclass
from datetime import date, datetime, time
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from typing import Any

from shopwright.files.planner.durations import TEN_YEARS
from shopwright.files.planner.extra_columns import labels_in
from shopwright.files.planner.names import Names
from shopwright.files.planner.routings import Routings, Step
from shopwright.files.planner.settings import Settings
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.numbers import looks_numeric
from shopwright.files.tables.sheet import Cell, Row, Unreadable
from shopwright.models.core.errors import shown
from shopwright.models.core.times import DECIMALS


@dataclass
class Order:
    """`steps` are those of its product."""

    name: str
    row: Row
    product: str | None
    steps: list[Step]
    quantity: Fraction | None
    release: date | None
    due: date | None
    deadline: date | None
    priority: Fraction | None
    after: list[str]
    labels: dict[str, Any]


def orders_in(
    table: PlannerTable, names: Names, products: Names, routings: Routings, settings: Settings
) -> dict[str, Order]:
    """By name. The orders' `names` are filled in."""
    longest = {
        product: max((way.time_per_piece for step in steps for way in step.ways), default=0)
        for product, steps in routings.steps.items()
    }
    _settle_columns(table, is_per_piece=any(longest.values()))
    twice = "; give each line of an order a number of its own, such as 5006/1"
    named = [table.read(row, "order", lambda c: names.add_new(c, twice)) for row in table.rows]
    if "product" not in table and table.rows and not any(own in products for own in named):
        table.missing("product")
        products.is_complete = False

    def read_date(cell: Cell) -> date:
        return settings.checked(table.context.dates.read(cell))

    orders: dict[str, Order] = {}
    for name, row in zip(named, table.rows, strict=True):
        # Routings may be kept for each order, in place of each product.
        product = table.read(row, "product" if "product" in table else "order", products.find)
        steps = routings.steps.get(product or "", [])
        per_piece = longest.get(product or "", 0)
        read_quantity = table.read if per_piece and "quantity" in table else table.optional
        order = Order(
            name or "",
            row,
            product,
            steps,
            read_quantity(row, "quantity", table.amount),
            table.optional(row, "release", read_date),
            table.optional(row, "due", read_date),
            table.optional(row, "deadline", read_date),
            table.optional(row, "priority", lambda cell: _priority_in(cell, table)),
            table.optional(row, "after", names.find_all) or [],
            labels_in(table, row),
        )
        if (order.quantity or 0) * per_piece > TEN_YEARS:
            table.fault("an operation on so many pieces would take over ten years", row, "quantity")
        orders |= {name: order} if name else {}
    _require_no_cycle(table, orders)
    _note_dates(table, list(orders.values()))
    return orders


def _settle_columns(table: PlannerTable, is_per_piece: bool) -> None:
    if table.rows and "quantity" not in table and is_per_piece:
        table.missing("quantity", " for the times per piece")
    if "deadline" in table and "due" not in table:
        table.columns["due"] = column = table.columns.pop("deadline")
        table.findings.note(f"The {table.title(column)} is read as due dates, which may be missed.")
    elif "deadline" in table:
        title = table.title(table.columns["deadline"])
        table.findings.note(f"No order may end after its date in {title}.")


def _priority_in(cell: Cell, table: PlannerTable) -> Fraction:
    if not looks_numeric(cell) and not isinstance(cell, Unreadable):
        raise ValueError(
            f"expected a number, got {shown(cell)}; the lateness of an order with 3 counts three "
            "times as much as with 1"
        )
    return round(table.amount(cell), DECIMALS)


def _require_no_cycle(table: PlannerTable, orders: dict[str, Order]) -> None:
    graph = {name: order.after for name, order in orders.items() if order.after}
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            cycle = error.args[1]
            text = f"these orders wait for one another: {' -> '.join(cycle)}"
            table.fault(text, orders[cycle[0]].row, "after")
            graph = {name: after for name, after in graph.items() if name not in cycle}


def _note_dates(table: PlannerTable, orders: list[Order]) -> None:
    note = table.findings.note
    if len({order.priority or 1 for order in orders}) > 1:
        title = table.title(table.columns["priority"])
        note(f"The {title} is a weight: the higher, the more an order's lateness counts.")
    is_dated = any(order.due for order in orders)
    for order in orders:
        if order.priority == 0:
            note("Priority 0 means that lateness does not count", order.name)
        if is_dated and table.cell(order.row, "due") is None:
            note("Without a due date, and so never late", order.name)
        if isinstance(order.due, datetime) and order.due.time() == time():
            text = "Due at 00:00, when the day begins, since the cell shows that time"
            note(text, order.name)
