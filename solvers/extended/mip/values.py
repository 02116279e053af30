"""The values that a user's own solver has left in a Pyomo model, as a checked result."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from shopwright.models.core.errors import InputError, SolverError, UnsupportedError
from shopwright.solvers.backends import highs
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.extended.goal import Found
from shopwright.solvers.extended.mip.attempt import cleaned
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.scores import score_of
from shopwright.solvers.extended.mip.violations import gross_violation

_UNPROVED = "the schedule has been checked, and no solver's claim about it is taken over"


def outcome_of(mip: ExtendedMip, values: Iterable[tuple[Any, float]] = ()) -> Outcome:
    """The model takes `values` first, and keeps them only if they are a solution."""
    with mip.keeping_values():
        for variable, value in values:
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)
        with mip.adapted() as effects:
            size = max(mip.built.horizon.value, mip.time.unit)
            if fault := effects.changes.contradiction or gross_violation(mip.model, size):
                raise InputError(f"the values are no solution of the model: {fault}")
            try:
                outcome, found = mip.supervised(
                    lambda run: _take(mip, effects, run), Settings(math.inf), None, effects.sense
                )
            except SolverError as error:
                raise InputError(f"the values are no schedule of the problem: {error}") from None
    mip.keep(outcome, found)
    return outcome


def _take(mip: ExtendedMip, effects: Effects, run: Run[Found]) -> None:
    """Times that are off by a solver's tolerance are worked out again for the same decisions."""
    score, run.message = score_of(mip, effects, run), _UNPROVED
    try:
        form = mip.linear_form(run.checkpoint)
    except UnsupportedError:
        score.offer(lambda variable: variable.value or 0)
    else:
        point = form.point()
        point = np.where(np.isnan(point), np.clip(0, form.lower, form.upper), point)
        clean = cleaned(form, point)
        clean = highs.retimed(form, point, run, math.inf) if clean is None else clean
        if clean is None:
            raise InputError("the values are no solution of the model: they only nearly meet it")
        score.offer(form.reader(clean))
    score.begin()
