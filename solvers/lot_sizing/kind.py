"""The registry entry of lot sizing. Pyomo and OR-Tools are imported on first use."""

from shopwright.models.core.features import features
from shopwright.models.lot_sizing import report
from shopwright.models.lot_sizing.check import check
from shopwright.models.lot_sizing.generate import generate
from shopwright.models.lot_sizing.instance import LotSizingInstance, SublotPlan
from shopwright.models.lot_sizing.problem import LotSizing
from shopwright.solvers.backends.methods import cp, mip
from shopwright.solvers.core.kind import Bound, Kind, Method
from shopwright.solvers.lot_sizing import bounds, geometric, strategy
from shopwright.solvers.lot_sizing.enumeration import enumeration_limits, plans
from shopwright.solvers.search.line.size_limits import two_machines
from shopwright.solvers.search.methods import auto, enumeration

_GEOMETRIC = features("continuous", "sizes=consistent", "idling", "setup_mode=detached")
_LIMITED_TRANSFERS = _GEOMETRIC | {"per_unit", "capacity"}
_TRIETSCH = _LIMITED_TRANSFERS | {"setups"}
_ONE_LOT = _TRIETSCH | {"vehicles"}
_ALL = _ONE_LOT | {"sizes=equal"}
_IN_WHOLE_ITEMS = features("sizes=consistent", "sizes=equal", "idling", "setup_mode=detached") | {
    "per_unit",
    "capacity",
    "setups",
    "vehicles",
}


def _conflict(shop: LotSizingInstance) -> str | None:
    for job, lot in zip(shop.problem.jobs, shop.lots, strict=True):
        if lot.fewest > lot.limit:
            return (
                f"{job.name} has {job.units} items, but {lot.limit} sublots of at most "
                f"{job.carriage.capacity} hold only {shop.items(lot.limit * lot.capacity)}"
            )
    return None


LOT_SIZING: Kind[LotSizingInstance, SublotPlan] = Kind(
    problem=LotSizing,
    check=check,
    generate=generate,
    prepare=LotSizingInstance,
    quick_conflict=_conflict,
    bounds={"one_machine": Bound(bounds.one_machine, _ALL)},
    supports=_ALL,
    construction=strategy.construct,
    remarks=report.remarks,
    drawing=report.drawing,
    methods=[
        auto("an exact algorithm where there is one, or else a model", strategy.auto, _ALL),
        cp("sublot model on CP-SAT", _IN_WHOLE_ITEMS, strategy.cp_limits),
        mip("the same model in Pyomo, on HiGHS", _ALL, strategy.model_limits),
        enumeration("every split of tiny lots", plans, _ALL, enumeration_limits),
        Method(
            "geometric",
            "closed forms for a continuous lot",
            strategy.by_geometric,
            _GEOMETRIC,
            geometric.limits,
            exact=True,
        ),
        Method(
            "dynamic_programming",
            "one lot on two machines, with limited vehicles",
            strategy.by_dynamic_programming,
            _ONE_LOT,
            strategy.labels_limits,
            exact=True,
        ),
        Method(
            "trietsch",
            "one lot; exact on two machines or without idling",
            strategy.by_trietsch,
            _TRIETSCH,
            strategy.trietsch_limits,
        ),
        Method(
            "vickson_johnson",
            "several lots on two machines; exact without vehicles or size-dependent setups",
            strategy.by_vickson_johnson,
            _ALL,
            two_machines,
        ),
        Method(
            "three_machines",
            "the continuous rule applied to any lot",
            strategy.by_three_machines,
            _LIMITED_TRANSFERS,
            strategy.three_machines_limits,
        ),
        Method(
            "largest_sublot",
            "Trietsch's rule with limited vehicles",
            strategy.by_largest_sublot,
            _ONE_LOT,
            strategy.largest_sublot_limits,
        ),
    ],
)
