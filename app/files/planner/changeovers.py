"""The sheet `changeovers`, and the setups that depend on the choice of a work centre."""

from collections import defaultdict
from fractions import Fraction
from itertools import product

from shopwright.files.planner.layout import EVERY
from shopwright.files.planner.plant import Plant
from shopwright.files.planner.routings import Routings, Step, Way
from shopwright.files.planner.table import PlannerTable
from shopwright.files.tables.sheet import Cell, Row, plain_word
from shopwright.models.core.errors import InputError

AT_THE_START = "(start)"
_ANY = "*"
_MOST_PAIRS = 2_000_000

Times = dict[tuple[str, str], Fraction]


class Changeovers:
    """An operation has one setup and one family, whichever machine does it.

    Where its alternatives differ in these, it gets a family of its own. The changeovers to that
    family then include the part of the setup that depends on the work centre.
    """

    def __init__(self, table: PlannerTable, plant: Plant, routings: Routings) -> None:
        self._table, self._routings = table, routings
        self._stated: dict[str, Times] = defaultdict(dict)
        # By work centre and family of the problem: the workbook's family, and the further setup.
        self._families: dict[str, dict[str, tuple[str, Fraction]]] = defaultdict(dict)
        self._replaced = _replaced_products(routings)
        for row in table.rows:
            self._add(row, plant)

    def family_of(self, title: str, step: Step) -> tuple[str, Fraction]:
        """The operation's family and setup. `title` tells it from all other operations."""
        setup, family = min(way.setup for way in step.ways), step.ways[0].family
        if any((way.setup, way.family) != (setup, family) for way in step.ways):
            family = f"({title})"
            text = "Setups that differ between alternatives are planned as changeovers"
            self._table.findings.note(text, title)
        for way in step.ways:
            self._families[way.centre.name][family] = way.family, way.setup - setup
        return family, setup

    def on(self, centre: str) -> Times:
        """Once all operations have their family."""
        stated, families = self._stated[centre], self._families[centre]
        found = {pair: time for pair, time in stated.items() if _ANY not in pair}
        is_open = len(found) < len(stated)
        special = [name for name, (own, _) in families.items() if is_open or name != own]
        if len(special) * len(families) > _MOST_PAIRS:
            raise InputError(f"{centre} would have more than {_MOST_PAIRS:,} changeovers")
        for one, other in product(special, families):
            for source, target in ((one, other), (other, one)):
                family, further = families[target]
                found[source, target] = _time(stated, families[source][0], family) + further
        found |= {(AT_THE_START, name): further for name, (_, further) in families.items()}
        return {pair: time for pair, time in found.items() if time or pair in stated}

    def _add(self, row: Row, plant: Plant) -> None:
        table = self._table
        centres = table.read(row, "work_centre", plant.known_centres_in) or []
        source, target = (table.read(row, end, self._family_in) for end in ("from", "to"))
        if (time := table.minutes(row, "time")) is None and table.cell(row, "time") is None:
            table.fault("expected a time, but the cell is empty", row, "time")
        if source is None or target is None or time is None:
            return
        for centre in centres:
            if self._stated[centre.name].setdefault((source, target), time) != time:
                text = f"the changeover from {source} to {target} on {centre.name} has two times"
                table.fault(text, row, "time")
            for end, name in (("from", source), ("to", target)):
                if family := self._replaced.get((centre.name, name)):
                    text = f"on {centre.name}, {name} has the family {family!r}; name that here"
                    table.fault(text, row, end)

    def _family_in(self, cell: Cell) -> str:
        families = self._routings.families
        if cell not in families and (cell == _ANY or plain_word(cell) in EVERY):
            return _ANY
        return families.find(cell) if cell not in self._routings.products else families.add(cell)


def _time(stated: Times, source: str, target: str) -> Fraction:
    """A row for the two families goes before one with `*`, which is for a change of family."""
    general = [(source, _ANY), (_ANY, target), (_ANY, _ANY)] * (source != target)
    return next(
        (stated[pair] for pair in [(source, target), *general] if pair in stated), Fraction()
    )


def _replaced_products(routings: Routings) -> dict[tuple[str, str], str]:
    """By work centre and product: the family that stands for the product there."""
    ways: list[tuple[str, Way]] = [
        (name, way) for name, steps in routings.steps.items() for step in steps for way in step.ways
    ]
    in_use = {(way.centre.name, way.family) for _, way in ways}
    found = {(way.centre.name, name): way.family for name, way in ways}
    return {key: family for key, family in found.items() if key not in in_use}
