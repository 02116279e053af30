"""TSPLIB files with an explicit matrix, as a cell of one machine whose jobs take no time."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from shopwright.files.text_lines import LayoutError, RowReader, split_lines
from shopwright.models.core.errors import InputError, listed, shown
from shopwright.models.core.times import Number

_KEYWORD = re.compile(r"^[ \t]*([A-Z_]+)[ \t]*:(.*)$", re.MULTILINE)
_MARK = re.compile(r"^[ \t]*(EDGE_WEIGHT_TYPE|DIMENSION)[ \t]*:", re.MULTILINE)

# The columns that each row of the file holds. Columns of one triangle are rows of the other.
_FORMATS: dict[str, Callable[[int, int], range]] = {
    "FULL_MATRIX": lambda row, size: range(size),
    "UPPER_ROW": lambda row, size: range(row + 1, size),
    "LOWER_ROW": lambda row, size: range(row),
    "UPPER_DIAG_ROW": lambda row, size: range(row, size),
    "LOWER_DIAG_ROW": lambda row, size: range(row + 1),
    "LOWER_COL": lambda row, size: range(row + 1, size),
    "UPPER_COL": lambda row, size: range(row),
    "LOWER_DIAG_COL": lambda row, size: range(row, size),
    "UPPER_DIAG_COL": lambda row, size: range(row + 1),
}


def is_tsplib(text: str) -> bool:
    return bool(_MARK.search(text))


def read_tsplib(text: str) -> dict[str, Any]:
    fields = {keyword: value.strip() for keyword, value in _KEYWORD.findall(text)}
    for keyword, allowed in (
        ("TYPE", ["ATSP", "TSP"]),
        ("EDGE_WEIGHT_TYPE", ["EXPLICIT"]),
        ("EDGE_WEIGHT_FORMAT", list(_FORMATS)),
    ):
        given = fields.get(keyword)
        if (given or "").partition(" ")[0] not in allowed:
            raise InputError(f"{keyword}: expected {listed(allowed)}, got {shown(given)}")
    dimension = fields.get("DIMENSION")
    if dimension is None or not re.fullmatch("[1-9][0-9]{0,8}", dimension):
        raise InputError(f"DIMENSION: expected the number of cities, got {shown(dimension)}")
    size, columns = int(dimension), _FORMATS[fields["EDGE_WEIGHT_FORMAT"].partition(" ")[0]]

    weights, found = _weights(text), dict[tuple[int, int], Number]()
    for row in range(size):
        for column in columns(row, size):
            if (weight := next(weights, None)) is None:
                line = text.rstrip().count("\n") + 1
                raise LayoutError(line, 0, f"expected row {row + 1} of {size}, but the weights end")
            found[row, column] = weight
    if next(weights, None) is not None:
        raise InputError(f"there are more weights than a DIMENSION of {size} calls for")
    # The diagonal holds a large number that only says that a city cannot follow itself.
    setups = [
        [0 if a == b else found.get((a, b), found.get((b, a))) for b in range(size)]
        for a in range(size)
    ]
    return {"kind": "cyclic_cell", "name": None, "setups": setups, "jobs": [{"time": 0}] * size}


def _weights(text: str) -> Iterator[Number]:
    is_inside = False
    for line in split_lines(text):
        if re.fullmatch("[A-Z_]{3,}:?", line.words[0]):
            if line.words[0].startswith("FIXED_EDGES"):
                raise LayoutError(line.number, 0, "fixed edges are not supported")
            is_inside = line.words[0].startswith("EDGE_WEIGHT_SECTION")
        elif is_inside:
            row = RowReader(line)
            while row.left:
                yield row.time("a weight")
