"""What the changes to a MIP mean for its horizon, its steps and its objective.

The horizon: take any schedule, keep its whole-number decisions, and close each gap after the last
date by moving all later times forward. No objective gets worse. A constraint survives this if it
only limits times from above, or pushes times past a date, or one time past one other by a lag. In
the end a chain of such pushes spans the schedule, and it enters each time once. So the horizon as
built, plus the latest date and the longest lag into each time, loses no value of the objective.

The steps: where waiting does not pay, the earliest schedule is best. Its times are sums of the
problem's times and of those dates and lags, and so are multiples of their greatest common divisor.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import Any

from shopwright.models.core.formulation import Checkpoint, MipFormulation
from shopwright.models.core.instance import Instance
from shopwright.solvers.extended.mip.changes import BuiltModel, Changes, Inequality, Terms
from shopwright.solvers.extended.mip.estimates import estimates


class Effects:
    def __init__(
        self, formulation: MipFormulation[Any], instance: Instance[Any], built: BuiltModel
    ) -> None:
        self._formulation, self._instance, self._built = formulation, instance, built
        self.changes: Changes = built.changes()
        self.unexplained = bool(self.changes.nonlinear)
        """Whether a change may need more waiting than `waiting`."""
        self.keeps_horizon = self.changes.reads_horizon
        self._step = Fraction(instance.time.step, instance.time.scale.ticks_per_unit)
        self._waits = getattr(formulation, "waits", False)
        self._schedule = set(map(id, formulation.times()))
        self._times = self._points_in_time()
        self._pushed = [v for v in self.changes.nonlinear if id(v) in self._times]
        self._estimates: dict[int, int] | None = None
        self._lags: dict[int, float] = {}
        self._date = 0.0
        self._big_ms: list[tuple[float, float]] = []
        self._grid: Fraction | None = None if self.unexplained else self._step
        self._moves_times = False
        for side in self.changes.added:
            self._read(side)
        self._read_own_times()
        self._rounding_wait = self._rounding()
        self.waiting = self._rounding_wait + self._date + sum(self._lags.values())

    def horizon_for(self, latest: float) -> float:
        """A horizon at which no big-M term cuts off a schedule that has ended by `latest`."""
        return max([latest, *(share * latest + push for share, push in self._big_ms)])

    @property
    def beyond_last_end(self) -> float:
        """How far a time, such as a vehicle's return, can be pushed beyond the last end."""
        others = [
            variable
            for variable in self._pushed
            if variable is not self._formulation.objective
            and not (id(variable) in self._schedule and _name(variable) in ("start", "end"))
            # The horizon does not limit a user's own variable, unless through a big-M term.
            and (variable.ub is not None or id(variable) in self._built.limits or self._big_ms)
        ]
        if not others:
            return self._rounding_wait
        return math.inf if self.unexplained else self.waiting

    @property
    def objective_step(self) -> Fraction | None:
        """The optimum is a multiple of this part of the objective's step, if that is known."""
        measure = self._instance.measure
        # Where waiting pays or times go round a cycle, several paths can share one step.
        shares = self._waits or getattr(self._formulation, "is_periodic", False)
        if self._grid is None or measure.tolerance or measure.beyond_steps:
            return None
        return None if shares and self._moves_times else self._grid / self._step

    @property
    def falls_between_ticks(self) -> bool:
        """Whether the optimum may be a start that the model leaves out."""
        return getattr(self._formulation, "skips_fractions", False) and (
            self._grid is None or (self._grid * self._instance.time.scale.ticks_per_unit) % 1 > 0
        )

    def overstates(self, checkpoint: Checkpoint) -> bool:
        """Whether a change can hold the objective's variable above the schedule's true value."""
        changes, step, measure = self.changes, self.objective_step, self._instance.measure
        # An estimate loses nothing by being whole if its true value is.
        units = self._step, Fraction(measure.step, measure.scale.ticks_per_unit)
        is_whole = step is not None and all(step * unit % 1 == 0 for unit in units)
        either_way = changes.nonlinear + ([] if is_whole else changes.made_integer)
        return any(self._estimate(variable, checkpoint) for variable in either_way) or any(
            self._estimate(variable, checkpoint) * coefficient > 0
            for side in changes.added
            for variable, coefficient in side.terms
        )

    def _estimate(self, variable: Any, checkpoint: Checkpoint = lambda: None) -> int:
        key = id(variable)
        is_retimed = getattr(self._formulation, "reports_earliest_times", False)
        if key not in self._built.limits or (key in self._schedule and not is_retimed):
            return 0
        if variable is self._formulation.objective:
            return 1
        if self._estimates is None:
            self._estimates = estimates(self._formulation, self._built, checkpoint)
        return self._estimates.get(key, 0)

    def _points_in_time(self) -> dict[int, Any]:
        """The variables that move when a gap is closed. All others keep their values."""
        built, objective = self._built.limits, self._formulation.objective
        times = [*self._formulation.times(), *self.changes.within_horizon]
        times += [variable for variable, limits in built.values() if limits.follows_horizon]
        times += [objective] if self._instance.latest_end(0) is not None else []
        found = {id(variable): variable for variable in times}
        # A user's own variable that pushes a time, and has no limit, is taken for a time too.
        while more := {
            id(variable): variable
            for side in self.changes.added
            if any(id(v) in found and c > 0 for v, c in side.terms)
            for variable, coefficient in side.terms
            if coefficient < 0 and variable.ub is None
            if id(variable) not in found and id(variable) not in built
        }:
            found |= more
        return found

    @cached_property
    def _shares_of_times(self) -> set[int]:
        """Amounts such as a job's share of a position's end, which can only fall."""
        # A model of the makespan has none: its amounts are items or resources.
        amounts = self._formulation.amounts() if self._instance.latest_end(0) is None else ()
        return {id(v) for v, unit in amounts if unit == self._instance.time.unit}

    def _read(self, side: Inequality) -> None:
        pushed: Terms = []
        pushing: list[float] = []
        shares, others = [], []
        for variable, coefficient in side.terms:
            if id(variable) in self._times and coefficient > 0:
                pushed.append((variable, coefficient))
            elif id(variable) in self._times:
                pushing.append(-coefficient)
            elif id(variable) in self._shares_of_times and not self._estimate(variable):
                shares.append((variable, coefficient))
            else:
                others.append((variable, coefficient))
        if not pushing and all(coefficient > 0 for _, coefficient in shares):
            # A share is 0 or a time, so a date holds for it as for a time.
            pushed, shares = pushed + shares, []
        push = side.least - sum(coefficient * _worst(v, coefficient) for v, coefficient in others)
        sizes = [coefficient for _, coefficient in pushed]
        are_positive = all(variable.lb is not None and variable.lb >= 0 for variable, _ in pushed)
        is_lag = len(sizes) == 1 and pushing == sizes
        is_date = not pushing and (len(sizes) == 1 or are_positive)
        is_limit = not pushed and all(coefficient < 0 for _, coefficient in shares)
        self._pushed += [variable for variable, _ in pushed]
        if side.is_big_m:
            reach = sum(pushing) - sum(min(0, coefficient) for _, coefficient in shares)
            self._big_ms.append((reach, push if math.isfinite(push) else 0))
            self.keeps_horizon |= not are_positive or not math.isfinite(push)
        if not (is_limit or ((is_lag or is_date) and not shares and math.isfinite(push))):
            self.unexplained, self._grid = True, None
        if pushed and math.isfinite(push):
            if pushing:
                key = id(pushed[0][0])
                self._lags[key] = max(self._lags.get(key, 0), push / min(sizes))
            else:
                self._date = max(self._date, push / min(sizes))
        if pushed or self._waits:
            self._refine_grid(side, sizes or pushing, others, is_lag)
        self._moves_times |= any(not variable.is_binary() for variable, _ in side.terms)

    def _refine_grid(
        self, side: Inequality, sizes: list[float], others: Terms, is_lag: bool
    ) -> None:
        are_whole = all(variable.is_integer() for variable, _ in others)
        if not are_whole or len(side.terms) - len(others) != min(1, len(sizes)) + is_lag:
            self._grid = None
        elif sizes:
            self._divide_grid(side.least / sizes[0], *(c / sizes[0] for _, c in others))

    def _read_own_times(self) -> None:
        for key, variable in self._times.items():
            if key not in self._built.limits:
                if variable.lb is not None:
                    self._read(Inequality([(variable, 1)], variable.lb))
                if variable.is_integer():
                    self.changes.made_integer.append(variable)

    def _rounding(self) -> float:
        """The waiting that whole-number times add: less than one unit is left of each gap."""
        whole = self.changes.made_integer
        if not whole:
            return 0
        self._moves_times = True
        self._divide_grid(1)
        return len(self._times) + 1

    def _divide_grid(self, *amounts: float) -> None:
        for amount in amounts:
            if self._grid is None:
                return
            part = Fraction(amount / self._grid).limit_denominator(1000)
            is_near = abs(part - amount / self._grid) < 1e-9
            self._grid = self._grid / part.denominator if is_near else None


def _name(variable: Any) -> str:
    return str(variable.parent_component().local_name)


def _worst(variable: Any, coefficient: float) -> float:
    """The value at which the variable does least to meet an inequality."""
    limit = variable.value if variable.fixed else variable.lb if coefficient > 0 else variable.ub
    return -math.copysign(math.inf, coefficient) if limit is None else float(limit)
