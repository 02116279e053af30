"""The fuzzy job shop's entry in the registry."""

from shopwright.models.fuzzy import report
from shopwright.models.fuzzy_job_shop.check import check
from shopwright.models.fuzzy_job_shop.generate import generate
from shopwright.models.fuzzy_job_shop.instance import FuzzyShop, Turns
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.fuzzy_job_shop import strategy
from shopwright.solvers.job_shop.kind import disjunctive_refusal
from shopwright.solvers.search import exact
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.shop import enumeration


def _mip_refusal(shop: FuzzyShop) -> str | None:
    return shop.scoring.model_refusal() or disjunctive_refusal(shop)


FUZZY_JOB_SHOP: Kind[FuzzyShop, Turns] = Kind(
    name="fuzzy_job_shop",
    problem=FuzzyJobShop,
    check=check,
    check_seconds=1.2e-4,
    generate=generate,
    prepare=FuzzyShop,
    bounds={"corner_by_corner": strategy.corner_by_corner},
    construct=strategy.construct,
    improve=strategy.improve,
    build_mip=lazily("fuzzy_job_shop.mip", "FuzzyJobShopMip"),
    build_cp=lazily("fuzzy_job_shop.cp", "FuzzyJobShopCp"),
    cp_parameters=lambda *_: {"linearization_level": 0, "cp_model_probing_level": 0},
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("annealing, with CP-SAT or enumeration for a proof", strategy.auto),
        exact.cp("the expected makespan on CP-SAT", strategy.cp_refusal),
        exact.mip("the expected makespan, disjunctive", _mip_refusal),
        exact.enumeration(
            "every schedule of a tiny shop", strategy.all_schedules, enumeration.refusal
        ),
        *baselines(strategy.BASELINE, lambda shop: 20 * shop.size**3, machines=True),
        Method("giffler_thompson", "dispatch rules on the expected times", Kind.begin),
    ],
)
