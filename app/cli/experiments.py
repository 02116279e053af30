"""The commands `validate`, `bench`, `sweep` and `tradeoff`."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

from shopwright.cli import options
from shopwright.cli.options import ReadFlags, SolveFlags, argument, option
from shopwright.models.core.errors import InputError, naming

_HEURISTIC_HELP = (
    "module:function, file.py:function, a method's name, or after -- a program and its arguments."
)
_Size = Annotated[str | None, option("N|A..B", "How many, or a range.")]
_Texts = list[str] | None


class _TrialFlags(NamedTuple):
    """Each has the name of an argument of `validate`."""

    max_gap: Annotated[float | None, option("SHARE", "Fail beyond this gap; 0.05 is 5%.")] = None
    timeout: Annotated[float, option("SECONDS", "For the heuristic.")] = 10
    time_limit: Annotated[float, option("SECONDS", "For each exact solve.")] = 10
    grow: Annotated[bool, typer.Option("--grow", help="Add jobs while proofs are quick.")] = False
    max_iterations: Annotated[int, option("N", "For a built-in method.")] = 10_000
    search: Annotated[int, option("N", "Steps toward the worst ratio.")] = 0
    shrink: Annotated[float, option("SECONDS", "For the counterexample.")] = 30
    processes: options.Processes = None
    cluster: options.Cluster = None


def validate(
    *,
    heuristic: Annotated[list[str], argument("HEURISTIC", _HEURISTIC_HELP)],
    kind: Annotated[str | None, option("KIND", "What to generate.", "--kind")] = None,
    count: Annotated[int, option("N", "How many problems.")] = 100,
    seed: options.Seed = 0,
    jobs: _Size = None,
    machines: _Size = None,
    recipe: Annotated[_Texts, option("OPTION=JSON", "An option of the generator.", "--set")] = None,
    vary: Annotated[_Texts, option("OPTION=VALUES", "One to draw for each problem.")] = None,
    edge_cases: Annotated[str | None, option("NAMES", "For every third problem; or `all`.")] = None,
    problems: Annotated[
        _Texts, option("PROBLEM", "Instead of generated ones.", "--problem")
    ] = None,
    columns: options.Columns = None,
    trials: _TrialFlags,
    as_json: options.AsJson = False,
    out: Annotated[Path | None, option("FILE", "The report: .html, .json or .csv.")] = None,
    counterexample: Annotated[
        Path | None, option("FILE", "[default: a free counterexample.json]")
    ] = None,
) -> None:
    """Hold a heuristic against proved optima."""
    from shopwright.workers import template

    if trials.cluster is None:
        # Its imports then run beside those of this process.
        template.prepare()
    from shopwright.cli import arguments, progress, reports
    from shopwright.lab import validation

    progress.show_notes()
    given = problems or []
    arguments.require_output(out, (".html", ".json", ".csv"), given)
    arguments.require_output(counterexample, (".json",), given)
    sizes = [f"{name}={text}" for name, text in (("jobs", jobs), ("machines", machines)) if text]
    varied, fixed = arguments.variations([*sizes, *(vary or ())]), arguments.assignments(recipe)
    fixed |= {name: varied.pop(name)[0] for name in list(varied) if len(varied[name]) == 1}
    if clash := set(fixed).intersection(validation.validate.__code__.co_varnames):
        raise InputError(f"--set: {min(clash)} cannot be set this way; see --help")
    if columns and not given:
        raise InputError("--column needs a table, given with --problem")
    read = (arguments.read_problem(source, ReadFlags(kind, columns=columns)) for source in given)
    with progress.bar("problems") as on_progress:
        report = validation.validate(
            arguments.heuristic(heuristic),
            kind,
            count=count,
            seed=seed,
            problems=read if columns else problems,
            vary=varied,
            edge_cases=edge_cases == "all" or (edge_cases.split(",") if edge_cases else False),
            on_progress=on_progress,
            **trials._asdict(),
            **fixed,
        )
    reports.experiment(report, as_json, out)
    if report.counterexample is not None:
        with progress.warnings_as_notes():
            written = report.save_counterexample(counterexample or _free_name())
        progress.note(f"Wrote {' and '.join(map(str, written))}")
    raise typer.Exit(not report.passed)


def _free_name() -> Path:
    number, stem = 1, "counterexample"
    while Path(f"{stem}.json").exists() or Path(f"{stem}.png").exists():
        number += 1
        stem = f"counterexample-{number}"
    return Path(f"{stem}.json")


def bench(
    *,
    sources: Annotated[list[str], argument("PROBLEM...", "Files, or such as taillard/js01..10.")],
    methods: Annotated[
        _Texts,
        option("NAME", "Or NAME(PARAMETER=VALUE), or module:function. [default: auto]", "--method"),
    ] = None,
    seeds: Annotated[str, option("VALUES", "Such as 0..4.")] = "0",
    reading: ReadFlags,
    time_limit: Annotated[float, option("SECONDS", "For each run.")] = 10,
    workers: Annotated[int, option("N", "Threads for each run.")] = 1,
    max_iterations: options.Iterations = None,
    best_known: Annotated[Path | None, option("FILE", "A table of name and best_known.")] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="A new process for each run.")] = False,
    processes: options.Processes = None,
    cluster: options.Cluster = None,
    out: Annotated[Path | None, option("FILE", "A .csv for the rows; it resumes.")] = None,
    markdown: Annotated[Path | None, option("FILE", "A .md for the table.")] = None,
    plot: options.Plot = None,
) -> None:
    """Run methods by instances by seeds."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.lab import bench as benching
    from shopwright.lab.best_known import values_from
    from shopwright.lab.fields import values_in
    from shopwright.lab.heuristics import heuristic_of, split_at_commas
    from shopwright.plots.saving import SUFFIXES
    from shopwright.solvers.core.settings import Settings

    names = [name for text in methods or ["auto"] for name in split_at_commas(text)]
    with naming("--seeds"):
        chosen = values_in(seeds)
    benchmark = benching.Benchmark(
        arguments.read_instances(sources, reading),
        list(map(heuristic_of, names)),
        chosen,
        Settings.validated(time_limit, workers, 0, max_iterations),
        {} if best_known is None else values_from(best_known),
        fresh,
    )
    arguments.require_output(markdown, (".md",), sources)
    arguments.require_output(plot, SUFFIXES, sources)
    try:
        with progress.bar("runs") as on_progress:
            rows = benching.bench(benchmark, out, processes, cluster, on_progress)
    except KeyboardInterrupt:
        kept = f"the same command goes on from {out}" if out else "--out would have kept the rows"
        progress.note(f"Interrupted; {kept}")
        raise typer.Exit(1) from None
    reports.benchmark(rows, markdown, plot)
    raise typer.Exit(any(row.status in ("crashed", "timeout", "invalid") for row in rows))


