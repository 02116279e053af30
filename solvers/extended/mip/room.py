"""How much further the horizon has to reach for an objective that gains from later times.

`effects.py` closes every gap of a schedule, which such an objective may resent: `end(b) - start(a)`
grows if the gap lies after `b` and before `a`. So leave open each gap that a constraint bridges,
by limiting a time from above, outright or from another time. Those gaps are no longer than the
limits. A small MIP then looks for decisions, and a set of times to lie after a gap that nothing
bridges, such that the objective gains from the gap. If there are none, all other gaps can be
closed. If there are, the objective may have no best value.
"""

import math
from typing import Any

from pyomo import environ as pyo

from shopwright.solvers.backends import highs
from shopwright.solvers.core.run import Run
from shopwright.solvers.extended.mip.arrays import Scaling, normalise_cost
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.mip.inequalities import Inequality, Terms, inequalities, worst
from shopwright.solvers.extended.mip.model import ExtendedMip
from shopwright.solvers.extended.mip.roles import Roles

_PROBE = 1024
_NOISE = 1e-6


def room_for_objective(mip: ExtendedMip, effects: Effects, run: Run[Any]) -> float:
    """In the user's units; infinite if no amount is known to be enough."""
    custom, roles = effects.custom, effects.roles
    if custom is None or not effects.gains_from_waiting:
        return 0
    if any(map(roles.moves, custom.nonlinear)):
        return math.inf
    gaps = _Gaps(roles)
    rows = list(mip.model.component_data_objects(pyo.Constraint, active=True))
    readings = []
    with mip.editing:
        for horizon in (_PROBE, 2 * _PROBE):
            run.checkpoint()
            with mip.built.with_horizon(horizon):
                limits = [variable.ub for variable in roles.times.values()]
                readings.append((limits, [inequalities(row.expr) or () for row in rows]))
    (limits, sides), (wider_limits, wider_sides) = readings
    for variable, limit, wider in zip(roles.times.values(), limits, wider_limits, strict=True):
        if limit is not None and limit == wider and not variable.fixed:
            gaps.read(*[Inequality([(variable, -1)], -limit)] * 2)
    for own, wider in zip(sides, wider_sides, strict=True):
        run.checkpoint()
        for pair in zip(own, wider, strict=False):
            gaps.read(*pair)
    gaps.gain(custom.gains)
    form = Scaling(gaps.model, gaps.model.nothing).form(mip.instance, run.checkpoint)
    normalise_cost(form)
    bound = highs.run_model(form, run.within(run.instance, 0.25), gap=_NOISE).bound
    return gaps.bridged if bound is not None and bound > -10 * _NOISE else math.inf


class _Gaps:
    """`after[id(time)]` says that the time lies after the gap. The decisions are the model's."""

    def __init__(self, roles: Roles) -> None:
        self._roles, self._date, self._lags = roles, 0.0, dict[int, float]()
        self.model = model = pyo.ConcreteModel()
        model.after = pyo.Var(
            [key for key, time in roles.times.items() if not time.fixed], bounds=(0, 1)
        )
        model.nothing = pyo.Var(bounds=(0, 0))
        model.rows = pyo.ConstraintList()

    @property
    def bridged(self) -> float:
        return self._date + sum(self._lags.values())

    def read(self, side: Inequality, wider: Inequality) -> None:
        """One inequality at two horizons. Leaving it out is always safe."""
        after = self.model.after
        moving = [(v, c) for v, c in side.terms if self._roles.moves(v)]
        switch, rest = _split(side, wider)
        if not moving:
            if side.terms and not switch.terms and all(v.is_integer() for v, _ in side.terms):
                self.model.rows.add(_total(side.terms) >= side.least)
            return
        if any(id(v) not in after for v, _ in moving) or _most(switch, -1) > _NOISE:
            return
        if any(self._roles.moves(v) for v, _ in switch.terms):
            return
        limited = [(v, -c) for v, c in moving if c < 0]
        limiting = [(v, c) for v, c in moving if c > 0]
        is_lag = len(limited) == 1 and [c for _, c in limiting] == [limited[0][1]]
        is_date = not limiting and all(v.lb is not None and v.lb >= 0 for v, _ in limited)
        others = [(v, c) for v, c in rest.terms if id(v) not in after]
        reach = _most(Inequality(others, rest.least), 1)
        for variable, size in limited if (is_lag or is_date) and math.isfinite(reach) else ():
            allowed = sum(after[id(v)] for v, _ in limiting) + _total(switch.terms) - switch.least
            self.model.rows.add(after[id(variable)] <= allowed)
            if is_lag:
                self._lags[id(variable)] = max(self._lags.get(id(variable), 0), reach / size)
            else:
                self._date = max(self._date, reach / size)

    def gain(self, gains: Terms) -> None:
        """A sum over several times, such as a term, is safe only if no time can move at all."""
        after = self.model.after
        gain = pyo.quicksum(c * after[id(v)] for v, c in gains if id(v) in after)
        if any(c > 0 and id(v) not in after and self._roles.moves(v) for v, c in gains):
            gain = pyo.quicksum(after[id(v)] for v in self._roles.starts_and_ends if id(v) in after)
        self.model.loss = pyo.Objective(expr=self.model.nothing - gain)


def _split(side: Inequality, wider: Inequality) -> tuple[Inequality, Inequality]:
    """The part that the horizon multiplies, and the rest."""
    variables = {id(v): v for own in (side, wider) for v, _ in own.terms}
    first, second = ({id(v): c for v, c in own.terms} for own in (side, wider))
    pairs = [(v, first.get(key, 0), second.get(key, 0)) for key, v in variables.items()]
    slopes = [(v, round((b - a) / _PROBE, 9)) for v, a, b in pairs if a != b]
    return (
        Inequality(slopes, round((wider.least - side.least) / _PROBE, 9)),
        Inequality([(v, 2 * a - b) for v, a, b in pairs], 2 * side.least - wider.least),
    )


def _most(side: Inequality, sign: int) -> float:
    """The largest value of `sign` times the inequality's surplus."""
    return sign * (sum(c * worst(v, -sign * c) for v, c in side.terms if c) - side.least)


def _total(terms: Terms) -> Any:
    return pyo.quicksum(coefficient * variable for variable, coefficient in terms)
