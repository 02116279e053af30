"""The names that one sheet defines and others refer to."""

import re
import unicodedata
from collections.abc import Iterator

from shopwright.files.planner.findings import Findings
from shopwright.files.tables import cell_lists
from shopwright.files.tables.sheet import Cell, name_in
from shopwright.models.core.errors import shown, unknown

_JOINED = re.compile(r"\s*[+/&|]\s*|\s+(?:and|or)\s+")
# Each suggestion compares the name with all known ones.
_MOST_SUGGESTIONS = 50


def folded(name: str) -> str:
    """Without what people do not mean: letter case, repeated spaces, and the kind of dash."""
    text = " ".join(unicodedata.normalize("NFKC", name).casefold().split())
    return text if text.isascii() else re.sub("[\u2010-\u2015]", "-", text)


def _as_number(name: str) -> str:
    """A spreadsheet turns `0010` into 10, and an export turns 10 into `10.0`."""
    match = re.fullmatch(r"0*([0-9]+?)(?:[.,]0{1,2})?", name)
    return match[1] if match else name


class Names:
    """`what` they name, such as `product`, and `where` they are defined, for messages.

    If the defining sheet could not be read, the list is not `is_complete`, and any name passes.
    """

    def __init__(self, what: str, where: str, findings: Findings) -> None:
        self.what, self.where, self.is_complete = what, where, True
        self._findings = findings
        self._by_spelling: dict[str, str] = {}
        self._by_number: dict[str, list[str]] = {}
        self._faults: dict[str, str] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_spelling.values())

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and folded(name) in self._by_spelling

    def add(self, cell: Cell) -> str:
        """The name as it was first spelt."""
        name = name_in(cell)
        if (key := folded(name)) not in self._by_spelling:
            self._by_spelling[key] = name
            self._by_number.setdefault(_as_number(key), []).append(name)
        return self.find(name)

    def add_new(self, cell: Cell, cure: str = "") -> str:
        if name_in(cell) in self:
            raise ValueError(f"the {self.what} {shown(name_in(cell))} is there twice{cure}")
        return self.add(cell)

    def get(self, name: str) -> str | None:
        found = self._by_spelling.get(key := folded(name))
        if found is None and len(same := self._by_number.get(_as_number(key), [])) == 1:
            found = same[0]
        if found not in (None, name):
            self._findings.note("Taken for the same name", f"{name!r} and {found!r}")
        return found

    def find(self, cell: Cell) -> str:
        name = name_in(cell)
        if (found := self.get(name)) is None and self.is_complete:
            raise ValueError(self._unknown(name))
        return found or name

    def find_all(self, cell: Cell) -> list[str]:
        """The names in a list such as `early; late` or `early + late`."""
        found, faults = [], []
        for part in cell_lists.names_in(cell, self):
            pieces = [part] if part in self else _JOINED.split(part)
            pieces = part.split() if len(pieces) == 1 and part not in self else pieces
            for name in pieces if all(piece in self for piece in pieces) else [part]:
                try:
                    found.append(self.find(name))
                except ValueError as error:
                    faults.append(str(error))
        if faults:
            raise ValueError("\n".join(faults))
        return list(dict.fromkeys(found))

    def _unknown(self, name: str) -> str:
        if name not in self._faults:
            fault = f"the {self.what} {shown(name)} is not {self.where}"
            if self._by_spelling and len(self._faults) < _MOST_SUGGESTIONS:
                fault += unknown("name", name, self).removeprefix(f"unknown name {shown(name)}")
            self._faults[name] = fault
        return self._faults[name]
