"""Lower bounds for the cyclic flow shop, in ticks."""

from shopwright.models.cyclic_flow_shop.instance import CyclicFlowShopInstance
from shopwright.solvers.search.tours.gilmore_gomory import gilmore_gomory


def largest_load(line: CyclicFlowShopInstance) -> int:
    return int(line.times[line.part_set].sum(axis=0).max())


def two_machines(line: CyclicFlowShopInstance) -> int:
    """The best cycle of two neighbours with no buffer between them, were they the whole line."""
    pairs = (line.times[line.part_set, i : i + 2] for i, places in line.binding if not places)
    tours = (times[gilmore_gomory(*times.T.tolist())].tolist() for times in pairs)
    lengths = (sum(max(tour[k - 1][1], job[0]) for k, job in enumerate(tour)) for tour in tours)
    return max(lengths, default=0)
