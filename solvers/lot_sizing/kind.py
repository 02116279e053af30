"""The registry entry of lot sizing. Pyomo and OR-Tools are imported on first use."""

from shopwright.models.lot_sizing import report
from shopwright.models.lot_sizing.check import check
from shopwright.models.lot_sizing.generate import generate
from shopwright.models.lot_sizing.instance import Lots, Sizing
from shopwright.models.lot_sizing.problem import LotSizing
from shopwright.solvers.core.kind import Kind, Method, lazily
from shopwright.solvers.lot_sizing import bounds, enumeration, geometric, strategy
from shopwright.solvers.search import exact


def _conflict(lots: Lots) -> str | None:
    for job, lot in zip(lots.problem.jobs, lots.lots, strict=True):
        if lot.fewest > lot.limit:
            return (
                f"{job.name} has {job.units} items, but {lot.limit} sublots of at most "
                f"{job.carriage.capacity} hold only {lots.items(lot.limit * lot.capacity)}"
            )
    return None


LOT_SIZING: Kind[Lots, Sizing] = Kind(
    name="lot_sizing",
    problem=LotSizing,
    check=check,
    generate=generate,
    prepare=Lots,
    conflict=_conflict,
    bounds={"one_machine": bounds.one_machine},
    construct=strategy.construct,
    build_mip=lazily("lot_sizing.mip", "LotSizingMip"),
    build_cp=lazily("lot_sizing.cp", "LotSizingCp"),
    cp_parameters=lambda *_: {"linearization_level": 1},
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        exact.auto("an exact algorithm where there is one, or else a model", strategy.auto),
        exact.cp("sublot model on CP-SAT", strategy.cp_refusal),
        exact.mip("the same model in Pyomo, on HiGHS", strategy.model_refusal),
        exact.enumeration("every split of tiny lots", enumeration.plans, enumeration.refusal),
        Method(
            "geometric",
            "closed forms for a continuous lot",
            strategy.by_geometric,
            exact=True,
            refusal=geometric.refusal,
        ),
        Method(
            "dynamic_programming",
            "one lot on two machines, with limited vehicles",
            strategy.by_labels,
            exact=True,
            refusal=strategy.labels_refusal,
        ),
        Method(
            "trietsch",
            "one lot; exact on two machines or without idling",
            strategy.by_trietsch,
            refusal=strategy.trietsch_refusal,
        ),
        Method(
            "vickson_johnson",
            "several lots on two machines; exact without vehicles or size-dependent setups",
            strategy.by_vickson_johnson,
            refusal=strategy.two_machines_refusal,
        ),
        Method(
            "three_machines",
            "the continuous rule applied to any lot",
            strategy.by_three_machines,
            refusal=strategy.three_machines_refusal,
        ),
        Method(
            "largest_sublot",
            "Trietsch's rule with limited vehicles",
            strategy.by_largest_sublot,
            refusal=strategy.largest_sublot_refusal,
        ),
    ],
)
