"""GLPK, as the program `glpsol`. It has one thread, and no limit on its nodes."""

import math
import re
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.solvers.backends.external.program import run_program, trial, write_lp
from shopwright.solvers.backends.highs import Answer
from shopwright.solvers.backends.mip_call import Call

_PROGRESS = re.compile(r"^\+ *\d+: .*>= +(-?[\d.]+e[-+]\d\d+) ", re.MULTILINE)
_BEST = re.compile(r"^\+ *\d+: (?:mip =|>>>>>) +(-?[\d.]+e[-+]\d+)", re.MULTILINE)
_NO_SOLUTION = re.compile(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION")
# It prints its progress to ten digits.
_PRINTED = 1e-9
# It counts milliseconds in 32 bits.
_MOST_SECONDS = 2 * 10**6


def is_installed() -> bool:
    return shutil.which("glpsol") is not None


def require_valid(options: Mapping[str, Any]) -> None:
    names = re.findall(r"--(\w+)", trial(["glpsol", "--help"]).stdout)
    for name, value in options.items():
        if name not in names:
            raise InputError(unknown("option of GLPK", name, dict.fromkeys(names)))
        # It reads its arguments in turn, and ends at the last before it opens the file.
        tried = trial(["glpsol", "model.lp", *_words({name: value}), "--version"])
        if tried.returncode:
            complaint = "it takes true or false" if "Only one" in tried.stdout else tried.stdout
            raise InputError(f"{name}: GLPK refuses {shown(value)}: {complaint.strip()}")


def solve(call: Call) -> Answer:
    form, start = call.form, call.start
    start_value = math.inf if start is None else float(form.cost @ start + form.offset)
    with tempfile.TemporaryDirectory() as name:
        model, first, solution = (Path(name, own) for own in ("model.lp", "start.sol", "best.sol"))
        rows = write_lp(form, model)
        command = ["glpsol", "--lp", str(model), *_words(call.options.values)]
        if start is not None:
            lines = [
                f"s mip {rows} {len(start) + 1} f {start_value}",
                *(f"i {k} 0" for k in range(1, rows + 1)),
                *(f"j {k} {value}" for k, value in enumerate([*start.tolist(), 1], 1)),
            ]
            first.write_text("\n".join([*lines, "e o f", ""]))
            command += ["--use", str(first)]
        output, is_whole = run_program([*command, "--write", str(solution)], Path(name), call)
        text = solution.read_text() if is_whole and solution.exists() else ""
    bests = [float(best) for best in _BEST.findall(output)]
    stated = [float(bound) for bound in _PROGRESS.findall(output)]
    # The bound of the open nodes may be above the best value.
    bound = min(stated[-1:] + bests[-1:]) if stated else None
    bound = None if bound is None else bound - _PRINTED * abs(bound)
    if not (verdict := re.search(r"^s mip \d+ \d+ (\w) (\S+)", text, re.MULTILINE)):
        return Answer(None, bound, False, False)
    status, value, point = verdict[1], float(verdict[2]), None
    if status in "of":
        point = np.array(re.findall(r"^j \d+ (\S+)", text, re.MULTILINE)[:-1], np.float64)
        # If it finds nothing better than the start, its presolver garbles all that it writes.
        if bests and bests[-1] >= start_value - _PRINTED * (1 + abs(bests[-1])):
            point, value = start, start_value
    bound = value if status == "o" else bound
    optimal = status == "o" or "GAP TOLERANCE REACHED" in output
    infeasible = point is None and (status == "n" or bool(_NO_SOLUTION.search(output)))
    return Answer(point, None if infeasible else bound, optimal, infeasible)


def usable(options: Mapping[str, Any]) -> dict[str, str]:
    """True and `None` give a switch, whose value is "", and False leaves it out."""
    found = {}
    for name, value in options.items():
        if name == "tmlim":
            value = max(1, math.floor(min(value, _MOST_SECONDS)))
        if value is not False:
            found[name] = "" if value is True or value is None else str(value)
    return found


def _words(options: Mapping[str, Any]) -> list[str]:
    return [
        word for name, value in usable(options).items() for word in (f"--{name}", value) if word
    ]
