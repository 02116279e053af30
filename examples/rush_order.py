"""What does it cost to rush one job? The same added constraint, in the MIP and in CP-SAT."""

from pathlib import Path

import pyomo.environ as pyo

import shopwright as sw

problem = sw.read(Path(__file__).with_name("bicycle_frames.json"))
print("as it is:", sw.solve(problem).objective)

mip = sw.build_mip(problem)
mip.model.rush = pyo.Constraint(expr=mip.end("cargo", "paint") <= 13)
print("rushed, by the MIP:", mip.solve(time_limit=10).objective)

cp = sw.build_cp(problem)
cp.model.add(cp.end("cargo", "paint") <= cp.ticks(13))
print("rushed, by CP-SAT:", cp.solve(time_limit=10).objective)
