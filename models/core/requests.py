"""The parts that a model gets only when a user asks for them, written once for both solvers.

Each is exact: it has its true value in every solution, so a constraint may push it either way.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any, TypeVar, cast

from shopwright.models.core.errors import InputError, UnsupportedError, shown

T = TypeVar("T")

Index = tuple[object, ...]
Read = Any
"""Called with an expression, it gives the value in the model's present solution."""
Definition = Callable[[Read], Any]
"""A new variable's value in a solution that was found without it."""
Span = tuple[Any, Any]
"""A start and an end."""

# Of a tick: more than a MIP solver's noise.
_NOISE = 1e-4
_MOST_ROWS = 500_000


class Requests(ABC):
    """A literal is a binary variable, its negation, or 1 or 0. Asking twice gives the same part."""

    def __init__(self, tick: float) -> None:
        """`tick` is in the model's unit of time."""
        self.tick = tick
        self.variables: dict[tuple[str, Index], Any] = {}
        self.times: list[Any] = []
        self.strict = 0
        """How many rows take "later than" to mean by at least a tick."""

    @abstractmethod
    def _new(self, name: str, index: Index, most: int | None, value: Definition) -> Any:
        """A whole number from 0 to `most`, or else a time within the horizon."""

    @abstractmethod
    def require(self, constraint: Any) -> None: ...

    @abstractmethod
    def at_most(self, less: Any, more: Any, given: Sequence[Any], reach: Any) -> None:
        """`less <= more` if all that is `given` holds. It never exceeds it by more than `reach`."""

    @abstractmethod
    def at_least(self, later: Any, earlier: Any, ticks: int, given: Sequence[Any] = ()) -> None:
        """`later >= earlier + ticks` if all that is `given` holds. Both are times, or 0."""

    def negated(self, literal: Any) -> Any:
        return 1 - literal

    def whole(self, name: str, index: Index, most: int, value: Definition) -> Any:
        variable = self.variables[name, index] = self._new(name, index, most, value)
        return variable

    def binary(self, name: str, index: Index, value: Definition) -> Any:
        return self.whole(name, index, 1, value)

    def time(self, name: str, index: Index, value: Definition) -> Any:
        variable = self.variables[name, index] = self._new(name, index, None, value)
        self.times.append(variable)
        return variable

    def equal_to(self, name: str, index: Index, expression: Any, most: int = 1) -> Any:
        """A variable even for a sum or a number, so that it can be fixed, or be a condition."""
        if (name, index) not in self.variables:
            variable = self.whole(name, index, most, lambda read: read(expression))
            self.require(variable == expression)
        return self.variables[name, index]

    def all_of(self, name: str, index: Index, literals: Sequence[Any]) -> Any:
        if (name, index) not in self.variables:
            holds = self.binary(name, index, lambda read: all(read(x) > 0.5 for x in literals))
            for literal in literals:
                self.require(holds <= literal)
            self.require(holds >= sum(literals) - len(literals) + 1)
        return self.variables[name, index]

    def is_less(self, name: str, index: Index, first: Any, second: Any, reach: int) -> Any:
        """For two whole numbers that are at most `reach` apart."""
        if (name, index) not in self.variables:
            less = self.binary(name, index, lambda read: read(first) + 0.5 < read(second))
            self.at_most(first + 1, second, [less], reach + 1)
            self.at_most(second, first, [self.negated(less)], reach + 1)
        return self.variables[name, index]

    def is_by(self, name: str, index: Index, time: Any, other: Any, ticks: int = 0) -> Any:
        """If it holds, `time + ticks <= other`. It may be 0 either way."""
        lag = (ticks - _NOISE) * self.tick
        holds = self.binary(name, index, lambda read: read(time) + lag <= read(other))
        self.at_least(other, time, ticks, [holds])
        return holds

    def no_later(self, name: str, index: Index, time: Any, other: Any) -> Any:
        """Whether `time <= other`. If not, it is later by at least a tick."""
        if (name, index) not in self.variables:
            self.strict += 1
            self.at_least(time, other, 1, [self.negated(self.is_by(name, index, time, other))])
        return self.variables[name, index]

    def either_order(self, name: str, index: Index, first: Span, second: Span) -> Any:
        """Whether the first is ahead, of two that cannot overlap and do not both take no time."""
        if (name, index) not in self.variables:
            ahead = self.is_by(name, index, first[1], second[0])
            self.at_least(first[0], second[1], 0, [self.negated(ahead)])
        return self.variables[name, index]

    def selected(
        self,
        name: str,
        index: Index,
        options: Iterable[tuple[Any, Any]],
        value: Definition | None = None,
    ) -> Any:
        """Of several literals with a time each, the time of the one that holds."""
        if (name, index) not in self.variables:
            pairs = list(options)

            def chosen(read: Read) -> Any:
                return read(max(pairs, key=lambda pair: read(pair[0]))[1])

            time = self.time(name, index, value or chosen)
            for literal, own in pairs:
                self.at_least(time, own, 0, [literal])
                self.at_least(own, time, 0, [literal])
        return self.variables[name, index]

    def latest(self, name: str, index: Index, times: Sequence[Any]) -> Any:
        if len(times) == 1:
            return times[0]
        if (name, index) not in self.variables:
            last = self.time(name, index, lambda read: max(map(read, times)))
            for own in times:
                self.at_least(last, own, 0)
            is_last = (
                self.is_by(f"{name}_at", (*index, n), last, t) for n, t in enumerate(times, 1)
            )
            self.require(sum(is_last) >= 1)
        return self.variables[name, index]


def remembering(of_solution: Callable[[Read], T]) -> Callable[[Read], T]:
    """The same, worked out once for all the variables that one request makes."""
    last: list[Any] = [None, None]

    def remembered(read: Read) -> T:
        if last[0] is not read:
            last[:] = read, of_solution(read)
        return cast(T, last[1])

    return remembered


def require_size(what: str, rows: int) -> None:
    if rows > _MOST_ROWS:
        raise UnsupportedError(
            f"naming {what} would add {rows:,} rows to the model, and the most is {_MOST_ROWS:,}"
        )


def numbered(what: str, number: object, most: int) -> int:
    """A number that a user gives, counted from 1."""
    if isinstance(number, bool) or not isinstance(number, Integral) or not 1 <= int(number) <= most:
        expected = f"a number from 1 to {most}" if most > 1 else "1"
        raise InputError(f"{what}: expected {expected}, got {shown(number)}")
    return int(number)


def open_literals(given: Iterable[Any]) -> list[Any] | None:
    """Those that are not settled; `None` if one of them cannot hold."""
    found = []
    for literal in given:
        if not isinstance(literal, int):
            found.append(literal)
        elif not literal:
            return None
    return found
