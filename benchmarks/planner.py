"""A planner's month of 1,000 operations: reading it, planning it, and ten such months at once."""

import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path

import harness
import openpyxl

import shopwright as sw
from shopwright.solvers.search.shop.giffler_thompson import RULES

MONTH = harness.FOLDER.parent / "tests" / "data" / "planner_month.xlsx"
# Reading and writing ten months must fit into the minute too.
TEN_MONTHS_LIMIT = 50


def timed(function, *arguments, **options):
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def best_rule(problem) -> sw.Result:
    """`serial` is the best of the priority rules that apply to any shop."""
    rules = [name for name in sw.methods(problem) if name in (*RULES, "serial")]
    return min((sw.solve(problem, name) for name in rules), key=lambda result: result.objective)


def late_orders(result: sw.Result) -> int:
    ends = result.to_frame().groupby("job")["end"].max()
    return sum(job.due is not None and ends[job.name] > job.due for job in result.problem.jobs)


def month(given) -> None:
    """In this process, after a short solve that compiles the kernels."""
    problem, reading = timed(sw.read, MONTH)
    sw.solve(problem, time_limit=5, workers=given.workers)
    plans = []
    result = sw.solve(
        problem,
        time_limit=given.time_limit,
        workers=given.workers,
        seed=given.seed,
        on_progress=lambda own: own.objective is None or plans.append(own.elapsed),
    )
    rule = best_rule(problem)
    with tempfile.TemporaryDirectory() as folder:
        _, writing = timed(sw.write, result, Path(folder, "plan.xlsx"))
        _, checking = timed(sw.check, problem, Path(folder, "plan.xlsx"))
    harness.heading("The month", "Measured", "Target")
    harness.line("Reading the workbook, s", f"{reading:.2f}", 1)
    harness.line("The first plan, s", f"{plans[0]:.2f}", 3)
    for name, own in (f"by `{rule.method}`", rule), (f"at {given.time_limit:g} s", result):
        harness.line(f"Weighted tardiness {name}", f"{own.objective} ({late_orders(own)} late)", "")
    harness.line("Their ratio", f"{result.objective / rule.objective:.2f}", 0.5)
    harness.line("Writing the plan, s", f"{writing:.2f}", "")
    harness.line("Reading and checking it, s", f"{checking:.2f}", "")


def write_months(months: int, path: Path) -> None:
    """The month's orders again for each further month, with their dates 30 days later."""
    book = openpyxl.load_workbook(MONTH)
    header, *orders = book["Orders"].values
    for k in range(1, months):
        for order in orders:
            row = dict(zip(header, order, strict=True))
            row |= {name: f"{row[name]}-{k}" for name in ("Order", "After") if row[name]}
            for name in (name for name in header if isinstance(row[name], datetime)):
                moment = row[name] + timedelta(days=30 * k)
                row[name] = moment if moment.hour or moment.minute else moment.date()
            book["Orders"].append(list(row.values()))
    book.save(path)


def ten_months(given) -> None:
    """The whole command in a new process, from the workbook to the plan's workbook."""
    with tempfile.TemporaryDirectory() as folder:
        write_months(10, source := Path(folder, "ten_months.xlsx"))
        command = [sys.executable, "-m", "shopwright", "solve", source, "--json"]
        command += ["--out", Path(folder, "plan.xlsx"), f"--time-limit={TEN_MONTHS_LIMIT}"]
        command += [f"--workers={given.workers}", f"--seed={given.seed}"]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            result = json.load(process.stdout)
            _, _, usage = os.wait4(process.pid, 0)
        seconds, rule = time.perf_counter() - began, best_rule(sw.read(source))
    megabytes = usage.ru_maxrss / 2 ** (20 if sys.platform == "darwin" else 10)
    harness.heading("Ten months", "Measured", "Target")
    harness.line("Operations", len(result["solution"]["operations"]), "")
    harness.line(f"The command with a limit of {TEN_MONTHS_LIMIT} s, s", f"{seconds:.1f}", 60)
    harness.line("Most memory, MB", f"{megabytes:.0f}", 1000)
    harness.line(f"Weighted tardiness by `{rule.method}`", rule.objective, "")
    harness.line("Weighted tardiness of the plan", result["objective"], "")


if __name__ == "__main__":
    harness.main(__doc__, {"month": month, "ten_months": ten_months}, time_limit=30)
