"""The least changeover time that a machine needs for each set of families (Held and Karp 1962)."""

from collections import Counter

import numpy as np

from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.job_shop.disjunctive.graph import Graph, Ints, changeovers_left

_MOST_FAMILIES = 10


def family_paths(shop: JobShopInstance, graph: Graph) -> tuple[Ints, Ints]:
    """Each operation's family as a bit, and the times by machine and set of such bits.

    Only a machine's commonest families get a bit. Leaving one out makes no path longer.
    """
    bits, tables = np.zeros(shop.size, np.int64), {}
    for m, count in enumerate(graph.counts.tolist()):
        if count and shop.changeovers[m]:
            queue = graph.queues[m, :count].tolist()
            families = [shop.families[i] for i in queue]
            kept = [family for family, _ in Counter(families).most_common(_MOST_FAMILIES)]
            bits[queue] = [1 << kept.index(own) if own in kept else 0 for own in families]
            places = [families.index(family) for family in kept]
            between = changeovers_left(shop, m, queue, graph.lengths, is_detour_free=True)
            tables[m] = _shortest_paths(between[np.ix_(places, places)])
    times = np.zeros((len(graph.counts), max(map(len, tables.values()), default=1)), np.int64)
    for m, table in tables.items():
        times[m, : len(table)] = table
    return bits, times


def _shortest_paths(between: Ints) -> Ints:
    """Through each set of nodes, from any of them to any."""
    nodes = np.arange(len(between))
    sets = np.arange(1 << len(nodes))
    members = sets[:, None] >> nodes & 1
    ending_at = np.full(members.shape, 2**61, np.int64)
    ending_at[1 << nodes, nodes] = ending_at[0] = 0
    for size in range(2, len(nodes) + 1):
        own, last = np.nonzero(members * (members.sum(axis=1, keepdims=True) == size))
        ending_at[own, last] = (ending_at[own ^ 1 << last] + between.T[last]).min(axis=1)
    return np.asarray(ending_at.min(axis=1))
