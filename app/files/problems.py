"""Problems from files, built-in names and dicts."""

import os
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from shopwright.files import builtin
from shopwright.files.benchmark_text import read_benchmark
from shopwright.files.conversions import as_kind, note_other_reading
from shopwright.files.text import STANDARD_INPUT, load_json, read_text, title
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
    **fields: object,
) -> Problem:
    """The problem in a JSON or benchmark file, or a built-in such as `"taillard/js01"`.

    Args:
        source: A path, `"-"` for standard input, or a built-in name. `"file.txt#3"` is the third
            instance in a file of several.
        kind: The kind to read it as.
        layout: The layout of a benchmark file, should its content fit more than one.
        fields: Top-level fields to fill in or override.
    """
    if not isinstance(source, str | PathLike):
        raise InputError(f"expected a path or a built-in name, got {shown(source)}")
    name = os.fspath(source)
    with naming(title(name)):
        data, is_text = _fields(name, layout)
        if not isinstance(data, Mapping):
            return parse(data)
        problem = parse({**(data if kind is None else as_kind(data, kind)), **fields})
    if is_text and kind is None:
        note_other_reading(problem)
    return problem


def _fields(name: str, layout: str | None) -> tuple[Mapping[str, object], bool]:
    """And whether they come from benchmark text, which does not state its kind."""
    path, selector = name, None
    # os.path, unlike Path, answers "no" for a name that is too long to be a file.
    if not os.path.exists(name):  # noqa: PTH110
        if name.startswith(builtin.PREFIX) and "#" not in name:
            return builtin.read_builtin(name), False
        if "#" in name:
            path, _, selector = name.rpartition("#")
    text = read_text(path)
    if layout is None and _JSON.search(text):
        if selector is not None:
            raise InputError("a JSON file holds one problem; leave out the # and what follows")
        return load_json(text), False
    is_tour = layout is None and selector is None and is_tsplib(text)
    data = read_tsplib(text) if is_tour else read_benchmark(text, selector, layout)
    stem = None if path == STANDARD_INPUT else Path(path).stem
    if data["name"] or not (stem and stem.strip() and stem.isprintable()):
        return data, True
    return {**data, "name": stem if selector is None else f"{stem}#{selector}"}, True
