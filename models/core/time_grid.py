"""What the time-indexed MIPs share: a binary for each time by which an operation has started.

These step variables (Pritsker and Watters 1968) give the LP bound of a binary for each start with
disaggregated precedences, and need only two entries for an operation in any row.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from pyomo import environ as pyo

from shopwright.models.core.formulation import MOST_GRID_BINARIES, Checkpoint
from shopwright.models.core.objective.terms import JobTimes
from shopwright.models.core.objective.weighted import Objective
from shopwright.models.core.times import NEVER, Exact, Scale

Index = tuple[object, ...]


class Moment(NamedTuple):
    """`passed[n]` says that something has happened by `times[n]`, which rise. It happens at no
    other time, and not at all unless the last one is 1."""

    times: Sequence[Exact]
    passed: Sequence[Any]

    def by(self, time: Exact) -> Any:
        count = bisect_right(self.times, time)
        return self.passed[count - 1] if count else 0

    @property
    def happens(self) -> Any:
        return self.by(NEVER)

    def value(self, of_time: Callable[[Exact], Exact], scale: Scale) -> Any:
        """A function of the time at which it happens, in the user's units; 0 if it does not."""
        steps = zip(pairwise([*map(of_time, self.times), 0]), self.passed, strict=True)
        return pyo.quicksum(scale.units(a - b) * passed for (a, b), passed in steps if a != b)


class Way(NamedTuple):
    """One way to do an operation."""

    start: Moment
    end: Moment


class Holder(NamedTuple):
    """Done in this way, an operation holds `amount` from `setup` ticks before its start."""

    way: Way
    amount: int = 1
    setup: int = 0


