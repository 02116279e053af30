"""What a constraint group may ask of a model, whether that is a MIP or for CP-SAT."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from shopwright.models.core.formulation import Checkpoint, Window
from shopwright.models.core.requests import open_literals
from shopwright.models.core.times import NEVER
from shopwright.models.job_shop.groups import hints
from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.shop import units
from shopwright.models.shop.allocation import Holding
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice, Mode
from shopwright.models.shop.timeline import Timeline
from shopwright.models.shop.timing import Schedule

Literal = Any
"""A binary variable or its negation; or the number 1 or 0, where there is no choice."""
Index = tuple[object, ...]
Neighbours = dict[tuple[int | None, int | None], Literal]
"""Whether one operation directly follows another on a machine. `None` is either end."""


class Task(NamedTuple):
    """If `present`, an operation holds `amount` of something from `setup` ticks before `start`
    until `finish`. The amount is at most `most`. `length` is the time from start to finish if
    the model has an expression for it, and that time is at least `shortest`. `held` gives the
    times and the amount in a schedule."""

    operation: int
    start: Any
    finish: Any
    held: Callable[[Timeline], Holding]
    present: Literal = 1
    setup: int = 0
    length: Any = None
    amount: Any = 1
    most: int = 1
    shortest: int = 0


class Kept(NamedTuple):
    """A neighbourhood of a schedule: all but the `free` operations keep their choices and orders.

    Those in `first` also stay ahead of all others on their machines, and those in `last` behind.
    """

    timeline: Timeline
    free: Collection[int]
    first: Collection[int] = ()
    last: Collection[int] = ()

    def modes(self, i: int) -> Sequence[Mode]:
        """Those that are left to the operation. If it is kept, its demands name whom it has."""
        modes, choice = self.timeline.shop.modes[i], self.timeline.choices[i]
        if i in self.free or (len(modes) == 1 and not modes[0].demands):
            return modes
        return [(choice or Choice(modes[0])).as_mode()]


class ShopModel(ABC):
    """The variables that several groups use, and the ways to state a constraint.

    An operation's index is its job's name and its own. A job that is left out has all times at 0.
    """

    ignores_empty_tasks: bool
    """Whether a task of no length holds nothing."""

    def __init__(
        self, shop: JobShopInstance, window: Window, checkpoint: Checkpoint, kept: Kept | None
    ) -> None:
        self.shop, self.checkpoint, self.kept = shop, checkpoint, kept
        useful = NEVER if window.open else shop.tight_horizon
        self.horizon = int(min(window.horizon, useful))
        self.last_date = NEVER if window.open else self.horizon
        """Later deadlines and breaks do not count, unless a user's constraints move the horizon."""
        self._breaks_symmetry = not window.open and kept is None
        self.modes = units.modes_without_symmetry(shop) if self._breaks_symmetry else shop.modes
        if kept is not None:
            self.modes = [kept.modes(i) for i in range(shop.size)]
        self.starts: list[Any] = []
        self.ends: list[Any] = []
        self.made: dict[int, Literal] = {}
        """For each job that may be left out."""
        self.assignments: list[dict[int, Literal]] = []
        """For each operation, by machine."""
        self.chosen: list[list[Literal]] = []
        """For each operation, by its place in `modes`."""
        self.loads: dict[int, dict[int, Any]] = {}
        """For each operation that has demands, the amount of each resource."""
        self.neighbours: dict[int, Neighbours] = {}
        self.leaves: dict[tuple[int, int], Any] = {}
        """By operation and machine, where that is not its end."""
        self.clocks: dict[tuple[int, int], tuple[Any, Any]] = {}
        """By operation and machine, its start and its leaving, in time outside the breaks."""
        self.ranks: dict[int, Any] = {}
        self.hints: list[tuple[Any, Hint]] = []
        self._among: dict[tuple[int, tuple[int, ...]], Literal] = {}

    def timeline(self, plan: Schedule) -> Timeline:
        timeline = self.shop.timeline(plan)
        return units.in_order_of_use(timeline) if self._breaks_symmetry else timeline

    def present(self, i: int) -> Literal:
        return self.made.get(self.shop.jobs[i], 1)

    def on(self, i: int, machine: int) -> Literal:
        return self.assignments[i].get(machine, 0)

    def candidates(self) -> list[list[int]]:
        """For each machine, the operations that can still run on it."""
        found: list[list[int]] = [[] for _ in self.shop.machines]
        for i, own in enumerate(self.assignments):
            for machine, literal in own.items():
                found[machine] += [] if is_never(literal) else [i]
        return found

    def among(self, i: int, holds: Callable[[Mode], bool]) -> Literal:
        """Whether the operation is done in a mode of which something holds."""
        modes = self.modes[i]
        own = tuple(k for k, mode in enumerate(modes) if holds(mode))
        if len(own) in (0, 1, len(modes)):
            return self.present(i) if own[1:] else self.chosen[i][own[0]] if own else 0
        if (i, own) not in self._among:
            index, chosen = (*self.shop.names[i], len(self._among)), [modes[k] for k in own]
            literal = self._among[i, own] = self.binary("among", index, hints.in_modes(i, chosen))
            self.require("among_modes", index, literal == sum(self.chosen[i][k] for k in own))
        return self._among[i, own]

    def total(self, i: int, amount: Callable[[Mode], Any]) -> Any:
        """An amount that depends on the operation's mode."""
        pairs = zip(map(amount, self.modes[i]), self.chosen[i], strict=True)
        return sum(value * literal for value, literal in pairs if value)

    def leave(self, i: int, machine: int) -> Any:
        return self.leaves.get((i, machine), self.ends[i])

    def follows(
        self,
        group: str,
        index: Index,
        pair: tuple[int, int],
        gap: int,
        given: Sequence[Literal],
        machine: int | None = None,
    ) -> None:
        """The second operation starts `gap` after the first has ended, or has left `machine`."""
        i, k = pair
        since = self.ends[i] if machine is None else self.leave(i, machine)
        self.at_least(group, index, self.starts[k], since, gap, given)
        if gap and machine is not None and (i, machine) in self.clocks:
            later, earlier = self.clocks[k, machine][0], self.clocks[i, machine][1]
            self.at_least("setup_in_breaks", (group, *index), later, earlier, gap, given)
        if i in self.ranks and k in self.ranks:
            self.in_turn(group, index, pair, given)

    def forbid(self, group: str, index: Index, *literals: Literal) -> None:
        """They do not all hold."""
        if (own := open_literals(literals)) is not None:
            self.require(group, index, sum(own) <= len(own) - 1)

    def negated(self, literal: Literal) -> Literal:
        return 1 - literal

    @abstractmethod
    def in_units(self, ticks: int) -> Any:
        """A time as the model counts it."""

    @abstractmethod
    def binary(self, name: str, index: Index, hint: Hint) -> Literal: ...

    @abstractmethod
    def whole(self, name: str, index: Index, most: int, hint: Hint) -> Any: ...

    @abstractmethod
    def moment(self, name: str, index: Index, hint: Hint) -> Any:
        """A time within the horizon."""

    @abstractmethod
    def require(self, group: str, index: Index, constraint: Any) -> None:
        """A linear constraint, or true or false."""

    @abstractmethod
    def at_least(
        self,
        group: str,
        index: Index,
        later: Any,
        earlier: Any,
        ticks: int,
        given: Sequence[Literal] = (),
    ) -> None:
        """`later >= earlier + ticks`, if all that is `given` holds. Both are times, or 0."""

    @abstractmethod
    def in_turn(
        self, group: str, index: Index, pair: tuple[int, int], given: Sequence[Literal]
    ) -> None:
        """The first operation has the lower rank."""

    @abstractmethod
    def length(self, i: int, machine: int | None = None) -> Any:
        """From the operation's start to its end, perhaps only if it runs on that machine."""

    @abstractmethod
    def chain(
        self, machine: int, group: Sequence[int], ends: tuple[int | None, int | None]
    ) -> Neighbours:
        """Those of `group` that are on the machine form one chain between the two `ends`."""

    @abstractmethod
    def one_at_a_time(self, machine: int, tasks: Sequence[Task]) -> None:
        """With the changeovers too, unless the machine has `neighbours`."""

    @abstractmethod
    def apart(self, job: int, tasks: Sequence[Task]) -> None:
        """No two of the job's operations overlap."""

    @abstractmethod
    def cumulative(self, group: str, name: str, tasks: Sequence[Task], capacity: int) -> None: ...

    @abstractmethod
    def avoid(self, i: int, calendar: Calendar, name: str, given: Literal) -> None:
        """The operation overlaps none of these breaks."""


def is_never(literal: Literal) -> bool:
    return isinstance(literal, int) and not literal
