"""Several machines in one cell, any of which will do: `lathe A; lathe B`."""

import json
import logging
import re
from collections import Counter

from shopwright.files.tables import vocabulary
from shopwright.files.tables.patterns import is_series
from shopwright.files.tables.sheet import Cell, name_in, plain_word
from shopwright.files.tables.table import Column
from shopwright.files.text import load_json
from shopwright.models.core.errors import shown

# The clearest first: only one of them splits a cell.
_SEPARATORS = ("[;|]", r"\s(?:or|oder|ou|lub|nebo|или)\s|[或、\uff0c\uff1b]|,", "/")
_TOGETHER = r"[+&]|\s(?:and|und|et)\s|-?>|\u2192"
_ANY = ("", *vocabulary.words("any all either none tbd n_a alle beliebig"))

_log = logging.getLogger("shopwright")


def _split(text: str, separator: str) -> list[str]:
    parts = (" ".join(part.split()) for part in re.split(separator, text, flags=re.IGNORECASE))
    return list(dict.fromkeys(filter(None, parts)))


def _parts(text: str) -> tuple[list[str], int]:
    """The names that the text may list, and the rank of the separator between them."""
    bare = re.sub(r"^[\[{(](.*)[\]})]$", lambda m: m[1].replace("'", ""), text)
    for rank, separator in enumerate(_SEPARATORS):
        if re.search(separator, bare, re.IGNORECASE):
            return _split(bare, separator), rank
    return [text], 0


def as_cell(machine: str) -> str:
    """A name that would read as a list is written as a JSON list of one."""
    is_plain = _parts(machine)[0] == [machine] and not re.search(_TOGETHER, machine)
    is_plain = is_plain and not machine.startswith('["')
    return machine if is_plain else json.dumps([machine], ensure_ascii=False)


def machines_by_cell(column: Column) -> dict[Cell, list[str]]:
    """A comma or a slash may also be part of a name, so there the other cells have to tell."""
    table, role, known = column.table, column.user_role, column.table.context.machines
    uses = Counter(column.filled)
    first = {column.cell(row): row for row in reversed(table.rows)}
    names = {cell: column.read(first[cell], name_in) for cell in uses}
    # The names that fill a cell, and in how many different cells each name is listed.
    whole = set(names.values())
    split = {c: _parts(c if isinstance(c, str) else names[c]) for c in uses}
    listings = Counter(part for parts, _ in split.values() for part in parts) + Counter(set(known))
    hint = column.hint(machine_list="any of them will do", machine_name="each cell is one machine")

    def machines(cell: Cell) -> list[str]:
        name, (parts, rank) = names[cell], split[cell]
        if role == "machine_name" or name in known or not parts:
            return [name]
        is_shared = [listings[part] > 1 for part in parts]
        if table.context.is_literal and role != "machine_list":
            if len(parts) > 1 and all(is_shared):
                _log.warning(f"{shown(name)} is read as one machine. {hint}.")
            return [name]
        if name.startswith('["'):
            return [name_in(part) for part in load_json(name)]
        # A line break may also be there just to make a name fit its column.
        lines = _split(str(cell), "[\r\n]")
        if len(parts) == 1 < len(lines) and (role or is_series(lines) or whole.issuperset(lines)):
            return lines
        if len(parts) == 1:
            return parts if is_shared[0] and parts != [name] else single(name)
        is_alike = is_series(parts) and (rank < 2 or not parts[0].isdigit())
        if role is None and not is_alike and column.word == "resources":
            raise ValueError(f"{shown(name)} may all be needed at once. {hint}")
        if role == "machine_list" or all(part in whole for part in parts):
            return parts
        # Format 1 saves such a name bare, so in a saved file one sign of a list is too few.
        if table.is_as_written and is_alike + any(is_shared) + (rank == 0) < 2:
            _log.warning(f"{shown(name)} is read as one machine. {hint}.")
            return [name]
        # `Lathe 1/2` and `Saw, large` do not split into whole names.
        is_short = any(len(part) < 3 for part in parts[1:]) and len(parts[0]) > 3
        if is_alike or (not is_short and (rank == 0 or any(part in whole for part in parts[1:]))):
            return parts
        is_listed = all(vocabulary.is_machine(plain_word(part)) for part in parts)
        if not (any(is_shared) or is_short or is_listed or (rank < 2 and uses[cell] > 1)):
            return [name]
        raise ValueError(f"{shown(name)} may be one machine or a list. {hint}")

    def single(name: str) -> list[str]:
        """A name with no separator of a list may still speak of other machines."""
        together, apart = _split(name, _TOGETHER), _split(name, r"[-\\\s]")
        is_several = (
            (len(together) > 1 and (is_series(together) or any(map(listings.get, together))))
            or (len(apart) > 1 and sum(part in whole for part in apart) > 1 - is_series(apart))
            or (plain_word(name) in _ANY and len(whole) > 1)
        )
        if is_several and not table.is_as_written:
            raise ValueError(
                f"{shown(name)} may name several machines. Split them by ';' if any of them will "
                "do, or give each a row if the job visits them in turn; if it is one machine, "
                f"use {column.flag('machine_name')}"
                + "; mark work on no machine in a column 'without machine'"
                * (plain_word(name) in _ANY)
            )
        return [name]

    found = {cell: column.read(first[cell], machines) for cell in uses}
    if role is None and (lists := [names[cell] for cell, own in found.items() if len(own) > 1]):
        _log.warning(
            f"{shown(lists[0])} is read as machines of which any will do. If it is one machine, "
            f"use {column.flag('machine_name')}."
        )
    return found
