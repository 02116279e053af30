"""How to move a lot between two machines, and how few trips are nearly as good."""

from pathlib import Path

import shopwright as sw

problem = sw.read(Path(__file__).with_name("brackets.json"))
best = sw.solve(problem)
print(best.objective, "with", best.solution.sublots["brackets"][0])
best.plot("brackets.png")

few = sw.fewest_sublots(problem, makespan=1.1 * best.objective)
print(few.objective, "with", few.solution.sublots["brackets"][0])
