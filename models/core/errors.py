"""The errors that Shopwright raises, and the wording they share."""

import difflib
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple


class ShopwrightError(Exception):
    """Base of every error that Shopwright raises on purpose."""


class Fault(NamedTuple):
    """What is wrong in a workbook, and where. `column` is the heading."""

    text: str
    sheet: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = ("sheet", self.sheet), ("row", self.row), ("column", self.column)
        place = ", ".join(f"{what} {own!r}" for what, own in parts if own is not None)
        return f"{place}: {self.text}" if place else self.text


class InputError(ShopwrightError, ValueError):
    """Bad input. The message names the file, the line or field, and what was expected.

    For a planner's workbook, `faults` has every fault, and `notes` what reading had assumed.
    """

    faults: tuple[Fault, ...] = ()
    notes: tuple[str, ...] = ()


class UnsupportedError(ShopwrightError):
    """A method or solver that does not apply to this problem."""


class SolverError(ShopwrightError):
    """A solver failed, or gave an answer that did not survive checking."""


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Say in which file or field a fault was found."""
    try:
        yield
    except ValueError as error:
        named = InputError(f"{place}: {error}")
        if isinstance(error, InputError):
            named.faults, named.notes = error.faults, error.notes
        raise named from None


def unknown(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `what`, and offer the nearest name or else the choices."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(name)[:100].casefold(), folded, n=1)
    hint = f"did you mean {folded[nearest[0]]!r}?" if nearest else f"expected {listed(choices)}"
    return f"unknown {what} {shown(name)}; {hint}"


def listed(names: Sequence[str], most: int = 12) -> str:
    """Alternatives in a sentence, cut short if there are many."""
    if len(names) > most:
        return f"{', '.join(names[:most])} or one of {len(names) - most} more"
    return " or ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def shown(value: object) -> str:
    """A user's value in a message, cut short if it is long."""
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number of more than 30 digits"
    if isinstance(value, str | list | tuple | dict):
        return reprlib.repr(value)
    return "null" if value is None else str(value)[:40]
