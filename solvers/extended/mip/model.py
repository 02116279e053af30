"""A Pyomo model that a user may change."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from shopwright.models.core.formulation import ON_REQUEST
from shopwright.models.core.problem import Problem
from shopwright.solvers.backends.pyomo_log import quiet
from shopwright.solvers.core.checking import Candidate
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.extended.mip.changes import BuiltModel
from shopwright.solvers.extended.mip.effects import Effects
from shopwright.solvers.extended.model import ExtendedModel


class ExtendedMip(ExtendedModel):
    def __init__(
        self, kind: AnyKind, problem: Problem, warm_start: bool, initial: Candidate | None
    ) -> None:
        super().__init__(kind, problem, "mip", warm_start, initial)
        with quiet():
            self.formulation = self.kind.build_mip(self.instance, self.window, lambda: None)
            if self.plan is not None:
                self.formulation.warm_start(self.plan)
        self.model = self.formulation.model
        self.built = BuiltModel(self.model, self.formulation.objective)
        self.editing = threading.Lock()
        """Held by a solve while it writes to the model, which it may do only until it is over."""

    def part(self, name: str, *names: object) -> Any:
        block = self.model.component(ON_REQUEST)
        with nullcontext() if block is None else self.built.growing(block):
            return super().part(name, *names)

    @contextmanager
    def adapted(self) -> Iterator[Effects]:
        """Meanwhile, the horizon and the objective's lower limit suit the changes."""
        effects = Effects(self.formulation, self.instance, self.built)
        horizon, objective = self.built.horizon, self.formulation.objective
        before, least = horizon.value, self.built.limits[id(objective)][1].lower
        is_lowered = effects.changes.loosened and objective.lb == least
        if not effects.keeps_horizon:
            horizon.value = max(before, self.horizon_with(effects))
        if is_lowered:
            # The bound was worked out for rules that are gone. A lateness can be negative.
            objective.setlb(min(0, least - horizon.value))
        try:
            yield effects
        finally:
            with self.editing:
                horizon.value = before
                if is_lowered:
                    objective.setlb(least)

    def horizon_with(self, effects: Effects) -> float:
        """Room for any order and for the waiting that is known, in whole steps."""
        latest = self.time.scale.units(self.window.horizon + self.time.tolerance) + effects.waiting
        return self.in_whole_steps(effects.horizon_for(latest))

    def in_whole_steps(self, time: float) -> float:
        """Rounded up, so that a big-M term adds no fraction of a step to the model."""
        if self.time.tolerance or not math.isfinite(time):
            return time
        return self.time.scale.units(math.ceil(time / self.time.unit - 1e-9) * self.time.step)
