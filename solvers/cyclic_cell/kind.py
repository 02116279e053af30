"""The registry entry of the cyclic cell."""

from shopwright.models.core.features import features
from shopwright.models.cyclic_cell import report
from shopwright.models.cyclic_cell.check import check
from shopwright.models.cyclic_cell.generate import generate
from shopwright.models.cyclic_cell.instance import CyclicCellInstance, Rounds
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.cyclic_cell import bounds, strategy
from shopwright.solvers.cyclic_cell.enumeration import all_rounds, enumeration_limits
from shopwright.solvers.search.methods import auto, constructing, enumeration

_ALL = features("setups")

CYCLIC_CELL: Kind[CyclicCellInstance, Rounds] = Kind(
    problem=CyclicCell,
    check=check,
    generate=generate,
    prepare=CyclicCellInstance,
    bounds={"shared_work": Bound(bounds.shared_work, _ALL)},
    supports=_ALL,
    construction=strategy.construct,
    search=strategy.search,
    warm_start_iterations=strategy.warm_start_iterations,
    cp_parameters=strategy.cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("the search and a model together", strategy.auto, _ALL),
        cp("a circuit for each machine, on CP-SAT", _ALL, strategy.cp_limits),
        mip("Euler circuits of the types, on HiGHS", _ALL, strategy.mip_limits),
        enumeration("all rounds of a tiny part set", all_rounds, _ALL, enumeration_limits),
        Method(
            "local_search",
            "tour search on one round, or annealing on several",
            strategy.by_search,
            _ALL,
        ),
        Method("lpt", "longest job first, without setups", constructing(strategy.lpt), features()),
        Method(
            "multifit",
            "first fit with bisection, without setups",
            constructing(strategy.multifit),
            features(),
        ),
    ],
)
