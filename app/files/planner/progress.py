"""The sheet `progress`: which operations are done, and which are running."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from shopwright.files.planner.layout import STATES
from shopwright.files.planner.names import Names
from shopwright.files.planner.orders import Order
from shopwright.files.planner.plant import Member, Plant
from shopwright.files.planner.routings import Step, Way, operation_key
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.sheet import Cell, Row, name_in, plain_word
from shopwright.models.core.errors import listed, shown
from shopwright.models.core.times import plain


class Running(NamedTuple):
    """`way` has the time that is left, and no setup. `unit` is the machine's number, if given."""

    row: Row
    way: Way
    unit: int | None

    @property
    def machine(self) -> str:
        return self.way.centre.machine(self.unit)


@dataclass
class Progress:
    """The first `done` operations of an order are over, the last of them when it was `finished`."""

    done: int = 0
    finished: date | None = None
    running: Running | None = None


class _Report(NamedTuple):
    state: str
    row: Row


class ProgressReader:
    def __init__(self, table: PlannerTable, plant: Plant) -> None:
        self._table, self._plant, self._note = table, plant, table.findings.note

    def read(self, orders: dict[str, Order], names: Names) -> dict[str, Progress]:
        """For each order that the sheet names."""
        table = self._table
        if table.rows and "operation" not in table:
            table.missing("operation")
            return {}
        reports: dict[str, dict[int, _Report]] = defaultdict(dict)
        for row in table.rows:
            order = orders.get(table.read(row, "order", names.find) or "")
            state = table.read(row, "state", _state_in)
            if order and order.steps and (k := self._position(order, row, state)) is not None:
                if k in reports[order.name]:
                    other = reports[order.name][k].row.number
                    table.fault(f"row {other} is about the same operation", row, "operation")
                elif state:
                    reports[order.name][k] = _Report(state, row)
        return {name: self._progress(orders[name], own) for name, own in reports.items()}

    def _position(self, order: Order, row: Row, state: str | None) -> int | None:
        def position_in(cell: Cell) -> int:
            keys = [operation_key(step.name) for step in order.steps]
            if cell is not None and (key := operation_key(name_in(cell))) in keys:
                return keys.index(key)
            known = listed([step.name for step in order.steps])
            got = "but the cell is empty" if cell is None else f"got {shown(cell)}"
            raise ValueError(f"expected an operation of {order.product}: {known}, {got}")

        if self._table.cell(row, "operation") is None and state in ("done", "open"):
            # The row is about the whole order.
            return len(order.steps) - 1 if state == "done" else 0
        return self._table.read(row, "operation", position_in)

    def _progress(self, order: Order, reports: dict[int, _Report]) -> Progress:
        """Operations follow one another, so all before the last that has begun are done."""
        table, begun = self._table, [k for k, own in reports.items() if own.state != "open"]
        last = max(begun, default=-1)
        for k, (state, row) in reports.items():
            pieces = self._pieces_left(order, row)
            if k < last and state != "done":
                later = (
                    f"operation {order.steps[last].name} has begun (row {reports[last].row.number})"
                )
                table.fault(f"{later}, so this one has to be done", row, "state")
            elif state == "done" and pieces and table.cell(row, "pieces_left") is not None:
                table.fault("the operation is done, but has pieces left", row, "pieces_left")
            elif state == "open" and pieces not in (None, order.quantity):
                table.fault("some pieces are made, so the operation has begun", row, "state")
        for k in (k for k in range(last) if k not in reports):
            self._note("Taken as done, since a later operation has begun", _title(order, k))
        if not begun:
            return Progress()
        state, row = reports[last]
        if state == "running":
            return Progress(last, running=self._running(order, last, row))
        return Progress(last + 1, table.optional(row, "finished", table.context.dates.read))

    def _pieces_left(self, order: Order, row: Row) -> Fraction | None:
        table, quantity = self._table, order.quantity
        left, done = (table.optional(row, f, table.amount) for f in ("pieces_left", "pieces_done"))
        if quantity is not None and left is not None and left > quantity:
            text = f"order {order.name} has only {plain(quantity)} pieces"
            table.fault(text, row, "pieces_left")
        if left is None and done is not None and quantity is not None:
            return max(quantity - done, Fraction())
        return left

    def _running(self, order: Order, k: int, row: Row) -> Running | None:
        table, step = self._table, order.steps[k]
        place = (
            table.read(row, "machine", lambda cell: self._machine(step, cell))
            if step.ways
            else None
        )
        if place is None:
            return None
        ways = [way for way in step.ways if way.centre is place[0]]
        if (way := table.read(row, "person", lambda cell: self._with_person(ways, cell))) is None:
            return None
        pieces, time = self._pieces_left(order, row), table.minutes(row, "time_left")
        if time is None:
            if pieces is None and way.time_per_piece:
                self._note("Running without 'pieces left', so all are left", _title(order, k))
            if way.time:
                self._note(
                    "Running without 'time left', so all its fixed time is left", _title(order, k)
                )
            left = (order.quantity or 0) if pieces is None else pieces
            time = way.time + left * way.time_per_piece
        return Running(
            row, way._replace(setup=Fraction(), time=time, time_per_piece=Fraction()), place[1]
        )

    def _machine(self, step: Step, cell: Cell) -> tuple[Member, int | None]:
        """`lathe`, `lathe 2` or `2`. It need not be given where there is no choice."""
        centres = list({way.centre.name: way.centre for way in step.ways}.values())
        name = "" if cell is None else name_in(cell)
        found = self._plant.unit(name) if name else None
        if found is None and len(centres) == 1 and (not name or name.isdecimal()):
            found = centres[0], centres[0].unit(int(name)) if name else None
        if (
            found
            and any(found[0] is own for own in centres)
            and (found[1] or not found[0].is_split)
        ):
            return found
        known = listed([machine for centre in centres for machine in centre.machines])
        got = f", got {shown(name)}" if name else ", in a column 'machine'"
        raise ValueError(
            f"expected the machine that operation {step.name} is running on: {known}{got}"
        )

    def _with_person(self, ways: list[Way], cell: Cell) -> Way:
        """The person stands in for one of the skills that the operation needs."""
        if cell is None:
            if len(ways) > 1:
                raise ValueError("the operation has a choice of skills; name the person doing it")
            return ways[0]
        name = self._plant.person_names.find(cell)
        person = self._plant.people.get(name, Member(name))
        for way in ways:
            met = [need for need in way.needs if need == name or need in person.skills]
            if met or not way.needs:
                needs = {need: n - (need == met[0]) for need, n in way.needs.items()}
                needs[name] = needs.get(name, 0) + 1
                return way._replace(needs={need: n for need, n in needs.items() if n})
        raise ValueError(f"{name} lacks the skill {listed(list(ways[0].needs))}")


def _state_in(cell: Cell) -> str:
    if cell is None or (word := plain_word(name_in(cell))) not in STATES:
        got = "but the cell is empty" if cell is None else f"got {shown(cell)}"
        raise ValueError(f"expected done, running or open, {got}")
    return STATES[word]


def _title(order: Order, k: int) -> str:
    return f"{order.name}/{order.steps[k].name}"
