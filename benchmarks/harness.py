"""What the benchmarks share: their command line, and `shopwright bench` to do the runs."""

import argparse
import os
from pathlib import Path
from statistics import mean

import shopwright as sw
from shopwright.lab import bench
from shopwright.lab.heuristics import heuristic_of
from shopwright.lab.rows import Row
from shopwright.solvers.core.settings import Settings

FOLDER = Path(__file__).resolve().parent
PEERS = ("pyjobshop", "textbook")


def main(description: str, sets: dict, time_limit: float = 10) -> None:
    """Run the sets that the command line names. Each is a function of its arguments."""
    given = parsed(parser_for(description, sets, time_limit), sets)
    for name in given.sets:
        sets[name](given)


def parser_for(description: str, sets: dict, time_limit: float = 10) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sets", nargs="*", default=list(sets), help=", ".join(sets))
    parser.add_argument("--instances", type=Path, help="the folder of benchmark files")
    parser.add_argument("--rows", type=Path, help="a .csv that keeps the runs, to resume from")
    parser.add_argument("--time-limit", type=float, default=time_limit)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--peers-every", type=int, default=1, help="peers on each Nth instance")
    return parser


def parsed(parser: argparse.ArgumentParser, sets: dict) -> argparse.Namespace:
    given = parser.parse_args()
    if not set(given.sets) <= set(sets):
        parser.error(f"expected some of {', '.join(sets)}")
    return given


def read(given: argparse.Namespace, names, **reading) -> dict[str, sw.Problem]:
    """Built in, or anywhere under --instances; nothing, and a note, if one is missing."""
    sources = {name: locate(name, given.instances) for name in names}
    if missing := [name for name, source in sources.items() if source is None]:
        print(f"\nSkipped: {missing[0]} is not under --instances")
        return {}
    return {name: sw.read(source, **reading) for name, source in sources.items()}


def locate(name: str, folder: Path | None) -> str | None:
    if name[:2] in ("js", "fs"):
        return f"taillard/{name}"
    return next((str(path) for path in folder.rglob(f"{name}.*")), None) if folder else None


def peer(function: str) -> str:
    return f"{os.path.relpath(FOLDER / 'peer.py')}:{function}"


def run(
    given, problems: dict, methods=("auto",), seeds=None, fresh=False, known=None, **limits
) -> list[Row]:
    """One run at a time. With `fresh`, each has a new process, and its imports count."""
    limits = {"time_limit": given.time_limit, "workers": given.workers, "seed": 0} | limits
    heuristics = list(map(heuristic_of, methods))
    seeds = seeds or [given.seed]
    benchmark = bench.Benchmark(problems, heuristics, seeds, Settings(**limits), known or {}, fresh)
    return bench.bench(benchmark, given.rows, processes=1) if problems else []


def compare(given, problems: dict, peers=()) -> list[Row]:
    """Shopwright's rows. Print a table of the instances on which its peers take turns with it."""
    own, contested = [], []
    peers = [] if given.no_peer else list(map(peer, peers))
    for number, (name, problem) in enumerate(problems.items()):
        is_contested = number % given.peers_every == 0
        rows = run(given, {name: problem}, ["auto", *peers * is_contested], fresh=True)
        own.append(rows[0])
        contested += rows * is_contested
    if own:
        named = [row._replace(method=row.method.rpartition(":")[2]) for row in contested]
        print(f"\n{bench.markdown(named)}", flush=True)
        print(f"Most memory of `auto`: {max(row.megabytes or 0 for row in own)} MB")
    return own


def by_size(problems: dict, rows: list[Row]) -> None:
    groups = {}
    for row in rows:
        problem = problems[row.instance]
        groups.setdefault(f"{len(problem.jobs)}x{len(problem.machine_names)}", []).append(row)
    heading(
        "Size",
        "Instances",
        "Mean excess",
        "Mean gap",
        "Worst excess",
        "At the best known",
        "Proved",
    )
    for size, own in (groups | {"**All**": rows} if rows else {}).items():
        excess = [row.excess for row in own]
        reached = sum(share <= 0 for share in excess)
        shares = f"{mean(excess):.2%}", mean_gap(own), f"{max(excess):.2%}"
        line(size, len(own), *shares, reached, len(proved(own)))


def mean_gap(rows: list[Row]) -> str:
    """Between objective and bound, over the runs that have both."""
    return bench.mean_share([row.gap for row in rows if row.gap is not None])


def proved(rows: list[Row]) -> list[float]:
    """The seconds of each proof."""
    return [row.seconds for row in rows if row.status == "optimal"]


def cell(row: Row) -> str:
    return f"{'none' if row.objective is None else row.objective}{'*' * (row.status == 'optimal')}"


def heading(*titles: str) -> None:
    print()
    line(*titles)
    line(*["---"] * len(titles))


def line(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
