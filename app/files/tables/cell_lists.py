"""Several values in one cell: names, amounts by name, and an objective.

Each is written plainly where that reads back, and otherwise as JSON.
"""

import json
import re
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from typing import Any

from shopwright.files.tables.numbers import NumberFormat
from shopwright.files.tables.sheet import Cell, name_in
from shopwright.files.text import load_json
from shopwright.models.core.errors import shown
from shopwright.models.core.record import as_name

_NONE = ("-", "\u2013", "[]", "none")
_TRUTH = {"true": True, "yes": True, "false": False, "no": False}
_NEXT_LEVEL = re.compile(r"[,;]?\s*\bthen\b|;|(?<![0-9]),")
_TERM = re.compile(r"(?:([-0-9][0-9.,]*) ?(?:[*\u00d7]|x |(?<= )) ?)?(.*)")
_NUMBERS = NumberFormat([])


def text_in(cell: Cell) -> str:
    """Unlike a name, a list may be of any length."""
    return cell if isinstance(cell, str) else name_in(cell)


def _parts(text: str) -> list[str]:
    """Beside commas or semicolons, a line break only makes the text fit its column."""
    parts = re.split("[;,]" if re.search("[;,]", text) else "\n", text)
    return [name_in(part.strip()) for part in parts if part.strip()]


def _plainest(value: Any, texts: Iterable[str], read: Callable[[str], Any]) -> str:
    for text in texts:
        with suppress(ValueError):
            if text and read(text) == value:
                return text
    return json.dumps(value, ensure_ascii=False)


def names_in(cell: Cell, known: Container[Any] = ()) -> list[str]:
    """`cut; turn`, or `none`. A cell that is one of the `known` names is not split."""
    text = text_in(cell)
    for whole in (text, " ".join(text.split())):
        with suppress(ValueError):
            if as_name(whole) in known:
                return [as_name(whole)]
    if text.casefold() in _NONE:
        return []
    return list(map(as_name, load_json(text))) if text.startswith('["') else _parts(text)


def names_text(names: list[str], known: Container[Any] = ()) -> str:
    texts = ["; ".join(names)] if names else ["none", "[]", "-"]
    return _plainest(names, texts, lambda text: names_in(text, known))


def truth_or_names_in(cell: Cell) -> bool | list[str]:
    word = text_in(cell).casefold()
    return _TRUTH[word] if word in _TRUTH else names_in(cell)


def truth_or_names_cell(value: bool | list[str]) -> Cell:
    if isinstance(value, bool):
        return value
    return _plainest(value, [names_text(value)], truth_or_names_in)


def amounts_in(cell: Cell, known: Container[Any] = ()) -> dict[str, Any]:
    """`fitter: 2, crane` is two of the first and one of the second."""
    if (text := text_in(cell)) in known:
        return {text: 1}
    if text.casefold() in _NONE:
        return {}
    if text.startswith("{"):
        return dict(load_json(text))
    found: dict[str, Any] = {}
    for part in _parts(text):
        name, colon, amount = (own.strip() for own in part.rpartition(":"))
        if part in known or not colon:
            name, amount = part, "1"
        if not name or not re.fullmatch("[0-9]{1,15}", amount):
            raise ValueError(f"expected whole amounts, as in 'fitter: 2, crane', got {shown(part)}")
        if name in found:
            raise ValueError(f"{shown(name)} is there twice")
        found[name] = int(amount)
    return found


def amounts_text(amounts: Mapping[str, int], known: Container[Any] = ()) -> str:
    text = ", ".join(name if n == 1 else f"{name}: {n}" for name, n in amounts.items())
    return _plainest(amounts, [text or "none"], lambda text: amounts_in(text, known))


def objective_in(cell: Cell, numbers: NumberFormat = _NUMBERS) -> Any:
    """Such as `tardy_jobs, then makespan + 2 * total_setup`."""
    if (text := " ".join(text_in(cell).split())).startswith(("[", "{")):
        return load_json(text)
    levels = [_level(part.strip(), numbers) for part in _NEXT_LEVEL.split(text)]
    return levels if len(levels) > 1 else levels[0]


def _level(text: str, numbers: NumberFormat) -> Any:
    weights = {}
    for part in text.split("+"):
        term = _TERM.fullmatch(part.strip())
        assert term is not None
        if term[2] in weights:
            raise ValueError(f"{shown(term[2])} is there twice")
        weights[term[2]] = 1 if term[1] is None else numbers.number(term[1])
    return text if text in weights else weights


def objective_text(objective: Any) -> str:
    levels = [
        level
        if isinstance(level, str)
        else " + ".join(n if w == 1 < len(level) else f"{w} * {n}" for n, w in level.items())
        for level in (objective if isinstance(objective, list) else [objective])
    ]
    return _plainest(objective, [", then ".join(levels)], objective_in)
