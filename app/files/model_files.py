"""Models as files for other solvers."""

import re
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from shopwright.output import replacing, require_suffix

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

MIP_SUFFIXES = (".lp", ".mps")
CP_SUFFIXES = (".pbtxt", ".pb")

# Some readers stop at 100 characters, and Pyomo adds a few to the names of rows.
_LONGEST_LABEL = 80


def suffix(path: Path) -> str:
    return require_suffix(path, MIP_SUFFIXES + CP_SUFFIXES)


def write_mip(model: Any, path: Path) -> None:
    layout = require_suffix(path, MIP_SUFFIXES)
    with replacing(path) as scratch:
        _write_mip(model, scratch, layout)


def columns_in_file(model: Any, layout: str) -> dict[str, Any]:
    """The variables by their names in a file with that suffix, in the order of its columns."""
    with tempfile.TemporaryDirectory() as folder:
        symbols = _write_mip(model, path := Path(folder, "model"), layout)
        words = dict.fromkeys(path.read_text(encoding="utf-8").split())
    parts = ((word, symbols.bySymbol.get(word)) for word in words)
    return {
        word: part
        for word, part in parts
        if word == "ONE_VAR_CONSTANT" or (part is not None and part.is_variable_type())
    }


def _write_mip(model: Any, path: Path, layout: str) -> Any:
    """Returns Pyomo's map of the names."""
    from pyomo.opt import WriterFactory

    options: dict[str, object] = {"labeler": _Labels()}
    if layout == ".mps":
        # Minimising is the default, and GLPK and CBC do not know the section that says so.
        from shopwright.solvers.backends.linear_form import sole_objective

        options["skip_objective_sense"] = sole_objective(model).is_minimizing()
    return WriterFactory(layout.removeprefix("."))(model, str(path), lambda _: True, options)[1]


def write_cp(model: "cp_model.CpModel", path: Path) -> None:
    require_suffix(path, CP_SUFFIXES)
    with replacing(path) as scratch:
        # OR-Tools writes text if the name ends in "txt", and binary otherwise.
        if not model.export_to_file(str(scratch)):
            raise OSError("OR-Tools could not write it")


class _Labels:
    """Readable names that are legal and distinct, whatever the user's own names hold."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def __call__(self, part: Any) -> str:
        name = part.getname(fully_qualified=True).replace("[", "(").replace("]", ")")
        label = re.sub(r"[^A-Za-z0-9()]", "_", name)[:_LONGEST_LABEL]
        while label in self._taken:
            label += f"_{len(self._taken)}"
        self._taken.add(label)
        return label
