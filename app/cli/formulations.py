"""The command that compares a problem's MIP formulations."""

from typing import Annotated, Any

import typer

from shopwright.cli import options
from shopwright.cli.options import ReadFlags, option


def formulations(
    source: options.Source,
    reading: ReadFlags,
    time_limit: Annotated[float, option("SECONDS", "For each formulation.")] = 10,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    warm_start: Annotated[bool, typer.Option(help="Give each a first solution.")] = True,
    as_json: options.AsJson = False,
) -> None:
    """Compare the MIP formulations: size, LP bound, status and time."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.models.core.problem import FORMAT
    from shopwright.solvers.core.settings import Settings
    from shopwright.solvers.registry import kind_of

    problem = arguments.read_problem(source, reading)
    Settings.validated(time_limit, workers, seed)
    kind, limits = kind_of(problem), {"time_limit": time_limit, "workers": workers, "seed": seed}
    instance, rows, skipped, interrupted = kind.prepare(problem), {}, {}, False
    with progress.current_method() as on_formulation:
        for own in kind.formulations:
            if reason := "interrupted" if interrupted else own.refusal(instance):
                skipped[own.name] = reason
                continue
            on_formulation(own.name)
            rows[own.name], interrupted = _measured(problem, own.name, warm_start, limits)
    if as_json:
        reports.emit_json({"format": FORMAT, "formulations": rows, "skipped": skipped})
    else:
        reports.formulations(problem, rows, skipped)
    raise typer.Exit(all(row["objective"] is None for row in rows.values()))


def _measured(
    problem: Any, name: str, warm_start: bool, limits: dict[str, Any]
) -> tuple[dict[str, Any], bool]:
    """The formulation's figures, and whether Ctrl-C ended its solve."""
    from shopwright import api, modelling

    mip = modelling.build_mip(problem, formulation=name, warm_start=False)
    row = {"variables": mip.model.nvariables(), "constraints": mip.model.nconstraints()}
    row["lp_bound"] = mip.relax(quick_bound=False, time_limit=limits["time_limit"]).bound
    result = api.solve(problem, "mip", formulation=name, warm_start=warm_start, **limits)
    figures = {
        field: getattr(result, field) for field in ("status", "objective", "bound", "runtime")
    }
    return row | figures, result.interrupted
