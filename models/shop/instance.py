"""A job shop's primitives with what follows from them: heads and tails, the horizon, the steps."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, islice
from typing import Self

from shopwright.models.core.errors import SolverError
from shopwright.models.core.features import features
from shopwright.models.core.instance import Measure
from shopwright.models.core.objective import terms
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import NEVER, Exact
from shopwright.models.shop import network, timing
from shopwright.models.shop.primitives import Primitives
from shopwright.models.shop.records import Choice, Link
from shopwright.models.shop.rows import RowReader, solution_of
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule

# Where times are rounded down or up. Not a half, around which a solver's noise could fall apart.
_ROUNDING = 0.4871
_ROUNDINGS_TRIED = 8
# Operations to visit before giving up on moving a large schedule as early as possible.
_RETIMING_WORK = 40_000
_LEAST_PASSES = 12
# Without changeovers and breaks, these ask nothing.
_PLAIN = features("family", "resumable")


class JobShopInstance(Primitives):
    """Going by arcs and links alone, operation `i` cannot start before `heads[i]` nor end before
    `first_ends[i]`, if its job is made. That job ends at least `tails[i]` after it."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.is_plain = self.features <= _PLAIN
        self.time, self.measure = self._measures()
        self.heads, self.first_ends = self._heads()
        self.tails = self._tails()
        changeover = max(max(table.values(), default=0) for table in self.changeovers)
        self.longest_preparation = changeover + max(self.setups)
        self._serial = sum(max(mode[1] for mode in own) + changeover for own in self.modes)
        self._serial += sum(max(arc.lag for arc in arcs) for arcs in self.arcs_from if arcs)
        self._serial += sum(self.setups) + sum(max(0, k.least, -k.most) for k in self.links)
        objective = self.objective
        dues = objective.dated.values() if terms.EARLINESS in objective.quantities else ()
        # After the last of these dates, a time in which nothing runs and no lag elapses can be cut.
        dates = chain(self.releases, (end for _, end in self.breaks()), dues)
        self.horizon = max(dates) + self._serial

    def with_objective(self, objective: Objective) -> Self:
        return replace(self, objective=objective)

    def latest_end(self, objective: Exact) -> Exact | None:
        return objective if self.objective.is_makespan else None

    @cached_property
    def tight_horizon(self) -> int:
        """If no operation need wait, a horizon without the breaks that no early schedule meets."""
        if not self.features <= timing.EARLIEST_IS_BEST:
            return self.horizon
        horizon = max(self.releases) + self._serial
        longest = max(max(times.values()) for times in self.times)
        breaks = (pair for c in set(self.calendars) for pair in zip(c.begins, c.ends, strict=True))
        for begin, end in sorted(breaks):
            horizon += (end - begin + longest) * (begin < horizon)
        return min(horizon, self.horizon)

    def is_certain(self, i: int) -> bool:
        """Whether the operation's job is made in every schedule."""
        return self.jobs[i] not in self.optional

    def timeline(self, plan: Schedule) -> Timeline:
        choices = plan.choices or [Choice(self.mode_on(*own)) for own in enumerate(plan.machines)]
        placed = enumerate(zip(choices, plan.starts, strict=True))
        ends = [self.span(i, own, start)[1] if own else 0 for i, (own, start) in placed]
        spans = list(zip(plan.starts, ends, strict=True))
        order = sorted(plan.turns or range(self.size), key=spans.__getitem__)
        return Timeline(self, choices, plan.starts, ends, order)

    def order(self, plan: Schedule) -> list[int]:
        """The operations by time, each after its predecessors in its job and on its machine."""
        return self.timeline(plan).order

    def times_of(self, plan: Schedule) -> terms.JobTimes:
        return self.timeline(plan).job_times

    def solution(self, plan: Schedule) -> Solution:
        return solution_of(self.timeline(plan), self.scale.units)

    def plan(self, solution: Solution) -> Schedule:
        steps = self.scale.ticks_per_unit / self.time.step
        reader, choices = (
            RowReader(self, solution.operations),
            list[Choice | None]([None] * self.size),
        )
        starts, ends = [0.0] * self.size, [0.0] * self.size
        # Midpoints, unlike starts, keep their order when a MIP solver's times are slightly off.
        turns: list[tuple[int, int]] = [(0, 0)] * self.size
        for listed, row in enumerate(solution.operations):
            i = self.index[row.job, row.operation]
            choices[i], starts[i], ends[i] = (
                reader.choice(i, row),
                row.start * steps,
                row.end * steps,
            )
            if choices[i] is None:
                raise SolverError(f"{row.job}/{row.operation} is done in a way that it cannot be")
            turns[i] = int(starts[i] + _ROUNDING) + int(ends[i] + _ROUNDING), listed
        whole = self._on_steps(starts, _ROUNDING), self._on_steps(ends, _ROUNDING)
        found = self.retimed(Timeline(self, choices, *whole, self.by_priority(turns)), starts)
        if found is None:
            raise SolverError("the solver's orders leave no times that keep every rule")
        return found

    def retimed(self, timeline: Timeline, steps: Sequence[float] = ()) -> Schedule | None:
        """The best of a few timings of these choices and orders. `steps` are the starts, counted in
        steps, if they are not whole."""
        own = self._roundings(steps) if steps else [timeline.starts]
        starts = chain([()] * self.objective.is_regular, own)
        if self.features <= timing.APPENDING_SUPPORTS:
            built = (timing.timed(self, timeline.order, timeline.machines, own) for own in starts)
            found: Iterator[Schedule] = filter(None, (own.schedule() for own in built))
        else:
            passes = max(_LEAST_PASSES, _RETIMING_WORK // self.size)
            found = network.retimed(timeline, starts, passes)
        found = islice(found, 1 if self.objective.is_regular else None)
        return min(found, key=lambda schedule: schedule.objective, default=None)

    def _roundings(self, starts: Sequence[float]) -> Iterator[list[int]]:
        """Rounding all times at one threshold breaks no rule, and some threshold loses nothing."""
        parts = sorted({round(start % 1, 5) % 1 for start in starts} - {0})[:_ROUNDINGS_TRIED]
        for shift in [_ROUNDING, *(1 - part + 2e-5 for part in parts), *[2e-5] * bool(parts)]:
            yield self._on_steps(starts, shift)

    def _on_steps(self, times: Sequence[float], shift: float) -> list[int]:
        step = int(self.time.step)
        return [int(time + shift) * step for time in times]

    def _measures(self) -> tuple[Measure, Measure]:
        """Of the times, and of the objective."""
        objective, jobs, step = self.objective, len(self.job_names), self.common_step()
        is_held = not self.features.isdisjoint({"max_lag", "links", "buffer", "no_idle"})
        if any(self.resumable) and (is_held or terms.EARLINESS in objective.quantities):
            step = 1  # To start just before a break, or to end just after one, may be best.
        shares = terms.delay_shares(objective.aggregates_so_far, jobs)
        step //= math.gcd(step, shares)
        measure = objective.measure(step)
        if jobs > 6 and (factor := objective.factors.get(terms.largest(terms.FLOW_TIME))):
            # Rounding the longest flow time up to a step loses nothing on the other terms.
            beyond_steps = partial(_less, factor * step)
            if list(objective.terms.values()) == [1]:
                beyond_steps = partial(_least_share, jobs, step * shares, step)
            measure = measure._replace(beyond_steps=beyond_steps)
        return Measure(self.scale, step), measure

    def _heads(self) -> tuple[list[int], list[int]]:
        heads, ends, into = [0] * self.size, [0] * self.size, defaultdict[int, list[Link]](list)
        for link in self.links:
            is_sure = self.is_certain(link.first) or self.jobs[link.first] == self.jobs[link.second]
            into[link.second] += [link] * (is_sure and not link.to_end and link.least > -NEVER)
        for i in self.along_links(into) if into else range(self.size):
            ready = max(self.releases[i], 0 if self.nowhere in self.times[i] else self.setups[i])
            for arc in self.arcs_into[i]:
                k, after = arc.earlier, ends[arc.earlier] + arc.lag
                if arc.batches > 1:
                    lags = self.lags(arc).items()
                    after = min(self.span(k, Choice(a), heads[k])[1] + lag for (a, _), lag in lags)
                ready = max(ready, after)
            for link in into.get(i, ()):
                ready = max(ready, (ends if link.from_end else heads)[link.first] + link.least)
            heads[i] = ready
            ends[i] = min(self.earliest(i, machine, ready)[1] for machine in self.times[i])
        return heads, ends

    def along_links(self, into: dict[int, list[Link]]) -> list[int]:
        """Each operation after its predecessors and those linked to it, as far as cycles allow."""
        waiting = [len(own) + len(into.get(i, ())) for i, own in enumerate(self.predecessors)]
        following = [list(own) for own in self.successors]
        for link in chain.from_iterable(into.values()):
            following[link.first].append(link.second)
        order = [i for i, count in enumerate(waiting) if not count]
        for k in chain.from_iterable(map(following.__getitem__, order)):
            waiting[k] -= 1
            order += [k] * (not waiting[k])
        return order + [i for i, count in enumerate(waiting) if count]

    def _tails(self) -> list[int]:
        tails = [0] * self.size
        for i in reversed(range(self.size)):
            for arc in self.arcs_from[i]:
                k, after = arc.later, arc.lag + self.shortest[arc.later]
                if arc.batches > 1:
                    after = min(lag + mode.duration for (_, mode), lag in self.lags(arc).items())
                tails[i] = max(tails[i], after + tails[k])
        return tails


def _least_share(jobs: int, whole: int, step: int, bound: Exact) -> Exact:
    """The longest flow time is a multiple of `whole` shared among up to `jobs` jobs, and rounded
    up to `step` it is at least `bound`."""
    return min(Fraction(((bound - step) * k // whole + 1) * whole, k) for k in range(1, jobs + 1))


def _less(margin: int, bound: Exact) -> Exact:
    return bound - margin
