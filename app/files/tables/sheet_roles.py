"""What each sheet of a workbook is for."""

import logging
from collections.abc import Sequence
from itertools import combinations

from shopwright.files.tables import calendar_sheets, matrices, vocabulary
from shopwright.files.tables.headings import is_comment, is_job_header, meaning
from shopwright.files.tables.numbers import is_date, looks_numeric
from shopwright.files.tables.record_sheets import lists_links, lists_resources
from shopwright.files.tables.roles import IGNORE, NO_BEARING, UserRoles, flag
from shopwright.files.tables.sheet import Sheet, plain_word
from shopwright.models.core.errors import InputError, listed
from shopwright.models.core.problem import axes
from shopwright.solvers.registry import KINDS

AXES = {field: own for kind in KINDS.values() for field, own in axes(kind.problem).items()}
_EXTRA = ("problem", "machines", "breaks", "changeovers", *AXES)
# A sheet of such a name may also hold addresses or notes, so its header has to bear the name out.
_HEADERS = {"resources": lists_resources, "links": lists_links}

_log = logging.getLogger("shopwright")


def sheets_by_role(
    sheets: Sequence[Sheet], roles: UserRoles
) -> tuple[Sheet, Sheet | None, dict[str, Sheet]]:
    """The sheet of jobs, that of their routes if any, and the extra sheets by what they hold."""
    named, others = _by_name(sheets, roles)
    jobs, routes = named.pop("jobs", None), named.pop("routes", None)
    if routes is None:
        # A sheet `Machines` may hold routes, and not the list of machines.
        listing = [s for s in [named.get("machines")] if s and not _lists_machines(s)]
        candidates = [*filter(None, [jobs]), *others, *listing][:8]
        pairs = [p for two in combinations(candidates, 2) if (p := matrices.times_and_routes(*two))]
        if len(pairs) == 1 and jobs in (None, pairs[0][0]):
            jobs, routes = pairs[0]
            named = {word: sheet for word, sheet in named.items() if sheet is not routes}
    jobs = jobs or _jobs_among(others)
    _require_no_bearing([s for s in others if s is not jobs and s is not routes], jobs)
    return jobs, routes, named


def _lists_machines(sheet: Sheet) -> bool:
    return any(meaning(c).field == "machine" for row in sheet.rows[:10] for c in row.cells)


def _by_name(sheets: Sequence[Sheet], roles: UserRoles) -> tuple[dict[str, Sheet], list[Sheet]]:
    named: dict[str, Sheet] = {}
    if len(sheets) == 1:
        return named, list(sheets)
    others = []
    extra = (*_EXTRA, *calendar_sheets.SHEETS) if any(map(states_a_start, sheets)) else _EXTRA
    for sheet in sheets:
        role = roles.of_sheet(sheet, ("jobs", "routes", *extra, *_HEADERS))
        word = "problem" if states_a_start(sheet) else plain_word(sheet.name)
        word = f"{word}s" if f"{word}s" in (*extra, *_HEADERS) else word
        if role == IGNORE or (role is None and is_comment(sheet.name)):
            _log.warning(f"Not read: sheet {sheet.name!r}")
        elif role or word in extra or _holds_records(sheet, word, sheets, roles):
            if (other := named.setdefault(role or word, sheet)) is not sheet:
                raise InputError(
                    f"sheets {other.name!r} and {sheet.name!r} are both {role or word!r}"
                )
        else:
            others.append(sheet)
    return named, others


def states_a_start(sheet: Sheet | None) -> bool:
    """Only then do the problem's times have dates, and shifts a meaning."""
    rows = sheet.rows if sheet and plain_word(sheet.name) in ("problem", "settings") else ()
    return any(len(row.filled) > 1 and plain_word(row.filled[0]) == "start" for row in rows)


