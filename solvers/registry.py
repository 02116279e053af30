"""The kinds of problem. Whatever serves all kinds finds them here, and nowhere else."""

from typing import Any

from shopwright.models.errors import InputError, shown, unknown
from shopwright.models.problem import Problem
from shopwright.solvers.cyclic_cell.entry import CYCLIC_CELL
from shopwright.solvers.cyclic_flow_shop.entry import CYCLIC_FLOW_SHOP
from shopwright.solvers.flow_shop.entry import FLOW_SHOP
from shopwright.solvers.fuzzy_flow_shop.entry import FUZZY_FLOW_SHOP
from shopwright.solvers.fuzzy_job_shop.entry import FUZZY_JOB_SHOP
from shopwright.solvers.job_shop.entry import JOB_SHOP
from shopwright.solvers.kind import Kind
from shopwright.solvers.lot_sizing.entry import LOT_SIZING
from shopwright.solvers.operator_flow_shop.entry import OPERATOR_FLOW_SHOP
from shopwright.solvers.resource_flow_shop.entry import RESOURCE_FLOW_SHOP

_ENTRIES: list[Kind[Any, Any]] = [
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


def kind_named(name: object) -> Kind[Any, Any]:
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(unknown("kind", name, KINDS))
    return KINDS[name]


def kind_of(problem: object) -> Kind[Any, Any]:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem, as made by read() or parse(), got {shown(problem)}")
    return KINDS[problem.kind]
