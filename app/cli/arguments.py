"""From command-line arguments to problems, solutions and places to write."""

import re
import shlex
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shopwright import api
from shopwright.cli import progress
from shopwright.cli.options import MethodFlags, OutputFlags, ReadFlags, SolveFlags, StartFlags
from shopwright.files import saving
from shopwright.files.problems import read
from shopwright.files.solutions import read_answer, unwrap_data
from shopwright.files.tables.cell_lists import objective_in
from shopwright.files.tables.roles import roles_in
from shopwright.files.text import load_json, title
from shopwright.lab.fields import named_values, values_in
from shopwright.models.core.dates import is_date
from shopwright.models.core.errors import InputError, UnsupportedError, naming, shown
from shopwright.models.core.problem import Problem
from shopwright.models.core.solution import Verdict
from shopwright.models.job_shop.problem import JobShop
from shopwright.output import require_suffix, require_writable
from shopwright.plots.saving import SUFFIXES
from shopwright.solvers.core.checking import feasible_initial
from shopwright.solvers.registry import kind_of

# These are arguments of `read` and `generate` as well, and each has a flag of its own.
_OWN_FLAGS = ("kind", "layout", "encoding", "columns", "seed", "source")


def read_problem(source: str, flags: ReadFlags) -> Problem:
    progress.show_notes()
    kind, layout, encoding, columns, fields = flags
    roles, overrides = roles_in(columns or ()), assignments(fields)
    return read(source, kind, layout=layout, encoding=encoding, columns=roles, **overrides)


def assignments(texts: list[str] | None) -> dict[str, Any]:
    """FIELD=JSON pairs. A bare word needs no quotes, and an objective may be in words."""
    found = {}
    for text in texts or ():
        field, equals, value = text.partition("=")
        if not equals or not field.strip():
            raise InputError(f"--set: expected FIELD=JSON, got {text!r}")
        if field.strip() in _OWN_FLAGS:
            raise InputError(f"--set: {field.strip()} cannot be set this way; see --help")
        try:
            found[field.strip()] = load_json(value)
        except InputError as error:
            if value.lstrip().startswith(("[", "{", '"')):
                raise InputError(f"--set {field}: {error}") from None
            with naming(f"--set {field}"):
                found[field.strip()] = (
                    objective_in(value) if field.strip() == "objective" else value
                )
    return found


def moment(text: str) -> float | str:
    """A number, or else what may be a date."""
    try:
        return float(text)
    except ValueError:
        if not is_date(text):
            expected = "a number or a date such as 2027-03-08T06:00"
            raise InputError(f"--now: expected {expected}, got {shown(text)}") from None
        return text


def require_slack(problem: Problem) -> None:
    if not isinstance(problem, JobShop):
        raise UnsupportedError(f"--slack is for a job_shop, and this is a {problem.kind}")


def check_file(problem: Problem, source: str) -> Verdict:
    with naming(title(source)):
        return api.check(problem, _answer(source, problem))


def solve_keywords(
    problem: Problem, solving: SolveFlags, method: MethodFlags, start: StartFlags, log: bool
) -> dict[str, Any]:
    """The keyword arguments of `solve`, with the initial solution read and checked."""
    keywords = solving._asdict() | method_keywords(method) | start._asdict()
    keywords["log"] = sys.stderr if log else None
    if start.initial is not None:
        with naming(title(start.initial)):
            decision = unwrap_data(problem, _answer(start.initial, problem)).decision
            keywords["initial"] = feasible_initial(kind_of(problem), problem, decision)
    return keywords


def method_keywords(flags: MethodFlags) -> dict[str, Any]:
    with naming("--solver-option"):
        solver_options = named_values(flags.solver_options or ())
    with naming("--parameter"):
        parameters = named_values(flags.parameters or ())
    return flags._asdict() | {"solver_options": solver_options, "parameters": parameters}


def _answer(source: str, problem: Problem) -> Any:
    if not isinstance(answer := read_answer(source, problem), dict):
        raise InputError(f"expected a result, a solution or a decision, got {shown(answer)}")
    return answer


def variations(texts: Sequence[str]) -> dict[str, list[Any]]:
    """FIELD=VALUES pairs."""
    found = {}
    for text in texts:
        field, equals, values = text.partition("=")
        if not equals or not field.strip():
            raise InputError(f"expected FIELD=VALUES, such as jobs=2..6, got {text!r}")
        with naming(field):
            found[field.strip()] = values_in(values)
    return found


def read_instances(sources: Sequence[str], flags: ReadFlags) -> dict[str, Problem]:
    """The problems by their names, or by their sources where two have the same name."""
    listed = []
    for source in sources:
        if span := re.fullmatch(r"(taillard/(js|fs))([0-9]{1,3})\.\.(?:\2)?([0-9]{1,3})", source):
            numbers = range(int(span[3]), int(span[4]) + 1) or [0]
            listed += [f"{span[1]}{n:0{2 if span[2] == 'js' else 3}}" for n in numbers]
        else:
            listed.append(source)
    problems = {source: read_problem(source, flags) for source in listed}
    names = Counter(own.name for own in problems.values())
    return {
        p.name if p.name and names[p.name] == 1 else source: p for source, p in problems.items()
    }


def heuristic(words: Sequence[str]) -> str | Sequence[str]:
    """One word is a function or a method; but a file, or words with spaces, a program."""
    if len(words) > 1 or Path(words[0]).is_file():
        return words
    with naming("the program"):
        is_named = ".py:" in words[0] or re.fullmatch(r"\w+\(.*\)", words[0])
        return _split(words[0]) if " " in words[0] and not is_named else words[0]


def _split(command: str) -> list[str]:
    """As the system's shell would. On Windows, backslashes and apostrophes are parts of paths."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if sys.platform == "win32":
        lexer.escape, lexer.quotes = "", '"'
    return list(lexer)


def require_outputs(flags: OutputFlags, source: str) -> None:
    require_output(flags.out, saving.SUFFIXES, [source])
    require_output(flags.gantt, (*SUFFIXES, ".html"), [source])
    if flags.fold and flags.gantt is None:
        raise InputError("--fold is for a chart; add --gantt FILE")


def require_output(path: Path | None, suffixes: Sequence[str], inputs: Sequence[str]) -> None:
    """Make sure, before solving, that a result can be kept and that it replaces no input."""
    if path is not None:
        require_suffix(path, suffixes)
        require_writable(path)
        if any(path.resolve() == Path(source).resolve() for source in inputs):
            raise InputError(f"{path}: this is the problem; choose another file for the result")
        is_table = path.suffix.lower() in (".csv", ".tsv")
        if is_table and any(path.resolve().parent == Path(own).resolve() for own in inputs):
            raise InputError(f"{path}: this would be a sheet of the problem; choose another folder")
