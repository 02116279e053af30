"""The layouts in which project scheduling benchmarks are published: Patterson's and PSPLIB's.

A project is one job whose operations, the activities, run on no machine. Activity 7 becomes `O7`.
"""

import re
from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from shopwright.files.text_lines import LayoutError, RowReader, TextLine, TextReader
from shopwright.models.core.limits import LARGEST_AMOUNT, MOST_MODES, MOST_RESOURCES

_PSPLIB_MARK = re.compile(
    r"^[ \t]*(jobs\s+\(incl\. supersource|PRECEDENCE RELATIONS:?\s+jobnr)", re.MULTILINE | re.I
)
_RESOURCE = re.compile(r"\b([RND]) ?([0-9]+)\b")


class _Activity(NamedTuple):
    line: int
    successors: list[int]
    modes: list[dict[str, Any]]


def read_patterson(rows: TextReader) -> dict[str, Any]:
    """The size, the capacities, then each activity's time, needs and successors."""
    size = "the numbers of activities and resources"
    header = rows.take(size, skip_captions=True)
    count = header.whole("the number of activities", 1)
    names = _names("R", header.whole("the number of resources", 0, MOST_RESOURCES))
    header.end(size)
    amounts = _availabilities(rows.take("the capacities"), names) if names else {}
    activities = []
    for number in range(1, count + 1):
        row = rows.take(f"activity {number} of {count}")
        line, mode = row.line.number, _mode(row, names)
        successors = []
        for k in range(1, row.whole("the number of successors", 0, count) + 1):
            # Some collections wrap a long list of successors.
            row = row if row.left else rows.take(f"successor {k} of activity {number}")
            successors.append(row.whole(f"a successor of activity {number}", 1, count))
        row.end(f"the successors of activity {number}")
        activities.append(_Activity(line, successors, [mode]))
    rows.end(f"activity {count}")
    return _project(activities, amounts)


def is_psplib(text: str) -> bool:
    return bool(_PSPLIB_MARK.search(text))


def read_psplib(rows: TextReader) -> dict[str, Any]:
    """Single-mode and multi-mode files: a header, precedences, modes and availabilities."""
    count, names, release = _psplib_header(rows)
    activities, mode_counts = [], []
    for number in range(1, count + 1):
        row = rows.take(
            f"the successors of activity {number} of {count}", skip_captions=number == 1
        )
        row.whole("the activity's number", number, number)
        mode_counts.append(row.whole("the number of modes", 1, MOST_MODES))
        length = row.whole("the number of successors", 0, count)
        successors = [row.whole(f"successor {k + 1} of {length}", 1, count) for k in range(length)]
        row.end(f"the successors of activity {number}")
        activities.append(_Activity(row.line.number, successors, []))
    _section(rows, "REQUESTS/DURATIONS", names)
    for number, (activity, modes) in enumerate(zip(activities, mode_counts, strict=True), 1):
        for mode in range(1, modes + 1):
            what = f"mode {mode} of activity {number}"
            row = rows.take(what, skip_captions=number == mode == 1)
            if mode == 1 or row.left == len(names) + 3:
                row.whole("the activity's number", number, number)
            row.whole(what, mode, mode)
            activity.modes.append(_mode(row, names))
            row.end(f"the needs of {what}")
    amounts = {}
    if names:
        _section(rows, "RESOURCE AVAILABILITIES", names)
        amounts = _availabilities(rows.take("the availabilities", skip_captions=True), names)
        rows.end("the availabilities")
    return _project(activities, amounts, release=release or None)


def _psplib_header(rows: TextReader) -> tuple[int, list[str], int]:
    """The number of activities, the resources' names, and the project's release date."""
    stated, release, above = {}, 0, ""
    while not _is_title(row := rows.take("PRECEDENCE RELATIONS"), "PRECEDENCE RELATIONS"):
        text = " ".join(row.line.words).casefold()
        key, _, value = text.lstrip("- ").partition(":")
        if words := re.findall("[a-z]+", key.replace("non-", "non")):
            stated[words[0]] = RowReader(TextLine(row.line.number, value.split()))
        elif above.startswith("pronr") and not row.line.is_caption:
            row.whole("the project's number", 0)
            row.whole("the project's number of activities", 0)
            release = row.whole("the project's release date", 0)
        above = text
    for key in ("jobs", "renewable", "nonrenewable"):
        if key not in stated:
            raise row.fault(f"expected a line with {key!r} and a number above this one")
    if "projects" in stated and stated["projects"].whole("the number of projects", 1) > 1:
        raise stated["projects"].fault("a file of several projects is not supported")
    if "doubly" in stated and stated["doubly"].whole("a number of resources", 0):
        raise stated["doubly"].fault(
            "doubly constrained resources are not supported; "
            "state each as a renewable and a nonrenewable one"
        )
    held, used_up = (
        stated[key].whole(f"the number of {key} resources", 0, MOST_RESOURCES)
        for key in ("renewable", "nonrenewable")
    )
    count = stated["jobs"].whole("the number of activities", 1)
    return count, _names("R", held) + _names("N", used_up), release


def _is_title(row: RowReader, title: str) -> bool:
    return "".join(row.line.words).upper().startswith(title.replace(" ", ""))


def _section(rows: TextReader, title: str, names: Sequence[str]) -> None:
    """Pass a section's title and the headings of its columns, which must be those of `names`."""
    while not _is_title(row := rows.take(title), title):
        if not row.line.is_caption:
            raise row.fault(f"expected {title}, got a row of numbers")
    row = rows.take(f"the headings below {title}")
    found = [
        letter + digits for letter, digits in _RESOURCE.findall(" ".join(row.line.words).upper())
    ]
    if found != list(names):
        raise row.fault(f"expected headings for the resources {', '.join(names)}")


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number}" for number in range(1, count + 1)]


def _mode(row: RowReader, names: Sequence[str]) -> dict[str, Any]:
    time = row.time("a duration")
    needs = {name: row.whole(f"the need for {name}", 0, LARGEST_AMOUNT) for name in names}
    return {"time": time, "needs": {name: need for name, need in needs.items() if need} or None}


def _availabilities(row: RowReader, names: Sequence[str]) -> dict[str, int]:
    amounts = {name: row.whole(f"the amount of {name}", 0, LARGEST_AMOUNT) for name in names}
    row.end(f"the amount of {names[-1]}")
    return amounts


def _project(
    activities: Sequence[_Activity], amounts: Mapping[str, int], release: int | None = None
) -> dict[str, Any]:
    before: dict[int, list[int]] = {number: [] for number in range(1, len(activities) + 1)}
    for number, activity in enumerate(activities, 1):
        for successor in dict.fromkeys(activity.successors):
            before[successor].append(number)
    try:
        TopologicalSorter(before).prepare()
    except CycleError as error:
        cycle = error.args[1]
        fault = f"the successors form a cycle: {' -> '.join(map(str, cycle[:30]))}"
        raise LayoutError(activities[max(cycle) - 1].line, 0, fault) from None
    operations = [
        (modes[0] if len(modes) == 1 else {"modes": modes}) | {"after": [f"O{k}" for k in earlier]}
        for (_, _, modes), earlier in zip(activities, before.values(), strict=True)
    ]
    resources = [
        {"name": name, "stock" if name[0] == "N" else "capacity": amount}
        for name, amount in amounts.items()
    ]
    jobs = [{"release": release, "operations": operations}]
    return {"kind": "job_shop", "resources": resources or None, "jobs": jobs}