class TimeGrid:
    """Starts are multiples of `step`, and all work ends by `last`; both are in ticks.

    `lay_out` declares the ways and the rows. It is called again when the grid is extended, which
    keeps every variable and its meaning, and rewrites the rows in the block `grid`.
    """

    def __init__(
        self, model: Any, scale: Scale, step: Exact, last: Exact, checkpoint: Checkpoint
    ) -> None:
        self._model, self._scale, self._checkpoint = model, scale, checkpoint
        self.step, self.last = step, last
        self.dates: dict[int, float] = {}
        """By the `id` of each binary, its time in the user's units."""
        self._moments: dict[Index, Moment] = {}
        self._lay_out: Callable[[], None] = lambda: None
        model.started = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary)
        self.block = model.grid = pyo.Block(concrete=True)

    def lay_out(self, declare: Callable[[], None]) -> None:
        self._lay_out = declare
        declare()

    def can_extend(self, step: Exact, last: Exact) -> bool:
        starts = sum(
            len(own.times) + (last - self.last) / self.step for own in self._moments.values()
        )
        return bool(starts * Fraction(self.step) / step <= MOST_GRID_BINARIES)

    def extend(self, step: Exact, last: Exact) -> None:
        """To a step that divides the present one, and an end that is no earlier. The caller has
        emptied the block's groups."""
        self.step, self.last = step, last
        self._lay_out()

    def between(self, first: Exact, last: Exact) -> list[Exact]:
        """The times of the grid from `first` to `last`."""
        return [n * self.step for n in range(-(-first // self.step), last // self.step + 1)]

    def way(self, index: Index, spans: Iterable[tuple[Exact, Exact]]) -> Way:
        """From the starts that are allowed, each with its end. What has started stays started."""
        starts, ends = list(zip(*spans, strict=True)) or ((), ())
        before, passed = self._moments.get(index), list[Any]()
        for start in starts:
            self._checkpoint()
            date = self._scale.units(start)
            started = self._model.started[*index, date]
            if before is not None and id(started) not in self.dates:
                earlier = before.by(start)
                started.set_value(getattr(earlier, "value", 0), skip_validation=True)
            self.dates[id(started)] = date
            if passed:
                self.require("stays_started", (*index, date), passed[-1] <= started)
            passed.append(started)
        self._moments[index] = Moment(starts, passed)
        return Way(self._moments[index], Moment(ends, passed))

    def require(self, group: str, index: Index, constraint: Any) -> None:
        if constraint is True:
            return
        if (rows := self.block.component(group)) is None:
            self.block.add_component(group, rows := pyo.Constraint(pyo.Any))
        # Pyomo rejects a constraint that is plainly false, but not the same with a parameter.
        rows[index] = self._model.horizon <= -1 if constraint is False else constraint

    def time_of(self, moments: Iterable[Moment]) -> Any:
        """Of whichever of them happens."""
        return sum(moment.value(lambda time: time, self._scale) for moment in moments)

    def in_order(
        self, group: str, index: Index, first: Sequence[Moment], second: Sequence[Moment], lag: int
    ) -> None:
        """One of the `second` has happened only if one of the `first` had, `lag` before."""
        last = max((time for moment in first for time in moment.times[-1:]), default=NEVER)
        for time in sorted({time for moment in second for time in moment.times}):
            self._checkpoint()
            if time - lag < last:
                rule = _by(second, time) <= _by(first, time - lag)
                self.require(group, (*index, self._scale.units(time)), rule)

    def capacity(self, group: str, name: str, holders: Sequence[Holder], most: int) -> None:
        """No more is held than there is, at any time at which somebody could begin to hold it."""
        for time in sorted({t - own.setup for own in holders for t in own.way.start.times}):
            held = self._held(holders, time, time)
            if sum(amount for amount, _ in held) > most:
                total = pyo.quicksum(amount * running for amount, running in held)
                self.require(group, (name, self._scale.units(time)), total <= most)

    def one_at_a_time(self, group: str, name: str, holders: Sequence[Holder]) -> None:
        """The same for a capacity of 1, where work that takes no time interrupts no other."""
        self.capacity(group, name, holders, 1)
        for number, ((start, end), _, setup) in enumerate(holders, 1):
            for time in start.times if start.times == end.times and not setup else ():
                if held := self._held(holders, time - self.step, time):
                    total = start.by(time) - start.by(time - self.step) + sum(x for _, x in held)
                    self.require(
                        "instant", (group, name, number, self._scale.units(time)), total <= 1
                    )

    def costs(
        self, job: str, due: int, lasts: Mapping[str, Sequence[Moment]], made: Any = 1
    ) -> None:
        """A job's tardiness and the like, end by end. Implied, but the LP goes by the mean end."""
        costs: dict[str, Callable[[Exact], Exact]] = {"tardiness": lambda end: max(0, end - due)}
        if len(lasts) == 1:
            costs["earliness"] = lambda end: max(0, due - end)
        for operation, ends in lasts.items():
            for name, cost in costs.items():
                if (variables := self._model.component(name)) is not None:
                    least = sum(end.value(cost, self._scale) for end in ends)
                    self.require(f"least_{name}", (job, operation), variables[job] >= least)
            if (tardy := self._model.component("tardy")) is not None:
                self.require("least_tardy", (job, operation), tardy[job] >= made - _by(ends, due))

    def _held(self, holders: Sequence[Holder], since: Exact, until: Exact) -> list[tuple[int, Any]]:
        """For each who can hold it from `since` until after `until`: the amount, and whether so."""
        self._checkpoint()
        found = []
        for (start, end), amount, setup in holders:
            begun, ended = bisect_right(start.times, since + setup), bisect_right(end.times, until)
            if begun > ended:
                found.append((amount, start.passed[begun - 1] - end.by(until)))
        return found


def set_start(way: Way, start: Exact | None) -> None:
    """For a warm start. `None` says that the operation is not done in this way."""
    for time, started in zip(*way.start, strict=True):
        started.value = int(start is not None and start <= time)


def latest_completions(
    objective: Objective,
    most: Exact | None,
    first_ends: Sequence[int | None],
    horizon: int,
    checkpoint: Checkpoint,
) -> list[int]:
    """For each job, the last end that leaves the objective within `most` and its ceilings, even if
    all other jobs end at their `first_ends`. That is `None` for a job that may be left out."""
    limits = [*objective.ceilings, *([] if most is None else [(objective, most)])]

    def is_too_late(j: int, end: int) -> bool:
        ends = [*first_ends[:j], end, *first_ends[j + 1 :]]
        return any(_least(level, ends) > limit for level, limit in limits)

    found = []
    for j in range(len(first_ends)):
        checkpoint()
        ends = range(horizon + 1)
        found.append(bisect_right(ends, False, key=lambda end: is_too_late(j, end)) - 1)
    return found


def _least(level: Objective, ends: Sequence[int | None]) -> int:
    """No schedule in which the jobs end no sooner has a lower value."""
    dues = [NEVER if end is None else due for end, due in zip(ends, level.dues, strict=True)]
    times = JobTimes([0] * len(ends), [end or 0 for end in ends], dues)
    return level.combined(lambda a: level.value_of(a, times) if a.quantity.is_regular else 0)


def _by(moments: Iterable[Moment], time: Exact) -> Any:
    return sum(moment.by(time) for moment in moments)
