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
_Spans = Sequence[tuple[Number, Number]]
# One member of a crew, and one of the people that an order's running operation needs.
_Worker, _Need = tuple[str, int], tuple[str, str, int]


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
    machines = {name: own.way.centre.machine(own.unit) for name, own in running.items()}

    def opening(order: str, people: Iterable[str]) -> tuple[Number, Number]:
        return _first_opening([off.get(name, ()) for name in (machines[order], *people)])

    candidates: dict[_Need, list[_Worker]] = {}
    most = sum(n for own in running.values() for n in own.way.needs.values())
    for order, own in running.items():
        for skill, amount in own.way.needs.items():
            starts = {person.name: opening(order, [person.name])[0] for person in plant.able(skill)}
            crews = sorted(
                (name for name in starts if starts[name] < _YEAR), key=starts.__getitem__
            )
            workers = [(n, k) for n in crews for k in range(min(most, plant.people[n].size))]
            candidates |= {(order, skill, k): workers for k in range(min(amount, len(workers) + 1))}
    taken: dict[_Worker, _Need] = {}
    for need in candidates:
        if not _assign(need, candidates, taken):
            text = f"nobody is free for {need[1]!r} when this operation's machine works"
            table.fault(
                f"{text}; each running operation needs people of its own",
                running[need[0]].row,
                "state",
            )
    pins = {}
    for order, own in running.items():
        start, end = opening(
            order, {worker[0] for worker, need in taken.items() if need[0] == order}
        )
        if start >= _YEAR:
            table.fault("its machine and its people do not work together within a year", own.row)
        pins[order] = Pin(shop.calendar.text(start), end - start)
    return pins


def _shop_of(running: Iterable[Running], plant: Plant, calendar: dict[str, Any]) -> JobShop:
    """Only the machines in question, and the people, for their working time."""
    used = {own.way.centre.machine(own.unit) for own in running}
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


def _first_opening(breaks: Sequence[_Spans]) -> tuple[Number, Number]:
    """The first span of time that lies in none of the breaks."""
    start: Number = 0
    for begins, ends in merge(*breaks):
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
