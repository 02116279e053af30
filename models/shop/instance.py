"""A job shop's primitives with what follows from them: heads and tails, the horizon, the steps."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial

from shopwright.models.core.errors import SolverError
from shopwright.models.core.features import features
from shopwright.models.core.instance import Measure
from shopwright.models.core.objective.terms import EARLINESS, delay_shares
from shopwright.models.core.solution import ScheduledOperation, Solution
from shopwright.models.core.times import Exact
from shopwright.models.shop import timing
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.timing import Schedule

# Where times are rounded down or up. Not a half, around which a solver's noise could fall apart.
_ROUNDING = 0.4871
_ROUNDINGS_TRIED = 8
# Without changeovers and breaks, these ask nothing.
_PLAIN = features("family", "resumable")


class JobShopInstance(Primitives):
    """Going by its own job alone, operation `i` cannot start before `heads[i]` nor end before
    `first_ends[i]`, and its job ends at least `tails[i]` after it."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.is_plain = self.features <= _PLAIN
        self.time, self.measure = self._measures()
        self.heads, self.first_ends = self._heads()
        self.tails = self._tails()
        changeover = max(max(table.values(), default=0) for table in self.changeovers)
        self.longest_preparation = changeover + max(self.setups)
        self._serial = sum(max(times.values()) + changeover for times in self.times)
        self._serial += sum(max(arc.lag for arc in arcs) for arcs in self.arcs_from if arcs)
        self._serial += sum(self.setups)
        dues = self.objective.dated.values() if EARLINESS in self.objective.quantities else ()
        last_breaks = (calendar.ends[-1] for calendar in self.calendars if calendar)
        self.horizon = max([*self.releases, *last_breaks, *dues]) + self._serial

    def latest_end(self, objective: Exact) -> Exact | None:
        return objective if self.objective.is_makespan else None

    @cached_property
    def tight_horizon(self) -> int:
        """If no operation need wait, a horizon without the breaks that no early schedule meets."""
        if not self.features <= timing.EARLIEST_IS_BEST:
            return self.horizon
        horizon = max(self.releases) + self._serial
        longest = max(max(times.values()) for times in self.times)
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
        retimed = (timing.timed(self, order, machines, own) for own in self._not_before(starts))
        found = [schedule for own in retimed if (schedule := own.schedule())]
        if not found:
            raise SolverError("the solver's machine orders miss a deadline")
        return min(found, key=lambda schedule: schedule.objective)

    def _not_before(self, starts: Sequence[float]) -> Iterator[list[int]]:
        """The times from which to retime a solver's schedule: from 0, or if waiting may be needed,
        from its own. Rounding all of those at one threshold breaks no rule, and some threshold
        loses nothing."""
        if self.objective.is_regular:
            yield []
        if not self.features <= timing.EARLIEST_IS_BEST:
            parts = sorted({round(start % 1, 5) % 1 for start in starts} - {0})[:_ROUNDINGS_TRIED]
            for shift in [_ROUNDING, *(1 - part + 2e-5 for part in parts), *[2e-5] * bool(parts)]:
                yield [int(start + shift) * int(self.time.step) for start in starts]

    def _measures(self) -> tuple[Measure, Measure]:
        """Of the times, and of the objective."""
        jobs, step = len(self.job_names), self.common_step()
        if any(self.resumable) and (
            EARLINESS in self.objective.quantities or self.arcs_with_max_lag
        ):
            step = 1  # An end just after a break may be best, however short the remainder.
        shares = delay_shares(self.objective.aggregates, jobs)
        step //= math.gcd(step, shares)
        measure = self.objective.measure(step)
        if jobs > 6 and shares > 1:
            measure = measure._replace(
                beyond_steps=partial(_least_share, jobs, step * shares, step)
            )
        return Measure(self.scale, step), measure

    def _heads(self) -> tuple[list[int], list[int]]:
        heads, ends = [0] * self.size, [0] * self.size
        for i, times in enumerate(self.times):
            ready = max(self.releases[i], self.setups[i])
            for arc in self.arcs_into[i]:
                k, after = arc.earlier, ends[arc.earlier] + arc.lag
                if arc.lag_by_machines:
                    lags = self.lags(arc).items()
                    after = min(self.earliest(k, on, heads[k])[1] + lag for (on, _), lag in lags)
                ready = max(ready, after)
            heads[i] = ready
            ends[i] = min(self.earliest(i, machine, ready)[1] for machine in times)
        return heads, ends

    def _tails(self) -> list[int]:
        tails = [0] * self.size
        for i in reversed(range(self.size)):
            for arc in self.arcs_from[i]:
                k, after = arc.later, arc.lag + self.shortest[arc.later]
                if arc.lag_by_machines:
                    after = min(lag + self.times[k][on] for (_, on), lag in self.lags(arc).items())
                tails[i] = max(tails[i], after + tails[k])
        return tails


def _least_share(jobs: int, whole: int, step: int, bound: Exact) -> Exact:
    """The longest flow time is a multiple of `whole` shared among up to `jobs` jobs, and rounded
    up to `step` it is at least `bound`."""
    return min(Fraction(((bound - step) * k // whole + 1) * whole, k) for k in range(1, jobs + 1))
