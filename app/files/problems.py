"""Problems from files, built-in names and dicts."""

import logging
import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from shopwright.files import archives, builtin, notes
from shopwright.files.benchmark_text import read_benchmark
from shopwright.files.conversions import as_kind, note_other_reading
from shopwright.files.encodings import decode
from shopwright.files.other_json import from_other_json
from shopwright.files.planner.detection import planner_sheets
from shopwright.files.project_layouts import is_psplib
from shopwright.files.tables import delimited, detection, workbook
from shopwright.files.tables.problems import problem_in
from shopwright.files.tables.roles import UserRoles
from shopwright.files.tables.sheet import Sheet
from shopwright.files.text import STANDARD_INPUT, load_json, read_file, title
from shopwright.files.tsplib import is_tsplib, read_tsplib
from shopwright.models.core.errors import InputError, listed, naming, shown
from shopwright.models.core.problem import Problem, require_format
from shopwright.solvers.registry import KINDS, kind_named

# A brace that opens any line: JSON behind a comment should get JSON's error, not a layout's.
_JSON = re.compile(r"\A\s*\[|^[ \t]*\{", re.MULTILINE)


def parse(data: Mapping[str, object]) -> Problem:
    """The problem in a dict with the fields of a problem file."""
    if not isinstance(data, Mapping):
        raise InputError(f"expected an object with 'kind' and 'jobs', got {shown(data)}")
    # A newer format may have kinds and fields that are unknown here, so it is reported first.
    with naming("format"):
        require_format(data.get("format", 1))
    if "status" in data and "solution" in data:
        raise InputError("expected a problem, but this is a result")
    if data.get("kind") is None:
        raise InputError(f"kind: this field is required; expected {listed(list(KINDS))}")
    return kind_named(data["kind"]).problem.from_dict(data)


def read(
    source: str | PathLike[str],
    kind: str | None = None,
    *,
    layout: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    **fields: object,
) -> Problem:
    """The problem in a JSON, CSV, xlsx or benchmark file, or a built-in such as `"taillard/js01"`.

    Args:
        source: A file, a folder of CSV files, `"-"` for standard input, or a built-in name.
            `"file.txt#3"` is the third instance in a file of several.
        kind: The kind to read it as.
        layout: The layout of a benchmark file, should its content fit more than one.
        encoding: The code page of a text file that is not Unicode, instead of a guess.
        columns: The roles of a table's columns by their headings, as in `{"Stk": "quantity"}`.
        fields: Top-level fields to fill in or override.
    """
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a path or a built-in name, got {shown(source)}")
    path = name = os.fspath(source)
    selector = None
    with naming(title(name)):
        # os.path, unlike Path, answers "no" for a name that is too long to be a file.
        if not os.path.exists(name):  # noqa: PTH110
            if name.startswith(builtin.PREFIX) and "#" not in name:
                _require_no_columns(UserRoles(columns))
                return _parsed(builtin.read_builtin(name), kind, fields)
            if "#" in name:
                path, _, selector = name.rpartition("#")
        label = "" if path == STANDARD_INPUT else path
        how = Options(layout, encoding, selector, fields, columns)
        if os.path.isdir(path):  # noqa: PTH112
            return _read_folder(Path(path), kind, how)
        return read_bytes(read_file(path), label, kind, how)


class Options(NamedTuple):
    """The options of `read`. `selector` is what follows the # in the source."""

    layout: str | None = None
    encoding: str | None = None
    selector: str | None = None
    fields: Mapping[str, object] = {}
    columns: Mapping[str, str] | None = None


def read_bytes(content: bytes, name: str, kind: str | None, how: Options = Options()) -> Problem:  # noqa: B008
    """The content decides the format. The file's `name` names a problem that has none."""
    if kind is not None:
        kind_named(kind)
    if not archives.is_archive(content):
        return _read_content(content, name, kind, how)
    files, selector = archives.files_in(content, how.selector)
    if len(files) > 1:
        try:
            return _read_table(_sheets_of(files, how), _label(name), kind, how)
        except InputError as error:
            if error.faults:
                raise
            hint = f"If each file is a problem of its own, choose one, as with #{next(iter(files))}"
            raise InputError(f"{error}\n{hint}") from None
    ((inner, content),) = files.items()
    with naming(inner):
        return _read_content(content, inner, kind, how._replace(selector=selector))


def _read_folder(folder: Path, kind: str | None, how: Options) -> Problem:
    """Its CSV files are the sheets of one problem."""
    _require_no_selector(how)
    sheets = _sheets_of(archives.tables_in(folder), how)
    return _read_table(sheets, _label(folder.resolve().name), kind, how)


