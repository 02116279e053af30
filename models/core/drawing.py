"""What a kind wants on its Gantt chart, in no chart library's terms."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple

from shopwright.models.core.intervals import Span
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import DetailedOperation, ScheduledOperation, Solution

# With more bars than this, there is no room to write the operation's name in each.
CROWDED = 150


class Bar(NamedTuple):
    """`style` is `work`, `setup` (hatched), `passive` (thin, as for waiting), `break`, or `pause`,
    in which work waits for the end of a break on another row."""

    row: int
    start: float
    end: float
    job: str
    detail: str = ""
    style: Literal["work", "setup", "passive", "break", "pause"] = "work"
    saved: float = 0
    """The share of the bar that is drawn pale."""
    framed: bool = False
    upper: bool = False
    """Whether it takes only the upper half of its row."""
    notes: Sequence[str] = ()
    """Further lines for the hover text."""


class Shape(NamedTuple):
    """A trapezoid that stands on its row. Without a job it is grey."""

    row: int
    corners: Sequence[float]
    job: str
    lower: bool = False
    """Whether it takes only the lower half of its row."""
    outlined: bool = False


class Link(NamedTuple):
    """A line from a time on one row to a time on another."""

    job: str
    from_row: int
    start: float
    to_row: int
    end: float


class Profile(NamedTuple):
    """How much of a resource is in use over time, or how much of a stock has been used."""

    name: str
    limit: int
    steps: Sequence[tuple[float, int]]
    """Each time at which the amount changes, from time 0, with the new amount."""
    is_stock: bool = False
    breaks: Sequence[tuple[float, float]] = ()


@dataclass(frozen=True)
class Drawing:
    rows: Sequence[str]
    """Neighbours of one name are labelled once."""
    bars: Sequence[Bar]
    links: Sequence[Link] = ()
    shapes: Sequence[Shape] = ()
    dues: Mapping[str, float] = field(default_factory=dict)
    deadlines: Mapping[str, float] = field(default_factory=dict)
    rules: Sequence[float] = ()
    """Times for dashed lines; by default the end of the last bar."""
    key: Sequence[str] = ()
    """What the marks mean, for the subtitle."""
    detail_first: bool = False
    """Whether a bar with room for one line shows its detail instead of its job."""
    detail_only: bool = False
    """Whether a bar that has a detail leaves the job to its colour."""
    profiles: Sequence[Profile] = ()
    dividers: Sequence[int] = ()
    """The rows that have a line above them."""
    left_out: Collection[str] = ()
    """The jobs that the legend does not list."""
    bars_across: float | None = None
    """How many bars the time axis needs room for, side by side; by default a row's average."""
    machines: Sequence[str | None] = ()
    """The machine, work centre or person of each row, where rows are named otherwise."""
    date: Callable[[float], datetime] | None = None
    """The date of a time, if the problem has a calendar."""
    time_off: Sequence[Span] = ()
    """The nights, weekends and holidays, which can be folded away."""

    @property
    def last_end(self) -> float:
        return max((bar.end for bar in self.bars if bar.style == "work"), default=0)

    @property
    def span(self) -> float:
        """How far the time axis runs. It takes in due dates unless they would squeeze the work."""
        end = max(
            [self.last_end, *self.rules, *(s.corners[3] for s in self.shapes if not s.outlined)]
        )
        dates = (
            *self.dues.values(),
            *self.deadlines.values(),
            *(s.corners[3] for s in self.shapes),
        )
        return max([end, *(date for date in dates if date <= 1.3 * end)]) or 1


def work_bars(problem: Problem, solution: Solution, *, named: bool = False) -> list[Bar]:
    """A bar for each operation, on its machine's row."""
    rows = {machine: row for row, machine in enumerate(problem.machine_names)}
    named = named and len(solution.operations) <= CROWDED
    return [
        Bar(rows[o.machine], o.start, o.end, o.job, o.operation if named else "", notes=notes_on(o))
        for o in solution.operations
    ]


def notes_on(operation: ScheduledOperation) -> tuple[str, ...]:
    """An operation's mode, resources and labels, as lines of hover text."""
    if not isinstance(operation, DetailedOperation):
        return ()
    mode = [] if operation.mode is None else [f"mode {operation.mode}"]
    amounts = (operation.resources or {}).items()
    used = ", ".join(name if amount == 1 else f"{name} ({amount:,})" for name, amount in amounts)
    labels = [f"{n}: {value}" for n, value in (operation.labels or {}).items() if value is not None]
    return (*mode, *[f"uses {used}"] * bool(used), *labels)
