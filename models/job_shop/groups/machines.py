"""What a machine does when: its operations, the setups and changeovers between them, its load."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from shopwright.models.job_shop.groups import buffers, sequencing, working_time
from shopwright.models.job_shop.groups.model import ShopModel, Task
from shopwright.models.shop.allocation import Holding
from shopwright.models.shop.timeline import Timeline


class _Queue(NamedTuple):
    """A machine's operations. In a neighbourhood, some stay `first` and `last`, in order."""

    first: list[int]
    open: list[int]
    last: list[int]

    @property
    def in_reach(self) -> list[int]:
        """Those whose neighbours may change."""
        return [*self.first[-1:], *self.open, *self.last[:1]]


def add(model: ShopModel) -> None:
    shop, candidates = model.shop, model.candidates()
    queues = {m: _queue(model, m, own) for m, own in enumerate(candidates) if m != shop.nowhere}
    for m, queue in queues.items():
        if sequencing.needs_neighbours(shop, m, candidates[m], queue.in_reach):
            _neighbours(model, m, queue)
    buffers.add(model, candidates)
    for m in queues:
        if shop.machines[m].setups_pause:
            working_time.add(model, m, candidates[m])
    _kept(model, queues)
    for m, queue in queues.items():
        _no_overlap(model, m, queue.in_reach)
        _first_setup(model, m, queue.first[:1] or queue.in_reach)
        _changeover(model, m)
        if shop.machines[m].no_idle and sequencing.has_known_work(shop, m, candidates[m]):
            _no_idle(model, m, candidates[m])


def require_neighbours(model: ShopModel) -> None:
    """Add what `setups` needs to a model whose own objective does not count them."""
    for m, operations in enumerate(model.candidates()):
        if model.shop.changeovers[m] and m not in model.neighbours:
            _neighbours(model, m, _queue(model, m, operations))
            _changeover(model, m)


def setups(model: ShopModel) -> list[Any]:
    """The setup of each operation on a machine, and the changeover between neighbours."""
    shop, found = model.shop, []
    for i, setup in enumerate(shop.setups):
        nowhere = 0 if shop.nowhere is None else model.on(i, shop.nowhere)
        found += [model.in_units(setup) * (model.present(i) - nowhere)] if setup else []
    for m, neighbours in model.neighbours.items():
        for (previous, k), follows in neighbours.items():
            if k is not None and (changeover := shop.gap(m, previous, k) - shop.setups[k]):
                found.append(model.in_units(changeover) * follows)
    return found


def work(model: ShopModel, i: int, machine: int, extra: int = 0) -> Any:
    """The operation's processing time on that machine, with `extra` ticks if it runs there."""
    return model.total(
        i, lambda mode: model.in_units(mode.duration + extra) * (mode.machine == machine)
    )


def machine_load(model: ShopModel, makespan: Any) -> None:
    """A machine's work fits into the makespan. Redundant, but it gives the LP a bound."""
    shop = model.shop
    for m, operations in enumerate(shop.candidates() if shop.objective.is_makespan else ()):
        certain = [i for i in operations if len(shop.times[i]) == 1 and shop.is_certain(i)]
        is_open = len(certain) < len(operations) or any(len(shop.modes[i]) > 1 for i in certain)
        if m != shop.nowhere and (is_open or shop.machines[m].units > 1):
            load = sum(work(model, i, m, shop.setups[i]) for i in operations)
            if certain:
                before = min(max(0, shop.heads[i] - shop.setups[i]) for i in operations)
                load += model.in_units(before + min(shop.tails[i] for i in operations))
            fits = load <= shop.machines[m].units * makespan
            model.require("machine_load", (shop.machine_names[m],), fits)


def _queue(model: ShopModel, m: int, operations: list[int]) -> _Queue:
    if (kept := model.kept) is None or model.shop.machines[m].units > 1:
        return _Queue([], operations, [])
    queue = kept.timeline.queues.get((m, 0), [])
    others = [i for i in operations if i not in kept.first and i not in kept.last]
    return _Queue(
        [i for i in queue if i in kept.first], others, [i for i in queue if i in kept.last]
    )


def _neighbours(model: ShopModel, m: int, queue: _Queue) -> None:
    head, tail = [None, *queue.first], [*queue.last, None]
    settled = dict.fromkeys((*pairwise(head), *pairwise(tail)), 1)
    model.neighbours[m] = settled | model.chain(m, queue.open, (head[-1], tail[0]))


