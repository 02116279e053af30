"""Planning again from a moment on: what has started stays, and nothing else starts before it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

from shopwright.models.core.errors import InputError, SolverError
from shopwright.models.core.problem import abridged
from shopwright.models.core.solution import DetailedOperation, Solution
from shopwright.models.core.times import DECIMALS, Exact, Number, brief, decimals, plain
from shopwright.models.core.timetable import AnyEntry, Key
from shopwright.models.job_shop.check import JobShopTimetable
from shopwright.models.job_shop.checking.rules import Placement
from shopwright.models.job_shop.instance import with_pooled_units
from shopwright.models.job_shop.problem import JobShop, require_exact_results
from shopwright.models.job_shop.solution import Submission
from shopwright.models.shop import units
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Pin
from shopwright.models.shop.rows import RowReader
from shopwright.solvers.core.checking import Candidate, feasible_initial
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.job_shop.previous_plan import as_before
from shopwright.solvers.solve import solve

_log = logging.getLogger("shopwright")


def reschedule(
    problem: JobShop,
    previous: Candidate,
    now: Number,
    method: str,
    settings: Settings,
    initial: Candidate | None,
    on_progress: OnProgress | None,
) -> Outcome:
    entries = (
        previous.operations
        if isinstance(previous, Solution)
        else Submission.from_dict(previous).operations
    )
    if entries is None:
        raise InputError("expected the previous plan's 'operations', since its times are needed")
    table = JobShopTimetable(problem)
    moment = table.moment(now)
    started = _started(table, entries, moment)
    _require_exact(problem, [now, *(entry.start for entry in started)])
    # The ends are worked out afresh, since a time may have been corrected or a break added.
    table.place(started)
    if table.violations:
        raise InputError(f"the previous plan does not fit the problem: {table.violations[0]}")
    if faults := (*table.judged(), *_out_of_turn(table)):
        message = f"what has started before {now} cannot stay: {'; '.join(faults[:3])}"
        return Outcome(problem, "infeasible", None, None, method, 0.0, message, None)
    turns = table.listing or sorted(table.slots, key=table.slots.__getitem__)
    past = {key: table.slots[key] for key in turns}
    if initial is not None:
        initial = feasible_initial(JOB_SHOP, problem, initial)
        if change := _change_of_past(problem, initial, past, moment):
            raise InputError(f"the initial solution changes the past: {change}")
    kind = replace(
        JOB_SHOP,
        prepare=lambda _: _with_past(problem, past, moment),
        carry_over=lambda shop: as_before(shop, entries),
    )
    outcome = solve(problem, method, settings, initial, on_progress, kind)
    if outcome.solution and (change := _change_of_past(problem, outcome.solution, past, moment)):
        raise SolverError(f"the new schedule changes the past: {change}")
    return outcome


def _with_past(problem: JobShop, past: Mapping[Key, Placement], now: Exact) -> JobShopInstance:
    """What has started is pinned, in turn, and no window opens before `now`.

    A job that has started is made, so the others of its `one_of` can no longer start.
    """
    shop = with_pooled_units(problem, [now, *(slot.start for slot in past.values())])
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
    return units.with_units(shop, units.told_apart(shop))


def _as_row(key: Key, slot: Placement) -> DetailedOperation:
    row = DetailedOperation(*key, slot.machine or None, plain(slot.start), plain(slot.end))
    return replace(
        row, unit=slot.unit or None, mode=slot.mode or None, resources=dict(slot.resources)
    )


def _started(table: JobShopTimetable, entries: Sequence[AnyEntry], now: Exact) -> list[AnyEntry]:
    """Those that the problem still has. Finished work may have been taken out of it."""
    keys = [Key(entry.job, entry.operation) for entry in entries]
    if len(set(keys)) < len(keys):
        table.require_each_once(keys)
        raise InputError(
            f"in the previous plan, {next(v for v in table.violations if 'times' in v)}"
        )
    started, gone = list[AnyEntry](), []
    for key, entry in zip(keys, entries, strict=True):
        has_started = table.moment(entry.start) < now
        if key in table.times:
            started += [_without_end(entry)] * has_started
        elif has_started and (entry.end is None or table.moment(entry.end) > now):
            raise InputError(
                f"{key} is still running at {brief(plain(now))}, but is not in the problem"
            )
        else:
            gone.append(str(key))
    if gone:
        _log.warning(f"No longer in the problem, and so left out: {abridged(gone, 10)}")
    return started


def _without_end(entry: AnyEntry) -> AnyEntry:
    details = (getattr(entry, name, None) for name in ("unit", "mode", "resources"))
    return DetailedOperation(entry.job, entry.operation, entry.machine, entry.start, None, *details)  # type: ignore[arg-type]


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


def _change_of_past(
    problem: JobShop, solution: Solution, past: Mapping[Key, Placement], now: Exact
) -> str | None:
    table = JobShopTimetable(problem)
    table.fill(solution)
    for key, slot in table.slots.items():
        if slot != past[key] if key in past else slot.start < now:
            return f"{key} starts at {plain(slot.start)} on {slot.machine}"
    return None
