"""Names that differ only in their spelling."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import Any

from shopwright.files.tables.sheet import Row
from shopwright.files.tables.table import Column, Table
from shopwright.models.core.errors import InputError, shown


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".").split())


def require_families_as_listed(families: Mapping[str, str], changeovers: Mapping[str, Any]) -> None:
    """`Steel` would quietly need none of the changeovers of `steel`. `families` are by place."""
    rows = [(first, *row) for table in changeovers.values() for first, row in table.items()]
    listed = {name for row in rows for name in row}
    by_key = {_key(name): name for name in sorted(listed)}
    for place, family in families.items():
        if family not in listed and (other := by_key.get(_key(family))):
            raise InputError(
                f"{place}: is {shown(family)} the same as {shown(other)} of the changeovers? "
                "Spell them alike"
            )


def require_one_spelling(
    table: Table, column: Column | None, names: Iterable[tuple[Any, Row]]
) -> None:
    """`Saw` beside `saw` would quietly be a second machine."""
    spellings, seen = dict[str, str](), {None}
    for name, row in () if table.context.is_literal else names:
        if name not in seen:
            seen.add(name)
            if (other := spellings.setdefault(_key(name), name)) != name:
                fault = f"is {shown(name)} the same as {shown(other)} above? Spell them alike"
                raise table.fault(fault, row, column)
