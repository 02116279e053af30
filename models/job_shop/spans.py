"""The setups and the breaks around a job shop's schedule, for drawing it."""

import math
from functools import cache
from typing import NamedTuple

from shopwright.models.core.solution import Solution
from shopwright.models.core.times import NEVER, Number, exact, plain
from shopwright.models.job_shop.check import JobShopTimetable
from shopwright.models.job_shop.checking.breaks import Breaks
from shopwright.models.job_shop.checking.shifts import breaks_by_owner
from shopwright.models.job_shop.checking.turns import neighbours
from shopwright.models.job_shop.problem import JobShop


class Spans(NamedTuple):
    setups: dict[tuple[str, str], tuple[Number, Number]]
    """By job and operation, for those that have a setup or a changeover: from its latest beginning
    to the operation's start. Where `setup_in_breaks` is false, that includes its pauses."""
    breaks: dict[str, list[tuple[Number, Number]]]
    """By the name of each machine or resource that has any: sorted, and joined where they meet.
    With a calendar, they reach a week beyond the schedule."""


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
    week = 7 * 86_400 // problem.calendar.unit_seconds if problem.calendar else NEVER
    return Spans(
        setups, time_off(problem, max((o.end for o in solution.operations), default=0) + week)
    )


def time_off(problem: JobShop, until: Number) -> dict[str, list[tuple[Number, Number]]]:
    """By the name of each machine or resource that has any, the breaks that begin before `until`,
    those between its shifts included: sorted, and joined where they meet."""

    @cache
    def listed(own: Breaks) -> list[tuple[Number, Number]]:
        found, time, last = [], exact(0), math.ceil(until)
        while (span := own.next_after(time, last)) and span[0] < until:
            found.append((plain(span[0]), plain(time := span[1])))
        return found

    return {name: list(listed(own)) for name, own in breaks_by_owner(problem).items()}
