"""Fonts for names in scripts that Matplotlib's own font lacks, such as Chinese or Thai.

Matplotlib falls back on other fonts only if it is given their names, so they are looked for here.
"""

import logging
import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, FontProperties
from matplotlib.text import Text

# These have a placeholder for every character.
_PLACEHOLDERS = re.compile(r"last ?resort|blank", re.IGNORECASE)
_UNLIKE_THE_DEFAULT = re.compile(r"serif|mono|ming|mincho|song|sun|batang|unifont", re.IGNORECASE)
_CONTROL_CATEGORIES = ("Cc", "Cf")
_REGULAR, _BOLD = 400, 700
_MOST_SHOWN = 10

_log = logging.getLogger("shopwright")


def families(text: str) -> list[str]:
    """The user's font families, and after them the installed ones that `text` needs."""
    needed = {_family_with(character) for character in _lacking(text)}
    return [*FontProperties().get_family(), *sorted(filter(None, needed), key=_rank)]


def undrawable(text: str) -> set[str]:
    """The characters that no installed font has."""
    return {character for character in _lacking(text) if _family_with(character) is None}


def set_fonts(figure: Figure) -> None:
    """Give each text of a finished figure the fonts that it needs."""
    for text in figure.findobj(Text):
        if _lacking(text.get_text()):
            text.set_fontfamily(families(text.get_text()))


@contextmanager
def noting_missing_fonts(figure: Figure) -> Iterator[None]:
    """Around the drawing of a figure: one note, instead of a warning for each character."""
    missing = sorted(undrawable("".join(text.get_text() for text in figure.findobj(Text))))
    if not missing:
        yield
        return
    _log.warning(
        f"No installed font has the characters {' '.join(missing[:_MOST_SHOWN])}"
        f"{' and more' * (len(missing) > _MOST_SHOWN)}, so the chart shows boxes. "
        "Install a font for their script, such as one of the Noto fonts."
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|.* does not support .* natively")
        yield


def _lacking(text: str) -> set[str]:
    """The visible characters that the user's fonts do not have."""
    if text.isascii():
        return set()
    own = [_characters(_file_of(family)) for family in FontProperties().get_family()]
    visible = (c for c in text if unicodedata.category(c) not in _CONTROL_CATEGORIES)
    return {character for character in visible if not any(ord(character) in has for has in own)}


@cache
def _family_with(character: str) -> str | None:
    # Matplotlib's list of fonts is kept on disk, and does not have those installed since.
    for fonts in (_cached_families, _installed_families):
        for family in sorted(fonts(), key=_rank):
            if ord(character) in _characters(_regular(family).fname):
                _supply_weights(family)
                return family
    return None


def _cached_families() -> set[str]:
    names = {font.name for font in font_manager.fontManager.ttflist if font.style == "normal"}
    return {name for name in names if not _PLACEHOLDERS.search(name)}


@cache
def _installed_families() -> set[str]:
    manager = font_manager.fontManager
    for file in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        # As when Matplotlib makes its list, a font that cannot be read is passed over.
        with suppress(Exception):
            manager.addfont(file)
    return _cached_families()


@cache
def _rank(family: str) -> tuple[bool, int, str]:
    """Sans-serif fonts first, and of those the largest, so that names rarely mix two fonts."""
    file = Path(_regular(family).fname)
    size = file.stat().st_size if file.exists() else 0
    return bool(_UNLIKE_THE_DEFAULT.search(family)), -size, family


@cache
def _regular(family: str) -> FontEntry:
    """The face that is nearest to regular."""
    faces = _upright(family)
    return min(faces, key=lambda font: (abs(_weight(font) - _REGULAR), font.stretch != "normal"))


def _supply_weights(family: str) -> None:
    """Let the regular face stand in for a weight that is missing, or Matplotlib would warn."""
    for weight in {_REGULAR, _BOLD} - set(map(_weight, _upright(family))):
        font_manager.fontManager.ttflist.append(replace(_regular(family), weight=weight))


def _upright(family: str) -> list[FontEntry]:
    fonts = font_manager.fontManager.ttflist
    return [font for font in fonts if (font.name, font.style) == (family, "normal")]


def _weight(font: FontEntry) -> int:
    return font_manager.weight_dict[font.weight] if isinstance(font.weight, str) else font.weight


def _file_of(family: str) -> str:
    return font_manager.findfont(FontProperties(family=[family]))


@cache
def _characters(file: str) -> frozenset[int]:
    """A font's code points; none if it has been removed or damaged since it was listed."""
    try:
        return frozenset(font_manager.get_font(file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()
