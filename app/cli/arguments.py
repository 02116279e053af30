"""From command-line arguments to problems, solutions and places to write."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shopwright import api
from shopwright.cli import progress
from shopwright.files.problems import read
from shopwright.files.solutions import unwrap
from shopwright.files.text import load_json, read_text, title
from shopwright.models.errors import InputError, UnsupportedError, naming
from shopwright.models.job_shop.problem import JobShop
from shopwright.models.problem import Problem
from shopwright.models.solution import Solution, Verdict
from shopwright.output import require_suffix, require_writable
from shopwright.plots.saving import SUFFIXES
from shopwright.solvers.solve import feasible_initial

# These are arguments of `read` and `generate` as well, and each has a flag of its own.
_OWN_FLAGS = ("kind", "layout", "seed", "source")


def problem(source: str, kind: str | None, layout: str | None, fields: list[str] | None) -> Problem:
    progress.show_notes()
    return read(source, kind, layout=layout, **assignments(fields))


def assignments(texts: list[str] | None) -> dict[str, Any]:
    """FIELD=JSON pairs. A bare word needs no quotes."""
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
            found[field.strip()] = value
    return found


def answer(source: str) -> Any:
    with naming(title(source)):
        return load_json(read_text(source))


def require_slack(problem: Problem) -> None:
    if not isinstance(problem, JobShop):
        raise UnsupportedError(f"--slack is for a job_shop, and this is a {problem.kind}")


def verdict(problem: Problem, source: str) -> Verdict:
    with naming(title(source)):
        return api.check(problem, load_json(read_text(source)))


def initial(problem: Problem, source: str) -> Solution:
    with naming(title(source)):
        return feasible_initial(problem, unwrap(problem, load_json(read_text(source))).decision)


def targets(out: Path | None, gantt: Path | None, inputs: Sequence[str]) -> None:
    """Make sure, before solving, that the results can be kept and that they replace no input."""
    for path, suffixes in ((out, (".json",)), (gantt, SUFFIXES)):
        if path is not None:
            require_suffix(path, suffixes)
            require_writable(path)
            if any(path.resolve() == Path(source).resolve() for source in inputs):
                raise InputError(f"{path}: this is the problem; choose another file for the result")
