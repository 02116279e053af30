"""The job shop as the models and the algorithms see it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, partial

from shopwright.models.core.errors import SolverError
from shopwright.models.core.instance import Measure
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import Exact, Scale
from shopwright.models.job_shop.plant import Past, Plant
from shopwright.models.job_shop.problem import JobShop, flow_time_parts
from shopwright.models.shop import timing
from shopwright.models.shop.calendar import NEVER
from shopwright.models.shop.timing import Schedule

__all__ = ["Schedule", "Shop"]

# Where times are rounded down or up. Not a half, around which a solver's noise could fall apart.
_ROUNDING = 0.4871
_ROUNDINGS_TRIED = 8


class Shop(Plant):
    """Going by its own job alone, operation `i` cannot start before `heads[i]` nor end before
    `first_ends[i]`, and its job ends at least `tails[i]` after it."""

    def __init__(self, problem: JobShop, past: Past | None = None) -> None:
        super().__init__(problem, past)
        self.is_plain = not self.fields
        self.time, self.measure = self._measures()
        self.heads, self.first_ends = self._heads()
        self.tails = self._tails()
        changeover = max(max(table.values(), default=0) for table in self.changeovers)
        self.longest_preparation = changeover + max(self.setups)
        self._serial = sum(max(times.values()) + changeover for times in self.times)
        self._serial += sum(self.lags) + sum(self.setups)
        dues = self.dues if self.objective == "earliness_tardiness" else []
        last_breaks = (calendar.ends[-1] for calendar in self.calendars if calendar)
        dates = [*self.releases, *last_breaks, *(due for due in dues if due != NEVER)]
        self.horizon = max(dates) + self._serial

    def latest_end(self, objective: Exact) -> Exact | None:
        return objective if self.objective == "makespan" else None

    @cached_property
    def without_waiting(self) -> int:
        """A horizon that leaves out the breaks which no early schedule gets to."""
        if self.waits:
            return self.horizon
        horizon, longest = (
            max(self.releases) + self._serial,
            max(max(t.values()) for t in self.times),
        )
        breaks = (pair for c in self.calendars for pair in zip(c.begins, c.ends, strict=True))
        for begin, end in sorted(breaks):
            horizon += (end - begin + longest) * (begin < horizon)
        return min(horizon, self.horizon)

    def shared_loads(self) -> list[tuple[int, list[int]]]:
        """The machines whose load depends on a choice, each with its candidates."""
        return [
            (machine, operations)
            for machine, operations in enumerate(self.candidates())
            if any(len(self.times[i]) > 1 for i in operations)
        ]

    def least_idle(self, candidates: Sequence[int]) -> int:
        """How long a machine must idle before its first setup and after its last operation."""
        if all(len(self.times[i]) > 1 for i in candidates):
            return 0  # It may stay unused.
        before = min(self.heads[i] - self.setups[i] for i in candidates)
        return before + min(self.tails[i] for i in candidates)

    def ends(self, schedule: Schedule) -> list[int]:
        placed = enumerate(zip(schedule.machines, schedule.starts, strict=True))
        return [self.earliest(i, machine, start)[1] for i, (machine, start) in placed]

    def order(self, schedule: Schedule) -> list[int]:
        """The operations by time, each after its predecessors in its job and on its machine."""
        spans = list(zip(schedule.starts, self.ends(schedule), strict=True))
        return sorted(schedule.turns or range(self.size), key=spans.__getitem__)

    def solution(self, plan: Schedule) -> Solution:
        names, ends, units = self.machine_names, self.ends(plan), self.scale.units
        return Solution(
            tuple(
                ScheduledOperation(
                    *self.names[i], names[plan.machines[i]], units(plan.starts[i]), units(ends[i])
                )
                for i in plan.turns or range(self.size)
            )
        )

    def plan(self, solution: Solution) -> Schedule:
        steps = self.scale.ticks_per_unit / self.time.step
        machines, starts = [0] * self.size, [0.0] * self.size
        # Midpoints, unlike starts, keep their order when a MIP solver's times are slightly off.
        turns: list[tuple[int, int]] = [(0, 0)] * self.size
        for listed, placed in enumerate(solution.operations):
            i = self.index[placed.job, placed.operation]
            machines[i], starts[i] = self._machine_index[placed.machine], placed.start * steps
            midpoint = int(starts[i] + _ROUNDING) + int(placed.end * steps + _ROUNDING)
            turns[i] = midpoint, listed
        order = self.by_priority(turns)
        timers = [timing.timed(self, order, machines, own) for own in self._on_steps(starts)]
        found = [schedule for timer in timers if (schedule := timer.schedule())]
        if not found:
            raise SolverError("the solver's machine orders miss a deadline")
        return min(found, key=lambda schedule: schedule.objective)

    def _on_steps(self, starts: Sequence[float]) -> list[list[int]]:
        """Rounding all times at one threshold breaks no rule, and some threshold loses nothing."""
        if not self.waits:
            return [[]]
        parts = sorted({round(start % 1, 5) % 1 for start in starts} - {0})[:_ROUNDINGS_TRIED]
        shifts = [_ROUNDING, *(1 - part + 2e-5 for part in parts), *[2e-5] * bool(parts)]
        return [[int(start + shift) * int(self.time.step) for start in starts] for shift in shifts]

    def _measures(self) -> tuple[Measure, Measure]:
        step, parts = self.step, flow_time_parts(self.problem)
        if self.objective == "earliness_tardiness" and any(self.resumable):
            step = 1  # An end just after a break may be best, however short the remainder.
        time = Measure(self.scale, step // math.gcd(step, parts))
        if len(self.job_names) > 6 and parts > 1:
            coarse = int(time.step) * parts
            return time, time._replace(
                beyond_steps=partial(_least_share, len(self.job_names), coarse, int(time.step))
            )
        per_unit, weight = self.weight_scale.ticks_per_unit, math.gcd(*self.weights) or 1
        if self.objective == "tardy_jobs":
            return time, Measure(Scale(per_unit), weight)
        return time, Measure(Scale(per_unit * self.scale.ticks_per_unit), weight * time.step)

    def _heads(self) -> tuple[list[int], list[int]]:
        heads, ends = [0] * self.size, [0] * self.size
        for i, times in enumerate(self.times):
            ready = max(self.releases[i], self.setups[i])
            for k in self.predecessors[i]:
                after = ends[k] + self.lags[k]
                if self.batches[i] > 1:
                    pairs = self.delays(k, i).items()
                    after = min(self.earliest(k, on, heads[k])[1] + d for (on, _), d in pairs)
                ready = max(ready, after)
            heads[i] = ready
            ends[i] = min(self.earliest(i, machine, ready)[1] for machine in times)
        return heads, ends

    def _tails(self) -> list[int]:
        tails = [0] * self.size
        for i in reversed(range(self.size)):
            for k in self.successors[i]:
                after = self.lags[i] + self.shortest[k]
                if self.batches[i] > 1:
                    pairs = self.delays(i, k).items()
                    after = min(delay + self.times[k][on] for (_, on), delay in pairs)
                tails[i] = max(tails[i], after + tails[k])
        return tails


def _least_share(jobs: int, whole: int, step: int, bound: Exact) -> Exact:
    """The longest flow time is a multiple of `whole` shared among up to `jobs` jobs, and rounded
    up to `step` it is at least `bound`."""
    return min(Fraction(((bound - step) * k // whole + 1) * whole, k) for k in range(1, jobs + 1))
