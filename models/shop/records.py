"""What a job shop's fields come down to, in whole ticks: operations, modes, arcs and resources.

An attribute that has a default is a feature: an instance that departs from the default is refused
by every method that does not list it.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from shopwright.models.core.times import NEVER

Uses = tuple[tuple[int, int], ...]
"""Pairs of a resource and an amount."""


class Demand(NamedTuple):
    """So many units, from any of these resources."""

    resources: tuple[int, ...]
    amount: int


class Mode(NamedTuple):
    """One way to do an operation. `listed` is its number among the user's `modes`, if any."""

    machine: int
    duration: int
    demands: tuple[Demand, ...] = ()
    cost: int = 0
    listed: int | None = None

    def demand_on(self, resources: Collection[int]) -> int:
        """The amount that has to come from these resources."""
        return sum(amount for own, amount in self.demands if all(r in resources for r in own))

    def crews(self) -> int:
        """At most how many ways there are to meet the demands."""
        return math.prod(math.comb(n + len(own) - 1, len(own) - 1) for own, n in self.demands)


class Operation(NamedTuple):
    """It runs in one of its modes, starts from `release` to `latest_start`, and ends by `deadline`.

    Its machine needs `setup` just before it. `family` is its row and column in the machine's
    changeovers, and a `resumable` operation pauses over breaks.
    """

    job: int
    name: str
    modes: Sequence[Mode]
    release: int = 0
    deadline: int = NEVER
    setup: int = 0
    family: int = 0
    resumable: bool = False
    latest_start: int = NEVER


class Arc(NamedTuple):
    """The part moves from `earlier` to `later`, in the same job, in `lag` to `max_lag` ticks.

    If it moves in several `batches`, and to another unit, the two operations may overlap.
    """

    earlier: int
    later: int
    lag: int = 0
    max_lag: int = NEVER
    batches: int = 1


class Link(NamedTuple):
    """A rule between any two operations, which holds if both their jobs are made.

    From a moment of `first` to a moment of `second`, each its start or its end, is `least` to
    `most`; either may be negative. `name` is what a message calls the rule.
    """

    first: int
    second: int
    name: str
    from_end: bool = True
    to_end: bool = False
    least: int = 0
    most: int = NEVER
    machine: Literal["same", "different", "next"] | None = None


class Dates(NamedTuple):
    """What a calendar says about all machines and resources. Shifts are followed up to `last`."""

    shown: Callable[[int], str]
    unit: str
    week: int
    last: int
    last_holiday: int
    clocks_change: bool


class WorkingHours(NamedTuple):
    """Weekly shifts, with holidays and overtime. `expansion.py` turns them into breaks."""

    time_off: Callable[[int], Sequence[tuple[int, int]]]
    """From 0 up to a time."""
    usual_time_off: Sequence[tuple[int, int]]
    """In a week from Monday without holidays, overtime or a clock change."""
    last_overtime: int


class Expansion(NamedTuple):
    """An instance has the breaks between its shifts up to `until`. See `expansion.py`."""

    until: int
    is_closed: bool
    is_last: bool
    enough: int
    """By when some optimal schedule has ended, if there is any."""
    last_deadline: int
    misfits: Mapping[int, str]
    """The operations that never fit into the working time, each with the reason and the cure."""
    exceptional: Sequence[str]
    """The operations that fit only into overtime, or the night in which the clocks go back."""
    least_flow_time: Callable[[str], int]
    """Of the job of that name, however late it is made."""
    least_span: Callable[[str, int], int]
    """The same for so much work on the machine of that name."""
    further: Callable[[int | None], Any]
    """The instance with breaks up to a later time, or for `None` the next one to try."""

    @property
    def is_exact(self) -> bool:
        return self.is_closed and self.until >= self.enough


class Machine(NamedTuple):
    """So many identical `units`, numbered from `unit`, that each do one operation at a time.

    Where it matters which unit does what, each is a machine of its own. Those of one name share
    the `buffer`. `changeovers` are by pairs of families, and setups wait for the end of a break if
    `setups_pause`. Work on no machine is on `NOWHERE`.
    """

    name: str
    breaks: Sequence[tuple[int, int]] | None = None
    changeovers: Mapping[tuple[int, int], int] | None = None
    units: int = 1
    unit: int | None = None
    first_family: int = 0
    buffer: int = NEVER
    no_idle: bool = False
    setups_pause: bool = False
    of_units: int | None = None
    """How many units its work centre has, if it is one of them."""
    hours: WorkingHours | None = None


NOWHERE = Machine("", units=NEVER)


class Resource(NamedTuple):
    """Interchangeable `members`, as amounts by name. Work holds them, or uses them up if stock.

    `skills` are for messages; the demands already say who can do what.
    """

    members: Mapping[str, int]
    breaks: Sequence[tuple[int, int]] | None = None
    is_stock: bool = False
    skills: Sequence[str] = ()
    hours: WorkingHours | None = None

    @property
    def name(self) -> str:
        """A pool goes by the name of its first member."""
        return next(iter(self.members))


class Choice(NamedTuple):
    """How an operation is done: its mode, and what meets the mode's demands."""

    mode: Mode
    uses: Uses = ()

    def as_mode(self) -> Mode:
        """The mode, with demands that leave no other way to meet them."""
        return self.mode._replace(demands=tuple(Demand((r,), amount) for r, amount in self.uses))


class Pin(NamedTuple):
    """Work that has started, which stays as it is whatever its window says.

    `unit` and `members` are the names that it had, where the model counts those as capacities.
    """

    operation: int
    mode: Mode
    start: int
    unit: int | None = None
    members: Mapping[str, int] | None = None
