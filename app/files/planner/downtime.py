"""The sheets `downtime` and `overtime`."""

from collections.abc import Iterator
from datetime import date, datetime, time

from shopwright.files.planner.layout import EVERY
from shopwright.files.planner.plant import Member, Plant
from shopwright.files.planner.settings import Settings
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables import cell_lists
from shopwright.files.tables.dates import DAY, iso, time_of_day
from shopwright.files.tables.sheet import Cell, Row, name_in, plain_word
from shopwright.models.core.errors import shown, unknown

_Target = tuple[Member, int | None]
_MOST_SPLIT = 100


def add_spans(table: PlannerTable, field: str, plant: Plant, settings: Settings) -> None:
    """Give each row's span to its machines or people, as their `breaks` or `overtime`."""
    if table.rows and "work_centre" not in table and "name" not in table:
        table.missing("work_centre", " or 'name'")
        return
    for row in table.rows:
        targets, span = list(_targets(table, row, plant)), _span(table, row, settings)
        if span and settings.local(span[1], is_end=True) <= settings.start:
            table.findings.note("Left out, since it ends before the start", table.place(row))
        elif span:
            for member, unit in targets:
                spans = member.spans.setdefault(unit, {})
                spans.setdefault(field, []).append(list(map(iso, span)))
                if unit is not None:
                    text = "Where machines differ in their hours, each is planned by its number"
                    table.findings.note(text, member.name)


def _targets(table: PlannerTable, row: Row, plant: Plant) -> Iterator[_Target]:
    """Beside a work centre, a column `Name` may also name the event, such as `Service`."""
    has_centre, name = table.cell(row, "work_centre") is not None, table.cell(row, "name")
    if has_centre or "name" not in table:
        yield from table.read(row, "work_centre", lambda cell: _listed(cell, plant)) or ()
    if has_centre and name is not None and name not in plant.person_names:
        table.findings.note(
            "Not read, since it names nobody", f"{shown(name)} in {table.place(row)}"
        )
    elif "name" in table and (name is not None or not has_centre):
        yield from table.read(row, "name", lambda cell: _listed(cell, plant)) or ()


def _listed(cell: Cell, plant: Plant) -> list[_Target]:
    if cell is None:
        raise ValueError("expected a work centre, a person or 'all', but the cell is empty")
    is_one = cell in plant.centre_names or cell in plant.person_names
    if not is_one and (cell == "*" or plain_word(cell) in EVERY):
        return [(own, None) for own in (*plant.centres.values(), *plant.people.values())]
    names = [name_in(cell)] if is_one else cell_lists.names_in(cell) or [name_in(cell)]
    return [target for name in names if (target := _target(name, plant))]


def _target(name: str, plant: Plant) -> _Target | None:
    if person := plant.person_names.get(name):
        return plant.people[person], None
    if (found := plant.unit(name)) is None:
        if plant.centre_names.is_complete and plant.person_names.is_complete:
            raise ValueError(
                unknown("work centre or person", name, [*plant.centres, *plant.people])
            )
        return None
    centre, unit = found
    if unit and centre.size > _MOST_SPLIT:
        raise ValueError(f"single machines can be named in a work centre of up to {_MOST_SPLIT}")
    for own in (f"{centre.name} {k + 1}" for k in range(centre.size if unit else 0)):
        if own in plant.centres or own in plant.people:
            raise ValueError(f"{own!r} is both a machine of {centre.name} and a name of its own")
    return found


def _span(table: PlannerTable, row: Row, settings: Settings) -> tuple[date, date] | None:
    """Two dates; or with a column `date`, two times of that day, or none for all of it."""

    def read(cell: Cell) -> date:
        return settings.checked(table.context.dates.read(cell))

    begin, end = None, None
    if table.cell(row, "date") is None:
        begin, end = table.read(row, "from", read), table.read(row, "to", read)
    elif day := table.read(row, "date", read):
        if table.cell(row, "from") is None and table.cell(row, "to") is None:
            return (day := date(day.year, day.month, day.day)), day
        first, last = (table.read(row, field, time_of_day) for field in ("from", "to"))
        if first is not None and last is not None:
            midnight = datetime.combine(day, time())
            begin, end = midnight + first, midnight + last + DAY * (last <= first)
    if begin is None or end is None:
        return None
    if settings.local(end, is_end=True) <= settings.local(begin):
        table.fault(f"expected a time after {iso(begin)}, got {iso(end)}", row, "to")
        return None
    return begin, end
