"""Limits that a MIP states without a constraint of their own, or states more than once.

A limit has a price only if it has a row, and no other row or bound says the same.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from shopwright.solvers.backends.linear_form import LinearForm
from shopwright.solvers.extended.mip.arrays import with_rows
from shopwright.solvers.extended.mip.model import ExtendedMip

# Groups that follow from the others once the decisions are fixed.
_IMPLIED = {"machine_load", "resource_load"}


class Limit(NamedTuple):
    """A variable lies from `least` to `most`, and would otherwise lie within `without`.

    One that has no `name` follows from the others.
    """

    name: str | None
    variable: Any
    least: float
    most: float
    without: tuple[float, float]


def named_limits(mip: ExtendedMip, with_releases: bool) -> list[Limit]:
    """The user's bounds on variables, and the releases that a model has made earliest starts of."""
    found = []
    for variable, name, own, _ in _earliest_times(mip, lambda _: 0) if with_releases else ():
        least = mip.built.limits[id(variable)][1].lower
        if least > 0:
            found.append(Limit(name, variable, own, math.inf, (own * (not name), math.inf)))
    lowered = {id(limit.variable): limit.without[0] for limit in found}
    for variable, built in mip.built.tightened_variables(own_limits=True):
        floor, ceiling = (-math.inf, math.inf) if built is None else built[:2]
        least = variable.lb if variable.has_lb() and variable.lb > floor else -math.inf
        is_lowered = variable.has_ub() and variable.ub < ceiling
        is_lowered &= not mip.built.reads_horizon(variable.upper)
        most = variable.ub if is_lowered else math.inf
        if variable.fixed:
            least, most = max(least, variable.value), min(most, variable.value)
        without = lowered.get(id(variable), floor), ceiling
        found.append(Limit(variable.name, variable, least, most, without))
    return found


def without_implied_rows(mip: ExtendedMip, form: LinearForm, rows: Sequence[Any]) -> LinearForm:
    """The decisions of `form` are fixed, so some of its `rows` only repeat an earliest start."""
    form, free = with_rows(form, []), form.lower < form.upper
    known = form.activities(np.where(free, 0, form.lower))
    columns = {id(variable): k for k, variable in enumerate(form.variables)}
    heads = np.full(len(free), np.nan)
    for variable, _, own, head in _earliest_times(mip, form.reader(form.lower)):
        if head is None or id(variable) not in columns:
            continue
        if own < head or mip.built.limits[id(variable)][1].lower > 0:
            heads[columns[id(variable)]] = head / form.units[columns[id(variable)]]
    for k, row in enumerate(rows):
        entries = slice(*form.starts[k : k + 2])
        used = free[form.columns[entries]]
        is_implied = row.parent_component().local_name in _IMPLIED
        if used.sum() == 1 and form.row_lower[k] < form.row_upper[k]:
            (column,), (factor,) = form.columns[entries][used], form.values[entries][used]
            limit = ((form.row_lower if factor > 0 else form.row_upper)[k] - known[k]) / factor
            is_implied |= abs(limit - heads[column]) < 1e-9
        if is_implied and row.expr is mip.built.rows.get(id(row), (None, None))[1]:
            form.row_lower[k], form.row_upper[k] = -math.inf, math.inf
    return form


def _earliest_times(mip: ExtendedMip, value: Callable[[Any], float]) -> Any:
    return getattr(mip.formulation, "earliest_times", lambda _: ())(value)
