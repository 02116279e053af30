"""The rows of a table that are no jobs: units under the header, and sums."""

import logging
import re
from collections.abc import Sequence

from shopwright.files.tables import vocabulary
from shopwright.files.tables.columns import meaning
from shopwright.files.tables.numbers import is_absent, looks_numeric, rough
from shopwright.files.tables.sheet import Cell, Line, Table, plain_word
from shopwright.files.tables.stated import column_flag
from shopwright.files.tables.vocabulary import mentions
from shopwright.models.core.errors import shown

_log = logging.getLogger("shopwright")


def take_units(table: Table) -> None:
    """Such a row has no number, and a unit of time or one word under several headings."""
    cells = dict(enumerate(table.rows[0].cells)) if len(table.rows) > 1 else {}
    units = {k: c for k, c in cells.items() if c is not None and plain_word(str(c))}
    if any(map(looks_numeric, units.values())):
        return
    if cells and not units:
        # A ruler, or dashes for "no unit".
        del table.rows[0]
        return
    is_one_word = 0 not in units and len(units) > len(set(units.values())) == 1
    if is_one_word or any(meaning(f"time {unit}").unit for unit in units.values()):
        table.units = units
        _log.warning(f"Read as the units of the columns: {table.place(table.rows.pop(0))}")


def drop_sums(table: Table, job: int | None, times: Sequence[int], machine: int | None) -> None:
    """A row goes if its name and its numbers both say that it holds sums."""
    if table.is_literal or len(table.rows) < 2:
        return
    kept: list[Line] = []
    since, last = 0, table.rows[-3:]
    for line in table.rows:
        name, own = table.cell(line, job), table.cell(line, machine)
        is_label = plain_word(own) in vocabulary.SUMS or (_says_sum(name) and is_absent(own))
        if own is not None and (table.is_as_written or not is_label):
            kept.append(line)
            continue
        may_say = name is None or _says_sum(name) or own is not None
        says_sum = may_say and any(isinstance(c, str) and _says_sum(c) for c in line.cells)
        blocks = [table.rows[1:]] if says_sum and not kept else []
        if says_sum or (line in last and len(kept) > 1):
            blocks += [kept[since:], kept]
        is_named_so = says_sum or (name is None and job is not None)
        if any(_adds_up(table, line, block, times) for block in blocks) and (
            is_named_so or _is_no_chance(table, line, kept, job, times)
        ):
            _log.warning(f"Left out as a row of sums: {table.place(line)}")
            since = len(kept)
            continue
        word = plain_word(name := name or own)
        is_figure = word in vocabulary.SUMS or word in vocabulary.STATISTICS
        if is_figure and not (table.is_as_written and (line is not last[-1] or word != "total")):
            raise table.fault(
                f"{shown(name)} may be a row of sums or the like, but is not the sum of the rows "
                "above; remove it, or rename it if it is a job",
                line,
            )
        kept.append(line)
    table.rows = kept


def require_only_jobs(table: Table, job: int | None, is_stated: bool) -> None:
    """A row such as `Capacity` or `Due date` is about the columns."""
    for line in () if table.is_as_written or is_stated or job is None else table.rows:
        word, field, *_ = meaning(name := table.cell(line, job))
        if word in vocabulary.NOT_JOBS or field in ("time", "setup", "due", "release", "quantity"):
            raise table.fault(
                f"{shown(name)} may be no job, and a row cannot say that of the columns. Give each "
                f"job a row and each field a column, or use {column_flag(table, job or 0, 'job')} "
                "if every row is a job",
                line,
            )


def _says_sum(cell: Cell) -> bool:
    word = plain_word(cell)
    return any(part in vocabulary.SUMS for part in word.split("_")) or (
        not word.isascii() and mentions(word, vocabulary.SUMS)
    )


def _adds_up(table: Table, line: Line, rows: Sequence[Line], times: Sequence[int]) -> bool:
    sums = {k: total for k in times if (total := rough(table.cell(line, k))) is not None}
    return bool(sums and rows) and all(
        abs(total - sum(rough(table.cell(row, k)) or 0 for row in rows)) <= 1e-6 * max(1, total)
        for k, total in sums.items()
    )


def _is_no_chance(
    table: Table, line: Line, rows: Sequence[Line], job: int | None, times: Sequence[int]
) -> bool:
    """A row near the end adds up, but its name is no known word for that. It may still be a job."""

    def pattern(row: Line) -> str:
        return re.sub(r"[0-9]+|\b[A-Za-z]$", "#", str(table.cell(row, job)))

    is_like_others = job is not None and pattern(line) in set(map(pattern, rows))
    cells = len(rows) * len(times)
    if table.is_as_written or is_like_others or cells < 3:
        return False
    if job is not None and cells >= 6 and len(times) > 1 and line is table.rows[-1]:
        return True
    raise table.fault(
        "this row is the sum of those above. If it holds sums, name it Total or remove it; if it "
        "is a job, move it up",
        line,
    )
