"""Each tree against every sequence. A tree starts without a plan or from a poor one, so that no
search can hide what a rule cuts off."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

import shopwright as sw
from shopwright.models.flow_shop.instance import translate
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.flow_shop import forward, tardy_sets, trees, two_ended
from shopwright.solvers.flow_shop.urgent_first import UrgentFirst
from shopwright.solvers.search.tree import dominance
from shopwright.solvers.search.tree.search import BranchAndBound

from real_lines import awkward_real_line, best_values
from support import audited

SUMS = ["total_completion", "total_tardiness", "tardy_jobs"]
MAXIMA = ["makespan", "max_lateness", "max_tardiness"]


def small_line(seed, objectives, fields=()):
    """Short times, so that many states are equal or one tick apart."""
    rng = random.Random(f"tree {seed}")
    count, machines = rng.randint(3, 7), [f"M{i + 1}" for i in range(rng.randint(1, 4))]
    longest, used = rng.choice([1, 2, 4, 9]), {f for f in fields if rng.random() < 0.4}
    span, heaviest = longest * (count + len(machines)) // 2, rng.choice([1, 1, 4])
    jobs = [{"times": [rng.randint(0, longest) for _ in machines]} for _ in range(count)]
    for number, job in enumerate(jobs):
        job["weight"] = rng.randint(heaviest == 1, heaviest)
        job["family"] = rng.choice("abc")
        if number == 0 or rng.random() < 0.9:
            job["due"] = rng.randint(-1, span)
        if "release" in used:
            job["release"] = rng.randint(0, span // 2)
        if "deadline" in used and rng.random() < 0.4:
            job["deadline"] = rng.randint(span // 2, 2 * span)
    data = {"kind": "flow_shop", "jobs": jobs, "objective": rng.choice(objectives)}
    if "changeovers" in used:
        data["changeovers"] = {
            machine: {a: {b: rng.randint(0, longest) for b in "abc"} for a in "abc"}
            for machine in machines
        }
    if "buffers" in used:
        data["buffers"] = [rng.choice([0, 0, 1, 1, 2, None]) for _ in machines[1:]]
    data["no_wait"] = "no_wait" in used and rng.random() < 0.4
    return data


def every_sequence(data):
    """The value of each sequence that keeps the deadlines, all timed at once."""
    jobs, machines = data["jobs"], len(data["jobs"][0]["times"])
    orders = np.array(list(permutations(range(len(jobs)))))

    def column(field, default):
        return np.array([job.get(field, default) for job in jobs])[orders]

    times, family = column("times", 0), np.array(["abc".index(j["family"]) for j in jobs])[orders]
    starts, leaves, setups = np.zeros_like(times), np.zeros_like(times), np.zeros_like(times)
    for i, table in enumerate(data.get("changeovers", {}).values()):
        between = np.array([list(row.values()) for row in table.values()])
        setups[:, 1:, i] = between[family[:, :-1], family[:, 1:]]
    for k, arrival in enumerate(column("release", 0).T):
        for i in range(machines):
            starts[:, k, i] = np.maximum(arrival, leaves[:, k - 1, i] + setups[:, k, i])
            arrival = starts[:, k, i] + times[:, k, i]
        for i in reversed(range(machines - 1) if data["no_wait"] else ()):
            starts[:, k, i] = starts[:, k, i + 1] - times[:, k, i]
        leaves[:, k] = starts[:, k] + times[:, k]
        for i, places in enumerate(data.get("buffers", ())):
            if places is not None and places <= k:
                leaves[:, k, i] = np.maximum(leaves[:, k, i], starts[:, k - places, i + 1])
    ends, weights = leaves[:, :, -1], column("weight", 1)
    late = ends - column("due", 10**6)
    terms = {
        "makespan": ends.max(axis=1),
        "max_lateness": late.max(axis=1),
        "max_tardiness": late.max(axis=1).clip(0),
        "total_completion": (weights * ends).sum(axis=1),
        "total_tardiness": (weights * late.clip(0)).sum(axis=1),
        "tardy_jobs": (weights * (late > 0)).sum(axis=1),
        "total_setup": setups.sum(axis=(1, 2)),
    }
    allowed = (ends <= column("deadline", 10**6)).all(axis=1)
    return {name: values[allowed] for name, values in terms.items()}


def value_of(level, terms):
    weights = {level: 1} if isinstance(level, str) else level
    return sum(weight * terms[name] for name, weight in weights.items())


def searched(line, make_search, seed):
    """Odd seeds start from the listed order and a low bound, and so take several rounds."""
    run = Run(line, Settings(float("inf"), workers=2), Clock())
    if seed % 2 and (plan := line.admitted(range(line.jobs))):
        run.offer(plan)
        run.raise_bound(-100 if "max_lateness" in line.objective.terms else 0)
    search = make_search(run)
    # Two workers in turns share the subtrees and the table as threads do.
    for _ in zip(search.worker(0, None), search.worker(1, None), strict=False):
        pass
    assert run.proved
    return None if run.best is None else run.best.objective


def by_tree(module, line, seed):
    tree = replace(module.tree(line), step=1 + seed % 20)
    return searched(line, lambda run: BranchAndBound(tree, run), seed)


@pytest.mark.slow
@pytest.mark.parametrize("part", audited(8))
def test_the_forward_tree_finds_the_best_sequence(part):
    mixtures = [{"max_lateness": 2, "total_completion": 1}, {"makespan": 3, "total_tardiness": 1}]
    mixtures += [{"total_setup": 1, "tardy_jobs": 2}, "total_setup", "makespan"]
    fields = "release", "deadline", "changeovers", "buffers", "no_wait"
    for seed in range(500 * part, 500 * (part + 1)):
        data = small_line(
            seed, [*SUMS, *SUMS, *MAXIMA, *mixtures], fields[: 1 + 4 * (part % 4 > 0)]
        )
        values = value_of(data["objective"], every_sequence(data))
        expected = values.min() if len(values) else None
        assert by_tree(forward, translate(sw.parse(data)), seed) == expected, seed


@pytest.mark.slow
@pytest.mark.parametrize("part", audited(3))
def test_the_forward_tree_keeps_an_earlier_level(part):
    pairs = list(map(list, permutations([*SUMS, *MAXIMA, "total_setup"], 2)))
    for seed in range(500 * part, 500 * (part + 1)):
        data = small_line(seed, pairs, ["release", "changeovers", "buffers"])
        first, second = (value_of(level, every_sequence(data)) for level in data["objective"])
        most, line = int(first.min()) + seed % 3, translate(sw.parse(data))
        line = line.with_objective(line.objective.next_level(most))
        assert by_tree(forward, line, seed) == second[first <= most].min(), seed


@pytest.mark.slow
@pytest.mark.parametrize("part", audited(3))
def test_the_two_ended_tree_finds_the_best_sequence(part):
    for seed in range(500 * part, 500 * (part + 1)):
        data = small_line(seed, MAXIMA, ["release"])
        line, expected = translate(sw.parse(data)), every_sequence(data)[data["objective"]].min()
        assert by_tree(two_ended, line, seed) == expected, seed
        run = Run(line, Settings(float("inf")), Clock())
        run.offer(line.evaluate(range(line.jobs)))
        run.raise_bound(-100 if data["objective"] == "max_lateness" else 0)
        list(UrgentFirst(line, run).worker(0, None))
        assert run.best.objective == run.bound == expected, seed


@pytest.mark.slow
@pytest.mark.parametrize("part", audited(3))
def test_the_tardy_sets_give_the_fewest_tardy_jobs(part):
    for seed in range(500 * part, 500 * (part + 1)):
        data = small_line(seed, ["tardy_jobs"], ["release"])
        expected = every_sequence(data)["tardy_jobs"].min()
        assert by_tree(tardy_sets, translate(sw.parse(data)), seed) == expected, seed


def test_a_full_table_only_costs_time(monkeypatch):
    tables = []

    def tiny_table(*given):
        tables.append(dominance.table_for(*given, size=2000))
        return tables[-1]

    monkeypatch.setattr(forward, "table_for", tiny_table)
    for seed in range(100):
        data = small_line(seed, ["total_completion"])
        expected = every_sequence(data)["total_completion"].min()
        assert by_tree(forward, translate(sw.parse(data)), seed) == expected, seed
    assert sum(table.used[0] >= len(table.blocks) for table in tables) > 20


@pytest.mark.parametrize("seed", audited(60))
def test_the_trees_as_methods_with_decimals_and_levels(seed):
    problem = awkward_real_line(seed)
    expected = best_values(problem)
    names = {trees.TWO_ENDED.name, trees.FORWARD.name, trees.TARDY_SETS.name}
    for method in names.intersection(sw.methods(problem)):
        result = sw.solve(problem, method, workers=2)
        if expected is None:
            assert result.status == "infeasible"
        else:
            assert result.objective == result.bound == pytest.approx(expected[0])


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["makespan", "total_tardiness"])
def test_the_tables_hold_for_the_longest_times(objective):
    for seed in range(40):
        data = small_line(seed, [objective], ["changeovers", "buffers"])
        rng = random.Random(seed)
        for job in data["jobs"]:
            job["times"] = [time * 10**8 + rng.randrange(3) for time in job["times"]]
            job["due"] = job.get("due", 0) * 10**8
        expected = every_sequence(data | {"jobs": [j | {"deadline": 10**15} for j in data["jobs"]]})
        assert by_tree(forward, translate(sw.parse(data)), 0) == expected[objective].min(), seed
