"""The fuzzy flow shop's entry in the registry."""

from typing import Any

from shopwright.models.core.problem import abridged
from shopwright.models.fuzzy import report
from shopwright.models.fuzzy_flow_shop.check import check
from shopwright.models.fuzzy_flow_shop.generate import generate
from shopwright.models.fuzzy_flow_shop.instance import FuzzyLine, FuzzyOrder
from shopwright.models.fuzzy_flow_shop.problem import FuzzyFlowShop
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.core.portfolio import search_method
from shopwright.solvers.flow_shop.kind import enumeration_refusal, patience, positional_refusal
from shopwright.solvers.fuzzy_flow_shop import strategy
from shopwright.solvers.search import exact
from shopwright.solvers.search.baselines.methods import baselines


def _mip_refusal(line: FuzzyLine) -> str | None:
    return line.scoring.model_refusal() or positional_refusal(line)


def _remarks(problem: FuzzyFlowShop, solution: Any) -> list[tuple[str, str]]:
    return [("Sequence", abridged(solution.sequence)), *report.remarks(problem, solution)]


FUZZY_FLOW_SHOP: Kind[FuzzyLine, FuzzyOrder] = Kind(
    name="fuzzy_flow_shop",
    problem=FuzzyFlowShop,
    check=check,
    check_seconds=8e-5,
    generate=generate,
    prepare=FuzzyLine,
    bounds={"corner_by_corner": strategy.corner_by_corner},
    construct=strategy.construct,
    improve=strategy.improve,
    build_mip=lazily("fuzzy_flow_shop.mip", "FuzzyFlowShopMip"),
    build_cp=lazily("fuzzy_flow_shop.cp", "FuzzyFlowShopCp"),
    cp_parameters=lambda *_: {"linearization_level": 0, "cp_model_probing_level": 0},
    remarks=_remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("iterated greedy, with CP-SAT or enumeration for a proof", strategy.auto),
        exact.cp("the expected makespan on CP-SAT", strategy.cp_refusal),
        exact.mip("the expected makespan, positional", _mip_refusal),
        exact.enumeration(
            "every sequence of a tiny shop", strategy.all_orders, enumeration_refusal
        ),
        Method("iterated_greedy", "search by insertions", search_method(strategy.search, patience)),
        *baselines("fuzzy_flow_shop.baseline", patience, machines=False),
    ],
)
