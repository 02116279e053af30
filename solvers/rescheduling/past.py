"""The work that has started, and the shop in which it stays as it is."""

import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from shopwright.models.core.dates import is_date
from shopwright.models.core.errors import InputError, naming
from shopwright.models.core.problem import abridged
from shopwright.models.core.solution import DetailedOperation, Solution
from shopwright.models.core.times import DECIMALS, Exact, Number, as_moment, decimals, exact, plain
from shopwright.models.core.timetable import Key, Row
from shopwright.models.job_shop.check import JobShopTimetable
from shopwright.models.job_shop.checking.rules import Placement
from shopwright.models.job_shop.instance import with_pooled_units
from shopwright.models.job_shop.problem import JobShop, require_exact_results
from shopwright.models.shop.expansion import finished
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Pin
from shopwright.models.shop.rows import RowReader
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.rescheduling.previous import rows_of

# In parts of the time unit. A previous start that is finer than that cannot be kept.
_FINEST_START = 600

_log = logging.getLogger("shopwright")


class Past:
    """`rows` are the whole previous plan, and `conflict` says why the past cannot stay, if so.

    A problem with a calendar has the last word on all that lies before its start: the work that
    it lists is still to do, and the work that it pins is running.
    """

    def __init__(self, problem: JobShop, previous: Candidate, now: object) -> None:
        self.problem, self.table = problem, (table := JobShopTimetable(problem))
        self._now, self.rows = self._moment(now), rows_of(table, previous)
        self._note_lost_work()
        started = [row for row in self.rows if _key(row) in table.times and self._has_started(row)]
        if problem.calendar:
            started = self._as_the_problem_says(started)
        _require_exact(problem, [plain(self._now), *(row.start for row in started)])
        # The ends are worked out afresh, since a time may have been corrected or a break added.
        table.place([row._replace(end=None) for row in started])
        if table.violations:
            raise InputError(f"the previous plan does not fit the problem: {table.violations[0]}")
        self.conflict: str | None = None
        if faults := (*table.judged(), *_out_of_turn(table)):
            when = table.rules.at(self._now)
            self.conflict = f"what has started before {when} cannot stay: {'; '.join(faults[:3])}"
        turns = table.listing or sorted(table.slots, key=table.slots.__getitem__)
        self._slots = {key: table.slots[key] for key in turns}

    def instance(self, problem: JobShop) -> JobShopInstance:
        """Its ticks can hold the previous starts, such as 10:30 where all else is whole hours."""
        starts = (self.table.moment(row.start) for row in self.rows)
        plausible = {start for start in starts if _FINEST_START % start.denominator == 0}
        return _with_past(problem, self._slots, self._now, plausible)

    def change_in(self, solution: Solution) -> str | None:
        table, past = JobShopTimetable(self.problem), self._slots
        table.fill(solution)
        for key, slot in table.slots.items():
            if slot != past[key] if key in past else slot.start < self._now:
                return f"{key} starts at {table.rules.at(slot.start)} on {slot.machine}"
        return None

    def _moment(self, now: object) -> Exact:
        with naming("now"):
            if is_date(now):
                # `datetime.now()` has microseconds, which would make the ticks that fine.
                time, calendar = self.table.moment(now), self.problem.calendar
                assert calendar is not None
                seconds = math.ceil(max(0, time) * calendar.unit_seconds)
                return Fraction(seconds, calendar.unit_seconds)
            if (number := as_moment(now)) < 0:
                raise ValueError(f"expected a time of 0 or more, got {number}")
            return self.table.moment(number)

    def _has_started(self, row: Row) -> bool:
        return self.table.moment(row.start) < self._now

    def _note_lost_work(self) -> None:
        """Finished work may have been taken out of the problem."""
        lost = [row for row in self.rows if _key(row) not in self.table.times]
        for row in filter(self._has_started, lost) if not self.problem.calendar else ():
            if row.end is None or self.table.moment(row.end) > self._now:
                when = self.table.rules.at(self._now)
                raise InputError(
                    f"{_key(row)} is still running at {when}, but is not in the problem"
                )
        _note("No longer in the problem, and so left out", list(map(_key, lost)))

    def _as_the_problem_says(self, started: Sequence[Row]) -> list[Row]:
        rules = self.table.rules
        pins = {key: exact(o.start) for key, o in rules.operations.items() if o.start is not None}
        rows = {key: row for row in started if pins.get(key := _key(row)) is None}
        overdue = self._overdue(rows)
        _note(
            f"Planned before {rules.at(self._now)} but still to do, and so planned again",
            [key for key in rows if key in overdue],
        )
        planned = {_key(row): row for row in self.rows}
        pinned = [
            self._pinned(key, start, planned.get(key))
            for key, start in pins.items()
            if start < self._now
        ]
        return [*pinned, *(row for key, row in rows.items() if key not in overdue)]

    def _overdue(self, started: Mapping[Key, Row]) -> set[Key]:
        """The work from before the calendar's start, and all that has to wait for it."""
        rules, found, jobs = self.table.rules, set[Key](), set[str]()
        predecessors = defaultdict(list)
        for earlier, later in rules.arcs:
            predecessors[later].append(earlier)
        for key, row in sorted(started.items(), key=lambda item: item[1].start):
            follows_a_job = jobs.intersection(rules.jobs[key.job].after or ())
            if row.start < 0 or follows_a_job or found.intersection(predecessors[key]):
                found.add(key)
                jobs.add(key.job)
        return found

    def _pinned(self, key: Key, start: Exact, planned: Row | None) -> Row:
        rules = self.table.rules
        if planned is None or (planned.machine or "") not in rules.times[key]:
            return Row(*key, next(iter(rules.times[key])) or None, plain(start), None)
        if planned.start > start:
            _log.warning(
                f"{key} was planned for {rules.at(self.table.moment(planned.start))}, but the "
                f"problem has it start at {rules.at(start)}. If it is running now, move the "
                "calendar's start to now."
            )
        is_as_planned = self.table.moment(planned.start) == start
        return planned if is_as_planned else Row(*key, planned.machine, plain(start), None)


