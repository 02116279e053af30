"""The least cycle time of a fixed order as a minimum flow (Dąbrowski and Smutnicki).

Job j stays on machine i for `r[i, j]`, at least its time, and the machine then idles for `q[i, j]`.
Without buffers, `r[i, j] + q[i, j] = r[i - 1, j + 1] + q[i - 1, j]`: flow is conserved at the node
(i, j), and what passes through each layer of nodes is the cycle time. A buffer place is a machine
of time 0, and an unlimited buffer splits the line into parts that share only the order.
"""

from collections.abc import Sequence

import networkx as nx
import numpy as np

from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.models.line.recurrence import Table


def by_min_flow(line: CyclicFlowShopInstance, order: Sequence[int]) -> Cycle:
    stations, blocks = line.with_stations(line.count)
    parts = np.split(stations[list(order)], np.flatnonzero(blocks == 0)[:-1] + 1, axis=1)
    cycle_times, tables = zip(*map(_blocking_line, parts), strict=True)
    # A quicker part waits at the end of its cycle, and each starts as soon as the last allows.
    for k in range(1, len(parts)):
        ends = tables[k - 1][:, -1] + parts[k - 1][:, -1]
        tables[k][:] += (ends - tables[k][:, 0]).max()
    places = dict(line.binding)
    machines = np.cumsum([0, *(1 + places.get(i, 0) for i in range(line.machines - 1))])
    return Cycle(order, max(cycle_times), np.hstack(tables)[:, machines])


def _blocking_line(times: Table) -> tuple[int, Table]:
    """The cycle time and the starts. The lower bounds on `r` become supplies and demands."""
    count, machines = times.shape
    network = nx.MultiDiGraph()

    def node(i: int, j: int) -> object:
        return "source" if i == 0 else "sink" if i == machines else (i, j % count)

    for j, row in enumerate(times.tolist()):
        for i, time in enumerate(row):
            network.add_edge(node(i, j), node(i + 1, j - 1), ("r", j))
            network.add_edge(node(i, j), node(i + 1, j), ("q", j))
            for end, demand in ((node(i, j), time), (node(i + 1, j - 1), -time)):
                network.nodes[end]["demand"] = network.nodes[end].get("demand", 0) + demand
    network.add_edge("sink", "source", weight=1)
    cycle_time, flow = nx.network_simplex(network)

    stay = times + [
        [flow[node(i, j)][node(i + 1, j - 1)]["r", j] for i in range(machines)]
        for j in range(count)
    ]
    gaps = stay[:, 0] + [flow["source"][node(1, j)]["q", j] for j in range(count)]
    return cycle_time, (gaps.cumsum() - gaps)[:, None] + stay.cumsum(axis=1) - stay
