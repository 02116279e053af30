"""What a job's split does to the line, as a matrix of lags.

The state of the line says when each machine is free and when each vehicle is back, in the order of
their turns. After a job, entry `b` of the state is the most, over `a`, of entry `a` before it plus
`lags[a, b]`. Nothing else about the split matters to other jobs.

A box is a range for each cumulative size. Every path through the job is linear in those, so taking
each term at its better end gives lags that no split in the box beats, and true lags for a point.
"""

from typing import NamedTuple

import numpy as np

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance
from shopwright.solvers.search.kernels import Ints, inline

NO_PATH = -(2**60)
"""The lag between two entries of which one does not wait for the other."""
LOW, HIGH = range(2)

_TIME, _FIRST, _FIRST_PER_UNIT, _EACH, _EACH_PER_UNIT = range(5)


class LotArrays(NamedTuple):
    """A `Lot` for kernels, with a row of `stages` for each machine. The last three are scratch."""

    units: int
    capacity: int
    travel: int
    travel_per_unit: int
    vehicles: int
    return_time: int
    attached: bool
    stages: Ints
    arrivals: Ints
    offsets: Ints
    trips: Ints


def state_size(shop: LotSizingInstance) -> int:
    """Each machine is followed by the vehicles that leave it."""
    return shop.machines + shop.pairs * shop.vehicles


def arrays_of(shop: LotSizingInstance, lot: Lot) -> LotArrays:
    return LotArrays(
        lot.units,
        lot.capacity,
        lot.travel,
        lot.travel_per_unit,
        shop.vehicles,
        shop.return_time,
        shop.attached,
        np.array(lot.stages, np.int64),
        *np.zeros((3, lot.limit + shop.vehicles), np.int64),
    )


@inline
def least_lags(lot: LotArrays, box: Ints, counts: Ints, lags: Ints) -> None:
    """Fill in the matrix, which is stored row after row.

    `box[g, LOW, k]` to `box[g, HIGH, k]` items are in the first `k` of `counts[g]` sublots. There
    is a `g` for each pair of machines, or one for all.
    """
    machines, stride, last = len(lot.stages), 1 + lot.vehicles, len(counts) - 1
    size = (machines - 1) * stride + 1
    for source in range(size):
        row = lags[source * size : (source + 1) * size]
        for k in range(len(lot.arrivals)):
            lot.arrivals[k] = NO_PATH
        for b in range(size):
            row[b] = 0 if b == source else NO_PATH
        for i in range(source // stride, machines):
            came, goes, at = min(max(0, i - 1), last), min(i, last), i * stride
            rate = lot.stages[i, _TIME] + lot.stages[i, _EACH_PER_UNIT]
            row[at] = _process(lot, lot.stages[i], box[came], counts[came], row[at])
            if i + 1 < machines:
                vehicles = row[at + 1 : at + stride]
                _send(lot, rate, box, counts, came, goes, vehicles)
        for b in range(size):
            row[b] = row[b] if row[b] > NO_PATH // 2 else NO_PATH


@inline
def _process(lot: LotArrays, stage: Ints, sent: Ints, count: int, free: int) -> int:
    """When the machine is free again. With `rate` for an item and its part of a setup, sublot `k`
    ends at `offsets[k]` plus `rate` times the items up to its last."""
    rate, offset = stage[_TIME] + stage[_EACH_PER_UNIT], free
    setup = stage[_EACH] + stage[_FIRST] + stage[_FIRST_PER_UNIT] * sent[LOW, 1]
    for k in range(count):
        arrival = lot.arrivals[k] - stage[_TIME] * sent[HIGH, k]
        if lot.attached:
            offset = max(offset, arrival - stage[_EACH_PER_UNIT] * sent[HIGH, k]) + setup
        else:
            offset = max(offset + setup, arrival - stage[_EACH_PER_UNIT] * sent[HIGH, k + 1])
        lot.offsets[k], setup = offset, stage[_EACH]
    return int(offset + rate * lot.units)


@inline
def _send(
    lot: LotArrays, rate: int, box: Ints, counts: Ints, came: int, goes: int, vehicles: Ints
) -> None:
    """Set the arrivals at the next machine, and move the `vehicles` on to their next turns."""
    trips, sent, holder = lot.trips, box[goes], 0
    for v in range(lot.vehicles):
        trips[v] = vehicles[v]
    for k in range(counts[goes]):
        # The sublot in which the last item came. Splits differ only where there are no setups.
        if came == goes:
            holder = k
        while holder + 1 < counts[came] and box[came, HIGH, holder + 1] < sent[LOW, k + 1]:
            holder += 1
        leaves = lot.offsets[holder] + rate * sent[LOW, k + 1]
        if lot.vehicles:
            leaves = max(leaves, trips[k])
        size = max(1, sent[LOW, k + 1] - sent[HIGH, k])
        lot.arrivals[k] = leaves + lot.travel + lot.travel_per_unit * size
        trips[k + lot.vehicles] = lot.arrivals[k] + lot.return_time
    for v in range(lot.vehicles):
        vehicles[v] = trips[counts[goes] + v]


@inline
def is_no_later(first: Ints, second: Ints) -> bool:
    for k in range(len(first)):  # noqa: SIM110
        if first[k] > second[k]:
            return False
    return True
