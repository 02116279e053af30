"""How much room text takes."""

from collections.abc import Sequence
from functools import cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from shopwright.plots.fonts import families, undrawable

POINTS = 72
_BOX_WIDTH = 1.15


def text_width(text: str, size: float) -> float:
    """In inches."""
    return sum(map(_advance, text)) * size / POINTS


def wrapped(parts: Sequence[str], separator: str, inches: float, size: float) -> list[str]:
    """The parts joined into as few lines as fit the width."""
    lines = [parts[0]]
    for part in parts[1:]:
        if text_width(longer := lines[-1] + separator + part, size) <= inches:
            lines[-1] = longer
        else:
            lines[-1:] = lines[-1] + separator.rstrip(), part
    return lines


@cache
def _advance(character: str) -> float:
    """A character's width at size 1, with the space around it."""
    if undrawable(character):
        return _BOX_WIDTH
    font = FontProperties(family=families(character), size=10)
    both, alone = (
        text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
        for text in (f"|{character}|", "||")
    )
    return (both - alone) / 10
