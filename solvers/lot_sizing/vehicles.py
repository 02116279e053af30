"""One lot of whole items on two machines, with any transfers, setups and vehicles: exact.

With few vehicles the largest sublot is not always best, since it keeps its vehicle from an earlier
return. So for a trial makespan all sizes are tried. Of the ways to have sent the same items, only
those are kept that no other beats on every criterion: when the machines and vehicles are free, and
how many sublots are used.
"""

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.line.recurrence import Table
from shopwright.models.lot_sizing.instance import LotSizingInstance

# The columns of a label. The last ones say when each vehicle can leave, in the order of turns.
_SENT, _EARLIER, _COUNT, _SECOND_FREE, _FIRST_FREE, _VEHICLES = range(6)


def sizes_within(
    shop: LotSizingInstance, makespan: int, checkpoint: Checkpoint
) -> list[int] | None:
    """Sizes that end by `makespan`, if any do."""
    lot = shop.lots[0]
    criteria = list(range(_FIRST_FREE, _VEHICLES + shop.vehicles))
    # Without further setups, the second machine only has to keep to the makespan.
    criteria += [_SECOND_FREE] * bool(lot.stages[1].each) + [_COUNT] * (lot.limit < lot.units)
    labels = np.zeros((1, _VEHICLES + shop.vehicles), np.int64)
    for sent in range(1, lot.units):
        checkpoint()
        labels = np.vstack([labels, _unbeaten(_extensions(shop, labels, sent, makespan), criteria)])
    complete = _extensions(shop, labels, lot.units, makespan)
    if not len(complete):
        return None
    label, sizes = complete[complete[:, _COUNT].argmin()], []
    while label[_SENT]:
        earlier = labels[label[_EARLIER]]
        sizes.append(int(label[_SENT] - earlier[_SENT]))
        label = earlier
    return sizes[::-1]


def _extensions(shop: LotSizingInstance, labels: Table, sent: int, makespan: int) -> Table:
    """Each label with one more sublot that brings it to `sent`, if it can still end in time."""
    units, limit, capacity, travel, per_unit, (first, second) = shop.lots[0]
    rest = units - sent
    has_room = labels[:, _COUNT] + 1 + -(-rest // capacity) <= limit
    earlier = np.flatnonzero(has_room & (sent - labels[:, _SENT] <= capacity))
    old = labels[earlier]
    size, is_first = sent - old[:, _SENT], earlier == 0
    first_setup, setup = first.setup(size, is_first), second.setup(size, is_first)
    done = old[:, _FIRST_FREE] + first_setup + first.time * size
    arrival = np.maximum(done, old[:, _VEHICLES] if shop.vehicles else 0) + travel + per_unit * size
    if shop.attached:
        end = np.maximum(old[:, _SECOND_FREE], arrival) + setup + second.time * size
    else:
        end = np.maximum(old[:, _SECOND_FREE] + setup, arrival) + second.time * size
    turns = np.column_stack([old[:, _VEHICLES + 1 :], arrival + shop.return_time])[
        :, : shop.vehicles
    ]
    # No vehicle is needed before the next item is done.
    turns = np.maximum(turns, done[:, None] + first.time)
    in_time = end + (second.time + second.each_per_unit) * rest <= makespan
    if rest and shop.vehicles:
        in_time &= turns[:, 0] + travel + per_unit + second.time * rest <= makespan
    new = np.column_stack([np.full_like(size, sent), earlier, old[:, _COUNT] + 1, end, done, turns])
    kept: Table = new[in_time]
    return kept


def _unbeaten(labels: Table, criteria: list[int]) -> Table:
    """Of equals, the one with the fewest sublots."""
    values = labels[:, criteria]
    left, kept = np.lexsort((labels[:, _COUNT], values.sum(axis=1))), []
    while len(left):
        kept.append(left[0])
        left = left[(values[left] < values[left[0]]).any(axis=1)]
    return labels[kept]
