"""The days of a shift, as people write them: `Mon-Fri`, `Mo-Fr`, `Sat, Sun`, `weekdays`, `1-5`."""

import re
from collections.abc import Iterable

from shopwright.files.tables.sheet import Cell, name_in, plain_word
from shopwright.files.tables.vocabulary import words
from shopwright.models.core.errors import shown

_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_LANGUAGES = [
    list(words(language))
    for language in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miércoles jueves viernes sábado domingo",
        "lunedì martedì mercoledì giovedì venerdì sabato domenica",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "pondělí úterý středa čtvrtek pátek sobota neděle",
        "1 2 3 4 5 6 7",
    )
]
_GROUPS = {
    **dict.fromkeys(words("daily all every_day everyday all_days all_week täglich"), range(7)),
    **dict.fromkeys(words("weekdays weekday workdays working_days wochentags"), range(5)),
    **dict.fromkeys(words("weekend weekends wochenende"), range(5, 7)),
}
_RANGE = re.compile(r"\s*(?:[-\u2010-\u2015]|\.\.+|\b(?:to|through|thru|until|bis|à|a|až)\b)\s*")
_LIST = re.compile(r"[\s,;/+&|]+(?:(?:and|und)\s+)?")


class DayFormat:
    """The language of a column's `cells`: `So` is Sunday beside `Mo-Fr`, but not beside `Po-Pá`."""

    def __init__(self, cells: Iterable[Cell]) -> None:
        texts = {cell for cell in cells if isinstance(cell, str)}
        self._languages = sorted(
            _LANGUAGES, key=lambda language: sum(not _listed(text, language) for text in texts)
        )

    def read(self, cell: Cell) -> str:
        """In the calendar's form, such as `Mon-Wed,Fri`."""
        # A lone 5 may be Friday, or five days a week.
        is_readable = cell is not None and not name_in(cell).isdigit()
        for language in self._languages if is_readable else ():
            if days := _listed(name_in(cell), language):
                return _text(days)
        got = "but the cell is empty" if cell is None else f"got {shown(cell)}"
        raise ValueError(f"expected days, such as Mon-Fri or Sat, Sun, {got}")


def _listed(text: str, language: list[str]) -> set[int]:
    text = text[:200].casefold()
    parts = [text] if plain_word(text) in _GROUPS else _LIST.split(_RANGE.sub("-", text))
    found = [_days(part, language) for part in parts if part]
    return {day for days in found for day in days} if all(found) else set()


def _days(part: str, language: list[str]) -> list[int]:
    """Empty if this is no day or range of days in the language."""
    if (word := plain_word(part)) in _GROUPS:
        return list(_GROUPS[word])
    ends = []
    for end in map(plain_word, part.split("-")):
        stem = end.removesuffix("s") if end.endswith("days") else end
        fitting = [day for day, name in enumerate(language) if name.startswith(stem)]
        if len(fitting) != 1 or (len(end) == 1 and language not in (_LANGUAGES[0], _LANGUAGES[-1])):
            return []
        ends += fitting
    count = (ends[-1] - ends[0]) % 7 + 1
    return [(ends[0] + k) % 7 for k in range(count)] if len(ends) <= 2 else []


def _text(days: set[int]) -> str:
    firsts = [day for day in sorted(days) if day - 1 not in days]
    lasts = [day for day in sorted(days) if day + 1 not in days]
    runs = zip(firsts, lasts, strict=True)
    return ",".join(_NAMES[a] if a == b else f"{_NAMES[a]}-{_NAMES[b]}" for a, b in runs)
