"""Random changes to any part of any kind's models, judged by solving the changed model directly.

The reference takes none of the reasoning about changes: it has a horizon far beyond any that the
changes can need, no bound on the objective, and the solver's own interface.
SHOPWRIGHT_AUDIT=60 takes sixty times as many seeds.
"""

import random
import re
from collections import defaultdict
from contextlib import suppress
from functools import partial

import pyomo.environ as pyo
import pytest
from ortools.sat.python import cp_model
from pyomo.contrib.appsi.solvers import Highs

import shopwright as sw
from shopwright.models.core.formulation import Window
from shopwright.solvers.registry import kind_of

from support import AWKWARD, add, audited, awkward_job_shop, awkward_resource_flow_shop

SEEDS = audited(5)
# The job shop has the most fields and objectives, so it gets the most turns.
KINDS = [*AWKWARD, awkward_job_shop, awkward_job_shop]
WIDER = 60
TIME_LIMIT = 60
FLAGS = re.compile(r"(assigned|before|placed|next|tardy|used|needs|spans|alone|follows|first)\[")


def pick(rng, parts):
    """Each name is as likely as any other, however many parts have it."""
    groups = defaultdict(list)
    for part in parts:
        groups[part.name.partition("[")[0]].append(part)
    return rng.choice(rng.choice(list(groups.values())))


class MipChanges:
    tightening = frozenset({"add", "either", "fix"})

    def __init__(self, built, rng, span):
        self.built, self.model, self.rng, self.span = built, built.model, rng, span
        with suppress(sw.ShopwrightError):
            built.start("J1", "O1"), built.end("J2", "O1"), built.before("J1", "J2")
        self.variables = list(self.model.component_data_objects(pyo.Var))
        self.rows = list(self.model.component_data_objects(pyo.Constraint))

    def variable(self):
        return pick(self.rng, self.variables)

    def amount(self, variable=None):
        if variable is not None and variable.is_binary():
            return self.rng.randint(0, 1)
        share = self.rng.choice([0.1, 0.5, 1, 3]) * self.rng.random()
        return round(share * self.span) + self.rng.choice([0, 0, 0, 0.5, 0.25])

    def add(self):
        rng, a, b, c = self.rng, self.variable(), self.variable(), self.variable()
        amount = self.amount()
        if a is b or a is c or rng.random() < 0.3:
            amount = self.amount(a)
            add(self.built, rng.choice([a >= amount, a >= amount, a <= amount, a == amount]))
            return
        usual = [a >= b + amount, a >= b + amount, a <= b + amount, a == b + amount]
        rare = [a + b >= amount, a >= 2 * b, 2 * a >= b + amount, a >= b + c, a + b <= amount]
        add(self.built, rng.choice(usual + rare))

    def either(self):
        flag = pyo.Var(domain=pyo.Binary)
        self.model.add_component(f"flag_{self.rng.getrandbits(32)}", flag)
        add(self.built, self.variable() >= (1 + self.amount()) * flag)
        add(self.built, self.variable() >= (1 + self.amount()) * (1 - flag))

    def edit(self):
        row = pick(self.rng, self.rows)
        shift = self.rng.choice([1, 1, 1, -1]) * self.amount()
        row.set_value((row.lower, row.body + (-shift if row.upper is None else shift), row.upper))

    def deactivate(self):
        row = pick(self.rng, self.rows)
        self.rng.choice([row, row.parent_component()]).deactivate()

    def fix(self):
        variable = self.variable()
        variable.fix(self.amount(variable), skip_validation=True)

    def rebound(self):
        variable = self.variable()
        self.rng.choice([variable.setlb, variable.setlb, variable.setub])(self.amount(variable))

    def domain(self):
        variable = self.variable()
        whole = [pyo.Integers, pyo.NonNegativeIntegers, pyo.PositiveIntegers]
        domain = pyo.UnitInterval if variable.is_binary() else self.rng.choice(whole)
        self.rng.choice([variable, variable.parent_component()]).domain = domain


