"""What the changes to a MIP mean for its horizon, its steps and its objective.

The horizon: take any schedule, keep its whole-number decisions, and close each gap after the last
date by moving all later times forward. No objective gets worse. A constraint survives this if it
only limits times from above, or pushes times past a date, or one time past one other by a lag. In
the end a chain of such pushes spans the schedule, and it enters each time once. So the horizon as
built, plus the latest date and the longest lag into each time, loses no value of the objective.
Terms that a user asks for only fall meanwhile, once the last date lies after the due dates.

The steps: where waiting does not pay, the earliest schedule is best. Its times are sums of the
problem's times and of those dates and lags, and so are multiples of their greatest common divisor.
"""

import math
from fractions import Fraction
from typing import Any

from shopwright.models.core.formulation import Checkpoint, MipFormulation
from shopwright.models.core.instance import Instance
from shopwright.models.core.objective.on_request_mip import MipTerms
from shopwright.models.core.time_grid import TimeGrid
from shopwright.models.core.times import Exact
from shopwright.solvers.extended.mip.changes import BuiltModel, Changes
from shopwright.solvers.extended.mip.inequalities import Inequality, Terms, worst
from shopwright.solvers.extended.mip.objective import CustomObjective
from shopwright.solvers.extended.mip.roles import Roles
from shopwright.solvers.extended.mip.term_traits import TermTraits


