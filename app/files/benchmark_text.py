"""Telling which layout a benchmark file has, and which of its instances is meant."""

import logging
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from shopwright.files import (
    flow_shop_layouts,
    job_shop_layouts,
    look_alikes,
    project_layouts,
    size_line,
)
from shopwright.files.text_lines import LayoutError, TextLine, TextReader, split_lines
from shopwright.models.core.errors import InputError, listed, unknown


class _Layout(NamedTuple):
    title: str
    read: Callable[[TextReader], dict[str, Any]]


LAYOUTS = {
    "pairs": _Layout("OR-Library pairs", job_shop_layouts.read_pairs),
    "taillard": _Layout("Taillard's job shop layout", job_shop_layouts.read_taillard),
    "flexible": _Layout("Brandimarte's flexible layout", job_shop_layouts.read_flexible),
    "flexible_dag": _Layout("the flexible layout with arcs", job_shop_layouts.read_flexible_dag),
    "job_rows": _Layout("a matrix with a row for each job", flow_shop_layouts.read_job_rows),
    "machine_rows": _Layout(
        "a matrix with a row for each machine", flow_shop_layouts.read_machine_rows
    ),
    "hybrid": _Layout("a hybrid flow shop", flow_shop_layouts.read_hybrid),
    "changeovers": _Layout("a flow shop with changeovers", flow_shop_layouts.read_changeovers),
    "open_shop": _Layout("an open shop", flow_shop_layouts.read_open_shop),
    "patterson": _Layout("Patterson's project layout", project_layouts.read_patterson),
    "psplib": _Layout("PSPLIB's project layout", project_layouts.read_psplib),
}

# A file that fits a basic layout is never tried as an extended one. An open shop always fits one.
_BASIC = ("pairs", "taillard", "flexible", "flexible_dag", "job_rows", "machine_rows")
_EXTENDED = ("hybrid", "changeovers", "patterson")
_MATRICES = ("job_rows", "machine_rows")
_BARE_HINT = (
    "there is no line for the size. If it is a bare matrix of times, use --layout job_rows (a row "
    "for each job of a flow shop) or --layout machine_rows (a row for each machine)"
)

_log = logging.getLogger("shopwright")

_Readings = dict[str, dict[str, Any]]


class _Section(NamedTuple):
    name: str | None
    lines: list[TextLine]


def read_benchmark(
    text: str, selector: str | None, layout: str | None, is_cells: bool = False, source: str = ""
) -> dict[str, Any]:
    """The fields of the problem in `text`. Exactly one reading must fit; none is guessed.

    The file's name, `source`, bears only on notes and on the wording of errors.
    """
    if layout is not None and layout not in LAYOUTS:
        raise InputError(unknown("layout", layout, LAYOUTS))
    lines = split_lines(text)
    if not lines:
        raise InputError("expected a problem, but the file is empty")
    section = _select(_sections(lines), selector)
    # Whether the last line has its line break. If not, the file may have been cut off.
    is_ended = section.lines[-1].number <= text.count("\n")
    return {
        "name": section.name,
        **_only_reading(section.lines, layout, is_ended, is_cells, source),
    }


def _only_reading(
    rows: Sequence[TextLine], layout: str | None, is_ended: bool, is_cells: bool, source: str
) -> dict[str, Any]:
    names = [layout] if layout else _BASIC
    readings, faults = _read(dict.fromkeys(names, rows), is_ended)
    if readings and is_cells and size_line.is_rectangle(rows):
        # In cells, a first row that is as long as the others is no size.
        if len(rows[0].words) == 2:
            raise InputError(
                f"line {rows[0].number} may be the size or a job; add a row of headings"
            )
        return _without_size(rows, layout, is_ended, "")
    if not readings and (moved := size_line.moved_to_top(rows)):
        readings, more = _read(dict.fromkeys(names, moved), is_ended)
        faults = {name: max(faults[name], more[name], key=lambda f: f.reached) for name in more}
    if not readings and layout is None and not size_line.is_rectangle(rows):
        readings = _extended_readings(rows, is_ended, faults, source)
    if not readings:
        return _without_size(rows, layout, is_ended, _worded(faults, _furthest(faults)))
    (name, first), *others = readings.items()
    if any(other != first for _, other in others):
        choices = [f"--layout {name} ({LAYOUTS[name].title})" for name in readings]
        hint = f". {look_alikes.OPEN_SHOP_HINT}" * ("job_rows" in readings)
        raise InputError(f"the file fits more than one layout; choose {listed(choices)}{hint}")
    if layout is None:
        look_alikes.note_look_alike(name, rows, first, source)
    return first


