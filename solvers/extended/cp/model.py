"""A CP-SAT model that a user may change."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ortools.sat.python import cp_model

from shopwright.models.core.errors import ShopwrightError
from shopwright.models.core.formulation import DECISIONS
from shopwright.models.core.objective.on_request_cp import CpTerms
from shopwright.models.core.problem import Problem
from shopwright.models.core.times import DIGITS
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.extended.cp.built import BuiltCp
from shopwright.solvers.extended.cp.changes import CpChanges
from shopwright.solvers.extended.cp.linear import Fractional
from shopwright.solvers.extended.model import ExtendedModel

LAST_TICK = 10**DIGITS


class ExtendedCp(ExtendedModel):
    terms: CpTerms | None

    def __init__(
        self, kind: AnyKind, problem: Problem, warm_start: bool, initial: Candidate | None
    ) -> None:
        super().__init__(kind, problem, "cp", warm_start, initial)
        # A tick to spare, so that no time is built fixed and a user's fixing of it goes unseen.
        self.window = self.window._replace(horizon=self.window.horizon + 1)
        self.formulation, self.terms = self._build(int(self.window.horizon))
        self.model: cp_model.CpModel = self.formulation.model
        if self.plan is not None:
            self.formulation.warm_start(self.plan)
        self.built = BuiltCp(self.model)
        self.values: Sequence[int] | None = None
        """Those of the last solve."""
        self.start: Sequence[int] = ()
        """Those of the last solve that had a solution."""
        self.stated: tuple[str | None, int] = None, 1
        """The objective that `minimize` wrote, and how many of it make one unit."""
        self._requests: list[Callable[[Any, Any], Any]] = []
        self._upper_limits: dict[int, Mapping[int, int]] = {}

    @property
    def restriction(self) -> str | None:
        """In words, where the model has only some of the problem's solutions."""
        return getattr(self.instance, "restriction", None)

    @property
    def horizon(self) -> int:
        """As built, with room to wait for the due dates of the terms that were asked for."""
        if self.terms is None or not any(q.needs_due for q, _ in self.terms.measured):
            return int(self.window.horizon)
        last_due = math.ceil(self.terms.last_due * self.time.scale.ticks_per_unit)
        return int(self.window.horizon) + last_due + 1

    @property
    def moving(self) -> set[int]:
        """The built variables whose upper limits move with the horizon."""
        limits = self._limits_at(2 * int(self.window.horizon))
        return {k for k, limit in limits.items() if limit != self.built.domains[k][-1]}

    def is_timed(self, index: int) -> bool:
        """Whether a variable of the model can depend on how late something is."""
        if index not in self.built.domains:
            return False
        group = self.model.proto.variables[index].name.partition("[")[0]
        limits = self._limits_at(2 * int(self.window.horizon))
        moves = limits.get(index, most := self.built.domains[index][-1]) != most
        return moves or group not in DECISIONS

    def changes(self, model: cp_model.CpModel) -> CpChanges:
        return CpChanges(self.formulation, model, self.built)

    def for_export(self) -> cp_model.CpModel:
        changes = self.changes(self.model)
        if changes.any:
            return self.widest(self.model, changes)[0]
        return self.copy(self.model, self.horizon, changes)

    def widest(self, model: cp_model.CpModel, changes: CpChanges) -> tuple[cp_model.CpModel, int]:
        """The model with the widest horizon at which no sum overflows, and that horizon."""
        horizon = LAST_TICK
        while (wide := self.copy(model, horizon, changes)).validate():
            if horizon <= 10 * self.horizon or horizon == 1:
                return self.copy(model, self.horizon, changes), self.horizon
            horizon //= 10
        return wide, horizon

    def copy(self, model: cp_model.CpModel, horizon: int, changes: CpChanges) -> cp_model.CpModel:
        """The model with another horizon. An upper limit that the user has set stays."""
        model, limits = model.clone(), self._limits_at(horizon)
        for k, variable in enumerate(model.proto.variables):
            if k not in limits:
                continue
            now, before = list(variable.domain), self.built.domains[k]
            is_fixed = now != before and len(set(now[-2:])) < 2
            if now[-1:] == before[-1:] and not is_fixed:
                variable.domain[len(now) - 1] = limits[k]
            if k == self.formulation.objective.index and changes.loosened and now[:1] == before[:1]:
                # The bound was worked out for rules that are gone. A lateness can be negative.
                variable.domain[0] = min(0, before[0] - int(self.window.horizon))
            _allow_no_value(model, variable)
        return model

    def _build(self, horizon: int) -> tuple[Any, CpTerms | None]:
        window = self.window._replace(horizon=horizon)
        formulation = self.kind.build_cp(self.instance, window, lambda: None)
        parts = self._term_parts(formulation)
        terms = (
            None if parts is None else CpTerms(parts, formulation.model, self.time.scale, horizon)
        )
        return formulation, terms

    def _limits_at(self, horizon: int) -> Mapping[int, int]:
        if horizon == self.window.horizon:
            return {k: domain[-1] for k, domain in self.built.domains.items()}
        if horizon not in self._upper_limits:
            formulation, terms = self._build(horizon)
            for ask in self._requests:
                with suppress(ShopwrightError):
                    ask(formulation, terms)
            self._upper_limits[horizon] = self.built.upper_limits(formulation.model)
        return self._upper_limits[horizon]

    def _request(self, ask: Callable[[Any, Any], Any]) -> Any:
        count = len(self.model.proto.variables)
        try:
            with self.built.growing():
                return ask(self.formulation, self.terms)
        finally:
            if len(self.model.proto.variables) > count:
                self._requests.append(ask)
                self._upper_limits = {}

    def _sum(self, variables: Sequence[Any]) -> Any:
        assert self.terms is not None
        parts = [self.terms.denominators[variable.index] for variable in variables]
        if set(parts) == {1}:
            return sum(variables[1:], variables[0])
        return Fractional(cp_model.LinearExpr.weighted_sum(variables, [1 / own for own in parts]))


def _allow_no_value(model: cp_model.CpModel, variable: Any) -> None:
    """A lower limit beyond the horizon makes the model infeasible, but not invalid."""
    domain = list(variable.domain)
    if domain[-2:] != sorted(domain[-2:]):
        variable.domain[len(domain) - 1] = domain[-2]
        model.add_bool_or([])
