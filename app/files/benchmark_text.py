"""Telling which layout a benchmark file has, and which of its instances is meant."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from shopwright.files import flow_shop_layouts, job_shop_layouts
from shopwright.files.lines import LayoutError, Line, Rows, split_lines
from shopwright.models.errors import InputError, listed, unknown


class _Layout(NamedTuple):
    title: str
    read: Callable[[Rows], dict[str, Any]]


LAYOUTS = {
    "pairs": _Layout("OR-Library pairs", job_shop_layouts.read_pairs),
    "taillard": _Layout("Taillard's job shop layout", job_shop_layouts.read_taillard),
    "flexible": _Layout("Brandimarte's flexible layout", job_shop_layouts.read_flexible),
    "flexible_dag": _Layout("the flexible layout with arcs", job_shop_layouts.read_flexible_dag),
    "job_rows": _Layout("a matrix with a row for each job", flow_shop_layouts.read_job_rows),
    "machine_rows": _Layout(
        "a matrix with a row for each machine", flow_shop_layouts.read_machine_rows
    ),
}

# Without a line for its size, a matrix could be anything, so these are tried only when asked for.
_WITHOUT_SIZE = {
    "job_rows": flow_shop_layouts.read_bare_job_rows,
    "machine_rows": flow_shop_layouts.read_bare_machine_rows,
}
_BARE_HINT = "; if it is a bare matrix of times, use --layout job_rows or --layout machine_rows"


class _Section(NamedTuple):
    name: str | None
    lines: list[Line]


def read_benchmark(text: str, selector: str | None, layout: str | None) -> dict[str, Any]:
    """The fields of the problem in `text`. Exactly one reading must fit; none is guessed."""
    if layout is not None and layout not in LAYOUTS:
        raise InputError(unknown("layout", layout, LAYOUTS))
    lines = split_lines(text)
    if not lines:
        raise InputError("expected a problem, but the file is empty")
    section = _select(_sections(lines), selector)
    closed = section.lines[-1].number <= text.count("\n")
    readings, faults = {}, {}
    for name in [layout] if layout else LAYOUTS:
        try:
            readings[name] = LAYOUTS[name].read(Rows(section.lines, ends_in_newline=closed))
        except LayoutError as fault:
            faults[name] = fault
    if not readings and layout in _WITHOUT_SIZE:
        with suppress(LayoutError):
            readings[layout] = _WITHOUT_SIZE[layout](Rows(section.lines, ends_in_newline=closed))
    if not readings:
        furthest = max(faults, key=lambda name: faults[name].reached)
        hint = "" if layout or not _is_bare_matrix(section) else _BARE_HINT
        raise InputError(f"{faults[furthest]} (reading it as {LAYOUTS[furthest].title}){hint}")
    first, *others = readings.values()
    if any(other != first for other in others):
        choices = [f"--layout {name} ({LAYOUTS[name].title})" for name in readings]
        raise InputError(f"the file fits more than one layout; choose {listed(choices)}")
    return {"name": section.name, **first}


def _is_bare_matrix(section: _Section) -> bool:
    return len({len(line.words) for line in section.lines if not line.is_caption}) == 1


def _sections(lines: Sequence[Line]) -> list[_Section]:
    """Split at Taillard's caption "Nb of jobs, ..." and at OR-Library's "instance NAME"."""
    sections = [_Section(None, [])]
    for line in lines:
        opening = [word.casefold() for word in line.words[:3]]
        if opening[0] == "instance" and len(line.words) == 2:
            sections.append(_Section(line.words[1], []))
        elif opening[1:] == ["of", "jobs,"] and _first_row(sections[-1]):
            sections.append(_Section(None, []))
        sections[-1].lines.append(line)
    # OR-Library's collection opens with pages of prose, in which a line may start with a number.
    if len(sections) > 1 and sections[1].name and not _first_row(sections[0]):
        del sections[0]
    return sections


def _first_row(section: _Section) -> Line | None:
    rows = (line for line in section.lines if len(line.words) > 1)
    return next((line for line in rows if all(map(str.isdigit, line.words))), None)


def _select(sections: Sequence[_Section], selector: str | None) -> _Section:
    if selector is None and len(sections) == 1:
        return sections[0]
    for number, section in enumerate(sections, 1):
        if selector is not None and selector in (str(number), section.name):
            return section
    choices = []
    for number, section in enumerate(sections, 1):
        row = _first_row(section)
        size = f"{row.words[0]} jobs, {row.words[1]} machines" if row else "no numbers"
        choices.append(f"  #{section.name or number}: {size}, line {section.lines[0].number}")
    fault = "holds several instances" if selector is None else f"has no instance #{selector}"
    example = sections[0].name or 1
    raise InputError(
        "\n".join([f"the file {fault}; choose one by adding #{example} to its name:", *choices])
    )
