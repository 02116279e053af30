"""Which column of a sheet a heading stands for, and in what unit."""

import re
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from shopwright.files.planner.layout import DURATIONS, LAYOUTS
from shopwright.files.tables.headings import is_comment, meaning
from shopwright.files.tables.sheet import Cell, Row, plain_word
from shopwright.files.tables.vocabulary import NUMBERINGS, PIECES, UNITS, words

_ASIDE = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\W*$")
# What may stand in brackets behind a heading without changing its meaning.
_HARMLESS = PIECES | words(
    "s y n yes no optional required date time local dd mm yy yyyy hh h ss tt jjjj"
)
_CLOCKS = {"h_mm": "h", "hh_mm": "h", "h_mm_ss": "h", "hh_mm_ss": "h", "h_min": "h", "d": "days"}
_MINUTES_AND_SECONDS = ("m_ss", "mm_ss", "min_s", "min_sec")
_COUNT = re.compile(r"\A#\s*(?:of\s+)?(?=(?:machines|people|pieces)\Z)", re.I)
# The columns that hold names, and so may be headed `Part no` or `Skill name`.
_NAMED = words(
    "order product operation work_centre name machine person shift shifts skill skills family after"
)
_WEAKER = 1000


class Match(NamedTuple):
    """Of two columns for one `field`, that of the lower `rank` has it."""

    field: str
    rank: int


def unit_in(heading: Cell) -> str | None:
    """`seconds`, `minutes`, `hours` or `days`; or `m:ss` for minutes with their seconds."""
    text = str(heading or "")
    if (aside := _ASIDE.search(text)) and plain_word(aside[1]) in _MINUTES_AND_SECONDS:
        return "m:ss"
    return meaning(_simplified(text)).unit or meaning(f"time {_simplified(text)}").unit


def units_in_titles(sheet_name: str | None, titles: Sequence[Row]) -> set[str]:
    """As in `Times in hours` above the header, or in a sheet named `Routings (h)`."""
    cells = [cell for row in titles for cell in row.filled]
    found = {UNITS.get(word) for c in cells for word in plain_word(c).split("_") if len(word) > 1}
    found |= {unit_in(cell) for cell in (sheet_name, *cells) if _ASIDE.search(str(cell))}
    return set(filter(None, found))


def _simplified(text: str) -> str:
    aside = _ASIDE.search(text)
    word = plain_word(aside[1]) if aside else ""
    unit = "min" if word in _MINUTES_AND_SECONDS else _CLOCKS.get(word)
    return f"{text[: aside.start()]} ({unit})" if aside and unit else text


def is_switched_off(heading: Cell) -> bool:
    """`#Tool` is, but `#` heads the rows' numbers, and `# of machines` a count."""
    return is_comment(heading) and heading != "#" and not _COUNT.match(heading)


def match(heading: Cell, sheet: str) -> Match | None:
    if not isinstance(heading, str) or is_switched_off(heading):
        return None
    return _match(_COUNT.sub("number of ", heading[:200]), sheet)


@lru_cache(maxsize=4096)
def _match(text: str, sheet: str) -> Match | None:
    columns = LAYOUTS[sheet].columns
    for word, penalty, fields in _readings(text):
        found = [
            Match(field, list(known).index(word) + penalty)
            for field, known in columns.items()
            if word in known and (fields is None or field in fields)
        ]
        if found:
            return min(found, key=lambda own: own.rank)
    return None


def _readings(text: str) -> Iterator[tuple[str, int, Container[str] | None]]:
    """Words that the heading may come to, each with a penalty and the fields that it may be."""
    own = meaning(_simplified(text))
    if own.is_per_piece:
        # `Setup per piece` is neither a setup nor a time per piece.
        routings = LAYOUTS["routings"].columns
        if own.word in routings["time"] or own.word in routings["time_per_piece"]:
            yield "time_per_piece", 0, None
        return
    aside = _ASIDE.search(text)
    is_harmless = aside and all(part in _HARMLESS for part in plain_word(aside[1]).split("_"))
    for whole in (text, text[: aside.start()]) if aside and is_harmless else (text,):
        word = plain_word(whole.replace("#", " no "))
        yield word, 0, None
        yield (split := meaning(whole).word), 0, DURATIONS if meaning(whole).unit else None
        # `Part no` is the part, and surer than `Part name`.
        stem, _, end = (word if own.unit else split).rpartition("_")
        if end in NUMBERINGS and end != "description":
            yield stem, _WEAKER * (end == "name"), _NAMED
    if own.unit:
        yield own.word, 0, DURATIONS


def fields_in(row: Row, sheet: str) -> set[str]:
    """The columns of `sheet` that the row would give as its header."""
    return {found.field for cell in row.cells[:200] if (found := match(cell, sheet))}
