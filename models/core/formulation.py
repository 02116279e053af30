"""What a kind's Pyomo and CP-SAT models offer to the code that solves them."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from shopwright.models.core.instance import P_contra
from shopwright.models.core.solution import Solution
from shopwright.models.core.times import Exact

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

Checkpoint = Callable[[], None]
"""Called often while a model is built. It raises when time has run out."""

MOST_GRID_BINARIES = 150_000
"""In a time-indexed model."""

DECISIONS = (
    *("start", "end", "time", "made", "assigned", "mode", "placed", "before", "next"),
    *("alone", "sent", "extra", "earliest_start", "earliest_end"),
)
"""The names of CP-SAT variables that belong to the schedule, and not to the objective's terms."""


class Window(NamedTuple):
    """What a model may assume, in ticks: the least objective, and when all work has ended."""

    bound: Exact
    horizon: Exact
    open: bool = False
    """Whether a user may add constraints, so that the model cannot do without start times."""
    incumbent: Exact | None = None
    """The objective of a known plan. The model may leave out what is worse."""


class Formulation(Protocol):
    """A model. Its kind's named parts, such as `start` and `assigned`, are further methods.

    Proofs about a changed model rely on these attributes, which count as false where missing:

    - `waits`: the objective can gain from waiting.
    - `is_periodic`: the objective is a cycle time, which the solution states and may exceed need.
    - `skips_fractions`: the MIP leaves out some starts between two ticks.
    - `grid`: the `TimeGrid` on which all starts lie.
    - `requests`: the parts that were added on request.
    - `qualifier`: "corner" or "copy", if the named parts take that after the names.
    - `reports_earliest_times`: a solution keeps the model's orders, but not its times.
    """

    @property
    def objective(self) -> Any:
        """The variable that is minimised."""


class MipFormulation(Formulation, Protocol[P_contra]):
    """A Pyomo model in the user's units, whose `horizon` is a mutable parameter."""

    model: Any

    def times(self) -> Iterable[Any]:
        """The variables that are points in time, other than the objective."""

    def amounts(self) -> Iterable[tuple[Any, float]]:
        """Any other continuous variables, each with a natural unit."""
        return ()

    def warm_start(self, plan: P_contra) -> None:
        """Give every variable its value in `plan`."""

    def solution(self, value: Callable[[Any], float]) -> Solution:
        """The schedule for these values of the variables, with their times as they are."""


class CpFormulation(Formulation, Protocol[P_contra]):
    """A CP-SAT model in ticks, in which only upper limits of variables depend on the horizon."""

    @property
    def model(self) -> "cp_model.CpModel": ...

    def warm_start(self, plan: P_contra) -> None:
        """Hint every variable with its value in `plan`."""

    def solution(self, values: Sequence[int]) -> Solution:
        """The schedule for these values of the variables, with their times as they are."""
