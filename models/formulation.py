"""What a kind's Pyomo and CP-SAT models offer to the code that solves them."""

from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from shopwright.models.instance import P
from shopwright.models.solution import Solution
from shopwright.models.times import Exact

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

Checkpoint = Callable[[], None]
"""Called often while a model is built. It raises when time has run out."""


class Window(NamedTuple):
    """What a model may assume, in ticks: the least objective, and when all work has ended."""

    bound: Exact
    horizon: Exact


class Formulation(Protocol):
    """The named parts that users write their own constraints on."""

    @property
    def objective(self) -> Any:
        """The variable that is minimised."""

    def start(self, job: str, operation: str) -> Any: ...

    def end(self, job: str, operation: str) -> Any: ...

    def assigned(self, job: str, operation: str, machine: str) -> Any: ...


class MipFormulation(Formulation, Protocol[P]):  # type: ignore[misc]
    """A Pyomo model in the user's units, whose `horizon` is a mutable parameter."""

    @property
    def model(self) -> Any: ...

    def times(self) -> Iterable[Any]:
        """The variables that are points in time."""

    def warm_start(self, plan: P) -> None:
        """Give every variable its value in `plan`."""

    def solution(self, value: Callable[[Any], float]) -> Solution:
        """The schedule for these values of the variables, with their times as they are."""


class CpFormulation(Formulation, Protocol[P]):
    """A CP-SAT model in ticks."""

    @property
    def model(self) -> "cp_model.CpModel": ...

    def times(self) -> Sequence["cp_model.IntVar"]:
        """The variables whose upper limits move with the horizon."""

    def warm_start(self, plan: P) -> None:
        """Hint every variable with its value in `plan`."""

    def plan(self, values: Sequence[int]) -> P:
        """The schedule for these values of the variables, with their times as they are."""
