"""Benchmark text as numbered lines of numbers, with faults that say where they are."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from shopwright.models.core.errors import InputError, shown
from shopwright.models.core.times import Number, as_duration

_COMMENT = re.compile(r"#|//")
_NUMBER = re.compile(r"[-+]?([0-9]++\.?[0-9]*+|\.[0-9]+)([eE][-+]?[0-9]{1,4})?")
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}(\.0*)?")


class LayoutError(InputError):
    """Text that does not fit a layout. `reached` is the line and the word where it stopped."""

    def __init__(self, line: int, word: int, fault: str) -> None:
        super().__init__(f"line {line}: {fault}")
        self.reached = line, word


class TextLine(NamedTuple):
    number: int
    words: Sequence[str]

    @property
    def is_caption(self) -> bool:
        """Whether it is words or a ruler. A row of numbers with a typing error is no caption."""
        numbers = sum(bool(_NUMBER.fullmatch(word)) for word in self.words)
        return not _NUMBER.fullmatch(self.words[0]) and 2 * numbers <= len(self.words)


def split_lines(text: str) -> list[TextLine]:
    """The lines that hold something besides comments."""
    words = (_COMMENT.split(line, 1)[0].split() for line in text.split("\n"))
    return [TextLine(number, found) for number, found in enumerate(words, 1) if found]


class RowReader:
    """Takes the numbers of one line from left to right."""

    def __init__(self, line: TextLine) -> None:
        self.line = line
        self.taken = 0

    @property
    def left(self) -> int:
        return len(self.line.words) - self.taken

    def fault(self, text: str) -> LayoutError:
        return LayoutError(self.line.number, self.taken, text)

    def whole(self, what: str, least: int, most: int | None = None) -> int:
        word = self._take(what)
        value = int(word.partition(".")[0]) if _WHOLE.fullmatch(word) else None
        if value is None or value < least or (most is not None and value > most):
            allowed = f"at least {least}" if most is None else f"{least} to {most}"
            allowed = str(least) if least == most else allowed
            raise self.fault(f"expected {what} ({allowed}), got {shown(word)}")
        return value

    def time(self, what: str) -> Number:
        word = self._take(what)
        if not _NUMBER.fullmatch(word):
            hint = "; write decimals with a point" if "," in word else ""
            raise self.fault(f"expected {what}, got {shown(word)}{hint}")
        try:
            return as_duration(int(word) if word.isdigit() and len(word) < 18 else Decimal(word))
        except ValueError as error:
            raise self.fault(str(error)) from None

    def times(self, count: int) -> list[Number]:
        """A line that holds exactly `count` times."""
        times = [self.time(f"time {number} of {count}") for number in range(1, count + 1)]
        self.end(f"{count} times")
        return times

    def skip_numbers(self, most: int, what: str) -> None:
        """Pass over figures that are no part of the problem, such as seeds and bounds."""
        while most and self.left and _NUMBER.fullmatch(self.line.words[self.taken]):
            self.taken += 1
            most -= 1
        self.end(what)

    def end(self, after: str) -> None:
        if self.left:
            word = self.line.words[self.taken]
            raise self.fault(f"expected the line to end after {after}, got {shown(word)}")

    def _take(self, what: str) -> str:
        if not self.left:
            raise self.fault(f"expected {what}, but the line ends")
        self.taken += 1
        return self.line.words[self.taken - 1]


class TextReader:
    """Takes the lines of one instance from top to bottom."""

    def __init__(self, lines: Sequence[TextLine], *, ends_in_newline: bool) -> None:
        self.lines = lines
        self._lines: Iterator[TextLine] = iter(lines)
        self._last = lines[-1].number
        self.ends_in_newline = ends_in_newline

    def take(self, what: str, *, skip_captions: bool = False) -> RowReader:
        for line in self._lines:
            if not (skip_captions and line.is_caption):
                return RowReader(line)
        raise LayoutError(self._last + 1, 0, f"expected {what}, but the file ends")

    def again(self) -> "TextReader":
        """A reader that starts from the top."""
        return TextReader(self.lines, ends_in_newline=self.ends_in_newline)

    def end(self, after: str) -> None:
        """Only rulers and closing words may follow."""
        for line in self._lines:
            if not line.is_caption or any(map(_NUMBER.fullmatch, line.words)):
                raise LayoutError(line.number, 0, f"expected the file to end after {after}")
