"""Finding a matrix of times and a matrix of routes: on two sheets, or together on one."""

from collections.abc import Sequence

from shopwright.files.tables import spare, vocabulary
from shopwright.files.tables.columns import meaning
from shopwright.files.tables.numbers import is_absent, looks_numeric, rough
from shopwright.files.tables.sheet import Cell, Line, Sheet, plain_word
from shopwright.files.tables.vocabulary import mentions, numbered

Pair = tuple[Sheet, Sheet]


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
    if (pair := _by_headings(sheet)) or len(sheet.lines) < 2 or _is_long(sheet):
        return pair
    halves = _stacked(sheet) or _side_by_side(sheet)
    pair = halves and times_and_routes(*halves)
    return pair and (pair[0]._replace(name=sheet.name), pair[1]._replace(name=sheet.name))


def _filled(line: Line) -> list[Cell]:
    return [cell for cell in line.cells if cell is not None]


def _rows(sheet: Sheet) -> list[Line]:
    return [line for line in sheet.lines if len(_filled(line)) > 1]


def _body(sheet: Sheet) -> list[list[Cell]]:
    """The rows below the first. A first cell may be the job's name."""
    return [[c for c in line.cells if not is_absent(c)] for line in _rows(sheet)[1:]]


def _is_long(sheet: Sheet) -> bool:
    rows = ({meaning(cell).field for cell in line.cells} for line in sheet.lines[:10])
    return any("machine" in row and row & {"time", "time_per_piece", "operation"} for row in rows)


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
    word = plain_word(sheet.name)
    return (
        mentions(word, vocabulary.ROUTE_SHEETS)
        and not mentions(word, vocabulary.TIME_SHEETS)
        and (all(len(row) > 2 for row in _body(sheet)[:1]) and _is_small(sheet))
    )


def _is_small(sheet: Sheet) -> bool:
    """Machine numbers, of which there are no more than a few for each step."""
    body = _body(sheet)
    values = {rough(cell) for row in body for cell in row[1:]}
    most = 3 * max(map(len, body), default=0)
    return len(values) <= most and all(v is not None and v % 1 == 0 for v in values)


def is_route(cells: Sequence[Cell]) -> bool:
    """Whether these are the machines' numbers, each once."""
    values = sorted(-1 if (value := rough(cell)) is None else value for cell in cells)
    return len(values) > 1 and values[0] < 2 and spare.counts(values)


def _has_permutations(sheet: Sheet) -> bool:
    body = _body(sheet)
    return bool(body) and any(all(is_route(row[k:]) for row in body) for k in (0, 1))


def _stacked(sheet: Sheet) -> Pair | None:
    """The first job's name comes back, and the same names follow it."""
    rows = _rows(sheet)
    names = [line.cells[0] for line in rows]
    if len(rows) < 4 or names[-1] is None or names.count(names[-1]) != 2:
        return None
    cut = names.index(names[-1]) + 1
    upper, lower = names[:cut], names[cut:]
    if len(set(upper)) < cut or upper[1:] not in (lower[1:], lower) or cut < 3:
        return None
    header = rows[:1] if len(lower) < len(upper) else []
    ends = (rows[0].number, 0), (rows[cut].number, rows[cut - 1].number)
    halves = []
    for (start, above), lines in zip(ends, (rows[:cut], header + rows[cut:]), strict=True):
        captions = [_filled(line)[0] for line in sheet.lines if above < line.number < start]
        halves.append(Sheet(" ".join(map(str, captions)), lines, sheet.delimiter))
    return halves[0], halves[1]


def _only(sheet: Sheet, lines: Sequence[Line], columns: Sequence[int]) -> Sheet:
    kept = [
        Line(number, [cells[k] if k < len(cells) else None for k in columns])
        for number, cells in lines
    ]
    return Sheet(sheet.name, kept, sheet.delimiter)


def _side_by_side(sheet: Sheet) -> Pair | None:
    """An empty column parts them, or the headings begin again."""
    rows = _rows(sheet)
    if len(rows) < 3:
        return None
    if len(_filled(rows[0])) == 2 and len(_filled(rows[1])) > 3:
        rows = rows[1:]
    used = sorted({k for line in rows[:100] for k, c in enumerate(line.cells) if c is not None})
    header = dict(enumerate(rows[0].cells))
    names, left, right = used[: len(used) % 2], *_halves(used[len(used) % 2 :])
    if len(left) < 2:
        return None
    is_repeated = [header.get(k) for k in left] == [header.get(k) for k in right]
    pair = _only(sheet, rows, names + left), _only(sheet, rows, names + right)
    is_evident = len(left) > 2 and len(rows) > 3 and any(map(_has_permutations, pair))
    return pair if is_repeated or right[0] > left[-1] + 1 or is_evident else None


def _halves(columns: list[int]) -> tuple[list[int], list[int]]:
    return columns[: len(columns) // 2], columns[len(columns) // 2 :]


def _by_headings(sheet: Sheet) -> Pair | None:
    """`Machine 1`, `Time 1`, `Machine 2` and so on; or the same without the numbers."""
    for at, header in enumerate(sheet.lines[:10]):
        words = [meaning(cell).word for cell in header.cells]
        stems = [(numbered(word) or (word,))[0] for word in words]
        machines = [k for k, stem in enumerate(stems) if stem in vocabulary.MACHINE_STEMS]
        times = [k for k, stem in enumerate(stems) if stem in vocabulary.TIME_STEMS]
        steps = [
            [words[k].removeprefix(stems[k]).strip("_") for k in own] for own in (machines, times)
        ]
        if len(times) > 1 and steps[0] == steps[1]:
            cells = list(header.cells)
            for step, k in enumerate(times, 1):
                cells[machines[step - 1]] = f"step {step}"
                cells[k] = cells[k] if steps[1][0] else f"time {step}"
            lines = [Line(header.number, cells), *sheet.lines[at + 1 :]]
            rest = [k for k in range(max(len(line.cells) for line in lines)) if k not in machines]
            return _only(sheet, lines, rest), _only(sheet, lines, machines)
    return None
