"""The HiGHS back end.

It calls highspy directly: Pyomo's own interfaces redirect the process's standard output while
they solve, which other threads would see, and which can deadlock (Pyomo/pyomo#3908).
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import highspy
import numpy as np

from shopwright.models.core.errors import InputError, SolverError, shown, unknown
from shopwright.models.core.instance import Measure, P
from shopwright.models.core.times import Exact
from shopwright.solvers.backends.dialects import HIGHS
from shopwright.solvers.backends.linear_form import Floats, LinearForm
from shopwright.solvers.backends.mip_call import Call
from shopwright.solvers.backends.solver_options import translated, typed
from shopwright.solvers.core.run import Run

TRUSTED_RANGE = 1e6
"""HiGHS's bounds count as proof only while no number in the model is above this many steps."""
# Nor may a coefficient be near its tolerance of 1e-6, where it has called feasible models
# infeasible. It drops those below the first of these.
_NEAR_TOLERANCE = 1e-9, 1e-4
WHOLE_GAP = 0.9
"""No whole step fits into it."""
# HiGHS 1.16 has restarted from a point of its feasibility jump and cut off the optimum. Either
# setting avoids that case; which of the two is at fault is not known, so both are off.
GUARDS: dict[Any, bool] = {"mip_allow_restart": False, "mip_heuristic_run_feasibility_jump": False}
# In steps: well above the tolerance, and too little to pass another corner of the objective.
_LOOSENING = 1e-4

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
    """The gap, in steps, at which a solve is finished."""
    return float(measure.tolerance / measure.step / 2) if measure.tolerance else WHOLE_GAP


def safe_bound(measure: Measure, steps: float) -> Exact:
    """A solver's bound in ticks, less a margin for its rounding errors."""
    if measure.tolerance:
        return Fraction(steps) * measure.step - Fraction(measure.tolerance, 4)
    return math.ceil(steps - 0.05) * measure.step


def is_bounded(form: LinearForm) -> bool:
    """Whether the columns' own limits keep the objective from falling without end."""
    limits = np.where(form.cost > 0, form.lower, form.upper)
    return bool(np.isfinite(limits[form.cost != 0]).all())


def require_valid(options: Mapping[str, Any]) -> None:
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("log_to_console", False)
    for name, value in options.items():
        if highs.getOptionType(name)[0] == highspy.HighsStatus.kError:
            known = [own for own in dir(highs.getOptions()) if not own.startswith("_")]
            raise InputError(unknown("option of HiGHS", name, known))
        if _set(highs, name, value) == highspy.HighsStatus.kError:
            raise InputError(f"{name}: {shown(value)} is outside what HiGHS allows")
        highs.setOptionValue("output_flag", False)


def run_model(
    form: LinearForm,
    run: Run[P],
    *,
    gap: float,
    start: Floats | None = None,
    on_point: Callable[[Floats], None] = lambda _: None,
    on_bound: Callable[[float], None] = lambda _: None,
) -> Answer:
    """Solve to an absolute `gap`, or until the run is over, without the user's options and log."""
    run.checkpoint()
    options = translated(HIGHS, run.settings, {}, {HIGHS.absolute_gap: gap})
    call = Call(form, run, options, gap, start, on_point, on_bound)
    answer = solve(call)
    call.reraise()
    return answer


def solve(call: Call) -> Answer:
    highs, start = _loaded(call.form, call.run, call.run.remaining), call.start
    if call.log is not None:
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("output_flag", True)
        highs.cbLogging.subscribe(lambda event: call.write(event.message))
    for name, value in call.options.values.items():
        _set(highs, name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)

    def poll(event: Any) -> None:
        call.report_bound(event.data_out.mip_dual_bound)
        event.interrupt(call.should_stop)

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: call.report_point(np.array(event.data_out.mip_solution))
    )
    return _answer(highs, call.form)


def _set(highs: Any, name: str, value: object) -> Any:
    _, default = highs.getOptionValue(name)
    if isinstance(default, str) and isinstance(value, bool):
        value = "on" if value else "off"
    own = typed(name, value, default)
    is_too_large = isinstance(own, int) and abs(own) >= 2**31
    return highspy.HighsStatus.kError if is_too_large else highs.setOptionValue(name, own)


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
    for name, value in GUARDS.items():
        highs.setOptionValue(name, value)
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


def priced(form: LinearForm, run: Run[P], sharp: Sequence[int]) -> tuple[Answer, Floats]:
    """The optimum of a linear program, and the dual of each row.

    Where several rows are tight for one reason, the duals are not unique. Those of the `sharp`
    inequalities are read after loosening each a little, which gives what loosening it is worth.
    """
    highs = _loaded(form, run, run.remaining)
    answer = _answer(highs, form)
    duals = np.array(highs.getSolution().row_dual)
    for k in sharp if answer.optimal else ():
        lower, upper = form.row_lower[k], form.row_upper[k]
        if duals[k] and lower < upper:
            run.checkpoint()
            highs.changeRowBounds(k, lower - _LOOSENING, upper + _LOOSENING)
            if _answer(highs, form).optimal:
                duals[k] = highs.getSolution().row_dual[k]
            highs.changeRowBounds(k, lower, upper)
    return answer, duals
