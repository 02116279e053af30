"""Each named part is forced to a value, which the checked solution then has to show."""

import random
from functools import partial
from typing import NamedTuple

import pyomo.environ as pyo
import pytest

import shopwright as sw

import support
from support import add, audited, shop, shop_with_fields, step


class Part(NamedTuple):
    """`ask` gives it in a model, and `read` its value in a solution."""

    ask: object
    read: object
    is_time: bool = False


def row(solution, job, operation, copy=None):
    rows = (o for o in solution.operations if (o.job, o.operation) == (job, operation))
    return next((o for o in rows if copy is None or (o.copy or 1) == copy), None)


def last_end(solution, job):
    return max((o.end for o in solution.operations if o.job == job), default=0)


def ends_first(a, b):
    return bool(a and b and a.end <= b.start)


def job_shop_parts(problem, rng):
    operations = [(job.name, o) for job in problem.jobs for o in job.operations]
    (j, o), (k, other) = rng.choice(operations), rng.choice(operations)
    a, b = (j, o.name), (k, other.name)
    yield Part(lambda m: m.completion(j), lambda s: last_end(s, j), is_time=True)
    yield Part(lambda m: m.made(j), lambda s: j not in s.left_out)
    if a != b:
        yield Part(lambda m: m.before(a, b), lambda s: ends_first(row(s, *a), row(s, *b)))
    if o.modes:
        n = rng.randint(1, len(o.modes))
        yield Part(lambda m: m.mode(*a, n), lambda s: getattr(row(s, *a), "mode", None) == n)
    counts = {m.name: m.count for m in problem.machines or () if m.count and m.name in o.times}
    for machine, count in counts.items():
        place = machine, rng.randint(1, count)
        yield Part(
            lambda m, place=place: m.unit(*a, *place),
            lambda s, place=place: bool(r := row(s, *a)) and (r.machine, r.unit) == place,
        )
    for resource in problem.resources or ():
        if (o.needs or {}).keys() & {resource.name, *(resource.skills or ())}:
            yield Part(
                lambda m, name=resource.name: m.uses(*a, name),
                lambda s, name=resource.name: (getattr(row(s, *a), "resources", None) or {}).get(
                    name, 0
                ),
            )


def line_parts(problem, rng):
    j, k = rng.choice(problem.job_names), rng.choice(problem.job_names)
    if j != k:
        yield Part(lambda m: m.before(j, k), lambda s: s.sequence.index(j) < s.sequence.index(k))
    if problem.kind != "fuzzy_flow_shop":
        yield Part(lambda m: m.completion(j), lambda s: last_end(s, j), is_time=True)


def operator_parts(problem, rng):
    for _ in range(3):
        a = rng.choice(problem.job_names), rng.choice(problem.operation_names)
        w = rng.randint(1, problem.operators)
        yield Part(
            lambda m, a=a, w=w: m.operator(*a, w), lambda s, a=a, w=w: row(s, *a).operator == w
        )


def cycle_parts(problem, rng):
    copies = [
        (j, n + 1) for j, c in zip(problem.job_names, problem.copies, strict=True) for n in range(c)
    ]
    (j, c), (k, d) = rng.choice(copies), rng.choice(copies)
    is_cell = problem.kind == "cyclic_cell"
    o = "O1" if is_cell else rng.choice(problem.operation_names)

    def is_ahead(solution):
        for order in solution.machine_orders.values() if is_cell else [solution.sequence]:
            own = []
            for job in order:
                counts[job] = counts.get(job, 0) + 1
                own.append((job, counts[job]))
            if (j, c) in own and (k, d) in own:
                return own.index((j, c)) < own.index((k, d))
        return False

    def read_before(solution):
        counts.clear()
        return is_ahead(solution)

    counts = {}
    yield Part(lambda m: m.start(j, o, copy=c), lambda s: row(s, j, o, c).start, is_time=True)
    if (j, c) != (k, d):
        yield Part(lambda m: m.before(j, k, copy=c, other_copy=d), read_before)
    if is_cell:
        yield Part(
            lambda m: m.assigned(k, o, "M1", copy=d), lambda s: row(s, k, o, d).machine == "M1"
        )


