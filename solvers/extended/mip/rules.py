"""The user's constraints on a Pyomo model, each of which can be set aside for a while."""

import math
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import partial
from typing import Any

from pyomo import environ as pyo

from shopwright.solvers.backends.linear_form import foreign_parts, sole_objective
from shopwright.solvers.core.outcome import Outcome
from shopwright.solvers.core.settings import Settings
from shopwright.solvers.extended.conflict import Rules
from shopwright.solvers.extended.mip.changes import Limits
from shopwright.solvers.extended.mip.inequalities import deactivated
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.solve import solve


@contextmanager
def rules(mip: ExtendedMip) -> Iterator[Rules]:
    """Meanwhile the model has no objective. Afterwards it has its values again too."""
    aside: dict[str, Callable[[], AbstractContextManager[None]]] = {}
    for row, built in mip.built.tightened_rows():
        aside[row.name] = partial(deactivated, [row])
        if built is not None:
            aside[row.name] = partial(_replaced, row, built)
    for name in foreign_parts(mip.model):
        aside[name] = partial(deactivated, [mip.model.find_component(name)])
    for variable, limits in mip.built.tightened_variables():
        aside[variable.name] = partial(_released, variable, limits)

    def trial(kept: Collection[str], settings: Settings) -> Outcome:
        with ExitStack() as stack:
            for name in aside.keys() - kept:
                stack.enter_context(aside[name]())
            return solve(mip, settings)

    with mip.keeping_values(), _replaced(sole_objective(mip.model), 0):
        yield list(aside), trial


@contextmanager
def _replaced(part: Any, expression: Any) -> Iterator[None]:
    before = part.expr
    part.set_value(expression)
    try:
        yield
    finally:
        part.set_value(before)


@contextmanager
def _released(variable: Any, built: Limits | None) -> Iterator[None]:
    """Unfixed, and with the limits and the domain that it was built with, if it was."""
    # Pyomo's `lower` and `upper` would mix the domain's limits into the variable's own.
    before = variable.fixed, variable.value, variable.domain, (variable._lb, variable._ub)
    variable.fixed = False
    if built is not None:
        if not (built.is_integer and variable.is_binary()):
            variable.domain = pyo.Integers if built.is_integer else pyo.Reals
        variable.bounds = [None if math.isinf(limit) else limit for limit in built[:2]]
    elif variable.has_lb() and variable.has_ub() and variable.lb > variable.ub:
        variable.bounds = None, None
    try:
        yield
    finally:
        variable.fixed, value, variable.domain, variable.bounds = before
        variable.set_value(value, skip_validation=True)
