"""The positional MIP of the cyclic flow shop.

Positions hold types, not copies, so identical copies cannot trade places.
"""

from collections.abc import Callable
from typing import Any

from pyomo import environ as pyo

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.solution import Solution
from shopwright.models.cyclic_flow_shop.instance import Cycle, CyclicFlowShopInstance
from shopwright.models.line.positional import PositionalMip

# A coefficient beyond this would only upset the solver.
_MOST_CYCLES = 1000


class CyclicFlowShopMip(PositionalMip):
    is_periodic = True
    qualifier = "copy"

    def __init__(
        self, line: CyclicFlowShopInstance, window: Window, checkpoint: Checkpoint
    ) -> None:
        units = line.scale.units
        super().__init__(line, units(window.horizon), checkpoint, "cyclic_flow_shop", line.copies)
        self._line, self._is_rotated = line, not window.open
        self.objective = self._minimise("cycle_time", units(window.bound))
        self._duration(line.in_units(line.times.T))
        self._route()
        self._wrap_round()
        self._buffer()
        # With a user's constraints on times, two rotations of an order are no longer the same.
        if self._is_rotated:
            first = self.model.placed[line.job_names[line.first_type], 1]
            self.model.rotation = pyo.Constraint(expr=first == 1)

    def warm_start(self, plan: Cycle) -> None:
        line = self._line
        plan = line.rotated(plan) if self._is_rotated else plan
        self._set_schedule(plan.jobs, *line.tables(plan))
        self.objective.value = line.scale.units(plan.objective)

    def solution(self, value: Callable[[Any], float]) -> Solution:
        return self._line.timed(*self._schedule(value), value(self.objective))

    def _wrap_round(self) -> None:
        """A machine finishes the cycle's last job before it starts the next cycle's first."""
        last = self._line.count
        self.model.wrap_round = pyo.Constraint(
            self.model.machines, rule=lambda m, i: m.end[last, i] <= m.start[1, i] + m.cycle_time
        )

    def _buffer(self) -> None:
        """With b places, a job starts only once the job b + 1 ahead is on the next machine."""
        line, model = self._line, self.model
        model.buffer = pyo.Constraint(model.positions, model.machines)
        for i, places in line.buffers:
            here, onward = line.machine_names[i : i + 2]
            for k in model.positions:
                self._checkpoint()
                cycles, behind = divmod(k + places, line.count)
                if places < line.count or not self._is_rotated:
                    shift = min(cycles, _MOST_CYCLES) * model.cycle_time
                    later = model.start[behind + 1, here] + shift
                    model.buffer[k, here] = model.start[k, onward] <= later