def _sheets_of(files: Mapping[str, bytes], how: Options) -> list[Sheet]:
    sheets = []
    for name, content in files.items():
        with naming(name):
            sheet = delimited.sheet_in(decode(content, how.encoding))
        sheets.append(sheet._replace(name=Path(name).stem))
    return delimited.with_lone_columns_whole(sheets)


def read_back(path: Path, kind: str) -> Problem:
    """A CSV file that was just written, without the notes that are meant for its reader."""
    sheet = delimited.sheet_in(decode(path.read_bytes()))._replace(is_as_written=True)
    return _parsed(problem_in([sheet], kind, None, UserRoles()).data, kind, {})


def _read_content(content: bytes, name: str, kind: str | None, how: Options) -> Problem:
    if workbook.is_workbook(content):
        return _read_sheets(workbook.sheets_in(content), name, kind, how)
    text = decode(content, how.encoding)
    is_as_written = delimited.is_as_written(content)
    if how.layout is None and not is_as_written and _JSON.search(text):
        return _read_json(load_json(text), kind, how)
    if how.layout in (None, "psplib") and is_psplib(text):
        return _read_text(text, name, kind, how._replace(layout="psplib"), is_cells=False)
    if detection.is_table(text, name, how.layout, UserRoles(how.columns)):
        sheet = delimited.sheet_in(text)._replace(is_as_written=is_as_written)
        return _read_sheets([sheet], name, kind, how)
    if detection.is_numbers_in_cells(text):
        text = detection.as_text(delimited.sheet_in(text))
        return _read_text(text, name, kind, how, is_cells=True)
    return _read_text(text, name, kind, how, is_cells=False)


def _label(name: str, selector: str | None = None) -> str | None:
    stem = Path(name).stem.strip() + (f"#{selector}" if selector else "")
    return stem if stem and stem.isprintable() else None


def _require_no_selector(how: Options) -> None:
    if how.selector is not None:
        raise InputError("this file holds one problem; leave out the # and what follows")


def _require_no_columns(roles: UserRoles) -> None:
    if roles:
        raise InputError("--column is for a table with headings, and this is none")


def _read_json(data: Any, kind: str | None, how: Options) -> Problem:
    _require_no_columns(UserRoles(how.columns))
    if (other := from_other_json(data, how.selector)) is None:
        _require_no_selector(how)
    problem = _parsed(other or data, kind, how.fields)
    if "objective" not in data and "objective" not in how.fields:
        notes.note_unused_due_dates(problem)
    if other is not None and kind is None:
        note_other_reading(problem)
    return problem


def _read_text(text: str, name: str, kind: str | None, how: Options, is_cells: bool) -> Problem:
    _require_no_columns(UserRoles(how.columns))
    if how.layout is None and how.selector is None and is_tsplib(text):
        data = read_tsplib(text)
    else:
        data = read_benchmark(text, how.selector, how.layout, is_cells, name)
    data["name"] = data["name"] or _label(name, how.selector)
    problem = _parsed(data, kind, how.fields)
    if kind is None:
        note_other_reading(problem)
    return problem


def _read_sheets(sheets: Sequence[Sheet], name: str, kind: str | None, how: Options) -> Problem:
    _require_no_selector(how)
    if len(sheets) == 1 and detection.has_only_numbers(sheets[0]):
        return _read_text(detection.as_text(sheets[0]), name, kind, how, is_cells=True)
    return _read_table(sheets, _label(name), kind, how)


def _read_table(
    sheets: Sequence[Sheet], label: str | None, kind: str | None, how: Options
) -> Problem:
    roles = UserRoles(how.columns)
    if how.layout is None and (found := planner_sheets(sheets, roles)):
        from shopwright.files.planner.reading import PlannerWorkbook

        book = PlannerWorkbook(sheets, found, roles)
        parsed = partial(_parsed, kind=kind, fields=how.fields)
        problem = book.problem(label, "objective" in how.fields, parsed)
        notes.note_unused_due_dates(problem)
        return problem
    tabled = problem_in(sheets, kind, how.layout, UserRoles(how.columns), how.fields)
    is_literal = "format" in tabled.data
    data = tabled.data if is_literal else {"name": label} | tabled.data
    try:
        problem = _parsed(data, kind, how.fields)
    except InputError as error:
        raise InputError(tabled.located(str(error))) from None
    # A workbook that Shopwright wrote holds no surprise.
    level = logging.INFO if is_literal else logging.WARNING
    notes.note_reading(problem, tabled.roles, level)
    notes.note_unused_due_dates(problem, level)
    notes.note_dates_as_numbers(problem)
    return problem


def _parsed(data: Any, kind: str | None, fields: Mapping[str, object]) -> Problem:
    if not isinstance(data, Mapping):
        return parse(data)
    return parse({**(data if kind is None else as_kind(data, kind)), **fields})
