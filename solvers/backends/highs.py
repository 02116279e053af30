"""The HiGHS back end.

It calls highspy directly: Pyomo's own interfaces redirect the process's standard output while
they solve, which other threads would see, and which can deadlock (Pyomo/pyomo#3908).
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import highspy
import numpy as np

from shopwright.models.core.errors import SolverError
from shopwright.models.core.instance import Measure, P
from shopwright.models.core.times import Exact
from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.backends.pyomo_log import quiet
from shopwright.solvers.core.kind import I, Kind
from shopwright.solvers.core.run import Run

TRUSTED_RANGE = 1e6
"""HiGHS's bounds count as proof only while no number in the model is above this many steps."""
# Nor may a coefficient be near its tolerance of 1e-6, where it has called feasible models
# infeasible. It drops those below the first of these.
_NEAR_TOLERANCE = 1e-9, 1e-4
_REFUSED_COEFFICIENT = 1e15

_Status = highspy.HighsModelStatus
_SEARCHED = {
    _Status.kOptimal,
    _Status.kTimeLimit,
    _Status.kInterrupt,
    _Status.kSolutionLimit,
    _Status.kIterationLimit,
}


class Answer(NamedTuple):
    """The best point, and a bound on the objective of the linear form."""

    point: Floats | None
    bound: float | None
    optimal: bool
    infeasible: bool


def is_trusted(form: LinearForm) -> bool:
    (dropped, safe), sizes = _NEAR_TOLERANCE, np.abs(form.values)
    return form.largest <= TRUSTED_RANGE and not ((sizes > dropped) & (sizes < safe)).any()


def untrusted(measure: Measure) -> str:
    advice = "" if measure.tolerance else "; cp and auto work in whole numbers"
    return f"the times span too many digits for a floating-point MIP to prove anything{advice}"


def closed_gap(measure: Measure) -> float:
    """The gap, in steps, at which a solve is finished. No whole step fits into 0.9."""
    return float(measure.tolerance / measure.step / 2) if measure.tolerance else 0.9


def safe_bound(measure: Measure, steps: float) -> Exact:
    """A solver's bound in ticks, less a margin for its rounding errors."""
    if measure.tolerance:
        return Fraction(steps) * measure.step - Fraction(measure.tolerance, 4)
    return math.ceil(steps - 0.05) * measure.step


def run_model(
    form: LinearForm,
    run: Run[P],
    *,
    gap: float,
    start: Floats | None = None,
    on_point: Callable[[Floats], None] = lambda _: None,
    on_bound: Callable[[float], None] = lambda _: None,
    configured: bool = False,
) -> Answer:
    """Solve to an absolute `gap`, or until the run is over."""
    run.checkpoint()
    highs = _loaded(form, run, run.remaining)
    highs.setOptionValue("mip_abs_gap", gap)
    if run.settings.max_iterations is not None:
        highs.setOptionValue("mip_max_nodes", min(run.settings.max_iterations, 2**31 - 1))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    failures: list[Exception] = []

    def listen(event: Any, point: Floats | None = None) -> None:
        # An exception must not unwind through HiGHS.
        try:
            if point is not None:
                on_point(point)
            elif math.isfinite(event.data_out.mip_dual_bound):
                on_bound(event.data_out.mip_dual_bound)
        except Exception as failure:
            failures.append(failure)

    def poll(event: Any) -> None:
        listen(event)
        event.interrupt(run.done or bool(failures))

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(lambda e: listen(e, np.array(e.data_out.mip_solution)))
    answer = _answer(highs, form)
    if failures:
        raise failures[0]
    return answer


def retimed(form: LinearForm, point: Floats, run: Run[P], seconds: float) -> Floats | None:
    """The best point with the same whole-number decisions, if there is one. NaNs are filled in.

    HiGHS takes 0.999999 for 1, and a big-M turns that into an overlap; this removes it.
    """
    rest = form.with_decisions(point)
    if (rest.lower < form.lower).any() or (rest.upper > form.upper).any():
        return None
    return _answer(_loaded(rest, run, seconds), rest).point


def _loaded(form: LinearForm, run: Run[P], seconds: float) -> Any:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", run.settings.workers)
    highs.setOptionValue("random_seed", run.settings.seed)
    highs.setOptionValue("time_limit", seconds)
    # The default of 1e-4 is no proof.
    highs.setOptionValue("mip_rel_gap", 0.0)
    # HiGHS 1.16 has restarted from a point of its feasibility jump and cut off the optimum. Either
    # setting avoids that case; which of the two is at fault is not known, so both are off.
    highs.setOptionValue("mip_allow_restart", False)
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)
    status = highs.passModel(
        len(form.cost),
        len(form.row_lower),
        len(form.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        form.offset,
        form.cost,
        form.lower,
        form.upper,
        form.row_lower,
        form.row_upper,
        form.starts,
        form.columns,
        form.values,
        form.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS rejected the model; one of its numbers may be too large")
    return highs


def _answer(highs: Any, form: LinearForm) -> Answer:
    # HiGHS keeps a thread pool for each calling thread. This is one of ours, so the user's
    # pool, and the number of threads that it is fixed to, are left alone.
    try:
        highspy.Highs.resetGlobalScheduler(False)
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(False)
    status, info = highs.getModelStatus(), highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(highs.getSolution().col_value) if found else None
    bound = None
    if status in _SEARCHED and form.integer.any():
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
    elif status == _Status.kOptimal:
        bound = info.objective_function_value
    return Answer(point, bound, status == _Status.kOptimal, status == _Status.kInfeasible)


def optimise(kind: Kind[I, P], instance: I, run: Run[P]) -> None:
    """Solve the kind's MIP within the run's window, starting from the run's best plan."""
    plan = run.best
    with quiet():
        formulation = kind.build_mip(instance, kind.window(instance, run, plan), run.checkpoint)
        if plan is not None:
            formulation.warm_start(plan)
    form = LinearForm(formulation, instance, run.checkpoint)
    trusted = is_trusted(form)
    if not trusted:
        run.message = untrusted(instance.measure)
    if np.abs(form.values).max(initial=0) >= _REFUSED_COEFFICIENT:
        return

    def offer(point: Floats) -> None:
        try:
            found = instance.plan(formulation.solution(form.reader(point)))
        except SolverError:
            # Times that are lost in HiGHS's tolerances can hide a circle or a missed deadline.
            return
        run.offer(found)

    def raise_bound(steps: float) -> None:
        if trusted:
            run.raise_bound(safe_bound(instance.measure, steps))

    start = None if plan is None else form.point()
    answer = run_model(
        form,
        run,
        gap=closed_gap(instance.measure),
        start=start,
        on_point=offer,
        on_bound=raise_bound,
    )
    if answer.point is not None:
        offer(answer.point)
    if answer.bound is not None:
        raise_bound(answer.bound)
    if answer.infeasible and trusted:
        run.prove_infeasible("HiGHS proved that no schedule exists")
