"""What the solvers that are programs share: the model's file, and a process that can be stopped."""

import math
import signal
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TextIO

from shopwright.models.core.errors import SolverError
from shopwright.solvers.backends.linear_form import LinearForm
from shopwright.solvers.backends.mip_call import Call

_POLL_SECONDS = 0.01
_PARTING_SECONDS = 0.15
_TRIAL_SECONDS = 30


class Follower:
    """Passes the lines of a file that a solver is writing on to the log."""

    def __init__(self, file: TextIO, call: Call) -> None:
        self._file, self._call, self._rest = file, call, ""

    def catch_up(self) -> None:
        lines, end, self._rest = (self._rest + self._file.read()).rpartition("\n")
        self._call.write(lines + end)


def trial(command: Sequence[str]) -> subprocess.CompletedProcess[str]:
    """Run a program that only reads its options."""
    return subprocess.run(
        command,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=_TRIAL_SECONDS,
    )


def run_program(command: Sequence[str], folder: Path, call: Call) -> tuple[str, bool]:
    """Its output, and whether it ended in good order, so that the files it wrote are whole."""
    call.run.checkpoint()
    call.write(" ".join(command))
    path = folder / "output.txt"
    with path.open("wb") as output, path.open(errors="replace") as written:
        follower = Follower(written, call)
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        try:
            while not _ends_within(process, _POLL_SECONDS) and not call.should_stop:
                follower.catch_up()
            if sys.platform != "win32":
                # CBC then writes the best solution that it has.
                process.send_signal(signal.SIGINT)
            _ends_within(process, _PARTING_SECONDS)
        finally:
            process.kill()
            process.wait()
        follower.catch_up()
    text = path.read_text(errors="replace")
    # Ctrl-C in a terminal reaches the program before the run has heard of it.
    if process.returncode and not call.should_stop and process.returncode != -signal.SIGINT:
        last = " ".join(text.splitlines()[-2:])
        raise SolverError(f"{command[0]} failed with status {process.returncode}: {last}")
    return text, not process.returncode


def _ends_within(process: subprocess.Popen[bytes], seconds: float) -> bool:
    try:
        process.wait(seconds)
    except subprocess.TimeoutExpired:
        return False
    return True


def write_lp(form: LinearForm, path: Path, factor: float = 1) -> int:
    """Write the form, its objective times `factor`, in the LP format. Gives the number of rows.

    Column `k` is `xk`. A last column, a whole number fixed to 1, carries the objective's constant
    and makes every model a MIP, so that there is one kind of answer to read.
    """
    one = len(form.cost)
    # The objective names every column, which fixes their order.
    costs = [factor * cost for cost in (*form.cost.tolist(), float(form.offset))]
    rows = [f"r{k}: {row}" for k, row in enumerate(_rows(form))]
    limits = zip([*form.lower.tolist(), 1], [*form.upper.tolist(), 1], strict=True)
    lines = [
        *("Minimize", f"value: {_sum(enumerate(costs))}", "Subject To", *rows, "Bounds"),
        *(f"{lower:+} <= x{k} <= {upper:+}" for k, (lower, upper) in enumerate(limits)),
        *("General", *(f"x{k}" for k in (*form.integer.nonzero()[0], one)), "End", ""),
    ]
    path.write_text("\n".join(lines))
    return len(rows)


def _rows(form: LinearForm) -> Iterator[str]:
    one = f"x{len(form.cost)}"
    yield f"{one} = 1"
    for entries, lower, upper in rows_of(form):
        body = _sum(entries) or f"0 {one}"
        if lower == upper:
            yield f"{body} = {lower}"
        else:
            sides = (">=", lower), ("<=", upper)
            yield from (f"{body} {sign} {side}" for sign, side in sides if math.isfinite(side))


def rows_of(form: LinearForm) -> Iterator[tuple[list[tuple[int, float]], float, float]]:
    """Each row's columns with their coefficients, and its two limits."""
    entries = list(zip(form.columns.tolist(), form.values.tolist(), strict=True))
    limits = zip(form.row_lower.tolist(), form.row_upper.tolist(), strict=True)
    for row, (lower, upper) in enumerate(limits):
        yield entries[form.starts[row] : form.starts[row + 1]], lower, upper


def _sum(entries: Iterable[tuple[int, float]]) -> str:
    return "\n".join(f"{value + 0:+} x{column}" for column, value in entries)
