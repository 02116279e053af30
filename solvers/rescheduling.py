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
from shopwright.models.shop import timing, units
from shopwright.models.shop.allocation import allocate, uses_of
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice, Demand, Pin
from shopwright.models.shop.rows import RowReader
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.core.checking import Candidate, feasible_initial
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.job_shop.serial.priorities import forward_links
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
        carry_over=lambda shop: _as_before(shop, entries),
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
        mode = choice.mode._replace(demands=tuple(Demand((r,), n) for r, n in choice.uses))
        pins.append(Pin(i, mode, int(slot.start * per_unit), row.unit, row.resources))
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


def _as_before(shop: JobShopInstance, entries: Sequence[AnyEntry]) -> Schedule | None:
    """The previous machines and orders, with new work at the end. It stays unless it is beaten."""
    if not shop.features <= timing.APPENDING_SUPPORTS:
        return _with_previous_choices(shop, entries)
    machines = [min(times, key=times.__getitem__) for times in shop.times]
    turns: list[tuple[int, float]] = [(2, head) for head in shop.heads]
    for entry in entries:
        if (i := shop.index.get((entry.job, entry.operation))) is not None:
            turns[i] = 1, entry.start
            machines[i] = next(
                (m for m in shop.times[i] if shop.machine_names[m] == entry.machine), machines[i]
            )
    for turn, i in enumerate(shop.pinned):
        turns[i] = 0, turn
    return timing.evaluate(shop, shop.by_priority(turns), machines)


def _with_previous_choices(shop: JobShopInstance, entries: Sequence[AnyEntry]) -> Schedule | None:
    """The same under any rules. Jobs that were left out stay so, unless they have to be made."""
    rows = {
        shop.index[key]: own for own in entries if (key := (own.job, own.operation)) in shop.index
    }
    reader, pins = RowReader(shop, list(rows.values())), {pin.operation: pin for pin in shop.pins}
    made = {shop.jobs[i] for i in rows}
    made |= {group[0] for group in shop.one_of if made.isdisjoint(group)}
    choices: list[Choice | None] = [None] * shop.size
    starts, ends = [0] * shop.size, [0] * shop.size
    end = max(
        [*shop.releases, *(round(row.start * shop.scale.ticks_per_unit) for row in rows.values())]
    )
    end += max(mode.duration for modes in shop.modes for mode in modes)
    for i in (
        i
        for i in shop.along_links(forward_links(shop))
        if shop.is_certain(i) or shop.jobs[i] in made
    ):
        own = reader.choice(i, rows[i]) if i in rows and i not in pins else None
        if (choice := own or _first_choice(shop, i)) is None:
            return None
        ready = round(rows[i].start * shop.scale.ticks_per_unit) if i in rows else end
        choices[i], (starts[i], ends[i]) = choice, shop.span(i, choice, ready)
        end = max(end, ends[i])
    turns = {i: turn for turn, i in enumerate(pins)}
    order = shop.by_priority([(starts[i], ends[i], turns.get(i, 0)) for i in range(shop.size)])
    return shop.retimed(Timeline(shop, choices, starts, ends, order))


def _first_choice(shop: JobShopInstance, i: int) -> Choice | None:
    for mode in sorted(shop.modes[i], key=lambda mode: mode.duration):
        if (supply := allocate(mode.demands, shop.capacities)) is not None:
            return Choice(mode, uses_of(supply))
    return None


def _change_of_past(
    problem: JobShop, solution: Solution, past: Mapping[Key, Placement], now: Exact
) -> str | None:
    table = JobShopTimetable(problem)
    table.fill(solution)
    for key, slot in table.slots.items():
        if slot != past[key] if key in past else slot.start < now:
            return f"{key} starts at {plain(slot.start)} on {slot.machine}"
    return None
