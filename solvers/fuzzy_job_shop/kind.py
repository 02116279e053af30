"""The fuzzy job shop's entry in the registry."""

from shopwright.models.fuzzy import report
from shopwright.models.fuzzy.scoring import EVERY_CRITERION, LINEAR
from shopwright.models.fuzzy_job_shop.check import check
from shopwright.models.fuzzy_job_shop.generate import generate
from shopwright.models.fuzzy_job_shop.instance import FuzzyJobShopInstance, FuzzySchedule
from shopwright.models.fuzzy_job_shop.problem import FuzzyJobShop
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.fuzzy_job_shop import strategy
from shopwright.solvers.search.baselines.methods import baselines
from shopwright.solvers.search.methods import auto, enumeration
from shopwright.solvers.search.shop.size_limits import (
    disjunctive_limits,
    enumeration_limits,
    patience,
)

FUZZY_JOB_SHOP: Kind[FuzzyJobShopInstance, FuzzySchedule] = Kind(
    problem=FuzzyJobShop,
    check=check,
    check_seconds=1.2e-4,
    generate=generate,
    prepare=FuzzyJobShopInstance,
    bounds={"corner_by_corner": Bound(strategy.corner_by_corner, EVERY_CRITERION)},
    supports=EVERY_CRITERION,
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    # Probing takes longer than it saves.
    cp_parameters=lambda *_: {"cp_model_probing_level": 0},
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("annealing, with CP-SAT or enumeration for a proof", strategy.auto, EVERY_CRITERION),
        cp("the expected makespan on CP-SAT", LINEAR, strategy.cp_limits),
        mip("the expected makespan, disjunctive", LINEAR, disjunctive_limits),
        enumeration(
            "every schedule of a tiny shop",
            strategy.all_schedules,
            EVERY_CRITERION,
            enumeration_limits,
        ),
        *baselines(strategy.BASELINE, EVERY_CRITERION, patience, machines=True),
        Method(
            "giffler_thompson", "dispatch rules on the expected times", Kind.begin, EVERY_CRITERION
        ),
    ],
)
