"""The setups and the breaks around a job shop's schedule, for drawing it."""

from typing import NamedTuple

from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Number, plain
from shopwright.models.job_shop.check import JobShopTimetable
from shopwright.models.job_shop.checking.turns import neighbours
from shopwright.models.job_shop.problem import JobShop


class Spans(NamedTuple):
    setups: dict[tuple[str, str], tuple[Number, Number]]
    """By job and operation, for those that have a setup or a changeover: from its latest beginning
    to the operation's start. Where `setup_in_breaks` is false, that includes its pauses."""
    breaks: dict[str, list[tuple[Number, Number]]]
    """By the name of each machine or resource that has any: sorted, and joined where they meet."""


def spans(problem: JobShop, solution: Solution) -> Spans:
    """Of a solution that has passed the check."""
    table = JobShopTimetable(problem)
    rules, slots, setups = table.rules, table.slots, {}
    if rules.has_setups:
        table.fill(solution)
        table.judged()
    for previous, key in neighbours(table.queues or {}):
        if (begin := rules.setup_begin(previous, key, slots[key])) < slots[key].start:
            setups[key.job, key.operation] = plain(begin), plain(slots[key].start)
    breaks = {name: [(plain(a), plain(b)) for a, b in own] for name, own in rules.breaks.items()}
    return Spans(setups, breaks)
