"""An earlier plan as the first schedule of a shop that has changed."""

from collections.abc import Sequence

from shopwright.models.core.timetable import AnyEntry
from shopwright.models.shop import timing
from shopwright.models.shop.allocation import allocate, uses_of
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.models.shop.rows import RowReader
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule
from shopwright.solvers.job_shop.serial.priorities import forward_links


def as_before(shop: JobShopInstance, entries: Sequence[AnyEntry]) -> Schedule | None:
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
    known = (row for row in entries if (row.job, row.operation) in shop.index)
    rows = {shop.index[row.job, row.operation]: row for row in known}
    reader, pins = RowReader(shop, list(rows.values())), set(shop.pinned)
    before = {i: round(row.start * shop.scale.ticks_per_unit) for i, row in rows.items()}
    made = {shop.jobs[i] for i in rows}
    made |= {group[0] for group in shop.one_of if made.isdisjoint(group)}
    choices: list[Choice | None] = [None] * shop.size
    starts, ends = [0] * shop.size, [0] * shop.size
    end = max([*shop.releases, *before.values()])
    end += max(mode.duration for modes in shop.modes for mode in modes)
    for i in shop.along_links(forward_links(shop)):
        if not shop.is_certain(i) and shop.jobs[i] not in made:
            continue
        own = reader.choice(i, rows[i]) if i in rows and i not in pins else None
        if (choice := own or _first_choice(shop, i)) is None:
            return None
        choices[i], (starts[i], ends[i]) = choice, shop.span(i, choice, before.get(i, end))
        end = max(end, ends[i])
    turns = {i: turn for turn, i in enumerate(shop.pinned)}
    order = shop.by_priority([(starts[i], ends[i], turns.get(i, 0)) for i in range(shop.size)])
    return shop.retimed(Timeline(shop, choices, starts, ends, order))


def _first_choice(shop: JobShopInstance, i: int) -> Choice | None:
    for mode in sorted(shop.modes[i], key=lambda mode: mode.duration):
        if (supply := allocate(mode.demands, shop.capacities)) is not None:
            return Choice(mode, uses_of(supply))
    return None
