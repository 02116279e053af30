"""The registry entry of the cyclic cell."""

from shopwright.models.cyclic_cell import report
from shopwright.models.cyclic_cell.check import check
from shopwright.models.cyclic_cell.generate import generate
from shopwright.models.cyclic_cell.instance import Cell, Rounds
from shopwright.models.cyclic_cell.problem import CyclicCell
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.cyclic_cell import bounds, enumeration, strategy
from shopwright.solvers.search import exact

CYCLIC_CELL: Kind[Cell, Rounds] = Kind(
    name="cyclic_cell",
    problem=CyclicCell,
    check=check,
    generate=generate,
    prepare=Cell,
    bounds={"shared_work": bounds.shared_work},
    construct=strategy.construct,
    improve=strategy.improve,
    build_mip=lazily("cyclic_cell.mip", "CyclicCellMip"),
    build_cp=lazily("cyclic_cell.cp", "CyclicCellCp"),
    cp_parameters=strategy.cp_parameters,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("the search and a model together", strategy.auto),
        exact.cp("a circuit for each machine, on CP-SAT", strategy.cp_refusal),
        exact.mip("Euler circuits of the types, on HiGHS", strategy.mip_refusal),
        exact.enumeration(
            "all rounds of a tiny part set", enumeration.all_rounds, enumeration.refusal
        ),
        Method(
            "local_search", "tour search on one round, or annealing on several", strategy.by_search
        ),
        Method(
            "lpt",
            "longest job first, without setups",
            strategy.by_lpt,
            refusal=strategy.packing_refusal,
        ),
        Method(
            "multifit",
            "first fit with bisection, without setups",
            strategy.by_multifit,
            refusal=strategy.packing_refusal,
        ),
    ],
)