def sweep(
    source: options.Source,
    over: Annotated[str, option("FIELD=VALUES", "Such as machines.lathe.count=1..4.")],
    reading: ReadFlags,
    solving: SolveFlags,
    method_flags: options.MethodFlags,
    processes: options.Processes = None,
    cluster: options.Cluster = None,
    as_json: options.AsJson = False,
    out: Annotated[Path | None, option("FILE", "Write to this .json or .csv.")] = None,
    plot: options.Plot = None,
) -> None:
    """Solve a problem for each value of one field."""
    from shopwright.cli import arguments, progress, reports
    from shopwright.lab import sweeping
    from shopwright.plots.saving import SUFFIXES

    ((field, values),) = arguments.variations([over]).items()
    try:
        problem = arguments.read_problem(source, reading)
    except InputError as error:
        if f"{field}: this field is required" not in str(error):
            raise
        # The file may leave out the field that is swept.
        fields = [*(reading.fields or ()), f"{field}={values[0]}"]
        problem = arguments.read_problem(source, reading._replace(fields=fields))
    arguments.require_output(out, (".json", ".csv"), [source])
    arguments.require_output(plot, SUFFIXES, [source])
    keywords: dict[str, Any] = dict(solving._asdict(), processes=processes, cluster=cluster)
    keywords |= arguments.method_keywords(method_flags)
    with progress.bar("values") as on_progress:
        found = sweeping.sweep(problem, field, values, on_progress=on_progress, **keywords)
    reports.experiment(found, as_json, out)
    if plot is not None and found.results:
        with progress.warnings_as_notes():
            found.plot(plot)
        progress.note(f"Wrote {plot}")
    is_whole = len(found.results) == len(values)
    raise typer.Exit(not is_whole or all(result.solution is None for result in found.results))


def tradeoff(
    source: options.Source,
    first: Annotated[str, argument("TERM", "Such as makespan.")],
    second: Annotated[str, argument("OTHER", "Such as total_tardiness.")],
    reading: ReadFlags,
    time_limit: Annotated[float, option("SECONDS", "For the whole front.")] = 60,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    as_json: options.AsJson = False,
    out: Annotated[Path | None, option("FILE", "Write to this .json or .csv.")] = None,
    plot: options.Plot = None,
    schedules: Annotated[
        Path | None, option("FILE", "Save each result: plan.xlsx gives plan-1.xlsx and so on.")
    ] = None,
) -> None:
    """Find the Pareto front of two objective terms."""
    from shopwright import api
    from shopwright.cli import arguments, progress, reports
    from shopwright.files import saving
    from shopwright.lab import tradeoffs
    from shopwright.plots.saving import SUFFIXES

    problem = arguments.read_problem(source, reading)
    arguments.require_output(out, (".json", ".csv"), [source])
    arguments.require_output(plot, SUFFIXES, [source])
    arguments.require_output(schedules, saving.SUFFIXES, [])
    with progress.working(f"searching (limit {time_limit:g} s; Ctrl-C keeps what is found)"):
        found = tradeoffs.tradeoff(
            problem, first, second, time_limit=time_limit, workers=workers, seed=seed
        )
    reports.experiment(found, as_json, out)
    for number, result in enumerate(found.results, 1):
        if schedules is not None:
            path = schedules.with_stem(f"{schedules.stem}-{number}")
            arguments.require_output(path, saving.SUFFIXES, [source])
            api.write(result, path)
            progress.note(f"Wrote {path}")
    if plot is not None and found.results:
        with progress.warnings_as_notes():
            found.plot(plot)
        progress.note(f"Wrote {plot}")
    raise typer.Exit(not found.results)
