"""The gap that `auto` reports on problems that are too large to prove. Prints Markdown.

The gap is (objective - bound) / objective. The excess is over the best known value, where the
instance has one in families.csv in the folder of --instances, or in the built-in tables.
"""

import csv
import random
from statistics import mean

import harness

import shopwright as sw
from shopwright.lab.rows import Row

TARDINESS = {"objective": "total_tardiness"}
COMPLETION = {"objective": "total_completion"}


def _random(kind: str, jobs: int, machines: int, **options) -> sw.Problem:
    return sw.generate(kind, seed=1, jobs=jobs, machines=machines, **options)


def _line(jobs: int, machines: int, **options) -> sw.Problem:
    return _random("flow_shop", jobs, machines, **options)


def _taillard(*names: str, **fields) -> dict[str, sw.Problem]:
    return {name: sw.read(f"taillard/{name}", **fields) for name in names}


def _due_at(share: float, problem: sw.Problem) -> sw.Problem:
    """Due dates within 0.3 spans of that share of the span, which is about the best makespan."""
    data, rng = problem.to_dict(), random.Random(1)
    span = 50 * (len(problem.jobs) + len(problem.machine_names) - 1)
    for job in data["jobs"]:
        job["due"] = round(span * rng.uniform(share - 0.3, share + 0.3))
    return sw.parse(data)


def due_by_work(problem: sw.Problem) -> sw.Problem:
    data = problem.to_dict()
    for job in data["jobs"]:
        job["due"] = round(1.3 * sum(operation["time"] for operation in job["operations"]))
    return sw.parse(data | TARDINESS)


def flow_completion(_) -> dict[str, sw.Problem]:
    return _taillard("fs011", "fs041", "fs081", "fs111", **COMPLETION)


def flow_weighted_completion(_) -> dict[str, sw.Problem]:
    return {
        "50x10": _line(50, 10, max_weight=10, **COMPLETION),
        "100x20, releases": _line(100, 20, max_weight=10, releases=0.5, **COMPLETION),
    }


def changeovers(given) -> dict[str, sw.Problem]:
    """Each job is a family of its own."""
    return harness.read(given, ["171", "181", "391", "411"])


def flow_families(_) -> dict[str, sw.Problem]:
    return {
        "50x10, 5 families": _line(50, 10, families=5),
        "100x10, 30 families": _line(100, 10, families=30),
        "50x10, 20 families, completion": _line(50, 10, families=20, **COMPLETION),
    }


def flow_tardiness(_) -> dict[str, sw.Problem]:
    """The generator's own due dates are around 0.7 spans, where few jobs need be late."""
    return {
        "30x10": _line(30, 10, **TARDINESS),
        "50x10, due at 0.4": _due_at(0.4, _line(50, 10, **TARDINESS)),
        "100x20, due at 0.4, weights": _due_at(0.4, _line(100, 20, max_weight=10, **TARDINESS)),
        "200x10, due at 0.5": _due_at(0.5, _line(200, 10, **TARDINESS)),
    }


def flow_tardy_jobs(_) -> dict[str, sw.Problem]:
    tardy = {"objective": "tardy_jobs"}
    return {
        "50x10, due at 0.4": _due_at(0.4, _line(50, 10, **tardy)),
        "100x10, due at 0.5, weights": _due_at(0.5, _line(100, 10, max_weight=10, **tardy)),
    }


def flow_blocking(_) -> dict[str, sw.Problem]:
    return _taillard("fs041", buffers=[0] * 9) | _taillard("fs081", "fs101", buffers=[0] * 19)


def flow_no_wait(_) -> dict[str, sw.Problem]:
    late = {"50x10, tardiness": _line(50, 10, no_wait=True, **TARDINESS)}
    return _taillard("fs081", no_wait=True, **COMPLETION) | late


def cyclic(_) -> dict[str, sw.Problem]:
    return _taillard("fs021", "fs041", "fs081", kind="cyclic_flow_shop")


def job_makespan(_) -> dict[str, sw.Problem]:
    return _taillard("js11", "js21", "js31", "js41")


def job_sums(_) -> dict[str, sw.Problem]:
    return _taillard("js01", "js31", **COMPLETION) | {
        "js11, tardiness": due_by_work(sw.read("taillard/js11"))
    }


def job_changeovers(_) -> dict[str, sw.Problem]:
    return {
        "15x10, 5 families": _random("job_shop", 15, 10, families=5),
        "20x10, 20 families": _random("job_shop", 20, 10, families=20),
        "20x10, 5 families, completion": _random("job_shop", 20, 10, families=5, **COMPLETION),
    }


SETS = {
    own.__name__: own
    for own in (
        *(flow_completion, flow_weighted_completion, changeovers, flow_families, flow_tardiness),
        *(flow_tardy_jobs, flow_blocking, flow_no_wait, cyclic, job_makespan, job_sums),
        job_changeovers,
    )
}


def _best_known(given) -> dict[str, int]:
    if given.instances is None or not (table := given.instances / "families.csv").exists():
        return {}
    entries = csv.DictReader(table.read_text("utf-8").splitlines())
    return {
        f"{e['family']}/{e['instance'].rpartition('/')[2].removesuffix('.txt')}": int(
            e["best_known"]
        )
        for e in entries
    }


def _means(rows: list[Row]) -> list[str]:
    known = [row.excess for row in rows if row.excess is not None]
    return [harness.mean_gap(rows), f"{mean(known):.2%}" if known else ""]


def main() -> None:
    given = harness.parsed(harness.parser_for(__doc__, SETS), SETS)
    known, found = _best_known(given), {}
    for title in given.sets:
        problems = {f"{title}/{name}": problem for name, problem in SETS[title](given).items()}
        if rows := harness.run(given, problems, known=known):
            found[title] = rows
            harness.heading(title, "Objective", "Bound", "Gap", "Excess")
        for row in rows:
            name = row.instance.partition("/")[2]
            harness.line(name, harness.cell(row), row.bound, *_means([row]))
    harness.heading("Set", "Instances", "Mean gap", "Mean excess")
    for title, rows in found.items():
        harness.line(title, len(rows), *_means(rows))


if __name__ == "__main__":
    main()
