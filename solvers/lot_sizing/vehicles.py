"""One lot of whole items on two machines, with any transfers, setups and vehicles: exact.

With few vehicles the largest sublot is not always best, since it keeps its vehicle from an earlier
return. So for a trial makespan all sizes are tried, one sublot after another. Of the ways to have
sent the same items, only those are kept that no other beats on every clock.
"""

from collections import defaultdict
from collections.abc import Iterator
from operator import le
from typing import NamedTuple

from shopwright.models.formulation import Checkpoint
from shopwright.models.lot_sizing.instance import Lots


class _Label(NamedTuple):
    """`vehicles` says when each can next leave, in the order of their turns."""

    sent: int
    first_free: int
    second_free: int
    vehicles: tuple[int, ...]
    earlier: "_Label | None"


def sizes_within(lots: Lots, makespan: int, checkpoint: Checkpoint) -> list[int] | None:
    """The fewest sublots that end by `makespan`, if any do."""
    lot = lots.lots[0]
    kept: dict[int, list[tuple[int, ...]]] = defaultdict(list)
    labels = [_Label(0, 0, 0, (0,) * lots.vehicles, None)]
    for left in reversed(range(lot.limit)):
        found: dict[int, dict[tuple[int, ...], _Label]] = defaultdict(dict)
        for label in labels:
            checkpoint()
            for longer in _extensions(lots, label, left, makespan):
                if longer.sent == lot.units:
                    return _sizes(longer)
                # Without further setups, the second machine only has to keep to the makespan.
                second = longer.second_free if lot.stages[1].each else 0
                found[longer.sent][longer.first_free, second, *longer.vehicles] = longer
        labels = []
        for sent, by_clocks in found.items():
            for clocks in sorted(by_clocks):
                if not any(all(map(le, other, clocks)) for other in kept[sent]):
                    kept[sent].append(clocks)
                    labels.append(by_clocks[clocks])
        if not labels:
            break
    return None


def _extensions(lots: Lots, label: _Label, left: int, makespan: int) -> Iterator[_Label]:
    """With one more sublot, after which `left` more may follow. The largest comes last."""
    units, _, capacity, travel, per_unit, (first, second) = lots.lots[0]
    sent, is_first = label.sent, label.earlier is None
    first_rate, second_rate = (stage.time + stage.each_per_unit for stage in (first, second))
    can_only_worsen = lots.attached or not second.each_per_unit
    for size in range(max(1, units - sent - left * capacity), min(capacity, units - sent) + 1):
        rest = units - sent - size
        done = label.first_free + first.setup(size, is_first) + first.time * size
        arrival = max(done, *label.vehicles[:1], 0) + travel + per_unit * size
        setup = second.setup(size, is_first)
        if lots.attached:
            end = max(label.second_free, arrival) + setup + second.time * size
        else:
            end = max(label.second_free + setup, arrival) + second.time * size
        if end + second_rate * rest > makespan:
            if can_only_worsen:
                return
            continue
        # No vehicle is needed before the next item is done.
        turns = [*label.vehicles[1:], arrival + lots.back][: lots.vehicles]
        vehicles = tuple(max(time, done + first_rate) for time in turns)
        longer = _Label(sent + size, done, end, vehicles, label)
        if not rest or (
            done + first_rate * rest <= makespan and _vehicles_may_do(lots, longer, makespan)
        ):
            yield longer


def _vehicles_may_do(lots: Lots, label: _Label, makespan: int) -> bool:
    """The next trip must come in time for all that is left, and all trips together must fit."""
    units, _, capacity, travel, per_unit, (_, second) = lots.lots[0]
    rest = units - label.sent
    if not label.vehicles:
        return True
    if label.vehicles[0] + travel + per_unit + second.time * rest > makespan:
        return False
    driving = sum(max(0, makespan - second.time - travel - time) for time in label.vehicles)
    returns = max(0, -(-rest // capacity) - len(label.vehicles))
    return per_unit * rest + returns * (travel + lots.back) <= driving


def _sizes(label: _Label) -> list[int]:
    sizes = []
    while label.earlier is not None:
        sizes.append(label.sent - label.earlier.sent)
        label = label.earlier
    return sizes[::-1]
