"""Linear forms of a changed model, and of the small models that answer questions about it."""

import copy
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from shopwright.models.core.formulation import Checkpoint
from shopwright.models.core.instance import Instance
from shopwright.solvers.backends.linear_form import LinearForm


class Row(NamedTuple):
    lower: float
    columns: Sequence[int]
    values: Sequence[float]
    upper: float


class Scaling(NamedTuple):
    """What a linear form reads from a formulation."""

    model: Any
    objective: Any
    points_in_time: Sequence[Any] = ()
    with_units: Sequence[tuple[Any, float]] = ()

    def times(self) -> Iterable[Any]:
        return self.points_in_time

    def amounts(self) -> Iterable[tuple[Any, float]]:
        return self.with_units

    def form(self, instance: Instance[Any], checkpoint: Checkpoint) -> LinearForm:
        return LinearForm(self, instance, checkpoint)  # type: ignore[arg-type]


def with_rows(form: LinearForm, rows: Sequence[Row]) -> LinearForm:
    """A copy with further rows at the end."""
    form = copy.copy(form)
    ends = form.starts[-1] + np.cumsum([len(row.columns) for row in rows])
    form.starts = np.append(form.starts, ends).astype(np.int32)
    form.columns = np.append(form.columns, [k for r in rows for k in r.columns]).astype(np.int32)
    form.values = np.append(form.values, [value for row in rows for value in row.values])
    form.row_lower = np.append(form.row_lower, [row.lower for row in rows])
    form.row_upper = np.append(form.row_upper, [row.upper for row in rows])
    return form


def normalise_cost(form: LinearForm) -> None:
    """Make the least cost 1, so that no part of an objective is lost in a solver's tolerances."""
    least = np.abs(form.cost[form.cost != 0]).min(initial=np.inf)
    if np.isfinite(least):
        form.cost, form.offset = form.cost / least, form.offset / least
        form.objective_unit *= float(least)
