"""The flow shop's methods, which of them `auto` chooses, and its entry in the registry."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import Any

from shopwright.models.core.features import features
from shopwright.models.core.objective.terms import REGULAR_OBJECTIVES
from shopwright.models.flow_shop import report
from shopwright.models.flow_shop.check import check
from shopwright.models.flow_shop.generate import generate
from shopwright.models.flow_shop.instance import translate
from shopwright.models.flow_shop.problem import FlowShop
from shopwright.models.line.instance import FlowShopInstance, Permutation
from shopwright.solvers.backends.methods import any_with_cp, cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method, method
from shopwright.solvers.core.portfolio import search_briefly
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.flow_shop import (
    bounds,
    construction,
    deadlines,
    formulations,
    strategy,
    trees,
)
from shopwright.solvers.search import methods
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.line import neh, size_limits
from shopwright.solvers.search.line.johnson import johnson_limits, johnson_order
from shopwright.solvers.search.single_machine import methods as single_machine
from shopwright.solvers.search.term_weights import LINE_KERNEL_OBJECTIVES
from shopwright.solvers.search.tours.gilmore_gomory import gilmore_gomory

_Kind = Kind[FlowShopInstance, Permutation]
_Run = Run[Permutation]

_PLAIN = features()
_TOUR = features("no_wait")
_FIELDS = features(
    "release", "no_wait", "deadline", "changeovers", "buffers", "no_idle", "priorities"
)
_RECURRENCE = REGULAR_OBJECTIVES | _FIELDS
_MODELS = REGULAR_OBJECTIVES | _FIELDS
_INSERTION = LINE_KERNEL_OBJECTIVES | _FIELDS

_MOST_IN_LNS = 50_000
_WARM_START_ITERATIONS = 20_000
_INSERTIONS_FOR_DEADLINES = 50
"""For each job, where no quick order keeps them."""


def beam_order(line: FlowShopInstance, run: Run[Any], nodes: int) -> Sequence[int]:
    """For other kinds: a good order of a plain flow shop, in at most a tenth of the run's time."""
    inner = run.within(line)
    inner.offer(line.evaluate(range(line.jobs)))
    inner.raise_bound(bounds.one_machine(line))
    with suppress(Stopped):
        search_briefly(inner, strategy.beam(line, inner), nodes)
    assert inner.best is not None
    return inner.best.jobs


def _needs_no_wait(line: FlowShopInstance) -> str | None:
    return None if line.no_wait else "it needs 'no_wait' and two machines or more"


def _two_without_waiting(line: FlowShopInstance) -> str | None:
    return _needs_no_wait(line) or size_limits.two_machines(line)


def _mip_limits(line: FlowShopInstance) -> str | None:
    return size_limits.positional_limits(line) or size_limits.changeover_limits(line)


def _neighbourhood_limits(line: FlowShopInstance) -> str | None:
    too_large = size_limits.table_limits(line) or too_many(line.size, _MOST_IN_LNS, "operations")
    return too_large or overflow(2 * line.size + int(line.weights.sum()), line.horizon)


def _all_orders(line: FlowShopInstance) -> Iterator[Permutation | None]:
    return map(line.admitted, permutations(range(line.jobs)))


def _neh(line: FlowShopInstance, run: _Run) -> None:
    try:
        search_briefly(run, neh.search(line, run), line.jobs, share=1)
    finally:
        if run.best is None and (plan := line.admitted(neh.priorities(line))):
            run.offer(plan)
            reason = (
                "misses a deadline" if run.remaining and line.deadlines else "was stopped early"
            )
            run.message = f"NEH {reason}; this is the order in which it takes the jobs"
        elif run.best is None:
            run.message = construction.MISSED_DEADLINE


@method(
    "johnson", "the makespan on two machines, and on some three", _PLAIN, johnson_limits, exact=True
)
def _johnson(_: _Kind, line: FlowShopInstance, run: _Run) -> None:
    run.offer_optimum(line.evaluate(johnson_order(line)))


@method(
    "gilmore_gomory",
    "the no-wait makespan on two machines",
    _TOUR,
    _two_without_waiting,
    exact=True,
)
def _gilmore_gomory(_: _Kind, line: FlowShopInstance, run: _Run) -> None:
    """City 0 is the empty line. The second machine's idle time is the tour's cost."""
    run.offer(line.evaluate(range(line.jobs)))
    first, second = ([0, *times] for times in line.times.T.tolist())
    run.offer_optimum(line.evaluate([city - 1 for city in gilmore_gomory(first, second)[1:]]))


