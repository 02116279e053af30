"""Solving a MIP with the solver, the options and the log that a run's settings name."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from shopwright.models.core.errors import InputError, SolverError, naming, shown
from shopwright.models.core.instance import P
from shopwright.solvers.backends import dialects, highs, other_solvers
from shopwright.solvers.backends.external import cbc, glpk, gurobi, scip
from shopwright.solvers.backends.highs import Answer
from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.backends.mip_call import Call
from shopwright.solvers.backends.pyomo_log import quiet
from shopwright.solvers.backends.solver_options import (
    STOPPED_AT_GAP,
    Dialect,
    own_names,
    translated,
)
from shopwright.solvers.core.kind import I, Kind
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings

_DIRECT: dict[str, tuple[Any, Dialect]] = {
    "highs": (highs, dialects.HIGHS),
    "cbc": (cbc, dialects.CBC),
    "glpk": (glpk, dialects.GLPK),
    "scip": (scip, dialects.SCIP),
    "gurobi": (gurobi, dialects.GUROBI),
}
_REFUSED_COEFFICIENT = 1e15
_RETIME_SECONDS = 1.0
_NEARLY_WHOLE = 1e-3


def through_pyomo(solver: object) -> Any:
    """Pyomo's object for a solver, or `None` for one that is called directly."""
    if not isinstance(solver, str | None) and not hasattr(solver, "solve"):
        raise InputError(f"solver: expected a name or a Pyomo solver object, got {shown(solver)}")
    return None if _direct(solver) else other_solvers.find(solver)


def require_valid(settings: Settings) -> None:
    """Refuse a solver that is not there, and options that it does not take."""
    other = through_pyomo(settings.solver)
    with naming("solver_options"):
        if other is not None:
            own_names(dialects.dialect_of(other), settings.solver_options)
        elif settings.solver_options and (direct := _direct(settings.solver)):
            backend, dialect = direct
            backend.require_valid(own_names(dialect, settings.solver_options))


def run_form(
    form: LinearForm,
    run: Run[P],
    *,
    gap: float,
    start: Floats | None = None,
    on_point: Callable[[Floats], None] = lambda _: None,
    on_bound: Callable[[float], None] = lambda _: None,
) -> Answer:
    """Solve to an absolute `gap`, or until the run is over.

    If an option voids the proof, no bound and no verdict comes back, and `run.message` says why.
    """
    run.checkpoint()
    settings = run.settings
    if (direct := _direct(settings.solver)) is None:
        return _run_in_pyomo(form, run, start)
    backend, dialect = direct
    seconds = run.remaining if backend is highs else other_solvers.seconds_for(run)
    own: dict[str | None, object] = {
        dialect.absolute_gap: gap,
        dialect.time_limit: seconds if math.isfinite(seconds) else None,
        **(highs.GUARDS if backend is highs else {}),
    }
    options = translated(dialect, settings, settings.solver_options, own, form.objective_unit)

    def is_schedule(point: Floats | None) -> bool:
        # An option may have relaxed the model.
        return point is not None and (not options.doubt or _is_whole(point[form.integer]))

    call = Call(
        *(form, run, options, gap, start),
        on_point=lambda point: on_point(point) if is_schedule(point) else None,
        on_bound=lambda bound: None if options.doubt else on_bound(bound),
        log=settings.log,
    )
    run.note_doubt(options.doubt)
    if form.objective_unit != 1:
        call.write(f"{dialect.title} counts the objective in steps of {form.objective_unit:.15g}")
    answer: Answer = backend.solve(call)
    call.reraise()
    point, bound = answer.point, answer.bound
    if options.doubt:
        return Answer(point if is_schedule(point) else None, None, False, False)
    if options.has_gap and answer.optimal and point is not None:
        is_closed = bound is not None and form.cost @ point + form.offset - bound <= gap
        run.message = run.message if is_closed else STOPPED_AT_GAP
        return answer._replace(optimal=bool(is_closed))
    return answer


def optimise(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    """Solve the kind's MIP within the run's window, starting from the run's best plan."""
    plan = run.best
    with quiet():
        formulation = kind.build_mip(instance, kind.window(instance, run, plan), run.checkpoint)
        if plan is not None:
            formulation.warm_start(plan)
    form = LinearForm(formulation, instance, run.checkpoint)
    trusted = highs.is_trusted(form)
    if not trusted:
        run.message = highs.untrusted(instance.measure)
    if np.abs(form.values).max(initial=0) >= _REFUSED_COEFFICIENT:
        return

    def offer(point: Floats) -> None:
        try:
            found = instance.plan(formulation.solution(form.reader(point)))
        except SolverError:
            # Times that are lost in a solver's tolerances can hide a circle or a missed deadline.
            return
        run.offer(found)

    def raise_bound(steps: float) -> None:
        if trusted:
            run.raise_bound(highs.safe_bound(instance.measure, steps))

    start = None if plan is None else form.point()
    gap = highs.closed_gap(instance.measure)
    answer = run_form(form, run, gap=gap, start=start, on_point=offer, on_bound=raise_bound)
    backend, dialect = _direct(run.settings.solver) or (None, None)
    if answer.point is not None:
        offer(answer.point)
        # Other solvers have wider tolerances, or write fewer digits.
        exact = (
            None if backend is highs else highs.retimed(form, answer.point, run, _RETIME_SECONDS)
        )
        if exact is not None:
            offer(exact)
    if answer.bound is not None:
        raise_bound(answer.bound)
    if answer.infeasible and trusted and run.best is None:
        title = "the solver" if dialect is None else dialect.title
        run.prove_infeasible(f"{title} proved that no schedule exists")
    elif answer.infeasible and trusted:
        raise SolverError("the solver called the model infeasible, although a schedule meets it")
    elif answer.optimal and not run.proved:
        run.message = run.message or "the solver's bound does not meet the schedule's value"


def _direct(solver: object) -> tuple[Any, Dialect] | None:
    name = "highs" if solver is None else solver
    found = _DIRECT.get(name.lower()) if isinstance(name, str) else None
    return found if found and (found[0] is highs or found[0].is_installed()) else None


def _run_in_pyomo(form: LinearForm, run: Run[P], start: Floats | None) -> Answer:
    model = form.as_pyomo()
    for column, value in enumerate(() if start is None else start.tolist()):
        model.x[column].set_value(value, skip_validation=True)
    solver = other_solvers.find(run.settings.solver)
    answer = other_solvers.run_model(solver, model, run, start is not None, form.objective_unit)
    point = None
    if answer.load is not None:
        answer.load()
        point = np.array([variable.value for variable in model.x.values()], np.float64)
        # A column that is in no row is not given to the solver.
        point = np.where(np.isnan(point), np.clip(0, form.lower, form.upper), point)
    return Answer(point, answer.bound, answer.optimal, answer.infeasible)


def _is_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) <= _NEARLY_WHOLE).all())
