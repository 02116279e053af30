"""Whether sheets are a planner's workbook, and which is which."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shopwright.files.planner.headings import fields_in, match
from shopwright.files.planner.layout import LAYOUTS, SETTINGS
from shopwright.files.tables import matrices
from shopwright.files.tables.headings import is_comment, is_label, meaning
from shopwright.files.tables.roles import IGNORE, UserRoles
from shopwright.files.tables.sheet import Row, Sheet, plain_word

HEADER_WITHIN = 30
"""The rows among which a header is looked for."""
# A header alone cannot tell downtime from overtime, nor say what a list of dates is.
_KNOWN_BY_HEADER = ("progress", "changeovers", "shifts", "people", "work_centres")


class Sheets(NamedTuple):
    """`known` has the sheets of each kind: one, unless that is a fault."""

    known: dict[str, list[Sheet]]
    ignored: list[Sheet]
    unknown: list[Sheet]
    by_header: list[tuple[Sheet, str]]


def planner_sheets(sheets: Sequence[Sheet], roles: UserRoles) -> Sheets | None:
    """`None` unless the sheets keep orders apart from routings."""
    if len(sheets) < 2 or any(map(_is_written, sheets)) or roles.gives("jobs"):
        return None
    found = Sheets({}, [], [], [])
    prefix = _shared_prefix([sheet.name or "" for sheet in sheets])
    for sheet in (sheet for sheet in sheets if sheet.rows):
        role = roles.of_sheet(sheet, tuple(LAYOUTS))
        name = (sheet.name or "").removeprefix(prefix)
        if role == IGNORE or (role is None and is_comment(name)):
            found.ignored.append(sheet)
        elif kind := role or _by_name(sheet, name):
            found.known.setdefault(kind, []).append(sheet)
        else:
            found.unknown.append(sheet)
    for sheet in list(found.unknown):
        if (kind := _by_header(sheet)) and kind not in found.known:
            found.known[kind] = [sheet]
            found.unknown.remove(sheet)
            found.by_header.append((sheet, kind))
    return found if _keeps_orders_apart(found) else None


def _is_written(sheet: Sheet) -> bool:
    """Whether Shopwright saved it as part of a problem."""
    has_format = any(row.cell(0) == "format" for row in sheet.rows[:HEADER_WITHIN])
    return plain_word(sheet.name) == "problem" and has_format


def _keeps_orders_apart(found: Sheets) -> bool:
    """Sheets of the same names may be a matrix of times and one of routes, or a long table."""
    orders, routings = (found.known.get(kind, [None])[0] for kind in ("orders", "routings"))
    if orders and any(map(_is_long, _headers(orders, "routings"))):
        return False
    has_orders = bool(orders and any({"order", "product"} <= f for f in _headers(orders, "orders")))
    has_routings = bool(routings and any(map(_is_long, _headers(routings, "routings"))))
    if routings and len(found.by_header) == len(found.known):
        # With no name to go by, it takes the one column that other tables lack beside quantities.
        return has_orders and any("time_per_piece" in own for own in _headers(routings, "routings"))
    if orders and routings:
        has_headings = any(len(own) > 1 for own in _headers(orders, "orders"))
        return (has_routings and has_headings) or (
            has_orders and not matrices.times_and_routes(orders, routings)
        )
    # One of the two is missing, which is then the fault to report.
    return (has_orders or has_routings) and {"shifts", "work_centres"} <= found.known.keys()


def _is_long(fields: set[str]) -> bool:
    return {"product", "work_centre"} <= fields and bool(fields & {"time", "time_per_piece"})


def _headers(sheet: Sheet, kind: str) -> Iterator[set[str]]:
    return (fields_in(row, kind) for row in sheet.rows[:HEADER_WITHIN])


def _shared_prefix(names: Sequence[str]) -> str:
    """A program that saves each sheet as CSV puts the workbook's name first: `plant - Orders`."""
    found = re.match(r".*[-_ .]", os.path.commonprefix(names))  # noqa: RUF071
    return found[0] if found else ""


def _by_name(sheet: Sheet, name: str) -> str | None:
    """Where kinds share a name, such as `Resources`, the header decides."""
    split = meaning(name.lower() if name.isupper() else name).word
    spellings = {re.sub(r"^[0-9]+_|_[0-9_]+$", "", word) for word in (plain_word(name), split)}
    spellings |= {f"{word}s" for word in spellings}
    kinds = [kind for kind, own in LAYOUTS.items() if not spellings.isdisjoint(own.names)]
    return max(kinds, key=lambda kind: max(map(len, _headers(sheet, kind))), default=None)


def _by_header(sheet: Sheet) -> str | None:
    for row in sheet.rows[:HEADER_WITHIN]:
        if _is_long(fields_in(row, "routings")) and not _has_times_of_a_plan(row):
            return "routings"
        for kind in _KNOWN_BY_HEADER:
            fields = fields_in(row, kind)
            is_telling = {"people": {"skills"}, "work_centres": {"machines"}}.get(kind, set())
            is_whole = all(match(c, kind) or is_label(plain_word(c)) for c in row.filled)
            if is_whole and fields >= {*LAYOUTS[kind].required, *is_telling}:
                return kind
        if fields_in(row, "orders") >= {"order", "product", "quantity"}:
            return None if _has_times_of_a_plan(row) else "orders"
    names = [plain_word(row.filled[0]) for row in sheet.rows[:HEADER_WITHIN]]
    return "settings" if {"start", "timezone"} <= {SETTINGS.get(name) for name in names} else None


def _has_times_of_a_plan(row: Row) -> bool:
    return {"start", "end"} <= set(map(plain_word, row.cells))
