import numpy as np
import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import Schedule, Shop
from shopwright.solvers.job_shop.tabu import graph as graphs
from shopwright.solvers.job_shop.tabu.neighbourhood import empty_moves
from shopwright.solvers.job_shop.tabu.walk import begin, empty_memory, walk

from support import awkward_shop


@pytest.mark.parametrize("seed", range(60))
def test_incremental_times_equal_those_worked_out_afresh(seed):
    problem = awkward_shop(seed, jobs=10, machines=7)
    shop = Shop(problem)
    routing, graph = graphs.routing_of(shop), graphs.empty_graph(shop)
    moves, memory = empty_moves(routing), empty_memory(routing, graph, seed)
    begin(graph, memory, routing.option_at[1:-1], np.arange(shop.size))
    for iterations in (1, 2, 7, 30, 300):
        walk(routing, graph, moves, memory, iterations, 10**6)
        ends, tails = graph.end.copy(), graph.tail.copy()
        machines = routing.option_machine[graph.option[1:]].tolist()
        schedule = Schedule(machines, (ends - graph.time)[1:].tolist(), int(ends.max()))
        assert sw.check(problem, shop.solution(schedule)).feasible
        # With no iterations, the walk only derives everything from the order again.
        walk(routing, graph, moves, memory, 0, 10**6)
        assert (graph.end == ends).all()
        assert (graph.tail == tails).all()


def test_the_search_comes_close_to_a_published_optimum():
    result = sw.solve(sw.read("taillard/js01"), "tabu", workers=1, max_iterations=200_000)
    assert 1231 <= result.objective <= 1231 * 1.02


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_optimum_with_alternatives_and_assemblies(seed):
    problem = sw.generate("job_shop", jobs=6, machines=5, flexibility=0.5, branching=0.3, seed=seed)
    found = sw.solve(problem, "tabu", workers=1, max_iterations=100_000)
    assert found.objective == sw.solve(problem, "cp").objective
