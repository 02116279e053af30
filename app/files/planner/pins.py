"""When running work goes on: at the first moment at which its machine and its people work."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from heapq import merge
from typing import Any, NamedTuple

from shopwright.files.planner.plant import Plant
from shopwright.files.planner.progress import Running
from shopwright.files.planner.table import PlannerTable
from shopwright.models.core.problem import counted
from shopwright.models.core.times import Number
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.job_shop.spans import time_off

_YEAR = 366 * 24 * 60
_TimeOff = Mapping[str, Sequence[tuple[Number, Number]]]


class _Worker(NamedTuple):
    crew: str
    number: int


class _Need(NamedTuple):
    """One of the people that an order's running operation needs."""

    order: str
    skill: str
    number: int


class Pin(NamedTuple):
    """`start` is a date. The machine and the people then work for `minutes` without a break."""

    start: str
    minutes: Number


def require_machines(table: PlannerTable, running: Iterable[Running]) -> None:
    """Each machine runs one operation at a time."""
    in_use = Counter[tuple[str, int | None]]()
    for row, way, unit in running:
        centre = way.centre
        in_use.update({(centre.name, None), (centre.name, unit)})
        if unit and in_use[centre.name, unit] > 1:
            table.fault(f"another operation is running on {centre.name} {unit}", row, "machine")
        elif in_use[centre.name, None] > centre.size:
            machines = counted(centre.size, "machine")
            table.fault(
                f"{centre.name} has {machines}, and more operations are running", row, "state"
            )
        elif unit and not centre.is_split:
            text = "Identical machines may have other numbers in the plan than on the shop floor"
            table.findings.note(text, centre.name)


def pins_of(
    table: PlannerTable, running: Mapping[str, Running], plant: Plant, calendar: dict[str, Any]
) -> dict[str, Pin]:
    """By order. Each running operation needs people of its own."""
    if not running:
        return {}
    shop = _shop_of(running.values(), plant, calendar)
    assert shop.calendar is not None
    off = time_off(shop, _YEAR)
    crews = _crews(table, running, plant, off)
    pins = {}
    for order, own in running.items():
        start, end = _first_opening(off, [own.machine, *crews[order]])
        if start >= _YEAR and not crews[order]:
            table.fault(f"{own.machine} does not work within a year of the start", own.row)
        elif start >= _YEAR:
            text = "no people were found for it who work at the same time as each other"
            table.fault(f"{text} and its machine; check their shifts, or name a 'person'", own.row)
        elif start > _first_opening(off, [own.machine])[0]:
            when = f"{order} until {shop.calendar.shown(start)}"
            table.findings.note("Running work waits for its people", when)
        pins[order] = Pin(shop.calendar.text(start), end - start)
    return pins


def _crews(
    table: PlannerTable, running: Mapping[str, Running], plant: Plant, off: _TimeOff
) -> dict[str, list[str]]:
    """Who does each order's running operation. Those who are at work first are preferred."""
    candidates: dict[_Need, list[_Worker]] = {}
    most = sum(amount for own in running.values() for amount in own.way.needs.values())
    for order, own in running.items():
        for skill, amount in own.way.needs.items():
            able = {crew.name: crew.size for crew in plant.able(skill)}
            starts = sorted((_first_opening(off, [own.machine, name])[0], name) for name in able)
            crews = [name for start, name in starts if start < _YEAR]
            workers = [_Worker(name, k) for name in crews for k in range(min(most, able[name]))]
            for k in range(min(amount, len(workers) + 1)):
                candidates[_Need(order, skill, k)] = workers
    taken: dict[_Worker, _Need] = {}
    for need in candidates:
        if not _assign(need, candidates, taken):
            text = f"nobody is free for {need.skill!r} when this operation's machine works"
            rule = "each running operation needs people of its own"
            table.fault(f"{text}; {rule}", running[need.order].row, "state")
    found: dict[str, list[str]] = {order: [] for order in running}
    for worker, need in taken.items():
        found[need.order].append(worker.crew)
    return found


def _shop_of(running: Iterable[Running], plant: Plant, calendar: dict[str, Any]) -> JobShop:
    """Only the machines in question, and the people, for their working time."""
    used = {own.machine for own in running}
    machines = [record for record in plant.machine_records() if record["name"] in used]
    job = {"operations": [{"machine": machines[0]["name"], "time": 0}]}
    return JobShop.from_dict(
        {
            "calendar": calendar,
            "machines": machines,
            "resources": plant.resource_records(),
            "jobs": [job],
        }
    )


def _first_opening(off: _TimeOff, names: Iterable[str]) -> tuple[Number, Number]:
    """The first span of time in which all these machines and people work."""
    start: Number = 0
    for begins, ends in merge(*(off.get(name, ()) for name in names)):
        if begins > start:
            return start, begins
        start = max(start, ends)
    return start, max(start, _YEAR)


def _assign(
    need: _Need, candidates: Mapping[_Need, list[_Worker]], taken: dict[_Worker, _Need]
) -> bool:
    """Find a worker, if need be by moving others along an augmenting path."""
    reached: dict[_Worker, tuple[_Need, _Worker | None]] = {}
    queue: list[tuple[_Need, _Worker | None]] = [(need, None)]
    for step in queue:
        for worker in (own for own in candidates[step[0]] if own not in reached):
            reached[worker] = step
            if worker in taken:
                queue.append((taken[worker], worker))
                continue
            free: _Worker | None = worker
            while free is not None:
                taken[free], free = reached[free]
            return True
    return False
