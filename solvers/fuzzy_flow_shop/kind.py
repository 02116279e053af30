"""The fuzzy flow shop's entry in the registry."""

from typing import Any

from shopwright.models.core.problem import abridged
from shopwright.models.fuzzy import report
from shopwright.models.fuzzy.scoring import EVERY_CRITERION, LINEAR
from shopwright.models.fuzzy_flow_shop.check import check
from shopwright.models.fuzzy_flow_shop.generate import generate
from shopwright.models.fuzzy_flow_shop.instance import FuzzyFlowShopInstance, FuzzyPermutation
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.fuzzy_flow_shop import strategy
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.line.size_limits import (
    enumeration_limits,
    patience,
    positional_limits,
)
from shopwright.solvers.search.methods import auto, enumeration, searching


def _remarks(problem: FuzzyFlowShop, solution: Any) -> list[tuple[str, str]]:
    return [("Sequence", abridged(solution.sequence)), *report.remarks(problem, solution)]


FUZZY_FLOW_SHOP: Kind[FuzzyFlowShopInstance, FuzzyPermutation] = Kind(
    problem=FuzzyFlowShop,
    check=check,
    check_seconds=8e-5,
    generate=generate,
    prepare=FuzzyFlowShopInstance,
    bounds={"corner_by_corner": Bound(strategy.corner_by_corner, EVERY_CRITERION)},
    supports=EVERY_CRITERION,
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    remarks=_remarks,
    drawing=report.drawing,
    methods=[
        auto(
            "iterated greedy, with CP-SAT or enumeration for a proof",
            strategy.auto,
            EVERY_CRITERION,
        ),
        cp("the expected makespan on CP-SAT", LINEAR, strategy.cp_limits),
        mip("the expected makespan, positional", LINEAR, positional_limits),
        enumeration(
            "every sequence of a tiny shop",
            strategy.all_orders,
            EVERY_CRITERION,
            enumeration_limits,
        ),
        Method(
            "iterated_greedy",
            "search by insertions",
            searching(strategy.search, patience),
            EVERY_CRITERION,
        ),
        *baselines("fuzzy_flow_shop.baseline", EVERY_CRITERION, patience, machines=False),
    ],
)
