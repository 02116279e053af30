import random

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.job_shop.instance import translate
from shopwright.models.shop import timing
from shopwright.solvers.job_shop.tabu.arcs import lengths_of
from shopwright.solvers.job_shop.tabu.breaks import calendars_of
from shopwright.solvers.job_shop.tabu.graph import empty_graph
from shopwright.solvers.job_shop.tabu.neighbourhood import empty_moves
from shopwright.solvers.job_shop.tabu.staggering import Staggering
from shopwright.solvers.job_shop.tabu.walk import OBJECTIVE, begin, empty_memory, walk
from shopwright.solvers.search.shop.routing import routing_of

from support import audited, awkward_job_shop, awkward_plain_job_shop


def with_lengths(seed, **size):
    return awkward_job_shop(seed, objectives=["makespan", "max_lateness"], deadlines=0, **size)


@pytest.mark.parametrize("make", [awkward_plain_job_shop, with_lengths])
@pytest.mark.parametrize("seed", audited(60))
def test_incremental_times_equal_those_worked_out_afresh(seed, make):
    shop = translate(make(seed, jobs=10, machines=7))
    routing, lengths = routing_of(shop.predecessors, shop.successors, shop.times), lengths_of(shop)
    calendars = calendars_of(shop)
    graph = empty_graph(shop, routing)
    moves, memory = empty_moves(routing), empty_memory(routing, graph, seed)

    def timed(order, option):
        return timing.timed(shop, (order - 1).tolist(), routing.option_machine[option[1:]].tolist())

    begin(graph, memory, routing.option_at[1:-1], np.arange(shop.size))
    for iterations in (1, 2, 7, 30, 300):
        walk(routing, lengths, calendars, graph, moves, memory, iterations, 10**6)
        assert timed(graph.order, graph.option).ends == graph.end[1:].tolist()
        best = timed(memory.best_order, memory.best_option).schedule()
        assert best.objective == memory.counters[OBJECTIVE]
        # With no iterations, the walk only derives everything from the order again.
        tails = graph.tail.copy()
        walk(routing, lengths, calendars, graph, moves, memory, 0, 10**6)
        assert (graph.tail == tails).all()


def test_the_search_comes_close_to_a_published_optimum():
    result = sw.solve(sw.read("taillard/js01"), "tabu", workers=1, max_iterations=200_000)
    assert 1231 <= result.objective <= 1231 * 1.02


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_optimum_with_alternatives_and_assemblies(seed):
    problem = sw.generate("job_shop", jobs=6, machines=5, flexibility=0.5, branching=0.3, seed=seed)
    found = sw.solve(problem, "tabu", workers=1, max_iterations=100_000)
    assert found.objective == sw.solve(problem, "cp").objective


@pytest.mark.slow
@pytest.mark.parametrize("seed", audited(3))
@pytest.mark.parametrize(
    "options",
    [
        {"deadlines": 0.5},
        {"windows": 0.2, "objective": "max_lateness"},
        {"transfer_batches": 0.7, "flexibility": 0.4},
        {"breaks": 3, "resumable": 0.5, "flexibility": 0.3},
        {"max_count": 2, "setups": 0.5},
    ],
    ids=lambda options: next(iter(options)),
)
def test_the_search_finds_the_optimum_with_further_fields(options, seed):
    problem = sw.generate("job_shop", jobs=6, machines=4, seed=seed, **options)
    found = sw.solve(problem, "tabu", workers=1, max_iterations=60_000, time_limit=600)
    assert found.objective == sw.solve(problem, "cp", workers=1).objective


def test_a_deadline_that_every_rule_misses_is_kept():
    free = sw.generate("job_shop", jobs=8, machines=6, seed=3)
    rows, data = sw.solve(free, "cp", workers=1).solution.operations, free.to_dict()
    for job, name in zip(data["jobs"], free.job_names, strict=True):
        job["deadline"] = max(row.end for row in rows if row.job == name)
    problem = sw.parse(data)
    assert sw.solve(problem, "giffler_thompson").status == "unknown"
    found = sw.solve(problem, "tabu", workers=1, max_iterations=50_000, time_limit=600)
    assert found.objective == max(row.end for row in rows)


@pytest.mark.parametrize("seed", audited(40))
def test_any_mix_of_its_fields_gives_a_schedule_that_passes_the_checker(seed):
    aims = ["makespan", "max_lateness"]
    problem = awkward_job_shop(seed, jobs=6, machines=4, objectives=aims, max_count=1 + seed % 3)
    found = sw.solve(problem, "tabu", workers=1 + seed % 2, max_iterations=2000)
    if found.solution is None:
        assert "deadline" in translate(problem).features
    else:
        assert sw.check(problem, found.solution).objective == found.objective


def two_halves(jobs, machines, seed):
    """Each job visits the first half of the machines in any order, and then the second half."""
    rng, names = random.Random(seed), [f"M{m}" for m in range(machines)]
    halves = names[: machines // 2], names[machines // 2 :]
    routes = [[m for half in halves for m in rng.sample(half, len(half))] for _ in range(jobs)]
    times = [[rng.randint(1, 200) for _ in names] for _ in range(jobs)]
    return translate(sw.JobShop.from_times(times, routes=routes))


def test_jobs_are_staggered_by_johnsons_rule_only_where_the_routes_run_one_way():
    assert Staggering.of(translate(sw.read("taillard/js11"))) is None
    shop = two_halves(30, 10, seed=1)
    start = Staggering.of(shop).start(None, 5000, np.random.default_rng(1))
    entering = [shop.jobs[i] for i in start.order([]) if not shop.predecessors[i]]
    leads = [
        sum(shop.shortest[i] * (1 if k < 5 else -1) for k, i in enumerate(shop.of_job[j]))
        for j in entering
    ]
    assert max(leads[:8]) < 0 < min(leads[-8:])
