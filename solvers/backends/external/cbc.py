"""CBC, as the program `cbc`."""

import math
import re
import shutil
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.solvers.backends.external.program import run_program, trial, write_lp
from shopwright.solvers.backends.highs import WHOLE_GAP, Answer
from shopwright.solvers.backends.mip_call import Call

IRRATIONAL = math.sqrt(2)
"""CBC 2.10 can take a continuous objective for a whole number, and then skips any solution that is
better by less than 1. It finds no such step in this multiple of the objective."""

BELIEVED_SHARE = 0.5
"""CBC takes preprocessing that ran out of time for a proof that there is no solution, or none
better than its start, and can stop well before its limit. So it is believed in this part only."""

_COMPLAINT = re.compile(
    r"No match|Multiple matches|Short match|illegal|Possible options|valid range"
)
# It prints its bound to three decimals.
_PRINTED = 0.001


def is_installed() -> bool:
    return shutil.which("cbc") is not None


def require_valid(options: Mapping[str, Any]) -> None:
    """CBC passes over an option that it does not understand, so each is tried by itself."""
    listed = trial(["cbc", "-allCommands", "all", "-???"]).stdout.partition("commands is:")[2]
    # The other names are commands, such as "import".
    settings = re.sub(r"(?ms)^(Actions|Branch and Cut actions).*", "", listed)
    names = dict(re.findall(r"  (\w+)(?:\((\w+)\))?", settings))
    for name, value in options.items():
        short = name.lower()
        if not any(
            short.startswith(least.lower()) and (least + rest).lower().startswith(short)
            for least, rest in names.items()
        ):
            raise InputError(unknown("option of CBC", name, map("".join, names.items())))
        output = trial(["cbc", *_words({name: value}), "-quit"]).stdout
        if complaint := next(filter(_COMPLAINT.search, output.splitlines()), None):
            raise InputError(f"{name}: CBC refuses {shown(value)}: {complaint.strip('<>; ')}")


def solve(call: Call) -> Answer:
    form, options = call.form, dict(call.options.values)
    factor = 1 if call.gap >= WHOLE_GAP else IRRATIONAL
    if factor != 1:
        call.write("CBC is given the objective times the square root of 2")
    # Its bound after a stop at a gap is too rough for a proof, so it gets only the user's gap.
    if not call.options.has_gap:
        del options["allowableGap"]
    options |= {n: factor * options[n] for n in ("allowableGap", "cutoff") if n in options}
    with tempfile.TemporaryDirectory() as name:
        model, start, solution = (Path(name, own) for own in ("model.lp", "start.sol", "best.sol"))
        write_lp(form, model, factor)
        command = ["cbc", "-timeMode", "elapsed", *_words(usable(options)), "-import", str(model)]
        if call.start is not None:
            whole = form.integer.nonzero()[0]
            start.write_text("".join(f"{k} x{k} {round(call.start[k])}\n" for k in whole))
            command += ["-mipstart", str(start)]
        began = time.perf_counter()
        output, is_whole = run_program(
            [*command, "-solve", "-solution", str(solution)], Path(name), call
        )
        is_early = time.perf_counter() - began < BELIEVED_SHARE * options.get("seconds", math.inf)
        if not is_whole or not solution.exists():
            return Answer(None, None, False, False)
        verdict, *lines = solution.read_text().splitlines()
    optimal = verdict.startswith("Optimal")
    infeasible = verdict.startswith(("Infeasible", "Integer infeasible"))
    point = None
    if optimal or (verdict.startswith("Stopped") and "no integer solution" not in verdict):
        point = np.zeros(len(form.cost) + 1)
        for column, value in re.findall(r" x(\d+) +(\S+)", "\n".join(lines)):
            point[int(column)] = float(value)
        point = point[:-1]
    # A search that has left the root has been through its preprocessing.
    has_branched = bool(re.search(r"Enumerated nodes: +[1-9]", output))
    if (optimal or infeasible) and (call.should_stop or not (is_early or has_branched)):
        call.run.note_doubt(too_late("optimal" if optimal else "infeasible"))
        return Answer(point, None, False, False)
    stated = re.search(r"^Lower bound: +(\S+)", output, re.MULTILINE)
    bound = float(stated[1]) - _PRINTED if stated and not infeasible else None
    if optimal:
        bound = bound_at_optimum(float(verdict.split()[-1]), bound, options)
    return Answer(point, None if bound is None else bound / factor, optimal, infeasible)


def usable(options: Mapping[str, Any]) -> dict[str, Any]:
    """CBC takes a seed of 0 for the time of day, and works in parallel even with one thread."""
    own = {"randomCbcSeed": 0, "threads": 1}
    return {name: value for name, value in options.items() if (name, value) not in own.items()}


def bound_at_optimum(
    value: float, stated: float | None, options: Mapping[str, Any]
) -> float | None:
    """CBC also says "optimal" within a gap, and does not always state its bound then."""
    if stated is not None and stated < value - 2 * _PRINTED:
        return stated
    if (ratio := options.get("ratioGap", 0)) >= 1:
        return None
    # The ratio is to the larger of the value and the bound, in size.
    relative = ratio * value if value >= 0 else -ratio * value / (1 - ratio)
    return float(value - max(relative, options.get("allowableGap", 0)))


def too_late(verdict: object) -> str:
    return f"the solver said {verdict} too near its time limit to be believed; allow more time"


def _words(options: Mapping[str, Any]) -> list[str]:
    def word(value: object) -> str:
        return ("off", "on")[value] if isinstance(value, bool) else str(value)

    return [text for name, value in options.items() for text in (f"-{name}", word(value))]
