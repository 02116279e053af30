"""What the user has said that columns and sheets are, with `--column`."""

import shlex
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

from shopwright.files.tables.fields import DETAILS, FIELD_OF, FIELDS, fields_of
from shopwright.files.tables.sheet import Cell, Row, Sheet, plain_word
from shopwright.models.core.errors import InputError, listed, shown, unknown

IGNORE, MACHINE_TIME = "ignore", "machine_time"
NO_BEARING = "it has no bearing on the schedule"
# Each of these is a field, and also settles a doubt about its values.
REFINED = {
    "machine_list": "machine",
    "machine_name": "machine",
    "repeated_operation": "operation",
    "unique_operation": "operation",
}
_ROLES = (
    *(*fields_of("long"), *fields_of("wide"), "from", "to", *REFINED, IGNORE, MACHINE_TIME),
    *(*DETAILS, "label", "job_label", "operation_label"),
)


def flag(heading: Cell, role: str) -> str:
    """The option as it is typed."""
    text = f"{' '.join(str(heading).split())}={role.replace('_', ' ')}"
    return f"--column {shlex.quote(text)}" if set(text) & set('"$`!\\') else f'--column "{text}"'


def roles_in(texts: Iterable[str]) -> dict[str, str]:
    """From `HEADING=ROLE`."""
    found: dict[str, str] = {}
    for text in texts:
        heading, _, role = (part.strip() for part in text.rpartition("="))
        if not heading or not role:
            raise InputError(
                f"--column: expected HEADING=ROLE, such as Stk=quantity, got {shown(text)}"
            )
        if found.setdefault(heading, role) != role:
            raise InputError(f"--column: {shown(heading)} is given two roles")
    return found


def _key(cell: Cell) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())


class UserRoles:
    """Roles by the heading or number of a column, or by the name of a sheet."""

    def __init__(self, roles: Mapping[str, str] | None = None) -> None:
        if not isinstance(roles, Mapping | None) or not all(
            isinstance(role, str) for role in (roles or {}).values()
        ):
            raise InputError(f"columns: expected a role for each heading, got {shown(roles)}")
        self._roles = {_key(key): (str(key), role) for key, role in (roles or {}).items()}
        self._unused = dict.fromkeys(self._roles)

    def __bool__(self) -> bool:
        return bool(self._roles)

    def names(self, cell: Cell) -> bool:
        return isinstance(cell, str) and _key(cell) in self._roles and not cell.isdigit()

    def gives(self, role: str) -> bool:
        return any(plain_word(own) == role for _, own in self._roles.values())

    def of_column(self, header: Row, index: int) -> str | None:
        """A field, one of the roles above, or a heading such as `rates: saw`."""
        if (key := self._key_of(header, index)) not in self._roles:
            return None
        self._unused.pop(key, None)
        heading, role = self._roles[key]
        if ":" in role:
            return role
        word = plain_word(role)
        word = word if word in _ROLES or word in FIELDS else FIELD_OF.get(word, word)
        if word not in _ROLES:
            fault = unknown("role", role, dict.fromkeys(r.replace("_", " ") for r in _ROLES))
            raise InputError(f"--column {shown(heading)}: {fault}")
        return word

    def among(self, header: Row, index: int, roles: Mapping[str, str]) -> str | None:
        """The column's role if it is one of `roles`, which give the role that each word means."""
        key = self._key_of(header, index)
        if key not in self._roles or (word := plain_word(self._roles[key][1])) not in roles:
            return None
        self._unused.pop(key, None)
        return roles[word]

    def _key_of(self, header: Row, index: int) -> str:
        key, number = _key(header.cell(index)), str(index + 1)
        # A heading `3` goes before the third column.
        is_numbered = number in self._roles and number not in map(_key, header.cells)
        return number if key not in self._roles and is_numbered else key

    def of_sheet(self, sheet: Sheet, roles: Sequence[str]) -> str | None:
        if (key := _key(sheet.name)) not in self._roles or sheet.name is None:
            return None
        if (role := plain_word(self._roles[key][1])) not in (*roles, IGNORE):
            return None
        self._unused.pop(key, None)
        return role

    def require_present(self, sheets: Sequence[Sheet]) -> None:
        """Before anything is read, so that a slip here is not blamed on the file."""
        cells = [cell for s in sheets for row in s.rows[:50] for cell in (s.name, *row.cells)]
        present = set(map(_key, cells)) if self._roles else set()
        for key, (heading, _) in self._roles.items():
            if key not in present and not key.isdigit():
                texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
                raise InputError(f"--column: {unknown('heading', heading, texts)}")

    def require_used(self) -> None:
        if headings := listed([shown(self._roles[key][0]) for key in self._unused]):
            raise InputError(f"--column: no column or sheet can take the role of {headings}")
