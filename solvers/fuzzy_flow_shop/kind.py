"""The methods of the fuzzy flow shop, and its entry in the registry."""

import math
from collections.abc import Iterator
from functools import partial
from itertools import accumulate
from typing import Any

from shopwright.models.core.problem import abridged
from shopwright.models.core.times import Exact
from shopwright.models.fuzzy import report
from shopwright.models.fuzzy.scoring import EVERY_CRITERION, LINEAR, Ticks, later, latest
from shopwright.models.fuzzy_flow_shop.check import check
from shopwright.models.fuzzy_flow_shop.generate import generate
from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance, FuzzyPermutation
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.core.portfolio import Effort, Search
from shopwright.solvers.core.run import Run
from shopwright.solvers.core.size_limits import overflow, too_many
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.search import methods
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.line import campbell_dudek_smith, neh
from shopwright.solvers.search.line.size_limits import (
    enumeration_limits,
    patience,
    positional_limits,
)

# Sizes, in jobs.
_TINY = 6
_PROVABLE = 20
_MOST_CP_CONSTRAINTS = 600_000
_WARM_START_ITERATIONS = 10_000

_Kind = Kind[FuzzyFlowShopInstance, FuzzyPermutation]


def _corner_by_corner(line: FuzzyFlowShopInstance) -> Exact:
    """From the crisp bounds of the four corners."""
    makespan = tuple(int(FLOW_SHOP.lower_bound(corner)) for corner in line.corner_lines)
    return line.scoring.bound(line.times.sum(axis=1).tolist(), makespan)


def _construct(line: FuzzyFlowShopInstance, run: Run[FuzzyPermutation]) -> None:
    run.offer(line.evaluate(_priorities(line)))
    for order in campbell_dudek_smith.orders(line.expected_line.times):
        if run.done:
            return
        run.offer(line.evaluate([int(j) for j in order]))


def _all_orders(line: FuzzyFlowShopInstance) -> Iterator[FuzzyPermutation]:
    """Sequences with the same front share its times."""
    times = [list(map(tuple, job)) for job in line.times.tolist()]
    ends: list[Ticks] = [()] * line.jobs

    def extend(order: list[int], free: list[Ticks]) -> Iterator[FuzzyPermutation]:
        if len(order) == line.jobs:
            yield FuzzyPermutation(order, line.scoring.value(ends))
        for j in (j for j in range(line.jobs) if j not in order):
            steps = zip(free, times[j], strict=True)
            _, *after = accumulate(
                steps, lambda end, s: later(latest([end, s[0]]), s[1]), initial=latest([])
            )
            ends[j] = after[-1]
            yield from extend([*order, j], after)

    return extend([], [latest([])] * line.machines)


def _auto(kind: _Kind, line: FuzzyFlowShopInstance, run: Run[FuzzyPermutation]) -> None:
    kind.begin(line, run)
    if len(line.scoring.corners) == 1 and line.scoring.is_linear:
        crisp = run.relaying(line.expected_line, lambda plan: line.evaluate(plan.jobs), bounds=True)
        FLOW_SHOP.solve("auto", line.expected_line, crisp)
    elif "cp" not in kind.applicable(line) or line.jobs <= _TINY:
        count = math.factorial(min(line.jobs, 20)) * (1 + line.machines // 4)
        methods.search_or_enumerate(_search, _all_orders, count, line, run)
    else:
        effort = Effort(probe=False, patience=20_000, proof_share=int(line.jobs <= _PROVABLE))
        methods.search_beside_proof(kind, line, run, effort)


def _warm_start_iterations(line: FuzzyFlowShopInstance) -> int:
    return _WARM_START_ITERATIONS if line.jobs > _TINY else 0


def _search(line: FuzzyFlowShopInstance, run: Run[FuzzyPermutation]) -> Search:
    from shopwright.solvers.fuzzy_flow_shop.insertion import greedy_worker
    from shopwright.solvers.search.line.iterated_greedy import IteratedGreedy

    return IteratedGreedy(
        run, partial(greedy_worker, line), lambda plan: plan.jobs, line.evaluate, _priorities(line)
    )


def _cp_limits(line: FuzzyFlowShopInstance) -> str | None:
    constraints = line.jobs * line.size * len(line.scoring.corners)
    return too_many(constraints, _MOST_CP_CONSTRAINTS, "constraints") or overflow(
        4 * line.size, line.horizon
    )


def _priorities(line: FuzzyFlowShopInstance) -> list[int]:
    if not (dated := line.scoring.dated):
        return neh.priorities(line.expected_line)
    return sorted(range(line.jobs), key=lambda j: sum(dated[j][0]) if j in dated else math.inf)


def _remarks(problem: FuzzyFlowShop, solution: Any) -> list[tuple[str, str]]:
    return [("Sequence", abridged(solution.sequence)), *report.remarks(problem, solution)]


FUZZY_FLOW_SHOP: _Kind = Kind(
    problem=FuzzyFlowShop,
    check=check,
    check_seconds=8e-5,
    generate=generate,
    prepare=FuzzyFlowShopInstance,
    bounds={"corner_by_corner": Bound(_corner_by_corner, EVERY_CRITERION)},
    supports=EVERY_CRITERION,
    construction=_construct,
    search=_search,
    warm_start_iterations=_warm_start_iterations,
    remarks=_remarks,
    drawing=report.drawing,
    methods=[
        methods.auto(
            "iterated greedy, with CP-SAT or enumeration for a proof",
            _auto,
            EVERY_CRITERION,
        ),
        cp("the expected makespan on CP-SAT", LINEAR, _cp_limits),
        mip("positional", "the expected makespan, positional", LINEAR, positional_limits),
        methods.enumeration(
            "every sequence of a tiny shop",
            _all_orders,
            EVERY_CRITERION,
            enumeration_limits,
        ),
        Method(
            "iterated_greedy",
            "search by insertions",
            methods.searching(_search, patience),
            EVERY_CRITERION,
        ),
        *baselines("fuzzy_flow_shop.baseline", EVERY_CRITERION, patience, machines=False),
    ],
)
