"""Patterns in names and values, from which the role of a column or a row is judged."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from shopwright.files.tables.sheet import Cell, plain_word

# A number, a Roman numeral or a letter at the end, unless that only ends a word of an alphabet.
_INDEX = re.compile(r"(_no|_nr)?_?[0-9]+$|_?(?<![a-z\xdf-\u04ff])([a-z]|[ivx]+)$|^.$")


def stem(name: Cell) -> str:
    """What the names of a series share: `lathe` for `Lathe 2` and `Lathe B`, nothing for `A`."""
    return _INDEX.sub("", plain_word(name))


def is_series(names: Iterable[Cell]) -> bool:
    return len(set(map(stem, names))) == 1


def numbered(word: str) -> tuple[str, int] | None:
    """`op_10` is the stem `op` and the number 10."""
    match = re.search(r"(?<![0-9])[0-9]{1,9}$", word)
    return (stem(word), int(match[0])) if match else None


def counts_up(values: Sequence[float | None]) -> bool:
    """As 1, 2, 3 and 0, 1, 2 and 10, 20, 30 do."""
    return any(
        list(values) == list(range(first, first + step * len(values), step))
        for first, step in ((0, 1), (1, 1), (10, 10))
    )


def is_rising(values: Sequence[Any]) -> bool:
    return None not in values and all(a < b for a, b in pairwise(values))


def grouped(keys: Iterable[Hashable], values: Iterable[Any]) -> list[list[Any]]:
    """The values of each key, without those that are `None`."""
    found = defaultdict(list)
    for key, value in zip(keys, values, strict=True):
        if value is not None:
            found[key].append(value)
    return list(found.values())


def is_constant(groups: Iterable[Sequence[Cell]]) -> bool:
    """Whether each group has one value throughout."""
    return all(len(set(group)) == 1 for group in groups)
