"""Names that differ only in their spelling."""

import unicodedata
from collections.abc import Iterable
from typing import Any

from shopwright.files.tables.sheet import Row
from shopwright.files.tables.table import Column, Table
from shopwright.models.core.errors import shown


def require_one_spelling(
    table: Table, column: Column | None, names: Iterable[tuple[Any, Row]]
) -> None:
    """`Saw` beside `saw` would quietly be a second machine."""
    spellings, seen = dict[str, str](), {None}
    for name, row in () if table.context.is_literal else names:
        if name not in seen:
            seen.add(name)
            key = " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())
            if (other := spellings.setdefault(key, name)) != name:
                fault = f"is {shown(name)} the same as {shown(other)} above? Spell them alike"
                raise table.fault(fault, row, column)