def _key(row: Row) -> Key:
    return Key(row.job, row.operation)


def _note(text: str, keys: Sequence[Key]) -> None:
    if keys:
        _log.warning(f"{text}: {abridged(list(map(str, keys)), 10)}")


def _with_past(
    problem: JobShop, past: Mapping[Key, Placement], now: Exact, other_times: Iterable[Exact]
) -> JobShopInstance:
    """What has started is pinned, in turn, and no window opens before `now`.

    A job that has started is made, so the others of its `one_of` can no longer start.
    """
    shop = with_pooled_units(problem, [now, *other_times, *(slot.start for slot in past.values())])
    per_unit, rows = shop.scale.ticks_per_unit, [_as_row(*own) for own in past.items()]
    reader, pins = RowReader(shop, rows), []
    for row, (key, slot) in zip(rows, past.items(), strict=True):
        choice = reader.choice(i := shop.index[key], row)
        assert choice is not None
        pins.append(Pin(i, choice.as_mode(), int(slot.start * per_unit), row.unit, row.resources))
    # Operations of time 0 at one instant may be listed against their job's order.
    turns = {pin.operation: turn for turn, pin in enumerate(pins)}
    order = shop.by_priority([turns.get(i, len(pins)) for i in range(shop.size)])
    pins = [pins[turns[i]] for i in order if i in turns]
    begun = {shop.jobs[pin.operation] for pin in pins}
    ruled_out = {j for group in shop.one_of if begun.intersection(group) for j in group} - begun
    operations = [
        o._replace(
            release=max(o.release, int(now * per_unit)),
            latest_start=0 if o.job in ruled_out else o.latest_start,
        )
        for o in shop.operations
    ]
    open_jobs = {j: cost for j, cost in shop.reject_costs.items() if j not in begun}
    shop = replace(shop, operations=operations, pins=pins, reject_costs=open_jobs)
    return finished(shop)


def _as_row(key: Key, slot: Placement) -> DetailedOperation:
    row = DetailedOperation(*key, slot.machine or None, plain(slot.start), plain(slot.end))
    return replace(
        row, unit=slot.unit or None, mode=slot.mode or None, resources=dict(slot.resources)
    )


def _require_exact(problem: JobShop, times: Sequence[Number]) -> None:
    # A time with more places is a third or the like, which the problem's own scale holds.
    places = max((own for own in map(decimals, times) if own <= DECIMALS), default=0)
    try:
        require_exact_results(problem, int(max(times)) + 1, places)
    except ValueError as error:
        raise InputError(f"now: {error}") from None


def _out_of_turn(table: JobShopTimetable) -> list[str]:
    return [
        f"{later} has started, but {earlier}, which it follows, has not"
        for earlier, later in table.rules.arcs
        if later in table.slots and earlier not in table.slots
    ]