def _holds_records(sheet: Sheet, word: str, sheets: Sequence[Sheet], roles: UserRoles) -> bool:
    """In a workbook that Shopwright did not write, resources count only if something needs them."""
    if word not in _HEADERS or not any(_HEADERS[word](row.cells) for row in sheet.rows[:10]):
        return False
    rows = [row for other in sheets if other is not sheet for row in other.rows[:10]]
    is_written = any(row.cell(0) == "format" for row in rows)
    is_needed = roles.gives("needs") or any(
        plain_word(cell) in ("needs", "operation_needs", "mode_needs")
        for row in rows
        for cell in row.cells
    )
    return word != "resources" or is_written or is_needed


def _jobs_among(sheets: Sequence[Sheet]) -> Sheet:
    chosen = (
        [sheet for sheet in sheets if plain_word(sheet.name) in ("jobs", "operations")]
        or [s for s in sheets if any(is_job_header(row.cells) for row in s.rows[:50])]
        or [sheet for sheet in sheets if _numeric_rows(sheet)]
        or sheets
    )
    chosen = [sheet for sheet in chosen if plain_word(sheet.name) not in _HEADERS] or chosen
    if len(chosen) == 1:
        return chosen[0]
    if "schedule" in (plain_word(sheet.name) for sheet in sheets):
        raise InputError("expected a problem, but this is a schedule")
    if not chosen:
        raise InputError("expected a table of jobs")
    raise InputError(
        f"the jobs could be on sheet {listed([repr(sheet.name) for sheet in chosen])}. If these "
        "belong together, put them in one table with a row for each operation; a matrix of times "
        f'and one of routes can be named with --column "SHEET=jobs" --column "SHEET=routes". Use '
        '--column "SHEET=ignore" for each that has no bearing on the schedule'
    )


def _numeric_rows(sheet: Sheet) -> int:
    return sum(any(looks_numeric(c) or is_date(c) for c in row.cells) for row in sheet.rows[:200])


def _names_operations(sheet: Sheet, names: set[str]) -> bool:
    """As `shaft/turn` does."""
    cells = (cell for row in sheet.rows[:200] for cell in row.cells if isinstance(cell, str))
    return any("/" in cell and cell.partition("/")[0] in names for cell in cells)


def _require_no_bearing(sheets: Sequence[Sheet], jobs: Sheet) -> None:
    """A sheet is passed over if it is prose: few numbers, and none of the jobs or machines."""
    faults = []
    names = {c for row in jobs.rows[:2000] for c in row.cells if isinstance(c, str)}
    for sheet in sheets:
        word, numbers = plain_word(sheet.name), _numeric_rows(sheet)
        shared = sum(not names.isdisjoint(row.cells) for row in sheet.rows[:200])
        is_rule = vocabulary.mentions(word, vocabulary.CONSTRAINTS)
        is_prose = word in vocabulary.NOTE_SHEETS and min(numbers, shared) < 2
        ignore = f"{flag(sheet.name, IGNORE)} if {NO_BEARING}"
        if near := vocabulary.nearest(word, _EXTRA, 0.8):
            use = flag(sheet.name, near)
            faults.append(f"sheet {sheet.name!r}: did you mean {near!r}? Use {use}; or {ignore}")
        elif word == "links" and _names_operations(sheet, names):
            faults.append(
                f"sheet {sheet.name!r} is read if it has the columns 'from' and 'to'. Head them "
                f"so; or use {ignore}"
            )
        elif is_prose or not (is_rule or numbers + shared > 1):
            _log.warning(f"Not read: sheet {sheet.name!r}")
        elif word == "resources":
            faults.append(
                f"sheet {sheet.name!r} is read if it has a column 'resource' and sheet "
                f"{jobs.name!r} has a column 'needs'. Use {flag('HEADING', 'needs')} if another "
                f"says what each operation needs; or {flag(sheet.name, 'machines')} if the sheet "
                f"lists the machines; or {ignore}"
            )
        else:
            faults.append(
                f"sheet {sheet.name!r} may bear on the schedule, and its meaning is not known. Use "
                f"{flag(sheet.name, 'ROLE')} if it holds the routes, breaks, changeovers, "
                f"machines, resources or links; move a job's fields to sheet {jobs.name!r}; or "
                f"use {ignore}"
            )
    if faults:
        raise InputError("\n".join(faults[:10]))