def _extended_readings(
    rows: Sequence[TextLine], is_ended: bool, basic: Mapping[str, LayoutError], source: str
) -> _Readings:
    """If none fits either, but one fits for longer than the `basic` layouts, raise its fault."""
    readings, faults = _read(dict.fromkeys(_EXTENDED, rows), is_ended)
    nearest = _furthest(basic)
    if "hybrid" in readings and not look_alikes.is_plainly_hybrid(rows, readings["hybrid"]):
        raise InputError(f"{_worded(basic, nearest)}. {look_alikes.HYBRID_HINT}")
    if readings:
        return readings
    if source.lower().endswith(".rcp"):
        raise InputError(_worded(faults, "patterson"))
    furthest = _furthest(faults)
    reached, line = faults[furthest].reached, basic[nearest].reached[0]
    if sum(line <= row.number < reached[0] for row in rows) > 1:
        raise InputError(_worded(faults, furthest))
    # So near each other, either fault may be the real one.
    is_tied = reached == basic[nearest].reached and size_line.is_split(rows)
    if is_tied or reached > basic[nearest].reached:
        raise InputError(f"{_worded(basic, nearest)}; or {_worded(faults, furthest)}")
    return {}


def _furthest(faults: Mapping[str, LayoutError]) -> str:
    return max(faults, key=lambda name: faults[name].reached)


def _worded(faults: Mapping[str, LayoutError], layout: str) -> str:
    return f"{faults[layout]} (reading it as {LAYOUTS[layout].title})"


def _read(
    lines: Mapping[str, Sequence[TextLine]], is_ended: bool
) -> tuple[_Readings, dict[str, LayoutError]]:
    readings, faults = {}, {}
    for name, own in lines.items():
        try:
            readings[name] = LAYOUTS[name].read(TextReader(own, ends_in_newline=is_ended))
        except LayoutError as fault:
            faults[name] = fault
    return readings, faults


def _without_size(
    lines: Sequence[TextLine], layout: str | None, is_ended: bool, fault: str
) -> dict[str, Any]:
    """A file with no size line is read only if its layout is given, or its routes reveal it."""
    sized = size_line.with_size(lines)
    names = [layout] if layout else _BASIC
    readings, _ = _read({name: own for name, own in sized.items() if name in names}, is_ended)
    if layout in readings:
        return readings[layout]
    if layout is not None or not readings:
        raise InputError(fault or f"without a line for its size, this does not fit {layout}")
    if "taillard" in readings and size_line.has_plain_routes(sized["taillard"]):
        _log.warning(
            "There is no line for the size. The file is read as a job shop: a matrix of each "
            "step's time, and a matrix of each step's machine."
        )
        return readings["taillard"]
    routed = [n for n in readings if n not in _MATRICES and size_line.looks_routed(n, readings[n])]
    if routed:
        choices = listed([f"--layout {name} ({LAYOUTS[name].title})" for name in routed])
        raise InputError(
            f"there is no line for the size, and the file seems to hold routes. If it is a job "
            f"shop, use {choices}; if it holds only times, add the numbers of jobs and machines"
        )
    if "job_rows" in readings and size_line.may_hold_routes(lines):
        raise InputError(
            "there is no line for the size, and half of the rows may be routes. Add a row of "
            "headings above the times and above any routes, and a column of the jobs' names"
        )
    if "job_rows" not in readings:
        raise InputError(fault)
    may_be_size = fault and len(size_line.numeric(lines)[0].words) == 2
    raise InputError(f"{fault}; or else {_BARE_HINT}" if may_be_size else _BARE_HINT)


def _sections(lines: Sequence[TextLine]) -> list[_Section]:
    """Split at Taillard's caption "Nb of jobs, ..." and at OR-Library's "instance NAME"."""
    sections = [_Section(None, [])]
    for line in lines:
        opening = [word.casefold() for word in line.words[:3]]
        if opening[0] == "instance" and len(line.words) == 2:
            sections.append(_Section(line.words[1], []))
        elif opening[1:] == ["of", "jobs,"] and _first_row(sections[-1]):
            sections.append(_Section(None, []))
        sections[-1].lines.append(line)
    # A caption and a size with nothing below them belong to the matrix above.
    last = sections[-1]
    if len(sections) == 2 and not last.name and len(size_line.numeric(last.lines)) == 1:
        return [_Section(sections[0].name, list(lines))]
    # OR-Library's collection opens with pages of prose, in which a line may start with a number.
    if len(sections) > 1 and sections[1].name and not _first_row(sections[0]):
        del sections[0]
    return sections


def _first_row(section: _Section) -> TextLine | None:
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
