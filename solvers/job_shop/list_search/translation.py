"""From a job shop's primitives to the arrays of the list search."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from shopwright.models.core.times import NEVER
from shopwright.models.shop.allocation import all_uses
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice, Demand, Mode, Uses
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.list_search import arrays
from shopwright.solvers.job_shop.list_search.arrays import NO_MACHINE, Precedences, Project, Records
from shopwright.solvers.job_shop.list_search.calendars import calendars_of
from shopwright.solvers.job_shop.serial.priorities import forward_links
from shopwright.solvers.job_shop.serial.selection import ticks_for_a_cost
from shopwright.solvers.search.kernels import Indices, Ints
from shopwright.solvers.search.shop.routing import indices

_NO_TABLE = -1
_LONGEST_DELAY = 2**50


class Found(NamedTuple):
    """A schedule as the kernels have it. Its value is infinite if it breaks a rule."""

    value: float
    option: Indices
    start: Ints


class _Crew(NamedTuple):
    """One way to meet a mode's demands. All operations that can go about it so share it."""

    held: Uses
    first_use: int
    last_use: int
    calendar: int
    stock_used: list[int]


class _Table(NamedTuple):
    """Where a machine's changeovers begin, and the row of each family. Row 0 has only zeros."""

    begin: int
    rows: Mapping[int, int]


class Translation:
    """The resources are the shop's own, then its machines, then its open jobs. `choices` says what
    each option stands for, which is `None` if the job is left out."""

    def __init__(self, shop: JobShopInstance) -> None:
        self._shop = shop
        self._stocks = [r for r, resource in enumerate(shop.resources) if resource.is_stock]
        first_job = len(shop.resources) + len(shop.machines)
        self._open_jobs = {j: r for r, j in enumerate(shop.any_order, first_job)}
        self._uses: list[tuple[int, int, bool]] = []
        self._calendars: dict[Calendar, int] = {}
        self._crews = cache(self._new_crews)
        self._tables, changeovers = _changeover_tables(shop)
        self.choices: list[Choice | None] = []
        pinned = [i for i in range(shop.size) if shop.latest_starts[i] < NEVER]
        pinned.sort(key=lambda i: (shop.releases[i], shop.shortest[i]))
        arcs, deadlines = _arcs_and_deadlines(shop)
        options, stock_used, firsts = self._options()
        resources, is_pinned = self._resources(), set(pinned)
        others = (i for i in shop.along_links(forward_links(shop)) if i not in is_pinned)
        self.project = Project(
            operations=self._operations(firsts, deadlines),
            options=options,
            uses=_records(arrays.USE, "resource amount is_machine", self._uses),
            resources=resources,
            jobs=self._jobs(),
            before=_precedences(shop.size, [(k, i, *rest) for i, k, *rest in arcs]),
            after=_precedences(shop.size, [arc for arc in arcs if arc[0] not in is_pinned]),
            calendars=calendars_of(list(self._calendars)),
            changeovers=changeovers,
            stock=np.array([shop.capacities[r] for r in self._stocks], np.int64),
            stock_used=np.array(stock_used, np.int64),
            topological=indices([*pinned, *others]),
            pinned=len(pinned),
        )

    def found(self, schedule: Schedule | None) -> Found:
        """Without a schedule, each operation is at its earliest in its first option."""
        shop, operations = self._shop, self.project.operations
        options = operations["first_option"].copy()
        if schedule is not None:
            pairs = zip(shop.timeline(schedule).choices, options.tolist(), strict=True)
            options[:] = [self.choices.index(choice, first) for choice, first in pairs]
            return Found(schedule.objective, options, np.array(schedule.starts, np.int64))
        begun = {shop.jobs[i] for i in shop.pinned}
        rivals = (sorted(group, key=lambda j: j not in begun)[1:] for group in shop.one_of)
        for i in (i for own in rivals for j in own for i in shop.of_job[j]):
            options[i] += operations["options"][i] - 1
        return Found(np.inf, options, np.array(shop.heads, np.int64))

    def schedule(self, found: Found) -> Schedule | None:
        """The kernels let work of time 0 fall anywhere, which the retiming puts right."""
        return self._shop.retimed(self.timeline(found))

    def timeline(self, found: Found) -> Timeline:
        shop, is_made = self._shop, ~self.project.options["is_left_out"][found.option]
        choices = [self.choices[o] for o in found.option.tolist()]
        starts = (found.start * is_made).tolist()
        placed = enumerate(zip(choices, starts, strict=True))
        ends = [shop.span(i, own, start)[1] if own else 0 for i, (own, start) in placed]
        order = shop.by_priority(list(zip(starts, ends, strict=True)))
        return Timeline(shop, choices, starts, ends, order)

    def _options(self) -> tuple[Records, list[list[int]], list[int]]:
        shop, per_cost = self._shop, ticks_for_a_cost(self._shop)
        rows, stock_used, firsts = list[tuple[int, ...]](), [], [0]
        for i, j in enumerate(shop.jobs):
            for mode in shop.modes[i]:
                m, table = mode.machine, self._tables[mode.machine]
                machine, setup = (NO_MACHINE, 0) if m == shop.nowhere else (m, shop.setups[i])
                delay = min(_LONGEST_DELAY, round(mode.cost * per_cost))
                family = table.rows.get(shop.families[i], 0)
                rest = machine, family, mode.duration, setup, mode.cost, delay, False
                for crew in self._crews(m, mode.demands, self._open_jobs.get(j)):
                    rows.append((crew.first_use, crew.last_use, crew.calendar, *rest))
                    stock_used.append(crew.stock_used)
                    self.choices.append(Choice(mode, crew.held))
            if j in shop.optional:
                cost = shop.reject_costs.get(j, 0) * (i == shop.of_job[j][0])
                rows.append((0, 0, 0, NO_MACHINE, 0, 0, 0, cost, 0, True))
                stock_used.append([0] * len(self._stocks))
                self.choices.append(None)
            firsts.append(len(rows))
        names = "first_use last_use calendar machine family time setup cost delay is_left_out"
        return _records(arrays.OPTION, names, rows), stock_used, firsts

    def _new_crews(self, m: int, demands: tuple[Demand, ...], job: int | None) -> list[_Crew]:
        shop, uses, found = self._shop, self._uses, []
        for held in sorted(all_uses(demands, shop.capacities)):
            first = len(uses)
            uses += [(len(shop.resources) + m, 1, True)] * (m != shop.nowhere)
            uses += [] if job is None else [(job, 1, False)]
            uses += [(r, amount, False) for r, amount in held if not shop.resources[r].is_stock]
            calendar = self._number(shop.calendar(Choice(Mode(m, 0, demands), held)))
            stock_used = [dict(held).get(r, 0) for r in self._stocks]
            found.append(_Crew(held, first, len(uses), calendar, stock_used))
        return found

    def _number(self, calendar: Calendar) -> int:
        known = self._calendars
        return known.setdefault(calendar, 2 * len(known) + 2) if calendar else 0

    def _resources(self) -> Records:
        shop = self._shop
        rows = [(capacity, 0, _NO_TABLE, 0, 0) for capacity in shop.capacities]
        for machine, calendar, table in zip(
            shop.machines, shop.calendars, self._tables, strict=True
        ):
            pauses = self._number(calendar) if machine.setups_pause else 0
            first = table.rows.get(machine.first_family, 0)
            rows.append((machine.units, pauses, table.begin, len(table.rows) + 1, first))
        rows += [(1, 0, _NO_TABLE, 0, 0)] * len(self._open_jobs)
        return _records(
            arrays.RESOURCE, "capacity setup_calendar table families first_family", rows
        )

    def _operations(self, firsts: Sequence[int], deadlines: Sequence[int]) -> Records:
        shop = self._shop
        ends_job = (not later for later in shop.successors)
        columns = shop.jobs, firsts[:-1], np.diff(firsts), shop.releases, deadlines, shop.resumable
        names = "job first_option options release deadline resumable ends_job"
        return _records(arrays.OPERATION, names, zip(*columns, ends_job, strict=True))

    def _jobs(self) -> Records:
        shop, objective = self._shop, self._shop.objective
        rivals = {own[k - 1]: j for own in shop.one_of for k, j in enumerate(own)}
        begun = {shop.jobs[i] for i in shop.pinned}
        begun.update(*(own for own in shop.one_of if len(own) == 1 or begun.intersection(own)))
        optional = shop.optional - begun
        rows = (
            (own[0], own[-1] + 1, rivals.get(j, j), due, weight, j in optional)
            for j, (own, due, weight) in enumerate(
                zip(shop.of_job, objective.dues, objective.weights, strict=True)
            )
        )
        return _records(arrays.JOB, "first last rival due weight is_optional", rows)