def corner_of(time, corner):
    """A triangle has its peak twice."""
    return (time if len(time) == 4 else (time[0], time[1], time[1], time[2]))[corner - 1]


def fuzzy_parts(problem, rng):
    rows = sw.solve(problem, "cp", workers=1).solution.operations
    first, second, c = rng.choice(rows), rng.choice(rows), rng.randint(1, 4)
    a, b = (first.job, first.operation), (second.job, second.operation)
    yield Part(lambda m: m.start(*a, corner=c), lambda s: corner_of(row(s, *a).start, c), True)
    yield Part(
        lambda m: m.completion(b[0], corner=c),
        lambda s: max(corner_of(o.end, c) for o in s.operations if o.job == b[0]),
        is_time=True,
    )
    if problem.kind == "fuzzy_flow_shop":
        yield from line_parts(problem, rng)
    elif a != b and first.machine == second.machine:

        def is_ahead(solution):
            queue = list(solution.machine_orders.get(first.machine, ()))
            return a in queue and b in queue and queue.index(a) < queue.index(b)

        yield Part(lambda m: m.before(a, b, first.machine), is_ahead)


def real_shop(**options):
    small = {"decimals": 0, "max_time": 3, "objective": "total_completion", "deadlines": 0}
    return partial(support.awkward_real_shop, **small | options)


LINEAR = {"objective": "makespan", "ranking": "expected", "decimals": 0}
SUBJECTS = {
    "job_shop": (real_shop(branching=0.5, rejects=0.3, modes=0.4), job_shop_parts),
    "units": (real_shop(max_count=4), job_shop_parts),
    "people": (real_shop(resources=3, max_capacity=2, skills=1, needs=0.9), job_shop_parts),
    "flow_shop": (partial(support.awkward_flow_shop, jobs=4, machines=2), line_parts),
    "lots": (support.awkward_lot_sizing, line_parts),
    "operators": (support.awkward_operator_flow_shop, operator_parts),
    "cyclic_flow_shop": (support.awkward_cyclic_flow_shop, cycle_parts),
    "cyclic_cell": (partial(support.awkward_cyclic_cell, jobs=2), cycle_parts),
    "fuzzy_job_shop": (partial(support.awkward_fuzzy_job_shop, **LINEAR), fuzzy_parts),
    "fuzzy_flow_shop": (partial(support.awkward_fuzzy_flow_shop, **LINEAR), fuzzy_parts),
}


def builders(problem):
    mips = (partial(sw.build_mip, formulation=name) for name in sw.formulations(problem))
    return [sw.build_cp, *mips]


def value(model, part):
    expression = part.ask(model)
    if isinstance(model, sw.MipModel):
        return pyo.value(expression)
    return model.value(expression) / (model.ticks(1) if part.is_time else 1)


def force(model, part, wanted):
    is_in_ticks = part.is_time and isinstance(model, sw.CpModel)
    add(model, part.ask(model) == (model.ticks(wanted) if is_in_ticks else wanted))


@pytest.mark.parametrize("subject", SUBJECTS)
@pytest.mark.parametrize("seed", audited(4))
def test_each_part_is_exact_both_ways(subject, seed):
    make, parts_of = SUBJECTS[subject]
    problem, rng = make(seed), random.Random(seed)
    if (free := sw.solve(problem, "cp", workers=1)).solution is None:
        return
    parts = list(parts_of(problem, rng))
    own = [part.read(free.solution) + 0 for part in parts]
    trials = [own]
    for changed in rng.sample(range(len(parts)), min(2, len(parts))):
        other = round(own[changed] + 2, 6) if parts[changed].is_time else int(not own[changed])
        trials.append([other if n == changed else None for n in range(len(parts))])
    for wanted in trials:
        results = []
        for build in builders(problem):
            model = build(problem)
            for part, number in zip(parts, wanted, strict=True):
                if number is not None:
                    force(model, part, number)
            results.append(result := model.solve(workers=1))
            for part, number in zip(parts if result.solution else (), wanted, strict=False):
                shown = part.read(result.solution)
                assert shown == pytest.approx(shown if number is None else number), build
                # The other parts are first asked for now, after the solve.
                assert value(model, part) == pytest.approx(shown + 0), build
        expected = free if wanted is own else results[0]
        for result in results:
            assert result.objective == pytest.approx(expected.objective)
            assert result.status in (expected.status, "feasible"), result.message


