"""A shop with two operators for four machines, and two kinds of cyclic production."""

from pathlib import Path

import shopwright as sw

for name in ("workshop", "assembly_line", "paint_cell"):
    problem = sw.read(Path(__file__).with_name(f"{name}.json"))
    result = sw.solve(problem, time_limit=30)
    print(f"{problem.name}: {problem.objective} {result.objective}, {result.status}")
    result.plot(f"{name}.png")
