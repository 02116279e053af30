"""Families of real shops: `auto` and PyJobShop in turn on each instance of families.csv, which is
in the folder of --instances. Prints Markdown; * marks a proof."""

import csv
from statistics import mean

import harness

import shopwright as sw
from shopwright.lab.rows import Row


def _file(**reading):
    return lambda name, folder: sw.read(folder / name, **reading)


def _named(name: str, folder, **fields) -> sw.Problem:
    return sw.read(harness.locate(name, folder), **fields)


def _blocking_line(name: str, folder) -> sw.Problem:
    gaps = len(_named(name, folder).machine_names) - 1
    return _named(name, folder, buffers=[0] * gaps)


def _with_operators(name: str, folder) -> sw.Problem:
    """`la21+7` is la21, where each operation needs one of 7 operators."""
    shop, _, operators = name.partition("+")
    data = _named(shop, folder).to_dict()
    for job in data["jobs"]:
        for operation in job["operations"]:
            operation["needs"] = {"operator": 1}
    return sw.parse(data | {"resources": [{"name": "operator", "capacity": int(operators)}]})


FAMILIES = {
    "hybrid": _file(),
    "changeovers": _file(),
    "open_shop": _file(layout="open_shop"),
    "project": _file(),
    "multi_mode": _file(),
    "flexible_large": _file(),
    "flow_completion": lambda name, folder: _named(name, folder, objective="total_completion"),
    "flow_blocking": _blocking_line,
    "job_blocking": lambda name, folder: _named(name, folder, blocking=True),
    "job_operators": _with_operators,
}


def run_family(given, family: str, listed: list[dict[str, str]]) -> dict[str, list[Row]]:
    """The rows of each solver."""
    methods = {"auto": "auto", "pyjobshop": harness.peer("pyjobshop")}
    skipped = {"auto": given.only_peer, "pyjobshop": given.no_peer}
    rows = {solver: [] for solver in methods if not skipped[solver]}
    harness.heading(
        family, "Reference", *(t for solver in rows for t in (solver, "Excess", "Gap", "s"))
    )
    for entry in listed[: given.first]:
        problem = FAMILIES[family](entry["instance"], given.instances)
        name = f"{family}/{entry['instance'].rpartition('/')[2]}"
        known, cells = {name: int(entry["best_known"])}, []
        for solver, own in rows.items():
            (row,) = harness.run(given, {name: problem}, [methods[solver]], fresh=True, known=known)
            own.append(row)
            value = row.status if row.objective is None else harness.cell(row)
            cells += [value, _mean_excess([row]), harness.mean_gap([row]), f"{row.seconds:.1f}"]
        harness.line(name.partition("/")[2], known[name], *cells)
    return rows


def summarise(found: dict[str, dict[str, list[Row]]]) -> None:
    """Two means compare only over the same instances, so the last columns leave out the others."""
    solvers = list(next(iter(found.values())))
    titles = [
        f"{solver}: {what}"
        for solver in solvers
        for what in ("schedules", "mean excess", "mean gap")
    ]
    harness.heading("Family", *titles, *(f"{solver} where all have one" for solver in solvers))
    for family, rows in found.items():
        cells = []
        for own in rows.values():
            solved = sum(row.excess is not None for row in own)
            cells += [f"{solved} of {len(own)}", _mean_excess(own), harness.mean_gap(own)]
        runs = zip(*rows.values(), strict=True)
        shared = [run for run in runs if all(row.excess is not None for row in run)]
        fair = (_mean_excess([run[k] for run in shared]) for k in range(len(solvers)))
        harness.line(family, *cells, *fair)


def _mean_excess(rows: list[Row]) -> str:
    known = [row.excess for row in rows if row.excess is not None]
    return f"{mean(known):.2%}" if known else ""


def main() -> None:
    parser = harness.parser_for(__doc__, FAMILIES)
    parser.add_argument("--only-peer", action="store_true")
    parser.add_argument("--first", type=int, help="only so many instances of each family")
    given = harness.parsed(parser, FAMILIES)
    if given.only_peer and given.no_peer:
        parser.error("expected --only-peer or --no-peer, but not both")
    if given.instances is None or not (table := given.instances / "families.csv").exists():
        print("\nSkipped: families.csv is not in --instances")
        return
    entries = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    listed = {family: [e for e in entries if e["family"] == family] for family in given.sets}
    summarise({family: run_family(given, family, own) for family, own in listed.items()})


if __name__ == "__main__":
    main()
