"""Labels in cells. Each has a column such as `label: customer`.

A value that no cell keeps, such as null or empty text, stands in a JSON object under `labels`.
"""

import datetime
import json
import re
from collections.abc import Mapping
from typing import Any

from shopwright.files.tables.sheet import Cell, Digits, Unreadable, cleaned
from shopwright.files.text import load_json
from shopwright.models.core.labels import Label
from shopwright.models.core.limits import MOST_LABELS

_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]{0,14}[1-9])?")
_TRUTH = {"true": True, "false": False}


def label_in(cell: Cell, is_typed: bool) -> Label:
    """A workbook's cell `is_typed`. In a text file, `7` is a number and `007` is not."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.reason)
    if isinstance(cell, Digits):
        return cell.text
    if isinstance(cell, datetime.date):
        return cell.isoformat().removesuffix("T00:00:00")
    if isinstance(cell, bool | int | float):
        return float(f"{cell:.15g}") if isinstance(cell, float) else cell
    text = str(cell)
    if not is_typed and (number := _NUMBER.fullmatch(text)):
        return float(text) if number[2] else int(text)
    return text if is_typed else _TRUTH.get(text.casefold(), text)


def is_object(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("{")


def labels_in(cell: Cell) -> dict[str, Any]:
    if not is_object(cell):
        raise ValueError('expected a JSON object, such as {"customer": "Acme"}')
    return dict(load_json(cell))


def as_json(value: object) -> str:
    """Escaped where a workbook could not hold a character."""
    text = json.dumps(value, ensure_ascii=False)
    return text if text.isprintable() else json.dumps(value)


class LabelWriter:
    """Lays out the labels of one table."""

    def __init__(self, is_typed: bool) -> None:
        self._is_typed = is_typed
        self._headings: set[str] = set()

    def cells(self, heading: str, labels: Mapping[str, Label]) -> dict[str, Cell]:
        """By heading. `heading` is that of the JSON object, such as `job labels`."""
        cells: dict[str, Cell] = {}
        rest = {}
        for key, value in labels.items():
            own = f"{heading.removesuffix('s')}: {key}"
            has_room = own in self._headings or len(self._headings) < 2 * MOST_LABELS
            if has_room and cleaned(key) == key and self._is_kept(value):
                self._headings.add(own)
                cells[own] = value
            else:
                rest[key] = value
        return cells | {heading: as_json(rest)} if rest or not labels else cells

    def _is_kept(self, value: Label) -> bool:
        if value is None or cleaned(text := str(value)) != text or not text.isprintable():
            return False
        if isinstance(value, str) and self._is_typed:
            return True
        back = label_in(text, is_typed=False)
        # A sheet keeps 15 digits of a number.
        return type(back) is type(value) and back == value == label_in(value, is_typed=True)
