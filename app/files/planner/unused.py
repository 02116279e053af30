"""What a workbook states to no effect, or leaves open, where the planner may expect otherwise."""

from collections.abc import Iterable, Mapping

from shopwright.files.planner.orders import Order
from shopwright.files.planner.plant import Plant
from shopwright.files.planner.routings import Routings
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.roles import flag
from shopwright.files.tables.sheet import plain_word
from shopwright.files.tables.vocabulary import mentions, words

_FOR_THE_LOT = words("fixed lot batch order")
_OFTEN_PER_PIECE = words("run runtime processing process proc bearbeitungszeit")


def settle_plain_times(table: PlannerTable, orders: Iterable[Order]) -> None:
    """Beside quantities, a lone `Run time` is as often per piece as for the whole order."""
    is_alone = "time" in table and "time_per_piece" not in table
    if not is_alone or all(order.quantity in (None, 1) for order in orders):
        return
    column = table.columns["time"]
    word = plain_word(column.heading)
    if column in table.named_by_user or mentions(word, _FOR_THE_LOT):
        return
    if mentions(word, _OFTEN_PER_PIECE):
        table.fault(
            "this may be per piece or for the whole order; head it 'time per piece' or 'time per "
            f"order', or use {flag(column.heading, 'time_per_piece')}",
            column=column,
        )
    else:
        table.findings.note(
            f"The {table.title(column)} is for the whole order, whatever its quantity. If it is "
            "per piece, head it 'time per piece'."
        )


def note_stray_operations(table: PlannerTable, routings: Routings, orders: Iterable[Order]) -> None:
    """A slip in a product's name takes one operation out of its routing."""
    ordered = {order.product for order in orders}
    for product, steps in routings.steps.items():
        if product not in ordered and len(steps) == 1:
            text = "Products with one operation and no order, which may be misspelt"
            table.findings.note(text, f"{product!r} in row {steps[0].row.number}")


def note_what_has_no_effect(
    tables: Mapping[str, PlannerTable], plant: Plant, routings: Routings
) -> None:
    note = tables["orders"].findings.note
    members = [*plant.centres.values(), *plant.people.values()]
    names_shifts = any(
        "shifts" in table or not table.is_readable
        for table in (tables["work_centres"], tables["people"])
    )
    if tables["shifts"].rows and not names_shifts:
        tables["shifts"].fault(
            "nobody works these shifts; name them in a column 'shifts' of the sheet 'work centres'"
        )
    elif not tables["shifts"].rows:
        note("There are no shifts, so work goes on day and night, on weekends and on holidays.")
    else:
        for member in (member for member in members if not member.shifts):
            note("Without shifts, and so at work day and night, also on holidays", member.name)
    ways = [way for steps in routings.steps.values() for step in steps for way in step.ways]
    if plant.people and not any(way.needs for way in ways):
        note("No operation needs a skill, so the people do not limit the plan.")
    if not plant.is_listed:
        note("No sheet lists the work centres, so each has one machine", *plant.centres)
