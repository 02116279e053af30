"""At hour 6 a repair order comes in, and the hobber turns out to need service from 11 to 13."""

from pathlib import Path

import shopwright as sw

problem = sw.read(Path(__file__).with_name("gearbox_plant.json"))
plan = sw.solve(problem, time_limit=10)
print(f"as planned: {plan.objective}, {plan.status}")

changed = problem.to_dict()
changed["machines"][3]["breaks"].append([11, 13])
repair = [
    {"name": "turn", "machine": "lathe", "time": 1.5, "family": "bronze"},
    {"name": "fit", "machine": "assembly", "time": 2},
]
changed["jobs"].append({"name": "repair", "due": 14, "weight": 5, "operations": repair})

again = sw.reschedule(sw.parse(changed), plan, now=6, time_limit=10)
print(f"from hour 6: {again.objective}, {again.status}")
print("critical:", " > ".join(f"{o.job}/{o.operation}" for o in again.solution.critical_path))
again.plot("rescheduled.png")
