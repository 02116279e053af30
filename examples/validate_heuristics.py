"""Three rules against proved optima: one that is exact, and two that only look it."""

import shopwright as sw


def johnson(problem: sw.FlowShop) -> dict[str, object]:
    first = sorted((j for j in problem.jobs if j.times[0] < j.times[1]), key=lambda j: j.times[0])
    last = sorted((j for j in problem.jobs if j not in first), key=lambda j: -j.times[1])
    return {"sequence": [job.name for job in first + last]}


def shortest_first(problem: sw.FlowShop) -> dict[str, object]:
    return {"sequence": [job.name for job in sorted(problem.jobs, key=lambda job: sum(job.times))]}


report = sw.validate(johnson, kind="flow_shop", count=60, machines=2, edge_cases=True)
print("Johnson:", report.counterexample)

report = sw.validate(shortest_first, kind="flow_shop", count=20, machines=2)
print("Shortest first:", report.counterexample.describe())
report.save_counterexample("shortest_first.json")
report.to_html("shortest_first.html")

lots = {"units": range(5, 30), "sublots": 0, "vehicles": range(1, 3), "transfers": 1}
report = sw.validate("largest_sublot", kind="lot_sizing", count=60, **lots)
print(report, report.counterexample.to_dict(), sep="\n")
