"""What a heading means."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from shopwright.files.tables import vocabulary
from shopwright.files.tables.fields import FIELD_OF, FIELDS, JOB_FIELDS, holds
from shopwright.files.tables.patterns import numbered
from shopwright.files.tables.sheet import Cell, plain_word
from shopwright.files.tables.vocabulary import mentions

_PER_PIECE = re.compile(rf"(^|_)(per|pro|je|par|por|na|za)_({'|'.join(vocabulary.PIECES)})(?=_|$)")
_CAMEL_CASE = re.compile("(?<=[a-z])(?=[A-Z][a-z]|ID)")


class Heading(NamedTuple):
    """`Due date (h)` is the word `due_date` and the field `due`, in hours."""

    word: str
    field: str
    unit: str | None = None
    is_per_piece: bool = False


@lru_cache(maxsize=4096)
def _meaning(text: str) -> Heading:
    text = text.replace("/", " per ").replace("#", " no ")
    for whole in (plain_word(text), plain_word(_CAMEL_CASE.sub(" ", text))):
        if whole in FIELDS or whole in FIELD_OF:
            return Heading(whole, FIELD_OF.get(whole, whole))
    word, per_piece = _PER_PIECE.subn("", whole)
    match = re.fullmatch(r"(?:(.+?)_(?:in_)?)?([^_]+)", word)
    unit = vocabulary.UNITS.get(match[2]) if match else None
    if match and unit and match[1]:
        word = match[1]
    elif unit and (len(word) > 3 or per_piece):
        word = "time"
    field = FIELD_OF.get(word, word)
    if (unit or per_piece) and holds(field) != "time":
        # `Machine (h)` is not the field `machine`.
        field = whole
    elif per_piece:
        field = "time_per_piece" if field in ("time", "time_per_piece") else whole
    return Heading(word, field, unit, bool(per_piece))


def meaning(heading: Cell) -> Heading:
    return _meaning("" if heading is None else str(heading)[:200])


def is_job_header(cells: Sequence[Cell]) -> int:
    """How many of its headings are known; 0 unless one may name the jobs or operations."""
    found = [meaning(cell).field for cell in cells if isinstance(cell, str)]
    has_names = any(f in ("job", "operation") or f in vocabulary.LIKE_JOB for f in found)
    known = sum(f in FIELDS or f in vocabulary.LIKE_JOB for f in found)
    return known if has_names and sum(cell is not None for cell in cells) > 1 else 0


def is_comment(heading: Cell) -> bool:
    return isinstance(heading, str) and heading.startswith("#")


def is_label(word: str) -> bool:
    """Whether the heading says for certain that the column has no bearing on the schedule."""
    if word in vocabulary.LABELS:
        return True
    return any(
        word.endswith(end) and word.removesuffix(end).rstrip("_") in vocabulary.THINGS
        for end in vocabulary.NUMBERINGS
    )


def is_not_a_machine(heading: Cell) -> bool:
    """Whether the heading speaks of a field, a label, a quantity or the like."""
    word, field, *_ = meaning(heading)
    return (
        field in FIELDS
        or word in vocabulary.LIKE_JOB
        or word in vocabulary.NOT_ALONE
        or is_label(word)
        or mentions(own[0] if (own := numbered(word)) else word, vocabulary.NOT_MACHINES)
    )


def is_saved_machine(heading: str) -> bool:
    """Whether this is a machine if Shopwright saved the CSV file, whatever else it means.

    Format 1 writes `time:` only before the names that its own first reader would mistake.
    """
    # That reader did not split `EndMill` into words.
    word, field, *_ = meaning(heading.lower())
    return not (
        ":" in heading
        or field in ("job", "quantity")
        or (field in JOB_FIELDS and word.startswith(field))
        or word.startswith("order")
        or word in vocabulary.NEVER_SAVED_BARE
        or mentions(word, vocabulary.AMOUNTS)
        or vocabulary.nearest(word, JOB_FIELDS)
    )
