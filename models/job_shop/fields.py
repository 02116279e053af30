"""The parts of a job shop: operations, jobs, machines, resources and links."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    StrictBool,
    WithJsonSchema,
    model_validator,
)

from shopwright.models.core.dates import Point, SignedPoint
from shopwright.models.core.declaration import Headings, Per
from shopwright.models.core.errors import shown
from shopwright.models.core.labels import Labels
from shopwright.models.core.limits import (
    MOST_MODES,
    MOST_RESOURCES,
    MOST_SKILLS,
    MOST_UNITS,
    at_most,
)
from shopwright.models.core.record import FromRecord, Items, Name, Natural, Record, Table, Whole
from shopwright.models.core.times import (
    DUE_HEADINGS,
    RELEASE_HEADINGS,
    Amount,
    Duration,
    Number,
    Offset,
)
from shopwright.models.shop.orders import Reference
from shopwright.models.shop.problem import Route, Station, Step

Needs = Annotated[Table[Natural], Per("resource"), at_most(MOST_RESOURCES)]


class Mode(Record):
    """One way to do an operation: for `time`, on `machine` or on none, with `needs`, at `cost`."""

    machine: Name | None = None
    time: Duration
    needs: Needs | None = None
    cost: Amount | None = None


_Modes = Annotated[Items[Mode], Field(min_length=1, max_length=MOST_MODES), at_most(MOST_MODES)]


class Operation(Step[Duration]):
    """A step of a job: a `time` on a `machine` or on none, `alternatives` with a time for each
    machine, or a list of `modes`.

    `after` names the operations of the same job that precede it; by default, the one listed
    before it. Its machine needs `setup` before it, and its successors start from `lag` to
    `max_lag` after it. It holds the resources or skills in `needs` while it runs. `release`,
    `deadline` and `start` are its own window, or its pinned start.
    """

    lag: Annotated[Duration | None, Headings("lag_time")] = None
    setup: Annotated[Duration | None, Headings("setup_time set_up set_up_time rüstzeit")] = None
    family: Name | None = None
    resumable: StrictBool | None = None
    max_lag: Duration | None = None
    needs: Needs | None = None
    modes: _Modes | None = None
    release: Point | None = None
    deadline: Point | None = None
    start: Point | None = None
    labels: Labels | None = None

    @property
    def times(self) -> Mapping[str, Number]:
        """Its time on each machine that can do it; the shortest, if it has several modes there."""
        if self.modes is None:
            return super().times
        slowest_first = sorted(self.modes, key=lambda mode: -mode.time)
        return {mode.machine: mode.time for mode in slowest_first if mode.machine is not None}

    @model_validator(mode="after")
    def _says_where_and_how_long(self) -> Self:
        is_direct = self.machine is not None or self.time is not None
        if self.alternatives is not None and is_direct:
            raise ValueError("expected 'machine' and 'time', or 'alternatives', but not both")
        if self.modes is not None and (is_direct or self.alternatives is not None):
            raise ValueError("expected 'modes' without 'machine', 'time' or 'alternatives'")
        if self.time is None and not self.alternatives and not self.modes:
            raise ValueError(
                "expected 'machine' and 'time', or at least one of 'alternatives' or 'modes'"
            )
        if self.max_lag is not None and self.max_lag < (self.lag or 0):
            raise ValueError(f"'max_lag' is {self.max_lag}, which is less than 'lag', {self.lag}")
        return self


class Job(Route[Operation]):
    """A set of operations: a chain, unless their `after` or the job's `any_order` says otherwise.

    It starts once the jobs in `after` have ended. It may be left out at `reject_cost`, and of the
    jobs with the same `one_of`, exactly one is made.
    """

    release: Annotated[Point, RELEASE_HEADINGS] | None = None
    deadline: Point | None = None
    due: Annotated[SignedPoint, DUE_HEADINGS] | None = None
    weight: Amount | None = None
    transfer_batches: Whole | None = None
    after: Items[Name] | None = None
    any_order: StrictBool | None = None
    reject_cost: Amount | None = None
    one_of: Name | None = None
    labels: Labels | None = None

    @property
    def is_chain_by_default(self) -> bool:
        return not self.any_order

    @model_validator(mode="after")
    def _is_optional_in_one_way(self) -> Self:
        if self.reject_cost is not None and self.one_of is not None:
            raise ValueError("expected 'reject_cost' or 'one_of', but not both")
        return self


def _as_break(times: tuple[Number, ...]) -> tuple[Number, ...]:
    """The order of dates is checked once they have been read by the calendar."""
    if len(times) != 2 or (str not in map(type, times) and times[0] >= times[1]):
        raise ValueError(f"expected [from, to] with 'from' before 'to', got {list(times)[:5]}")
    return times


Breaks = Items[Annotated[Items[Point], AfterValidator(_as_break)]]
_NAME = {"type": "string", "minLength": 1}
ShiftNames = Annotated[
    Items[Name],
    Field(min_length=1),
    BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value),
    WithJsonSchema({"anyOf": [_NAME, {"type": "array", "items": _NAME, "minItems": 1}]}),
]


class Machine(Station):
    """A machine, or a work centre of `count` identical units. Its bare name will do.

    It does no processing during its `breaks`, nor setups if `setup_in_breaks` is false. At time 0
    it is set up for `family`. Finished parts wait in its `buffer` places, or else block it. With
    `no_idle`, each unit works without a pause from its first operation to its last. With
    `shifts` of the calendar, all other time but its `overtime` is a break.
    """

    breaks: Breaks | None = None
    count: Annotated[Whole, Field(le=MOST_UNITS)] | None = None
    family: Name | None = None
    buffer: Natural | None = None
    no_idle: StrictBool | None = None
    setup_in_breaks: StrictBool | None = None
    shifts: ShiftNames | None = None
    overtime: Breaks | None = None
    labels: Labels | None = None

    @model_validator(mode="after")
    def _can_work_without_a_pause(self) -> Self:
        for field in ("breaks", "shifts") if self.no_idle else ():
            if getattr(self, field):
                raise ValueError(f"{self.name} has {field!r}, so it cannot have 'no_idle'")
        return self


class Resource(Station):
    """People or tools, of which `capacity` units can be held at once; or a `stock` that is used up.

    The first sort may have `breaks`, `shifts` and `overtime` like a machine, and `skills` by which
    an operation can ask for it.
    """

    capacity: Natural | None = None
    stock: Natural | None = None
    breaks: Breaks | None = None
    skills: Annotated[Items[Name], at_most(MOST_SKILLS)] | None = None
    shifts: ShiftNames | None = None
    overtime: Breaks | None = None
    labels: Labels | None = None

    @model_validator(mode="after")
    def _is_held_or_used_up(self) -> Self:
        for field in ("capacity", "breaks", "skills", "shifts", "overtime"):
            if self.stock is not None and getattr(self, field) not in (None, ()):
                raise ValueError(f"{self.name} has 'stock', so it cannot have {field!r}")
        return self


def _as_operation(value: object) -> object:
    """Unlike an entry of a machine's order, an end of a link cannot be a job's name alone."""
    is_pair = isinstance(value, list | tuple | Mapping) and len(value) == 2
    if not is_pair and not isinstance(value, str):
        raise ValueError(f'expected "job/operation" or ["job", "operation"], got {shown(value)}')
    return value


_End = Annotated[Reference, BeforeValidator(_as_operation)]


class Link(FromRecord):
    """A rule between two operations, each `"job/operation"` or a pair. `from` is `from_` in Python.

    With the default `type`, `end_start`, the start of `to` less the end of `from` lies between
    `min` (0) and `max`. `machine` puts them on the `same` unit, on `different` units, or `to`
    `next` after `from` on one unit. A link with only `machine` says nothing else about time.
    """

    from_: Annotated[_End, Field(alias="from")]
    to: _End
    type: Literal["end_start", "start_start", "end_end", "start_end"] | None = None
    min: Offset | None = None
    max: Offset | None = None
    machine: Literal["same", "different", "next"] | None = None

    @property
    def is_timed(self) -> bool:
        return self.machine is None or (self.type, self.min, self.max) != (None, None, None)

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.max is not None and self.max < (self.min or 0):
            least = "0 unless it is stated" if self.min is None else self.min
            raise ValueError(f"'max' is {self.max}, which is less than 'min', {least}")
        return self
