"""Methods by instances by seeds."""

import hashlib
import itertools
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from shopwright.lab.best_known import published
from shopwright.lab.heuristics import Heuristic, attempt
from shopwright.lab.rows import Key, Row, RowFile
from shopwright.lab.trials import checked, excess
from shopwright.models.core.errors import naming
from shopwright.models.core.problem import Problem, require_distinct
from shopwright.models.core.times import Number, brief
from shopwright.solvers.core.settings import Settings, valid_seed
from shopwright.workers.child import Child
from shopwright.workers.pool import Pool


class Plan(NamedTuple):
    """With `fresh`, each run has a new process, and so counts its own imports and memory."""

    instances: Mapping[str, Problem]
    methods: Sequence[Heuristic]
    seeds: Sequence[int]
    settings: Settings
    best_known: Mapping[str, Number] = {}
    fresh: bool = False


def bench(
    plan: Plan,
    out: Path | None = None,
    processes: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[int, int], object] = lambda *_: None,
) -> list[Row]:
    """The rows in the plan's order. Those that `out` has already are not run again."""
    with naming("methods"):
        require_distinct([method.name for method in plan.methods], "method")
    runs = dict(_runs(plan))
    file = None if out is None else RowFile(out)
    done = {row.key: row for row in (file.rows if file else ()) if row.key in runs}
    on_progress(len(done), len(runs))
    with Pool(processes, cluster, plan.settings.workers) as pool:
        for _, row in pool.each(
            _run, [(key, *rest) for key, rest in runs.items() if key not in done]
        ):
            if file is not None:
                file.append(row)
            done[row.key] = row
            on_progress(len(done), len(runs))
    return [done[key] for key in runs]


def _runs(plan: Plan) -> Iterator[tuple[Key, tuple[Any, ...]]]:
    limits = plan.settings.time_limit, plan.settings.workers, plan.settings.max_iterations
    for name, problem in plan.instances.items():
        content = json.dumps(problem.to_dict() | {"name": None})
        digest = "#" + hashlib.sha256(content.encode()).hexdigest()[:10]
        best = plan.best_known.get(
            name, plan.best_known.get(problem.name or "", published(problem))
        )
        for seed, method in itertools.product(map(valid_seed, plan.seeds), plan.methods):
            names = (" ".join(text.split()) for text in (name, digest, method.name))
            yield Key(*names, seed, *limits), (problem, method, best, plan.fresh)  # type: ignore[call-arg,arg-type]


def _run(
    child: Child, key: Key, problem: Problem, method: Heuristic, best: Number | None, fresh: bool
) -> Row:
    if fresh:
        child.restart()
    options = {
        name: getattr(key, name) for name in ("time_limit", "workers", "seed", "max_iterations")
    }
    made = attempt(child, method, problem, options)
    claims = made.answer if isinstance(made.answer, dict) else {}
    status, objective, message = (
        made.fault or claims.get("status"),
        claims.get("objective"),
        made.detail,
    )
    if not made.fault and method.method is None:
        verdict = checked(problem, made.answer)
        objective = verdict.objective if verdict else None
        if verdict is not None and not verdict.feasible:
            status, message = "invalid", verdict.violations[0]
        elif status != ("optimal" if verdict else "infeasible"):
            status = "feasible" if verdict else "unknown"
    bound = claims.get("bound") if isinstance(claims.get("bound"), int | float) else None
    over = None if objective is None or best is None else round(excess(objective, best), 6)
    message = message or str(claims.get("message") or "")
    return Row(
        *key,
        str(status),
        objective,
        bound,
        best,
        over,
        round(made.seconds, 3),
        made.megabytes,
        message,
        made.trace,
    )


def markdown(rows: Sequence[Row]) -> str:
    """A row for each instance, with the means over the seeds. A star marks a proof in every run."""
    methods = list(dict.fromkeys(row.method for row in rows))
    known = any(row.best_known is not None for row in rows)

    def cells(own: Sequence[Row], value: str) -> list[str]:
        excesses = [row.excess for row in own if row.best_known is not None]
        over = "" if not excesses or None in excesses else f"{fmean(excesses):.2%}"  # type: ignore[arg-type]
        return [value, *[over] * known, f"{fmean(row.seconds for row in own):.1f}"]

    heads = (title for method in methods for title in (method, *["Excess"] * known, "s"))
    lines = [["Instance", *["Best known"] * known, *heads]]
    lines.append(["---"] * len(lines[0]))
    for instance, group in itertools.groupby(rows, key=lambda row: row.instance):
        runs = list(group)
        best = runs[0].best_known
        lines.append([instance, *["" if best is None else str(best)] * known])
        for own in ([row for row in runs if row.method == method] for method in methods):
            lines[-1] += cells(own, _value(own))
    lines.append(["**All**", *[""] * known])
    for own in ([row for row in rows if row.method == method] for method in methods):
        lines[-1] += cells(
            own, f"{sum(row.status == 'optimal' for row in own)} of {len(own)} proved"
        )
    return "".join("| " + " | ".join(map(_escaped, line)) + " |\n" for line in lines)


def _value(runs: Sequence[Row]) -> str:
    if missing := [row.status for row in runs if row.objective is None]:
        return missing[0]
    mean = fmean(row.objective for row in runs)  # type: ignore[misc]
    value = brief(mean if len(runs) == 1 else round(mean, 2))
    return f"{value}{'*' * all(row.status == 'optimal' for row in runs)}"


def _escaped(text: str) -> str:
    return text.replace("|", "\\|").replace("<", "&lt;").replace("](", "]\\(")
