"""A quick lower bound for lot sizing, in ticks."""

from shopwright.models.lot_sizing.instance import Lot, Lots


def one_machine(lots: Lots) -> int:
    """A machine's least work, after the least time for an item to reach it and before the least
    for one to get from it to the end."""
    bound = 0
    for i in range(lots.machines):
        work = sum(lot.stages[i].least_load(lot.units, lot.fewest) for lot in lots.lots)
        head = min(_head(lots, lot, i) for lot in lots.lots)
        tail = min(_passing(lots, lot, range(i + 1, lots.machines)) for lot in lots.lots)
        bound = max(bound, head + work + tail)
    return bound


def _head(lots: Lots, lot: Lot, i: int) -> int:
    if not lots.attached and any(lot.stages[i][1:]):
        return 0  # Its setup may be running meanwhile.
    return _passing(lots, lot, range(i)) + (lot.stages[0].first if i else 0)


def _passing(lots: Lots, lot: Lot, machines: range) -> int:
    """The least time for one sublot on these machines, with a transfer for each."""
    size = max(1, lot.units - (lot.limit - 1) * lot.capacity)
    per_unit = sum(lot.stages[i].time + lot.travel_per_unit for i in machines)
    return len(machines) * lot.travel + size * per_unit
