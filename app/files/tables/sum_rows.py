"""Rows of sums, which are no jobs."""

import logging
import re
from collections.abc import Container, Sequence

from shopwright.files.tables.numbers import is_absent, rough
from shopwright.files.tables.sheet import Cell, Row, plain_word
from shopwright.files.tables.table import Column, Table
from shopwright.files.tables.vocabulary import STATISTICS, SUMS, mentions
from shopwright.models.core.errors import shown

_log = logging.getLogger("shopwright")


def drop_sums(table: Table, times: Sequence[Column], sure: Container[int] = ()) -> None:
    """A row goes if its name and its `times` both say that it holds sums, unless its number is
    among those that are `sure` to be work."""
    if table.context.is_literal or len(table.rows) < 2:
        return
    job = table.get("job") or table.get("operation")
    names, machines = job.cells if job else table.cells("job"), table.cells("machine")
    sum_names = set(filter(_says_sum, set(names)))
    sum_machines = {cell for cell in set(machines) if plain_word(cell) in SUMS}
    kept: list[Row] = []
    since, last = 0, table.rows[-3:]
    for row, name, machine in zip(table.rows, names, machines, strict=True):
        is_caption = machine in sum_machines or (name in sum_names and is_absent(machine))
        if row.number in sure or (machine is not None and (table.is_as_written or not is_caption)):
            kept.append(row)
            continue
        says_sum = (name is None or is_caption) and any(map(_says_sum, row.cells))
        # The sums may be of the rows below, of those since the last sums, or of all above.
        blocks = [table.rows[1:]] if says_sum and not kept else []
        if says_sum or (row in last and len(kept) > 1):
            blocks += [kept[since:], kept]
        if any(_adds_up(row, block, times) for block in blocks) and (
            says_sum or (job and name is None) or _is_no_chance(table, row, kept, job, len(times))
        ):
            _log.warning(f"Left out as a row of sums: {table.place(row)}")
            since = len(kept)
            continue
        word = plain_word(name or machine)
        is_saved_job = table.is_as_written and (row is not last[-1] or word != "total")
        if (word in SUMS or word in STATISTICS) and not is_saved_job:
            raise table.fault(
                f"{shown(name or machine)} may be a row of sums or the like, but is not the sum of "
                "the rows above; remove it, or rename it if it is a job",
                row,
            )
        kept.append(row)
    table.rows = kept


def _says_sum(cell: Cell) -> bool:
    word = plain_word(cell)
    return any(part in SUMS for part in word.split("_")) if word.isascii() else mentions(word, SUMS)


def _adds_up(row: Row, block: Sequence[Row], times: Sequence[Column]) -> bool:
    sums = {column: total for column in times if (total := rough(column.cell(row))) is not None}
    return bool(sums and block) and all(
        abs(total - sum(rough(column.cell(own)) or 0 for own in block)) <= 1e-6 * max(1, total)
        for column, total in sums.items()
    )


def _is_no_chance(table: Table, row: Row, above: list[Row], job: Column | None, width: int) -> bool:
    """A row near the end adds up, but its name is no known word for that. It may still be a job."""
    rows = (row, *above) if job else ()
    forms = [re.sub(r"[0-9]+|\b[A-Za-z]$", "#", str(job and job.cell(own))) for own in rows]
    if table.is_as_written or (forms and forms[0] in forms[1:]) or len(above) * width < 3:
        return False
    if job and len(above) * width >= 6 and width > 1 and row is table.rows[-1]:
        return True
    raise table.fault(
        "this row is the sum of those above. If it holds sums, name it Total or remove it; if it "
        "is a job, move it up",
        row,
    )
