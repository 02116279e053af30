"""Two flow lines: one with due dates, and one where gas shortens the heating."""

from pathlib import Path

import shopwright as sw

for name in ("print_works", "forge"):
    problem = sw.read(Path(__file__).with_name(f"{name}.json"))
    as_listed = sw.check(problem, {"sequence": problem.job_names})
    result = sw.solve(problem, time_limit=10)
    print(f"{problem.name}: {as_listed.objective:g} as listed, {result.objective:g} at best")
    result.plot(f"{name}.png")