def _changeover_tables(shop: JobShopInstance) -> tuple[list[_Table], Ints]:
    """The units of a work centre share one table."""
    known, parts, size = dict[int, _Table](), [np.zeros(0, np.int64)], 0
    for times in filter(None, shop.changeovers):
        if id(times) not in known:
            rows = {family: row for row, family in enumerate(set[int]().union(*times), 1)}
            square = np.zeros((len(rows) + 1, len(rows) + 1), np.int64)
            for (a, b), time in times.items():
                square[rows[a], rows[b]] = time
            known[id(times)], size = _Table(size, rows), size + square.size
            parts.append(square.ravel())
    tables = [known.get(id(times), _Table(_NO_TABLE, {})) for times in shop.changeovers]
    return tables, np.concatenate(parts)


def _arcs_and_deadlines(shop: JobShopInstance) -> tuple[list[tuple[int, ...]], list[int]]:
    """An arc to an operation with a given start becomes a deadline."""
    arcs, deadlines = list[tuple[int, ...]](), list(shop.deadlines)
    routes = ((arc.earlier, arc.later, arc.lag, arc.batches, arc) for arc in shop.arcs)
    links = ((link.first, link.second, link.least, 1, None) for link in shop.links)
    for i, k, lag, batches, arc in (*routes, *links):
        if (start := shop.latest_starts[k]) == NEVER:
            arcs.append((i, k, lag, batches))
        elif shop.latest_starts[i] == NEVER:
            longest = max(shop.lags(arc).values(), default=lag) if arc else lag
            deadlines[i] = min(deadlines[i], start - longest)
    return arcs, deadlines


def _precedences(size: int, arcs: Sequence[tuple[int, ...]]) -> Precedences:
    arcs = sorted(arcs)
    at = indices(np.searchsorted([arc[0] for arc in arcs], np.arange(size + 1)))
    return Precedences(at, _records(arrays.ARC, "other lag batches", (arc[1:] for arc in arcs)))


def _records(dtype: np.dtype[np.void], names: str, rows: Iterable[Sequence[object]]) -> Records:
    """`names` are the fields in the order in which the rows have them."""
    table = np.array(list(rows), np.int64).reshape(-1, len(names.split()))
    found = np.zeros(len(table), dtype)
    for name, column in zip(names.split(), table.T, strict=True):
        found[name] = column
    return found