BOTH = pytest.mark.parametrize("build", [sw.build_mip, sw.build_cp])


@BOTH
def test_before_takes_operations_jobs_and_jobs_on_a_machine(build):
    problem = shop([("A", 2), ("B", 1)], [("B", 3), ("A", 1)])
    questions = {
        (("J2", "O2"), ("J1", "O1")): 7,
        ("J1/O2", "J2/O1"): 7,
        ("J1", "J2", "A"): 4,
        ("J2", "J1", "A"): 7,
        ("J1", "J2"): 7,
    }
    for question, makespan in questions.items():
        model = build(problem)
        add(model, model.before(*question) == 1)
        result = model.solve(workers=1)
        assert (result.status, result.objective) == ("optimal", makespan), question


@BOTH
def test_not_before_takes_only_a_tick_however_coarse_the_times(build):
    model = build(shop([("A", 10), ("B", 10)], [("C", 10), ("D", 10)]))
    add(model, model.before("J1/O1", "J2/O2") == 0)
    result = model.solve(workers=1)
    assert (result.status, result.objective) == ("optimal", 21)


@BOTH
@pytest.mark.parametrize("time", [1, 0])
def test_a_unit_beyond_the_number_of_operations_can_be_asked_for(build, time):
    """An operation of time 0 gives the model a machine for each unit, but only two of them."""
    model = build(shop([("A", 2)], [("A", time)], machines=[{"name": "A", "count": 4}]))
    add(model, *(model.unit("J1", "O1", "A", unit) == 0 for unit in (1, 2, 4)))
    result = model.solve(workers=1)
    assert (result.status, support.placed(result, "J1", "O1").unit) == ("optimal", 3)


@BOTH
def test_one_person_of_a_pool_does_one_thing_at_a_time(build):
    people = [{"name": name, "skills": ["fitter"]} for name in ("Ann", "Bob")]
    jobs = ([step(machine, 3, needs={"fitter": 1})] for machine in "AB")
    model = build(shop(*jobs, resources=people))
    add(model, *(model.operator(job, "O1", "Bob") == 1 for job in ("J1", "J2")))
    result = model.solve(workers=1)
    assert (result.status, result.objective) == ("optimal", 6)
    assert [dict(o.resources) for o in result.solution.operations] == [{"Bob": 1}] * 2


@BOTH
def test_a_job_that_is_left_out_is_before_nothing(build):
    problem = shop_with_fields(
        ({"reject_cost": 0}, ("A", 5)), ({}, ("B", 1)), objective={"makespan": 1, "cost": 1}
    )
    model = build(problem)
    add(model, model.before("J1", "J2") == 1)
    assert model.solve(workers=1).objective == 6


@BOTH
@pytest.mark.parametrize(
    ("kind", "ask", "message"),
    [
        ("job_shop", lambda m: m.start("J1", "O1", corner=1), "only for the fuzzy shops"),
        ("job_shop", lambda m: m.mode("J1", "O1", 1), "has no 'modes'"),
        ("job_shop", lambda m: m.unit("J1", "O1", "M1", 2), "expected 1, got 2"),
        ("job_shop", lambda m: m.before("J1/O1", ("J1", "O1")), "two different"),
        ("job_shop", lambda m: m.completion("J11"), "did you mean 'J1'"),
        ("flow_shop", lambda m: m.before("J1", "J2", "M1"), "only for the job shops"),
        ("flow_shop", lambda m: m.end("J1", "O1", copy=1), "only for the cyclic kinds"),
        ("fuzzy_job_shop", lambda m: m.end("J1", "O1", corner=5), "from 1 to 4"),
        ("fuzzy_job_shop", lambda m: m.before("J1", "J2"), "only on a machine"),
        ("operator_flow_shop", lambda m: m.operator("J1", "O1", 0), "operator: expected"),
    ],
)
def test_a_faulty_question_says_what_was_expected(build, kind, ask, message):
    with pytest.raises(sw.InputError, match=message):
        ask(build(sw.generate(kind, jobs=2, machines=2)))
