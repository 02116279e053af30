"""Problems from files, built-in names and dicts."""

import os
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from shopwright.files import builtin
from shopwright.files.benchmark_text import read_benchmark
from shopwright.files.conversions import as_kind, note_other_reading
from shopwright.files.encodings import decode
from shopwright.files.tables import delimited, workbook
from shopwright.files.tables.columns import is_job_header
from shopwright.files.tables.numbers import looks_numeric
from shopwright.files.tables.problems import problem_in
from shopwright.files.text import STANDARD_INPUT, load_json, read_file, title
from shopwright.files.tsplib import is_tsplib, read_tsplib
from shopwright.models.errors import InputError, listed, naming, shown
from shopwright.models.problem import Problem, require_format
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
    **fields: object,
) -> Problem:
    """The problem in a JSON, CSV, xlsx or benchmark file, or a built-in such as `"taillard/js01"`.

    Args:
        source: A path, `"-"` for standard input, or a built-in name. `"file.txt#3"` is the third
            instance in a file of several.
        kind: The kind to read it as.
        layout: The layout of a benchmark file, should its content fit more than one.
        encoding: The code page of a text file that is not Unicode, instead of a guess.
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
                return _parsed(builtin.read_builtin(name), kind, fields)
            if "#" in name:
                path, _, selector = name.rpartition("#")
        label = "" if path == STANDARD_INPUT else path
        return read_bytes(
            read_file(path), label, kind, _Reading(layout, encoding, selector, fields)
        )


class _Reading(NamedTuple):
    layout: str | None = None
    encoding: str | None = None
    selector: str | None = None
    fields: Mapping[str, object] = {}


def read_bytes(content: bytes, name: str, kind: str | None, how: _Reading = _Reading()) -> Problem:  # noqa: B008
    """The content decides the format. The file's `name` names a problem that has none."""
    if kind is not None:
        kind_named(kind)
    text = "" if workbook.is_workbook(content) else decode(content, how.encoding)
    is_json = how.layout is None and bool(_JSON.search(text))
    is_table = workbook.is_workbook(content) or (
        how.layout is None and not is_json and _is_table(text, name)
    )
    if how.selector is not None and (is_json or is_table):
        raise InputError("this file holds one problem; leave out the # and what follows")
    if is_json:
        return _parsed(load_json(text), kind, how.fields)
    stem = Path(name).stem.strip() + (f"#{how.selector}" if how.selector else "")
    label = stem if stem and stem.isprintable() else None
    if is_table:
        tabled = problem_in(
            [delimited.sheet_in(text)] if text else workbook.sheets_in(content), kind
        )
        try:
            return _parsed(
                tabled.data if "format" in tabled.data else {"name": label} | tabled.data,
                kind,
                how.fields,
            )
        except InputError as error:
            raise InputError(tabled.located(str(error))) from None
    is_tour = how.layout is None and how.selector is None and is_tsplib(text)
    data = read_tsplib(text) if is_tour else read_benchmark(text, how.selector, how.layout)
    problem = _parsed({**data, "name": data["name"] or label}, kind, how.fields)
    if kind is None:
        note_other_reading(problem)
    return problem


def _parsed(data: Any, kind: str | None, fields: Mapping[str, object]) -> Problem:
    if not isinstance(data, Mapping):
        return parse(data)
    return parse({**(data if kind is None else as_kind(data, kind)), **fields})


def _is_table(text: str, name: str) -> bool:
    """It has a header and rows of the same width. Benchmark text begins with its size instead."""
    is_named_so = Path(name).suffix.lower() in (".csv", ".tsv")
    try:
        lines = delimited.sheet_in(text[:100_000], most_lines=60).lines
    except InputError:
        return is_named_so or is_job_header(re.split("[,;\t]", text.partition("\n")[0][:1000]))
    is_worded = [
        len(line.cells) > 1 and not all(map(looks_numeric, filter(None, line.cells)))
        for line in lines
    ]
    is_numbered = [any(map(looks_numeric, line.cells)) for line in lines]
    # Rows of a name and numbers are in no benchmark layout.
    has_named_rows = sum(map(all, zip(is_worded, is_numbered, strict=True))) > len(lines) / 2
    return (
        any(is_job_header(line.cells) for line in lines)
        or (is_named_so and any(is_worded))
        or (has_named_rows and not text.lstrip().startswith(("#", "//")))
    )