def _kept(model: ShopModel, queues: dict[int, _Queue]) -> None:
    """In a neighbourhood, the operations that are not free keep their order on each unit."""
    if (kept := model.kept) is None:
        return
    for (m, _), queue in kept.timeline.queues.items():
        for i, k in pairwise(i for i in queue if i not in kept.free):
            # Between two others a free operation may come, and shorten the changeover.
            is_settled = model.shop.machines[m].units == 1 and (k in kept.first or i in kept.last)
            gap = model.shop.gap(m, i, k) if is_settled else model.shop.setups[k]
            model.follows("kept", (), (i, k), gap, (), m)
    for m, (first, others, last) in queues.items():
        for i, k in _around(first[-1:], others, last[:1]):
            model.follows("kept", (), (i, k), 0, [model.on(i, m), model.on(k, m)], m)


def _around(first: list[int], others: list[int], last: list[int]) -> Iterator[tuple[int, int]]:
    yield from ((i, k) for i in first for k in others)
    yield from ((i, k) for i in others for k in last)


def _no_overlap(model: ShopModel, m: int, group: Sequence[int]) -> None:
    """Each unit does one setup or operation at a time, or is blocked by one part."""
    machine, tasks = model.shop.machines[m], [occupying(model, i, m) for i in group]
    if machine.units == 1:
        model.one_at_a_time(m, tasks)
    else:
        model.cumulative("units", model.shop.machine_names[m], tasks, machine.units)


def occupying(model: ShopModel, i: int, m: int) -> Task:
    model.checkpoint()
    setup, on = model.shop.setups[i], model.on(i, m)
    clock = model.shop.calendars[m].worked if (i, m) in model.clocks else lambda time: time

    def held(t: Timeline) -> Holding:
        return Holding(clock(t.starts[i]) - setup, clock(t.leaves[i]), i, t.machines[i] == m)

    start, finish = model.clocks.get((i, m)) or (model.starts[i], model.leave(i, m))
    length = model.length(i, m) if finish is model.ends[i] else None
    return Task(i, start, finish, held, on, setup, length, on, 1, model.shop.times[i][m])


def _first_setup(model: ShopModel, m: int, operations: Sequence[int]) -> None:
    """No operation starts before the machine can have been set up for it.

    Where no detour is shorter, that holds for any operation as it does for the first.
    """
    shop, neighbours = model.shop, model.neighbours.get(m)
    for i in operations:
        is_first = model.on(i, m) if neighbours is None else neighbours.get((None, i), 0)
        gap, clocks = shop.gap(m, None, i), model.clocks.get((i, m))
        if gap > (0 if clocks else shop.heads[i]):
            index, start = (
                (*shop.names[i], shop.machine_names[m]),
                clocks[0] if clocks else model.starts[i],
            )
            model.at_least("first_setup", index, start, 0, gap, [is_first])


def _changeover(model: ShopModel, m: int) -> None:
    """An operation waits for its setup and changeover after its neighbour; with `no_idle`, no
    longer than that."""
    shop, name = model.shop, model.shop.machine_names[m]
    for (i, k), follows in model.neighbours.get(m, {}).items():
        model.checkpoint()
        if i is None or k is None:
            continue
        gap = shop.gap(m, i, k)
        index = *shop.names[i], *shop.names[k], name
        model.follows("changeover", index, (i, k), gap, [follows], m)
        if shop.machines[m].no_idle:
            model.at_least("no_idle", index, model.ends[i], model.starts[k], -gap, [follows])


def _no_idle(model: ShopModel, m: int, operations: Sequence[int]) -> None:
    """All of the machine's work lies within a span that is no longer than that work."""
    shop, name = model.shop, model.shop.machine_names[m]

    def first_setup(t: Timeline) -> int:
        return next((t.starts[i] - shop.setups[i] for i in t.queues.get((m, 0), ())), 0)

    def last_end(t: Timeline) -> int:
        return next((t.ends[i] for i in reversed(t.queues.get((m, 0), []))), 0)

    begin = model.moment("busy_from", (name,), first_setup)
    finish = model.moment("busy_to", (name,), last_end)
    total = sum(work(model, i, m, shop.setups[i]) for i in operations)
    model.require("busy", (name,), finish == begin + total)
    for i in operations:
        index, on = (*shop.names[i], name), [model.on(i, m)]
        model.at_least("no_idle", (*index, "from"), model.starts[i], begin, shop.setups[i], on)
        model.at_least("no_idle", (*index, "to"), finish, model.ends[i], 0, on)
