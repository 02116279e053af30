"""The integer form of a problem, as the code that serves every kind sees it."""

from typing import Protocol, TypeVar

from shopwright.models.solution import Solution
from shopwright.models.times import Exact, Scale


class Plan(Protocol):
    """A kind's compact form of a solution, cheap to pass between algorithms."""

    @property
    def objective(self) -> Exact:
        """In ticks."""


P = TypeVar("P", bound=Plan)
P_contra = TypeVar("P_contra", bound=Plan, contravariant=True)


class Reportable(Protocol[P_contra]):
    """What it takes to keep score of plans, and to report one in the user's terms."""

    @property
    def scale(self) -> Scale: ...

    @property
    def size(self) -> int:
        """The number of operations."""

    @property
    def step(self) -> int:
        """The optimum is a multiple of this many ticks; 0 if it can be anything."""

    def solution(self, plan: P_contra) -> Solution: ...


class Instance(Reportable[P], Protocol[P]):
    """A problem with indices for names and whole ticks for times."""

    def horizon(self, objective: Exact | None = None) -> Exact:
        """When every schedule as good as `objective` has ended.

        Without `objective`: when every schedule without deliberate waiting has.
        """

    def plan(self, solution: Solution) -> P:
        """The decisions of `solution`, timed afresh; never worse if `solution` is feasible."""