def _auto(kind: _Kind, line: FlowShopInstance, run: _Run) -> None:
    for rule in (_johnson, _gilmore_gomory):
        if rule.refusal(line) is None:
            rule.solve(kind, line, run)
            return
    if not single_machine.settle(kind, line, run):
        strategy.search_and_prove(kind, line, run)


def _by_neighbourhoods(kind: _Kind, line: FlowShopInstance, run: _Run) -> None:
    from shopwright.solvers.flow_shop.neighbourhoods import improve

    kind.begin(line, run)
    if line.jobs > strategy.TINY:
        # Windows move a job only a little way, so they start from NEH.
        insertions = line.jobs * (1 if run.best else _INSERTIONS_FOR_DEADLINES)
        search_briefly(run, neh.search(line, run), insertions, share=0.5)
    if run.best is None and "cp" in kind.applicable(line):
        any_with_cp(kind, line, run)
    if run.best is not None:
        run.in_parallel([partial(improve, kind, line, run, n) for n in range(run.settings.workers)])


def _cp_parameters(line: FlowShopInstance, workers: int) -> dict[str, object]:
    # The LP's subtour cuts bound a tour closely, and its sums the changeovers; elsewhere the LP
    # takes longer than it saves. So does probing a literal for each pair of jobs.
    level = 2 if line.is_tour else 1 if line.changeovers else 0
    return {"linearization_level": level, "cp_model_probing_level": 0}


FLOW_SHOP: _Kind = Kind(
    problem=FlowShop,
    check=check,
    check_seconds=3e-5,
    generate=generate,
    prepare=translate,
    bounds={
        "one_job": Bound(bounds.one_job, bounds.SUPPORTS),
        "one_machine": Bound(bounds.one_machine, bounds.SUPPORTS),
    },
    supports=_RECURRENCE & _INSERTION,
    quick_conflict=deadlines.conflict,
    explain=deadlines.explain,
    construction=construction.construct,
    search=strategy.search,
    warm_start_iterations=lambda line: _WARM_START_ITERATIONS if line.jobs > strategy.TINY else 0,
    cp_parameters=_cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        methods.auto("the best of the algorithms below for the case", _auto, _INSERTION),
        cp("pairwise or circuit model on CP-SAT", _MODELS, size_limits.pairwise_limits),
        mip(
            "positional",
            "positional Pyomo model on HiGHS",
            _MODELS,
            _mip_limits,
            *formulations.OTHERS,
        ),
        methods.enumeration(
            "every sequence of a tiny shop",
            _all_orders,
            _RECURRENCE,
            size_limits.enumeration_limits,
        ),
        trees.TWO_ENDED,
        trees.FORWARD,
        trees.TARDY_SETS,
        Method(
            "lagrangian",
            "Lagrangian bounds, raised by a search of the first positions",
            methods.searching(strategy.lagrangian),
            _INSERTION,
            strategy.lagrangian_limits,
        ),
        _johnson,
        _gilmore_gomory,
        *single_machine.METHODS,
        Method(
            "iterated_greedy",
            "search by insertions, for any objective",
            methods.searching(neh.search, size_limits.patience),
            _INSERTION,
        ),
        strategy.BEAM,
        Method(
            "tour_search",
            "local search for the no-wait makespan",
            methods.searching(strategy.tour_search, size_limits.patience),
            _TOUR | {"changeovers"},
            lambda line: _needs_no_wait(line) or size_limits.table_limits(line),
        ),
        Method(
            "lns",
            "large neighbourhood search on CP-SAT",
            _by_neighbourhoods,
            _MODELS & _INSERTION,
            _neighbourhood_limits,
        ),
        Method("neh", "insertion of one job after another", methods.constructing(_neh), _INSERTION),
        Method(
            "campbell_dudek_smith",
            "Johnson's rule on merged machines",
            methods.constructing(construction.by_merged_machines),
            _PLAIN,
        ),
        *baselines("flow_shop.baseline", _INSERTION, size_limits.patience, machines=False),
    ],
)
