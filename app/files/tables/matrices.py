"""Finding a matrix of times and a matrix of routes: on two sheets, or together on one."""

import re
from collections.abc import Collection, Sequence

from shopwright.files.tables import vocabulary
from shopwright.files.tables.headings import meaning
from shopwright.files.tables.numbers import is_absent, looks_numeric, rough
from shopwright.files.tables.patterns import counts_up
from shopwright.files.tables.sheet import Cell, Row, Sheet, plain_word
from shopwright.files.tables.vocabulary import mentions

Pair = tuple[Sheet, Sheet]

_SAMPLE = 100


def times_and_routes(first: Sheet, second: Sheet) -> Pair | None:
    """The two in that order, if one holds times and the other routes."""
    if any(map(_is_long, (first, second))):
        return None
    for test in (_has_machine_names, _is_called_routes, _has_permutations):
        if (is_first := test(first)) != test(second):
            times, routes = (second, first) if is_first else (first, second)
            is_alike = abs(len(_body(times)) - len(_body(routes))) <= 1
            return (times, routes) if is_alike and not _has_machine_names(times) else None
    return None


def within(sheet: Sheet) -> Pair | None:
    """One below the other, side by side, or in pairs of columns such as `Machine 1`, `Time 1`."""
    if (pair := _by_headings(sheet)) or len(sheet.rows) < 2 or _is_long(sheet):
        return pair
    halves = _stacked(sheet) or _side_by_side(sheet)
    pair = halves and times_and_routes(*halves)
    return pair and (pair[0]._replace(name=sheet.name), pair[1]._replace(name=sheet.name))


def _rows(sheet: Sheet) -> list[Row]:
    return [row for row in sheet.rows if len(row.filled) > 1]


def _body(sheet: Sheet) -> list[list[Cell]]:
    """The rows below the first. A first cell may be the job's name."""
    return [[c for c in row.cells if not is_absent(c)] for row in _rows(sheet)[1:]]


def _is_long(sheet: Sheet) -> bool:
    headers = ({meaning(cell).field for cell in row.cells} for row in sheet.rows[:10])
    return any(
        "machine" in own and own & {"time", "time_per_piece", "operation"} for own in headers
    )


def _has_machine_names(sheet: Sheet) -> bool:
    """Text that jobs share, in the cells after the first."""
    body = _body(sheet)
    cells = [cell for row in body for cell in row[1:]]
    if not cells or any(not isinstance(c, str) or looks_numeric(c) for c in cells):
        return False
    parts = [set(plain_word(" ".join(row[1:])).split("_")) for row in body]
    return all(len(own) > 1 for own in parts[:1]) and all(
        own & set().union(*parts[:k], *parts[k + 1 :]) for k, own in enumerate(parts[:20])
    )


def _is_called_routes(sheet: Sheet) -> bool:
    """By its name, if it has machine numbers: no more than a few different ones for each step."""
    word = plain_word(sheet.name)
    if not mentions(word, vocabulary.ROUTE_SHEETS) or mentions(word, vocabulary.TIME_SHEETS):
        return False
    body = _body(sheet)
    values = {rough(cell) for row in body for cell in row[1:]}
    is_few = len(values) <= 3 * max(map(len, body), default=0)
    is_whole = all(value is not None and value % 1 == 0 for value in values)
    return is_few and is_whole and all(len(row) > 2 for row in body[:1])


def is_route(cells: Sequence[Cell]) -> bool:
    """Whether these are the machines' numbers, each once."""
    values = sorted(-1 if (value := rough(cell)) is None else value for cell in cells)
    return len(values) > 1 and values[0] < 2 and counts_up(values)


def _has_permutations(sheet: Sheet) -> bool:
    body = _body(sheet)
    return bool(body) and any(all(is_route(row[k:]) for row in body) for k in (0, 1))


def _stacked(sheet: Sheet) -> Pair | None:
    """The first job's name comes back, and the same names follow it."""
    rows = _rows(sheet)
    names = [row.cells[0] for row in rows]
    if len(rows) < 4 or names[-1] is None or names.count(names[-1]) != 2:
        return None
    cut = names.index(names[-1]) + 1
    upper, lower = names[:cut], names[cut:]
    if len(set(upper)) < cut or upper[1:] not in (lower[1:], lower) or cut < 3:
        return None
    header = rows[:1] if len(lower) < len(upper) else []
    ends = (rows[0].number, 0), (rows[cut].number, rows[cut - 1].number)
    halves = []
    for (start, above), half in zip(ends, (rows[:cut], header + rows[cut:]), strict=True):
        captions = [row.filled[0] for row in sheet.rows if above < row.number < start]
        halves.append(Sheet(" ".join(map(str, captions)), half, sheet.delimiter))
    return halves[0], halves[1]


def _only(sheet: Sheet, rows: Sequence[Row], columns: Sequence[int]) -> Sheet:
    return sheet._replace(rows=[Row(row.number, list(map(row.cell, columns))) for row in rows])


def _side_by_side(sheet: Sheet) -> Pair | None:
    """An empty column parts them, or the headings begin again."""
    rows = _rows(sheet)
    if len(rows) < 3:
        return None
    if len(rows[0].filled) == 2 and len(rows[1].filled) > 3:
        rows = rows[1:]
    used = sorted({k for row in rows[:_SAMPLE] for k, c in enumerate(row.cells) if c is not None})
    middle = (len(used) + 1) // 2
    names, left, right = used[: len(used) % 2], used[len(used) % 2 : middle], used[middle:]
    if len(left) < 2:
        return None
    is_repeated = list(map(rows[0].cell, left)) == list(map(rows[0].cell, right))
    samples = (_only(sheet, rows[:_SAMPLE], names + half) for half in (left, right))
    is_evident = len(left) > 2 and len(rows) > 3 and any(map(_has_permutations, samples))
    if is_repeated or right[0] > left[-1] + 1 or is_evident:
        return _only(sheet, rows, names + left), _only(sheet, rows, names + right)
    return None


def _steps(header: Row, stems: Collection[str]) -> dict[int, list[str]]:
    """The columns whose heading has one of `stems`, each with the words that name its step."""
    steps = {}
    for k, cell in enumerate(header.cells):
        word = meaning(cell).word.replace("processing_time", "time")
        parts = re.findall(r"[0-9]+|[^0-9_]+", word)
        if sum(part in stems for part in parts) == 1:
            steps[k] = [part for part in parts if part not in stems and part not in ("no", "nr")]
    return steps


def _by_headings(sheet: Sheet) -> Pair | None:
    """`Machine 1`, `Time 1`, `Machine 2` and so on; `Op1 machine`, `Op1 time`; or no numbers."""
    for at, header in enumerate(sheet.rows[:10]):
        machines = _steps(header, vocabulary.MACHINE_STEMS)
        times = {
            k: s for k, s in _steps(header, vocabulary.TIME_STEMS).items() if s in machines.values()
        }
        if len(times) > 1 and list(machines.values()) == list(times.values()):
            cells = list(header.cells)
            for step, (machine, time) in enumerate(zip(machines, times, strict=True), 1):
                own = meaning(cells[time])
                unit = f" ({own.unit})" * bool(own.unit) + " per piece" * own.is_per_piece
                cells[machine], cells[time] = f"step {step}", f"time {step}{unit}"
            rows = [Row(header.number, cells), *sheet.rows[at + 1 :]]
            rest = [k for k in range(max(len(row.cells) for row in rows)) if k not in machines]
            return _only(sheet, rows, rest), _only(sheet, rows, list(machines))
    return None
