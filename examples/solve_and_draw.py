"""Solve a small shop with assemblies and alternative machines, and draw it."""

from pathlib import Path

import shopwright as sw

problem = sw.read(Path(__file__).with_name("bicycle_frames.json"))
result = sw.solve(problem, time_limit=10)

print(result.status, result.objective)
print(result.to_frame().sort_values("start").to_string(index=False))
result.plot("bicycle_frames.png")
