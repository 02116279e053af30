"""The kinds of problem. Whatever serves all kinds finds them here, and nowhere else."""

from shopwright.models.core.errors import InputError, shown, unknown
from shopwright.models.core.problem import Problem
from shopwright.solvers.core.kind import AnyKind
from shopwright.solvers.cyclic_cell.kind import CYCLIC_CELL
from shopwright.solvers.cyclic_flow_shop.kind import CYCLIC_FLOW_SHOP
from shopwright.solvers.flow_shop.kind import FLOW_SHOP
from shopwright.solvers.fuzzy_flow_shop.kind import FUZZY_FLOW_SHOP
from shopwright.solvers.fuzzy_job_shop.kind import FUZZY_JOB_SHOP
from shopwright.solvers.job_shop.kind import JOB_SHOP
from shopwright.solvers.lot_sizing.kind import LOT_SIZING
from shopwright.solvers.operator_flow_shop.kind import OPERATOR_FLOW_SHOP
from shopwright.solvers.resource_flow_shop.kind import RESOURCE_FLOW_SHOP

_ENTRIES: list[AnyKind] = [
    JOB_SHOP,
    FLOW_SHOP,
    RESOURCE_FLOW_SHOP,
    OPERATOR_FLOW_SHOP,
    LOT_SIZING,
    CYCLIC_FLOW_SHOP,
    CYCLIC_CELL,
    FUZZY_JOB_SHOP,
    FUZZY_FLOW_SHOP,
]
KINDS = {kind.name: kind for kind in _ENTRIES}


def kind_named(name: object) -> AnyKind:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(unknown("kind", name, KINDS))
    return KINDS[name]


def kind_of(problem: object) -> AnyKind:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem, as made by read() or parse(), got {shown(problem)}")
    return KINDS[problem.kind]
