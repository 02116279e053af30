"""Solving a changed CP-SAT model by whichever objective it has, and reading the solution."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.errors import InputError
from shopwright.models.core.requests_cp import ON_REQUEST
from shopwright.models.core.times import Number, plain
from shopwright.solvers.backends import cpsat
from shopwright.solvers.core.outcome import Custom, Outcome, Status
from shopwright.solvers.core.run import Clock, Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.core.supervision import OnProgress
from shopwright.solvers.extended.cp.linear import Linear
from shopwright.solvers.extended.cp.model import ExtendedCp
from shopwright.solvers.extended.cp.objective import sense_of
from shopwright.solvers.extended.cp.solve import Solve
from shopwright.solvers.extended.cp.solve_custom import CustomSolve
from shopwright.solvers.extended.cp.units import Units
from shopwright.solvers.extended.goal import Found


def solve(cp: ExtendedCp, settings: Settings, on_progress: OnProgress | None) -> Outcome:
    outcome, found = solve_copy(cp, cp.model, settings, on_progress)
    cp.values = found.values if found else None
    cp.start = cp.values or cp.start
    return outcome


def solve_copy(
    cp: ExtendedCp,
    model: cp_model.CpModel,
    settings: Settings,
    on_progress: OnProgress | None = None,
) -> tuple[Outcome, Found | None]:
    sense = sense_of(model.proto) if cp.built.has_other_objective(model) else None

    def work(run: Run[Found]) -> None:
        (Solve if sense is None else CustomSolve)(cp, model, cp.changes(model), run).work()

    return cp.supervised(work, settings, on_progress, sense)


def within_restriction(cp: ExtendedCp, outcome: Outcome) -> Outcome:
    """What is proved on a grid of amounts says nothing about the amounts in between.

    The instance's measure has seen to that for the bound on the problem's own objective.
    """
    custom = outcome.custom
    if cp.restriction is None or outcome.status == "optimal" or cp.kind.conflict(cp.instance):
        return outcome
    if custom is not None:
        status: Status = "unknown" if custom.value is None else "feasible"
        custom = Custom(custom.value, outcome.bound, status)
    said = outcome.message or "this is the best that CP-SAT found"
    message = f"{cp.restriction}, {said}; build_mip takes any amounts"
    is_empty = outcome.status == "infeasible"
    return replace(
        outcome, status="unknown" if is_empty else outcome.status, custom=custom, message=message
    )


def value(cp: ExtendedCp, expression: Any, in_units: bool) -> Number:
    linear, per_unit = Linear.of(expression), 1
    if in_units:
        linear, per_unit = Units(cp).in_one_unit(linear)
    if cp.values is None:
        raise InputError("the model has no values: it has not been solved, or has no solution")
    if max(linear.factors, default=-1) >= len(cp.values):
        cp.values = _completed(cp, cp.values)
    if max(linear.factors, default=-1) >= len(cp.values):
        raise InputError("the expression has a variable of another model")
    return plain(linear.at(cp.values) / per_unit)


def _completed(cp: ExtendedCp, values: Sequence[int]) -> Sequence[int]:
    """Parts that were asked for after the solve follow from the solution."""
    model = cp.widest(cp.model, changes := cp.changes(cp.model))[0]
    requests = getattr(cp.formulation, "requests", None)
    named = [c for c, own in enumerate(model.proto.constraints) if own.name == ON_REQUEST]
    # A named part has to agree with the solution as it was reported, which no solve could see to.
    reported = {} if requests is None else requests.values_after(values)
    for c in (*changes.added, *named):
        model.proto.constraints[c].copy_from(type(model.proto.constraints[c])())
    for k, own in (*enumerate(values), *reported.items()):
        model.proto.variables[k].domain.clear()
        model.proto.variables[k].domain.extend([own, own])
    model.proto.clear_objective()
    model.proto.clear_floating_point_objective()
    model.clear_assumptions()
    model.proto.clear_solution_hint()
    run: Run[Any] = Run(cp.instance, Settings(math.inf), Clock())
    if (found := cpsat.run_model(model, run, {"num_workers": 1}).values) is None:
        raise InputError("a variable has been added since the last solve, and has no value yet")
    return found
