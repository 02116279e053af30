"""The numeric form of a problem, as the code that serves every kind sees it."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol, TypeVar

from shopwright.models.core.features import Features
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact, Number, Scale


class Plan(Protocol):
    """A kind's compact form of a solution, cheap to pass between algorithms."""

    @property
    def objective(self) -> Exact:
        """In the ticks of the instance's `measure`."""


P = TypeVar("P", bound=Plan)
P_contra = TypeVar("P_contra", bound=Plan, contravariant=True)


class Measure(NamedTuple):
    """How a quantity is counted."""

    scale: Scale
    step: Exact
    """Its values are multiples of this many ticks. If they are continuous, a natural unit."""
    tolerance: Exact = 0
    """If they are continuous, how close two have to be to count as equal; otherwise 0."""
    beyond_steps: Callable[[Exact], Exact] | None = None
    """Where the optimum may lie between two steps: what a bound in steps says about it."""

    @property
    def unit(self) -> float:
        """A step, in the user's units."""
        return self.scale.units(self.step)

    @property
    def precision(self) -> float:
        """The tolerance, in the user's units."""
        return self.scale.units(self.tolerance)


def tick_table(times: Iterable[Number]) -> tuple[dict[Number, int], Measure]:
    """Each of `times` in whole ticks, and the measure whose step divides them all."""
    distinct = set(times)
    scale = Scale.of(distinct)
    ticks = {time: scale.ticks(time) for time in distinct}
    return ticks, Measure(scale, math.gcd(*ticks.values()) or 1)


class Reportable(Protocol[P_contra]):
    """What it takes to keep score of plans, and to report one in the user's terms."""

    @property
    def measure(self) -> Measure:
        """Of the optimum."""

    @property
    def size(self) -> int:
        """The number of operations."""

    def solution(self, plan: P_contra) -> Solution: ...


class Instance(Reportable[P], Protocol[P]):
    """A problem with indices for names and ticks for times."""

    @property
    def features(self) -> Features: ...

    @property
    def time(self) -> Measure:
        """Of the starts and ends of a schedule that never waits without need."""

    @property
    def horizon(self) -> Exact:
        """When every such schedule has ended."""

    def latest_end(self, objective: Exact) -> Exact | None:
        """When every schedule as good as `objective` has ended, if the objective limits that."""

    def plan(self, solution: Solution) -> P:
        """The decisions of `solution`, timed afresh; never worse if `solution` is feasible.

        If it is not, and its decisions leave no feasible times, this raises `SolverError`.
        """
