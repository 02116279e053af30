"""The algorithms for one machine as methods of a flow shop."""

from collections.abc import Callable

from shopwright.models.core.features import features
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.core.kind import Kind, Limits, Method, lazily, method
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.search.single_machine import rules
from shopwright.solvers.search.single_machine.lawler_moore import lawler_moore
from shopwright.solvers.search.single_machine.tardiness.instance import Reduction

_Kind = Kind[FlowShopInstance, Permutation]
_Run = Run[Permutation]

_MOST_JOBS = 3000
"""Emmons's rules and the branch and bound keep tables of n² entries."""
_TINY = 8
"""Jobs that a general method settles before any kernel is loaded."""

_search = lazily("solvers.search.single_machine.tardiness.search", "solve")


def _one_machine(*objectives: str, also: Limits[FlowShopInstance]) -> Limits[FlowShopInstance]:
    def limits(line: FlowShopInstance) -> str | None:
        if line.machines > 1:
            return f"it is for one machine, and there are {line.machines}"
        if line.objective.name not in objectives:
            return f"it is for {' or '.join(map(repr, objectives))}"
        return also(line)

    return limits


def _rule(
    order: Callable[[FlowShopInstance], list[int]],
    summary: str,
    *objectives: str,
    fields: tuple[str, ...] = (),
    also: Limits[FlowShopInstance] = lambda _: None,
) -> Method[FlowShopInstance, Permutation]:
    return Method(
        order.__name__,
        summary,
        lambda _, line, run: run.offer_optimum(line.evaluate(order(line))),
        features(*fields, *(f"objective={name}" for name in objectives)),
        _one_machine(*objectives, also=also),
        exact=True,
    )


def _releases_or_due_dates(line: FlowShopInstance) -> str | None:
    has_both = "release" in line.features and line.objective.needs_due
    return "it takes releases or due dates, but not both" if has_both else None


def _equal_weights(line: FlowShopInstance) -> str | None:
    weights = {line.objective.weights[j] for j in rules.by_due_date(line)}
    return "it is for jobs of equal weight" if len(weights) > 1 else None


@method(
    "lawler_moore",
    "dynamic programming, for the weighted tardy jobs on one machine",
    features("objective=tardy_jobs"),
    _one_machine("tardy_jobs", also=lambda _: None),
    exact=True,
)
def _lawler_moore(kind: _Kind, line: FlowShopInstance, run: _Run) -> None:
    kind.begin(line, run)
    run.offer(line.evaluate(rules.moore(line)))
    if (order := lawler_moore(line, run.checkpoint)) is None:
        run.message = "lawler_moore gave up: the times and weights have too many different sums"
    else:
        run.offer_optimum(line.evaluate(order))


@method(
    "emmons",
    "branch and bound, for the weighted tardiness on one machine",
    features("objective=total_tardiness"),
    _one_machine("total_tardiness", also=lambda line: too_many(line.jobs, _MOST_JOBS, "jobs")),
    exact=True,
)
def _emmons(kind: _Kind, line: FlowShopInstance, run: _Run) -> None:
    kind.begin(line, run)
    reduction = Reduction(line)
    by_due_date = line.evaluate(reduction.whole(range(count := len(reduction.jobs.times))))
    if count <= 1 or not by_due_date.objective:
        run.offer_optimum(by_due_date)
        return
    run.offer(by_due_date)
    run.checkpoint()
    _search(line, run, reduction)


METHODS = [
    _rule(rules.smith, "the weighted completion times on one machine", "total_completion"),
    _rule(
        rules.jackson,
        "the lateness, or the makespan with releases, on one machine",
        *("max_lateness", "max_tardiness", "makespan"),
        fields=("release",),
        also=_releases_or_due_dates,
    ),
    _rule(rules.moore, "the tardy jobs on one machine", "tardy_jobs", also=_equal_weights),
    _lawler_moore,
    _emmons,
]


def settle(kind: _Kind, line: FlowShopInstance, run: _Run) -> bool:
    """For `auto`: use the first method that applies, and return whether nothing is left to try."""
    chosen = next((method for method in METHODS if method.refusal(line) is None), None)
    if chosen is None or (chosen is _emmons and line.jobs <= _TINY):
        return False
    message = run.message
    chosen.solve(kind, line, run)
    run.message = message
    return chosen is _emmons or run.done
