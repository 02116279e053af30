"""Benchmarks: each method is run on each instance with each seed."""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from shopwright.lab.best_known import published
from shopwright.lab.heuristics import Heuristic, attempt
from shopwright.lab.rows import Row, RowFile
from shopwright.lab.trials import check_answer, excess
from shopwright.models.core.errors import naming
from shopwright.models.core.problem import Problem, require_distinct
from shopwright.models.core.times import Number, brief
from shopwright.output import objective_values
from shopwright.solvers.core.settings import Settings, valid_seed
from shopwright.workers.child import Child
from shopwright.workers.pool import Pool


class Benchmark(NamedTuple):
    """With `fresh`, each run has a new process, and so counts its own imports and memory."""

    instances: Mapping[str, Problem]
    methods: Sequence[Heuristic]
    seeds: Sequence[int]
    settings: Settings
    best_known: Mapping[str, Number] = {}
    fresh: bool = False


class _Run(NamedTuple):
    row: Row
    problem: Problem
    method: Heuristic


def bench(
    benchmark: Benchmark,
    out: Path | None = None,
    processes: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], object] = lambda *_: None,
) -> list[Row]:
    """A row for each run, by instance, seed and method. Runs that `out` has are not repeated."""
    with naming("methods"):
        require_distinct([method.name for method in benchmark.methods], "method")
    runs = {run.row.key: run for run in _runs(benchmark)}
    file = None if out is None else RowFile(out)
    done = {row.key: row for row in (file.rows if file else ()) if row.key in runs}
    on_progress(len(done), len(runs))
    waiting = [(run, benchmark.fresh) for key, run in runs.items() if key not in done]
    with Pool(processes, cluster, benchmark.settings.workers) as pool:
        for _, row in pool.map_unordered(_finished_row, waiting):
            if file is not None:
                file.append(row)
            done[row.key] = row
            on_progress(len(done), len(runs))
    return [done[key] for key in runs]


def _runs(benchmark: Benchmark) -> Iterator[_Run]:
    settings, known = benchmark.settings, benchmark.best_known
    limits = settings.time_limit, settings.workers, settings.max_iterations
    for name, problem in benchmark.instances.items():
        content = json.dumps(problem.to_dict() | {"name": None})
        digest = "#" + hashlib.sha256(content.encode()).hexdigest()[:10]
        best = known.get(name, known.get(problem.name or "", published(problem)))
        for seed, method in itertools.product(map(valid_seed, benchmark.seeds), benchmark.methods):
            instance, label = (" ".join(text.split()) for text in (name, method.name))
            row = Row(instance, digest, label, seed, *limits, best_known=best)
            yield _Run(row, problem, method)


def _finished_row(child: Child, run: _Run, fresh: bool) -> Row:
    row, problem, method = run
    if fresh:
        child.restart()
    names = ("time_limit", "workers", "seed", "max_iterations")
    made = attempt(child, method, problem, {name: getattr(row, name) for name in names})
    claims = made.answer if isinstance(made.answer, dict) else {}
    status, message = made.fault or claims.get("status"), made.detail
    objective, bound, best = claims.get("objective"), claims.get("bound"), row.best_known
    levels = [own["objective"] for own in claims.get("levels") or ()] if method.method else []
    if not made.fault and method.method is None:
        verdict = check_answer(problem, made.answer)
        levels = list(verdict.level_values or ()) if verdict else []
        objective = verdict.objective if verdict else None
        if verdict is not None and not verdict.feasible:
            status, message = "invalid", verdict.violations[0]
        elif status != ("optimal" if verdict else "infeasible"):
            status = "feasible" if verdict else "unknown"
    notes = [message or str(claims.get("message") or "")]
    if len(levels) > 1 and objective is not None:
        notes.append(objective_values(problem, levels))
    return row._replace(
        status=str(status),
        objective=objective,
        bound=bound if isinstance(bound, int | float) else None,
        excess=None if objective is None or best is None else round(excess(objective, best), 6),
        seconds=round(made.seconds, 3),
        megabytes=made.megabytes,
        message="; ".join(filter(None, notes)),
        trace=made.trace,
    )


def markdown(rows: Sequence[Row]) -> str:
    """A row for each instance, with the means over the seeds. A star marks a proof in every run."""
    methods = list(dict.fromkeys(row.method for row in rows))
    known = any(row.best_known is not None for row in rows)

    def cells(runs: Sequence[Row], value: Callable[[Sequence[Row]], str]) -> Iterator[str]:
        for method in methods:
            own = [row for row in runs if row.method == method]
            over = mean_share([row.excess for row in own if row.best_known is not None])
            gap, seconds = mean_share([row.gap for row in own]), fmean(row.seconds for row in own)
            yield from (value(own), *[over] * known, gap, f"{seconds:.1f}")

    heads = (title for method in methods for title in (method, *["Excess"] * known, "Gap", "s"))
    lines = [["Instance", *["Best known"] * known, *heads]]
    lines.append(["---"] * len(lines[0]))
    for instance, group in itertools.groupby(rows, key=lambda row: row.instance):
        runs = list(group)
        best = "" if runs[0].best_known is None else str(runs[0].best_known)
        lines.append([instance, *[best] * known, *cells(runs, _mean_objective)])
    lines.append(["**All**", *[""] * known, *cells(rows, _proofs)])
    return "".join("| " + " | ".join(map(_escaped, line)) + " |\n" for line in lines)


def mean_share(shares: Sequence[float | None]) -> str:
    """As a percentage, or nothing if one of them is missing."""
    known = [share for share in shares if share is not None]
    return f"{fmean(known):.2%}" if known and len(known) == len(shares) else ""


def _proofs(runs: Sequence[Row]) -> str:
    return f"{sum(row.status == 'optimal' for row in runs)} of {len(runs)} proved"


def _mean_objective(runs: Sequence[Row]) -> str:
    if missing := [row.status for row in runs if row.objective is None]:
        return missing[0]
    mean = fmean(row.objective for row in runs)  # type: ignore[misc]
    value = brief(mean if len(runs) == 1 else round(mean, 2))
    return f"{value}{'*' * all(row.status == 'optimal' for row in runs)}"


def _escaped(text: str) -> str:
    return text.replace("|", "\\|").replace("<", "&lt;").replace("](", "]\\(")