class Effects:
    def __init__(
        self,
        formulation: MipFormulation[Any],
        instance: Instance[Any],
        built: BuiltModel,
        terms: MipTerms | None,
    ) -> None:
        self._formulation, self._instance, self._built = formulation, instance, built
        self.changes: Changes = built.changes()
        self.custom = CustomObjective.of(formulation)
        self._terms = TermTraits(terms)
        self.unexplained = bool(self.changes.nonlinear)
        """Whether a change may need more waiting than `waiting`."""
        self.keeps_horizon = self.changes.reads_horizon
        self._step = Fraction(instance.time.step, instance.time.scale.ticks_per_unit)
        self._waits = getattr(formulation, "waits", False)
        self.roles = Roles(formulation, instance, built, self.changes, self._terms)
        self._pushed = [v for v in self.changes.nonlinear if id(v) in self.roles.times]
        self._lags: dict[int, float] = {}
        self._date = 0.0
        self._big_ms: list[tuple[float, float]] = []
        self._grid: Fraction | None = None if self.unexplained else self._step
        self._moves_times = False
        self.gains_from_waiting = False
        """Whether closing a gap can make the user's objective worse."""
        self.needs_tardy_jobs = False
        if self.custom is not None:
            self._read_objective(self.custom)
        for side in self.changes.added:
            self._read(side)
        self._read_own_times()
        self._requests = getattr(formulation, "requests", None)
        self._read_strict_rows()
        self.time_grid: TimeGrid | None = getattr(formulation, "grid", None)
        self._keeps_step = self._read_time_grid()
        self._rounding_wait = self._rounding()
        self.waiting = self._rounding_wait + self._date + sum(self._lags.values())

    @property
    def sense(self) -> int | None:
        return None if self.custom is None else self.custom.sense

    def pushed_variables(self) -> tuple[list[Any], list[Any]]:
        """Those that a change or the user's objective can push up, and those down."""
        pushes, either_way = self._pushes(), self._nonlinear() + self.changes.made_integer
        raised, lowered = ([v for v, c in pushes if c * way > 0] for way in (1, -1))
        return raised + either_way, lowered + either_way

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
            and not self.roles.is_start_or_end(variable)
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
    def left_out(self) -> str | None:
        """Why the optimum may be a schedule that the model leaves out at any horizon."""
        if self.needs_tardy_jobs:
            return (
                "a job that has to be tardy is so by at least a step in the model, which "
                "therefore proves nothing about schedules in which it is less late"
            )
        ticks = self._step_in_ticks
        if getattr(self._formulation, "skips_fractions", False) and (ticks is None or ticks % 1):
            return (
                "resumable operations start on whole steps in the model, so it proves nothing "
                "about constraints that fall between them"
            )
        if self._requests and self._requests.strict and (ticks is None or ticks % 1):
            return (
                "where `before` is 0, the model lets the two overlap by a whole tick or more, so "
                "it proves nothing about constraints that fall between ticks"
            )
        if self.time_grid and (ticks is None or ticks % self.time_grid.step):
            return (
                "the changes may need starts between those of the time-indexed model's grid; "
                "another formulation can prove more"
            )
        return None

    @property
    def finer_step(self) -> Exact:
        """In ticks, the step that a time-indexed model needs, or else the one that it has."""
        assert self.time_grid is not None
        step, needed = self.time_grid.step, self._step_in_ticks
        if needed is None or self._keeps_step:
            return step
        finer = needed / Fraction(step, needed).denominator
        return int(finer) if finer.denominator == 1 else finer

    @property
    def _step_in_ticks(self) -> Fraction | None:
        """Some optimal schedule has only multiples of this for its times, if that is known."""
        if self._grid is None:
            return None
        ticks = self._grid * self._instance.time.scale.ticks_per_unit
        # The last start before a break is a tick before it.
        is_resumed = getattr(self._formulation, "skips_fractions", False)
        return Fraction(1, ticks.denominator) if is_resumed else ticks

    def overstates(self, checkpoint: Checkpoint) -> bool:
        """Whether a change can hold the objective's variable above the schedule's true value."""
        changes, step, measure = self.changes, self.objective_step, self._instance.measure
        # An estimate loses nothing by being whole if its true value is.
        units = self._step, Fraction(measure.step, measure.scale.ticks_per_unit)
        is_whole = step is not None and all(step * unit % 1 == 0 for unit in units)
        either_way = self._nonlinear() + ([] if is_whole else changes.made_integer)
        return any(self.roles.estimate(variable, checkpoint) for variable in either_way) or any(
            self.roles.estimate(variable, checkpoint) * coefficient > 0
            for variable, coefficient in self._pushes()
        )

    def _pushes(self) -> Terms:
        gains = self.custom.gains if self.custom else []
        return [*gains, *(pair for side in self.changes.added for pair in side.terms)]

    def _nonlinear(self) -> list[Any]:
        return self.changes.nonlinear + (self.custom.nonlinear if self.custom else [])

    def _read(self, side: Inequality) -> None:
        pushed: Terms = []
        pushing: list[float] = []
        shares, others = [], []
        for variable, coefficient in side.terms:
            if id(variable) in self.roles.times and coefficient > 0:
                pushed.append((variable, coefficient))
            elif id(variable) in self.roles.times:
                pushing.append(-coefficient)
            elif self.roles.is_share(variable):
                shares.append((variable, coefficient))
            else:
                others.append((variable, coefficient))
        if not pushing and all(coefficient > 0 for _, coefficient in shares):
            # A share is 0 or a time, so a date holds for it as for a time.
            pushed, shares = pushed + shares, []
        push = side.least - sum(coefficient * worst(v, coefficient) for v, coefficient in others)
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
        self._read_terms(others, math.inf if pushed or pushing or shares else push)
        if pushed or self._waits:
            self._refine_grid(side, sizes or pushing, others, is_lag)
        self._moves_times |= any(not variable.is_binary() for variable, _ in side.terms)

    def _read_terms(self, others: Terms, push: float) -> None:
        """`push` is how much the terms among `others` have to make up for."""
        terms = self._terms
        for variable, coefficient in others:
            if terms.needs_waiting(variable, coefficient):
                self._grid = None
                self._reach_due_dates(variable, coefficient)
            if coefficient > 0 and terms.falls(variable):
                # Gaps stay open as far as they add that much to the term.
                lag = push / coefficient / terms.least_weight(variable)
                self.unexplained |= not math.isfinite(lag)
                if math.isfinite(lag):
                    self._lags[id(variable)] = max(self._lags.get(id(variable), 0), lag)

    def _read_objective(self, custom: CustomObjective) -> None:
        terms, either_way = self._terms, [(v, way) for v in custom.nonlinear for way in (1, -1)]
        self.keeps_horizon |= self._built.reads_horizon(custom.expression)
        for variable, gain in custom.gains + either_way:
            self.gains_from_waiting |= gain > 0 and self.roles.moves(variable)
            if terms.needs_waiting(variable, gain):
                self._waits = True
                self._reach_due_dates(variable, gain)
            if terms.shares_delays(variable, gain) or either_way:
                self._grid = None
        self._waits |= self.gains_from_waiting
        if self._waits and any(terms.has_dues(variable) for variable, _ in custom.gains):
            self._divide_grid(*terms.dues)

    def _reach_due_dates(self, variable: Any, coefficient: float) -> None:
        if self._terms.has_dues(variable):
            self._date = max([self._date, *(due + float(self._step) for due in self._terms.dues)])
        self.needs_tardy_jobs |= coefficient > 0 and self._terms.counts_tardy_jobs(variable)

    def _refine_grid(
        self, side: Inequality, sizes: list[float], others: Terms, is_lag: bool
    ) -> None:
        are_whole = all(variable.is_integer() for variable, _ in others)
        if not are_whole or len(side.terms) - len(others) != min(1, len(sizes)) + is_lag:
            self._grid = None
        elif sizes:
            self._divide_grid(side.least / sizes[0], *(c / sizes[0] for _, c in others))

    def _read_strict_rows(self) -> None:
        """A named part that takes "later than" to mean by a tick adds a lag of that much."""
        if self._requests and self._requests.strict:
            self._lags[id(self._requests)] = self._requests.strict * self._requests.tick
            self._divide_grid(self._requests.tick)

    def _read_time_grid(self) -> bool:
        """A binary of a time grid stands for a date. Says whether the changes mention any."""
        if (grid := self.time_grid) is None:
            return False
        mentioned = [*(variable for variable, _ in self._pushes()), *self._nonlinear()]
        if dates := [grid.dates[id(own)] for own in mentioned if id(own) in grid.dates]:
            step = self._instance.time.scale.units(grid.step)
            self._date = max(self._date, max(dates) + step)
            self._divide_grid(step)
        return bool(dates)

    def _read_own_times(self) -> None:
        for key, variable in self.roles.times.items():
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
        return len(self.roles.times) + 1

    def _divide_grid(self, *amounts: float) -> None:
        for amount in amounts:
            if self._grid is None:
                return
            part = Fraction(amount / self._grid).limit_denominator(1000)
            is_near = abs(part - amount / self._grid) < 1e-9
            self._grid = self._grid / part.denominator if is_near else None