class CpChanges:
    # Fixing a variable replaces its domain, which may hold a rule such as a release.
    tightening = frozenset({"add", "either"})

    def __init__(self, model, rng, span):
        self.model, self.rng, self.span = model, rng, span
        count = len(model.proto.variables)
        self.variables = [model.get_int_var_from_proto_index(k) for k in range(count)]
        self.flags = {v.index for v in self.variables if FLAGS.match(v.name)}
        self.rows = [row for row in model.proto.constraints if not row.has_interval()]

    def variable(self):
        return pick(self.rng, self.variables)

    def amount(self, variable=None):
        if variable is not None and variable.index in self.flags:
            return self.rng.randint(0, 1)
        return round(self.rng.choice([0.1, 0.5, 1, 3]) * self.rng.random() * self.span)

    def constraint(self):
        a, b, c, amount = self.variable(), self.variable(), self.variable(), self.amount()
        limits = [a >= self.amount(a), a <= self.amount(a), a == self.amount(a)]
        lags = [a >= b + amount, a >= b + amount, a <= b + amount, a == b + amount]
        rare = [a + b >= amount, a >= 2 * b, 2 * a >= b + amount, a >= b + c, a != b]
        return self.model.add(self.rng.choice(limits + lags + rare))

    def add(self):
        self.constraint()

    def either(self):
        flag = self.model.new_bool_var("flag")
        self.constraint().only_enforce_if(flag)
        self.constraint().only_enforce_if(~flag)

    def edit(self):
        if rows := [row for row in self.rows if row.has_linear()]:
            domain = pick(self.rng, rows).linear.domain
            shift = self.rng.choice([1, -1]) * self.amount()
            for k, limit in enumerate(list(domain)):
                domain[k] = limit + shift if abs(limit) < 2**60 else limit

    def deactivate(self):
        pick(self.rng, self.rows).copy_from(cp_model.CpModel().add_bool_and([]).proto)

    def fix(self):
        variable = self.variable()
        self.set_domain(variable, [self.amount(variable)] * 2)

    def rebound(self):
        variable = self.variable()
        least, *_, most = variable.proto.domain
        amount = self.amount(variable)
        # An upper limit that is set to its present value cannot be told from the horizon's.
        if self.rng.random() < 0.7:
            self.set_domain(variable, [amount, most])
        else:
            self.set_domain(variable, [least, min(amount, self.span // 4)])

    def domain(self):
        variable = self.variable()
        if variable.index not in self.flags:
            values = sorted({2 * self.amount() for _ in range(4)})
            self.set_domain(variable, [value for value in values for _ in range(2)])

    def set_domain(self, variable, ends):
        variable.proto.domain.clear()
        variable.proto.domain.extend(ends)


def change(changes):
    """Makes up to three changes, and says whether a rule of the problem may be gone."""
    sorts = ["add", "add", "add", "either", "fix", "deactivate", "domain", "edit", "rebound"]
    chosen = changes.rng.choices(sorts, k=changes.rng.choice([1, 1, 2, 3]))
    for sort in chosen:
        getattr(changes, sort)()
    return not set(chosen) <= changes.tightening


def solved(built, may_break_rules, **options):
    try:
        return built.solve(workers=1, time_limit=TIME_LIMIT, **options)
    except sw.SolverError as error:
        if not (may_break_rules and str(error).startswith("the solver's")):
            raise
        return None


def assert_no_false_claim(problem, result, solutions):
    for solution in solutions:
        verdict = sw.check(problem, solution)
        if verdict.feasible:
            assert result.status != "infeasible"
            assert result.bound is None or result.bound <= verdict.objective + 1e-4
    # Now and then CP-SAT runs out of time over its widest horizon, and that needs no reason.
    is_finished = result.runtime < 0.9 * TIME_LIMIT
    assert result.status in ("optimal", "infeasible") or result.message or not is_finished


def mip_solutions(built):
    """The best by the model's objective, and the earliest, which that may have overstated."""
    model, formulation = built.model, built._mip.formulation
    variables = list(model.component_data_objects(pyo.Var))
    # The solver sees neither fixed variables nor those in no constraint.
    if any(not _allows(v, v.value if v.fixed else v.lb or 0) for v in variables if _is_closed(v)):
        return
    for goal in (built.objective, sum(formulation.times(), 0 * built.objective)):
        model.objective.set_value(goal)
        solver = Highs()
        solver.config.load_solution, solver.config.mip_gap = False, 0
        solver.highs_options = {"threads": 1, "mip_feasibility_tolerance": 1e-9}
        # Whole-number times over so wide a range can take long to prove, which is not needed.
        solver.highs_options |= {"mip_max_nodes": 2000, "time_limit": 10.0}
        results = solver.solve(model)
        if results.best_feasible_objective is None:
            return
        results.solution_loader.load_vars()
        with suppress(sw.SolverError):
            yield formulation.solution(lambda variable: variable.value or 0)


def _is_closed(variable):
    return variable.fixed or (None not in variable.bounds and variable.lb > variable.ub)


def _allows(part, value):
    is_whole = not (part.ctype is pyo.Var and part.is_integer()) or abs(value - round(value)) < 1e-6
    return (
        is_whole
        and (part.lb is None or value >= part.lb - 1e-5)
        and (part.ub is None or value <= part.ub + 1e-5)
    )


@pytest.mark.parametrize("kind", range(len(KINDS)))
@pytest.mark.parametrize("seed", SEEDS)
def test_a_changed_mip_claims_nothing_false(kind, seed):
    assert_mip_claims_nothing_false(kind, seed, "highs")


@pytest.mark.parametrize("seed", SEEDS)
def test_nor_does_it_with_another_solver(solver, seed):
    assert_mip_claims_nothing_false(seed % len(KINDS), 300 + seed, solver)


def assert_mip_claims_nothing_false(kind, seed, solver):
    problem = KINDS[kind](1000 * seed + kind)
    built, reference = sw.build_mip(problem, warm_start=bool(seed % 3)), sw.build_mip(problem)
    span = max(1, built.model.horizon.value)
    least = reference.objective.lb
    reference.objective.setlb(min(0, least - span))
    for mip in (built, reference):
        may_break_rules = change(MipChanges(mip, random.Random(f"{kind}/{seed}"), span))
    if (result := solved(built, may_break_rules, solver=solver)) is None:
        return
    assert_agrees(problem, built, result, reference, span)


def assert_agrees(problem, built, result, reference, span):
    """The reference finds nothing that the result rules out, and the result meets the changes."""
    built.model.horizon = reference.model.horizon = WIDER * span
    assert_no_false_claim(problem, result, mip_solutions(reference))
    if result.solution is not None:
        for row in built.model.component_data_objects(pyo.Constraint, active=True):
            assert _allows(row, pyo.value(row.body)), row.name
        for variable in built.model.component_data_objects(pyo.Var):
            is_unused = variable.value is None
            assert is_unused or variable is built.objective or _allows(variable, variable.value)


def add_ordinary(built, problem, rng, span):
    """Dates and lags on the operations' starts and ends, and perhaps whole-number starts."""
    schedule = sw.solve(problem, time_limit=0).solution
    names = sorted({(step.job, step.operation) for step in schedule.operations})
    for _ in range(rng.randint(1, 3)):
        a, b = built.start(*rng.choice(names)), built.end(*rng.choice(names))
        amount = round(rng.choice([0.2, 1, 3]) * rng.random() * span, rng.choice([0, 0, 2]))
        add(built, rng.choice([a >= amount, a >= b + amount, b <= a + amount, b <= span + amount]))
    if rng.random() < 0.3:
        built.model.start.domain = pyo.NonNegativeIntegers


@pytest.mark.parametrize(
    "make", [partial(awkward_job_shop, resumable=0, deadlines=0), *AWKWARD[1:5]]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_ordinary_changes_are_always_proved(make, seed):
    problem = make(seed)
    built, reference = sw.build_mip(problem, warm_start=bool(seed % 3)), sw.build_mip(problem)
    span = max(1, built.model.horizon.value)
    for mip in (built, reference):
        add_ordinary(mip, problem, random.Random(seed), span)
    result = built.solve(workers=1, time_limit=TIME_LIMIT)
    assert result.status in ("optimal", "infeasible"), result.message
    assert_agrees(problem, built, result, reference, span)


def cp_solutions(formulation):
    model = formulation.model
    variables = map(model.get_int_var_from_proto_index, range(len(model.proto.variables)))
    starts = sum(variable for variable in variables if variable.name.startswith("start"))
    for goal in (formulation.objective, starts):
        model.minimize(goal)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = 2
        if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return
        with suppress(sw.SolverError):
            yield formulation.solution(list(solver.response_proto.solution))


@pytest.mark.parametrize(
    "kind", [k for k, m in enumerate(KINDS) if m is not awkward_resource_flow_shop]
)
@pytest.mark.parametrize("seed", SEEDS)
def test_a_changed_cp_model_claims_nothing_false(kind, seed):
    problem = KINDS[kind](1000 * seed + kind)
    built, entry = sw.build_cp(problem, warm_start=bool(seed % 3)), kind_of(problem)
    instance = entry.prepare(problem)
    span = max(1, int(instance.horizon))
    window = Window(entry.lower_bound(instance), WIDER * span, open=True)
    reference = entry.build_cp(instance, window, lambda: None)
    for model in (built.model, reference.model):
        may_break_rules = change(CpChanges(model, random.Random(f"{kind}/{seed}"), span))
    if (result := solved(built, may_break_rules)) is None:
        return
    assert_no_false_claim(problem, result, cp_solutions(reference))
    if result.solution is not None:
        for k in range(len(reference.model.proto.variables)):
            value = built.value(built.model.get_int_var_from_proto_index(k))
            reference.model.add(reference.model.get_int_var_from_proto_index(k) == value)
        assert may_break_rules or next(cp_solutions(reference), None) is not None
