"""The flow shop's entry in the registry. Pyomo, OR-Tools and Numba are imported on first use."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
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
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.core.portfolio import search_briefly
from shopwright.solvers.core.run import Run, Stopped
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.flow_shop import bounds, strategy
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.line import neh
from shopwright.solvers.search.line.size_limits import (
    enumeration_limits,
    pairwise_limits,
    patience,
    positional_limits,
    two_machines,
)
from shopwright.solvers.search.methods import auto, constructing, enumeration, searching
from shopwright.solvers.search.term_weights import KERNEL_OBJECTIVES

_PLAIN = features()
_TOUR = features("no_wait")
_RECURRENCE = REGULAR_OBJECTIVES | {"release", "no_wait"}
_MODELS = REGULAR_OBJECTIVES | {"release", "no_wait"}
_INSERTION = (KERNEL_OBJECTIVES & REGULAR_OBJECTIVES) | {"release", "no_wait"}


def beam_order(line: FlowShopInstance, run: Run[Any], nodes: int) -> Sequence[int]:
    """For other kinds: a good order of a plain flow shop, in at most a tenth of the run's time."""
    inner = run.within(line)
    inner.offer(line.evaluate(range(line.jobs)))
    inner.raise_bound(bounds.one_machine(line))
    with suppress(Stopped):
        search_briefly(inner, strategy.beam(line, inner), nodes)
    assert inner.best is not None
    return inner.best.jobs


def _all_orders(line: FlowShopInstance) -> Iterator[Permutation]:
    return map(line.evaluate, permutations(range(line.jobs)))


def _table_limits(line: FlowShopInstance) -> str | None:
    return too_many(line.jobs, strategy.MOST_JOBS_IN_TABLES, "jobs")


def _needs_no_wait(line: FlowShopInstance) -> str | None:
    return None if line.no_wait else "it needs 'no_wait' and two machines or more"


FLOW_SHOP: Kind[FlowShopInstance, Permutation] = Kind(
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
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    cp_parameters=strategy.cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("the best of the algorithms below for the case", strategy.auto, _INSERTION),
        cp("pairwise or circuit model on CP-SAT", _MODELS, pairwise_limits),
        mip("positional Pyomo model on HiGHS", _MODELS, positional_limits),
        enumeration("every sequence of a tiny shop", _all_orders, _RECURRENCE, enumeration_limits),
        Method(
            "branch_and_bound",
            "two-ended, for the makespan",
            searching(strategy.tree),
            _PLAIN,
            _table_limits,
            exact=True,
        ),
        Method(
            "johnson",
            "the makespan on two machines",
            strategy.by_johnson,
            _PLAIN,
            two_machines,
            exact=True,
        ),
        Method(
            "gilmore_gomory",
            "the no-wait makespan on two machines",
            strategy.by_gilmore_gomory,
            _TOUR,
            lambda line: _needs_no_wait(line) or two_machines(line),
            exact=True,
        ),
        Method(
            "iterated_greedy",
            "search by insertions, for any objective",
            searching(neh.search, patience),
            _INSERTION,
        ),
        Method(
            "beam",
            "iterative beam search, for the makespan",
            searching(strategy.beam, patience),
            _PLAIN,
            _table_limits,
        ),
        Method(
            "tour_search",
            "local search for the no-wait makespan",
            searching(strategy.tour_search, patience),
            _TOUR,
            lambda line: _needs_no_wait(line) or _table_limits(line),
        ),
        Method(
            "neh",
            "insertion of one job after another",
            constructing(strategy.offer_neh),
            _INSERTION,
        ),
        Method(
            "campbell_dudek_smith",
            "Johnson's rule on merged machines",
            constructing(strategy.offer_campbell_dudek_smith),
            _PLAIN,
        ),
        *baselines("flow_shop.baseline", _INSERTION, patience, machines=False),
    ],
)
