"""What a user's additions to a MIP mean for its horizon, its proof and its warm start.

Fix the whole-number variables. If each added row then only limits times from above, or pushes one
time past a constant or past one other time, the earliest schedule is a longest path. It ends by
the serial horizon plus the pushes, so that horizon loses no schedule; and if all pushes are whole
steps, so is the optimum.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pyomo import environ as pyo
from pyomo.repn import generate_standard_repn

from shopwright.models.formulation import ON_REQUEST, MipFormulation
from shopwright.models.instance import Instance, P
from shopwright.solvers.linear_form import foreign_parts

_TOLERANCE = 1e-6


@dataclass
class Additions:
    delay: float = 0.0
    """How much the horizon has to grow."""
    understood: bool = True
    """Whether `delay` is sure to be enough."""
    whole_steps: bool = True
    covers_all: bool = True
    """Whether the model has every schedule that the optimum could be, between the steps too."""
    pushes_objective: bool = False
    """Whether the objective's variable can be forced above the schedule's true value."""


class Baseline:
    """A model as it was built, to tell later what the user has added."""

    def __init__(self, formulation: MipFormulation[P], instance: Instance[P]) -> None:
        self._formulation, self._step = formulation, instance.time.unit
        self._model, self._objective = formulation.model, formulation.objective
        self._continuous = bool(instance.time.tolerance)
        # An added arc can close a path that goes round twice, and halve a step of the cycle time.
        self._is_periodic = getattr(formulation, "is_periodic", False)
        # Where waiting pays, an added limit from above can move the optimum off the steps too.
        self._waits = getattr(formulation, "waits", False)
        self._skips_fractions = getattr(formulation, "skips_fractions", False)
        self._upper = {id(variable): variable.ub for variable in self._variables()}
        self._built_with = {id(variable): variable.lb for variable in self._variables()}
        self._rows = {id(row): row for row in self._model.component_data_objects(pyo.Constraint)}
        self._times: set[int] = set()

    def _variables(self) -> list[Any]:
        return [self._objective, *self._formulation.times()]

    def additions(self) -> Additions:
        self._times = set(map(id, self._variables()))
        found = Additions(whole_steps=not self._continuous)
        if foreign_parts(self._model):
            found.understood = found.whole_steps = False
        release = 0.0
        for variable in self._variables():
            earliest = variable.value if variable.fixed else variable.lb
            if earliest is not None and earliest > self._built_with.get(id(variable), 0):
                release = max(release, earliest)
                found.whole_steps &= self._is_whole(earliest)
                found.pushes_objective |= variable is self._objective
            found.whole_steps &= variable.is_continuous()
            latest = variable.value if variable.fixed else variable.ub
            if self._waits and latest is not None and latest != self._upper.get(id(variable)):
                found.whole_steps &= self._is_whole(latest)
        for terms, sign, least in self._added_rows(found):
            found.whole_steps &= not self._waits
            push, is_lag = self._push(terms, sign, least, found)
            if is_lag:
                found.delay += max(0.0, push)
            else:
                release = max(release, push)
        found.delay += release
        found.covers_all = found.whole_steps or not self._skips_fractions
        return found

    def _added_rows(self, found: Additions) -> Iterator[tuple[Any, int, float]]:
        """Each added row as `sign * terms >= least`, once for each of its sides."""
        for row in self._model.component_data_objects(pyo.Constraint, active=True):
            if id(row) not in self._rows and row.parent_block().local_name != ON_REQUEST:
                terms = generate_standard_repn(row.body, quadratic=False)
                if not terms.is_linear():
                    found.understood = found.whole_steps = False
                    continue
                for sign, limit in ((1, row.lb), (-1, row.ub)):
                    if limit is not None:
                        yield terms, sign, sign * (limit - terms.constant)

    def _push(self, terms: Any, sign: int, least: float, found: Additions) -> tuple[float, bool]:
        """How far a row can push a time, and whether that counts from another time or from 0."""
        pushed, pushing, others = [], [], []
        for variable, signless in zip(terms.linear_vars, terms.linear_coefs, strict=True):
            coefficient = sign * signless
            if id(variable) not in self._times:
                others.append((variable, coefficient))
            elif coefficient > 0:
                pushed.append(coefficient)
                found.pushes_objective |= variable is self._objective
            else:
                pushing.append(-coefficient)
        found.whole_steps &= not (self._is_periodic and (pushed or pushing))
        if not pushed:
            return 0.0, False
        amounts = [least, *(coefficient for _, coefficient in others)]
        for variable, coefficient in others:
            worst = variable.lb if coefficient > 0 else variable.ub
            found.understood &= worst is not None
            found.whole_steps &= variable.is_integer()
            least -= coefficient * (worst or 0)
        is_path = len(pushed) == 1 and pushing in ([], pushed)
        found.understood &= is_path or not pushing
        found.whole_steps &= is_path and all(self._is_whole(a / pushed[0]) for a in amounts)
        return least / min(pushed), bool(pushing)

    def _is_whole(self, time: float) -> bool:
        return math.isclose(time / self._step, round(time / self._step), rel_tol=0, abs_tol=1e-9)


def satisfied(model: Any, step: float = 1) -> bool:
    """Whether all variables hold values, and those meet every limit and active constraint."""
    tolerance = _TOLERANCE * min(1, step)

    def within(value: float | None, part: Any) -> bool:
        return (
            value is not None
            and (part.lb is None or value >= part.lb - tolerance)
            and (part.ub is None or value <= part.ub + tolerance)
        )

    variables = list(model.component_data_objects(pyo.Var))
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return (
        not foreign_parts(model)
        and all(within(variable.value, variable) for variable in variables)
        and all(variable.value % 1 == 0 for variable in variables if variable.is_integer())
        and all(within(pyo.value(row.body, exception=False), row) for row in rows)
    )
