"""A work centre as one machine with a count, or as a machine for each unit where that matters."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from shopwright.models.core.errors import UnsupportedError
from shopwright.models.core.objective.terms import IDLE
from shopwright.models.core.problem import abridged
from shopwright.models.core.times import NEVER
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Machine, Mode
from shopwright.models.shop.timeline import Timeline

S = TypeVar("S", bound=Primitives)

_MOST_MODES = 2_000_000


def pooled(shop: Primitives) -> list[int]:
    """The machines that stand for several units."""
    return [m for m, machine in enumerate(shop.machines) if 1 < machine.units < NEVER]


def told_apart(shop: Primitives) -> list[int]:
    """The work centres whose rules ask which unit does what, so that a capacity will not do."""
    if not (centres := pooled(shop)) or IDLE in shop.objective.all_quantities:
        return centres
    found, candidates = set[int](), shop.candidates()
    for first, second in (link[:2] for link in shop.links if link.machine):
        found |= shop.times[first].keys() & shop.times[second].keys()
    for i, k, _, _, batches in shop.arcs:
        both = shop.times[i].keys() & shop.times[k].keys()
        # A part needs no place while its own unit is set up for it.
        found |= {
            m for m in both if batches > 1 or (shop.machines[m].buffer < NEVER and shop.setups[k])
        }
    for m in centres:
        own = candidates[m]
        # A new setup may lie in the past, where the units are settled.
        is_pinned = any(pin.mode.machine == m for pin in shop.pins) and any(
            shop.setups[i] for i in own
        )
        if (
            shop.changeovers[m]
            or shop.machines[m].no_idle
            or is_pinned
            or not all(shop.times[i][m] for i in own)
        ):
            found.add(m)
    return [m for m in centres if m in found]


def with_units(shop: S, centres: Collection[int]) -> S:
    """The same shop with a machine for each unit of these centres that can be of use."""
    if not centres:
        return shop
    machines, places, candidates = list[Machine](), list[range](), shop.candidates()
    for m, machine in enumerate(shop.machines):
        own = [machine]
        if m in centres:
            in_use = {pin.unit for pin in shop.pins if pin.mode.machine == m and pin.unit}
            others = [u for u in range(1, machine.units + 1) if u not in in_use][
                : len(candidates[m])
            ]
            own = [
                machine._replace(units=1, unit=u, of_units=machine.units)
                for u in sorted({*in_use, *others} or {1})
            ]
        places.append(range(len(machines), len(machines) + len(own)))
        machines += own

    if (
        count := sum(len(places[own.machine]) for modes in shop.modes for own in modes)
    ) > _MOST_MODES:
        names = abridged([shop.machines[m].name for m in centres], 3)
        raise UnsupportedError(
            f"the rules of {names} ask which unit does what, which gives {count:,} ways to place "
            f"the operations, and the most is {_MOST_MODES:,}; state a smaller 'count'"
        )

    @cache
    def on_units(*modes: Mode) -> list[Mode]:
        return sorted(mode._replace(machine=m) for mode in modes for m in places[mode.machine])

    def place_of(mode: Mode, unit: int | None) -> Mode:
        own = places[mode.machine]
        return mode._replace(machine=next((m for m in own if machines[m].unit == unit), own[0]))

    return replace(
        shop,
        machines=machines,
        operations=[o._replace(modes=on_units(*o.modes)) for o in shop.operations],
        pins=[pin._replace(mode=place_of(pin.mode, pin.unit)) for pin in shop.pins],
    )


def interchangeable(shop: Primitives) -> list[list[int]]:
    """For each work centre, its machines that no started work sets apart, if there are several."""
    pinned = {pin.mode.machine for pin in shop.pins}
    groups = ([m for m in own if m not in pinned] for own in shop.work_centres.values())
    return [group for group in groups if len(group) > 1]


def modes_without_symmetry(shop: Primitives) -> list[Sequence[Mode]]:
    """If units are numbered as they are first used, the k-th operation is on one of the first k."""
    modes, groups = list(shop.modes), interchangeable(shop)
    candidates = shop.candidates() if groups else []
    for group in groups:
        for k, i in enumerate(candidates[group[0]][: len(group) - 1], 1):
            later = set(group[k:])
            modes[i] = [mode for mode in modes[i] if mode.machine not in later]
    return modes


def in_order_of_use(timeline: Timeline) -> Timeline:
    """The same schedule with the numbering that `modes_without_symmetry` leaves."""
    shop, renumbered = timeline.shop, dict[int, int]()
    for group in interchangeable(shop):
        members = set(group)
        used = dict.fromkeys(m for m in timeline.machines if m in members)
        renumbered |= zip(used, group, strict=False)
    if not renumbered:
        return timeline
    choices = [
        own and own._replace(mode=own.mode._replace(machine=renumbered.get(m, m)))
        for own, m in zip(timeline.choices, timeline.machines, strict=True)
    ]
    return Timeline(shop, choices, timeline.starts, timeline.ends, timeline.order)
