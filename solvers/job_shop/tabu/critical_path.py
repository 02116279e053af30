"""A longest path of the graph, traced back from its end by what each operation waits for."""

from shopwright.solvers.job_shop.tabu.arcs import Lengths, gap, last_arrival
from shopwright.solvers.job_shop.tabu.graph import Graph
from shopwright.solvers.search.kernels import Indices, Ints, draw, inline, unsigned
from shopwright.solvers.search.shop.routing import NONE, Routing


@inline
def last_node(lengths: Lengths | None, graph: Graph, rng: Ints) -> tuple[int, int]:
    """Where a longest path ends, chosen at random among several, and its length."""
    v, longest, ties = graph.sinks[0], -1, 0
    for sink in graph.sinks:
        length = graph.end[sink] + (0 if lengths is None else lengths.final[sink])
        if length >= longest:
            ties = ties + 1 if length == longest else 1
            if ties == 1 or draw(rng, ties) == 0:
                v, longest = sink, length
    return v, longest


@inline
def trace(
    routing: Routing, lengths: Lengths | None, graph: Graph, v: int, path: Indices, rng: Ints
) -> int:
    """Fill `path` with a longest path up to `v`, and return how many operations it has."""
    count = 0
    while v != NONE:
        path[unsigned(count)] = v
        count += 1
        arrival, in_job = last_arrival(routing, lengths, graph.option, graph.end, v)
        on_machine = graph.machine_before[v]
        free = graph.end[on_machine] + gap(lengths, graph.option, on_machine, v)
        if lengths is not None and lengths.release[v] > max(arrival, free):
            break
        takes_job_arc = arrival > free if arrival != free else draw(rng, 2) == 1
        v = in_job if takes_job_arc else on_machine
    for k in range(count // 2):
        mirror = unsigned(count - 1 - k)
        path[k], path[mirror] = path[mirror], path[k]
    return count
