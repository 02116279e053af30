"""A quick lower bound for lot sizing, in ticks."""

from shopwright.models.lot_sizing.instance import Lot, LotSizingInstance


def one_machine(shop: LotSizingInstance) -> int:
    """A machine's least load, plus a sublot's least times before and after that machine."""
    bound = 0
    for i in range(shop.machines):
        work = sum(lot.stages[i].least_load(lot.units, lot.fewest) for lot in shop.lots)
        head = min(_head(shop, lot, i) for lot in shop.lots)
        tail = min(_passing(shop, lot, range(i + 1, shop.machines)) for lot in shop.lots)
        bound = max(bound, head + work + tail)
    return bound


def _head(shop: LotSizingInstance, lot: Lot, i: int) -> int:
    if not shop.attached and any(lot.stages[i][1:]):
        return 0  # Its setup may be running meanwhile.
    return _passing(shop, lot, range(i)) + (lot.stages[0].first if i else 0)


def _passing(shop: LotSizingInstance, lot: Lot, machines: range) -> int:
    """The least time for one sublot on these machines, with a transfer for each."""
    size = max(1, lot.units - (lot.limit - 1) * lot.capacity)
    per_unit = sum(lot.stages[i].time + lot.travel_per_unit for i in machines)
    return len(machines) * lot.travel + size * per_unit
