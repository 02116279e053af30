"""The sheet `routings`: the operations of each product."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from shopwright.files.planner.extra_columns import labels_in
from shopwright.files.planner.marks import truth_in
from shopwright.files.planner.names import Names, folded
from shopwright.files.planner.plant import Member, Plant
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.numbers import rough
from shopwright.files.tables.sheet import Cell, Row, name_in, plain_word
from shopwright.models.shop.problem import natural_order


class Way(NamedTuple):
    """One of an operation's alternatives. Times are in minutes."""

    centre: Member
    setup: Fraction
    time: Fraction
    time_per_piece: Fraction
    needs: dict[str, int]
    family: str


@dataclass
class Step:
    """An operation of a routing. `row` is its first."""

    name: str
    row: Row
    ways: list[Way] = field(default_factory=list)
    wait: Fraction | None = None
    interruptible: bool | None = None
    labels: dict[str, Any] = field(default_factory=dict)


class Routings:
    """`steps` has each product's operations in their order."""

    def __init__(self, table: PlannerTable, plant: Plant, products: Names) -> None:
        self._table, self._plant, self.products = table, plant, products
        self.families = Names("family", "a product or a family of the routings", table.findings)
        if table.rows and "time" not in table and "time_per_piece" not in table:
            table.missing("time_per_piece", " or 'time'")
        self.families.is_complete = table.is_readable
        self.steps = {
            product: self._steps(product, rows)
            for product, rows in self._by_product(products).items()
        }
        for product, steps in self.steps.items():
            if steps and steps[-1].wait:
                text = "A wait after the last operation does not delay the order's end"
                table.findings.note(text, product)

    def _by_product(self, products: Names) -> dict[str, list[Row]]:
        """A row without a product goes with the one above, which may stand on a row of its own."""
        table, product = self._table, None
        found: dict[str, list[Row]] = {}
        for k, row in enumerate(table.rows):
            if not _is_ditto(table.cell(row, "product")) or k == 0:
                product = table.read(row, "product", products.add)
            else:
                text = f"Rows of {table.sheet.name!r} without a product go with the product above."
                table.findings.note(text)
            is_caption = sum(table.cell(row, own) is not None for own in table.columns) == 1
            has_rows = any(table.cell(own, "product") is None for own in table.rows[k + 1 : k + 2])
            if product and not (is_caption and has_rows):
                found.setdefault(product, []).append(row)
        return found

    def _steps(self, product: str, rows: list[Row]) -> list[Step]:
        table = self._table
        if all(table.cell(row, "operation") is None for row in rows):
            text = "Without numbers, each row of a routing is an operation, in the order listed."
            table.findings.note(text)
            names: list[str | None] = [str(k + 1) for k in range(len(rows))]
        else:
            names = [table.read(row, "operation", _operation_in) for row in rows]
        steps: dict[object, Step] = {}
        for key, group in groupby(zip(names, rows, strict=True), lambda own: operation_key(own[0])):
            (name, first), *others = group
            step = Step(name or "", first)
            for row in (first, *(row for _, row in others)):
                self._add(step, product, row)
            if name and steps.setdefault(key, step) is not step:
                table.fault(
                    f"{product} has operation {name} in row {steps[key].row.number} too. Put "
                    "alternatives on adjacent rows, and give a repeat a number of its own",
                    first,
                    "operation",
                )
        return self._in_order(product, list(steps.values()))

    def _in_order(self, product: str, steps: list[Step]) -> list[Step]:
        """By number, also within names such as `OP10`; otherwise as listed."""
        if all(rough(step.name) is not None for step in steps):
            return sorted(steps, key=lambda step: rough(step.name) or 0)
        forms = {re.sub("[0-9]+[a-z]?", "#", folded(step.name), count=1) for step in steps}
        if len(forms) == 1 or all(step.name[0].isdigit() for step in steps):
            return sorted(steps, key=lambda step: natural_order(step.name))
        self._table.findings.note("Operations without numbers come as listed", product)
        return steps

    def _add(self, step: Step, product: str, row: Row) -> None:
        table = self._table
        centres = table.read(row, "work_centre", self._plant.centres_in) or []
        times = [table.minutes(row, own) for own in ("setup", "time", "time_per_piece")]
        is_timed = any(table.cell(row, own) is not None for own in ("time", "time_per_piece"))
        if table.is_readable and not is_timed:
            column = "time_per_piece" if "time_per_piece" in table else "time"
            table.fault(
                "expected a time, or 0 if it takes none, but the cell is empty", row, column
            )
        setup, time, per_piece = (own or Fraction() for own in times)
        needs = table.optional(row, "skill", self._plant.needs_in) or {}
        family = table.optional(row, "family", self.families.add) or self.families.add(product)
        for centre in centres:
            if step.name and any(w.centre is centre and w.needs == needs for w in step.ways):
                text = f"operation {step.name} of {product} is on {centre.name} twice"
                table.fault(f"{text}; rows with one number are alternatives", row, "work_centre")
            elif any(
                w.centre is centre and (w.setup, w.family) != (setup, family) for w in step.ways
            ):
                text = f"alternatives on {centre.name} need the same setup and family"
                table.fault(text, row, "setup")
            step.ways.append(Way(centre, setup, time, per_piece, needs, family))
        self._share(step, "wait", table.minutes(row, "wait"), row)
        self._share(step, "interruptible", table.optional(row, "interruptible", truth_in), row)
        step.labels = labels_in(table, row) | step.labels

    def _share(self, step: Step, name: str, value: object, row: Row) -> None:
        """What holds for all alternatives needs a value in only one of their rows."""
        if getattr(step, name) is None:
            setattr(step, name, value)
        elif value is not None and value != getattr(step, name) and step.name:
            text = f"the alternatives of operation {step.name} differ here; give them one value"
            self._table.fault(text, row, name)


def _is_ditto(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and plain_word(cell) in ("", "ditto", "dto"))


def _operation_in(cell: Cell) -> str:
    if cell is None:
        raise ValueError(
            "expected a number, but the cell is empty; repeat the one above for an alternative"
        )
    return re.sub(r"\A([0-9]+)[.,]0\Z", r"\1", name_in(cell))


def operation_key(name: str | None) -> object:
    """`010` is 10."""
    return name and (folded(name) if rough(name) is None else rough(name))
