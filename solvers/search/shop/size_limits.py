"""The sizes of job shop that the shared models and algorithms take."""

from shopwright.models.shop.graph import OperationGraph
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.search.shop.enumeration import MOST_OPERATIONS, most_schedules

MOST_MIP_BINARIES = 200_000
_MOST_SCHEDULES = 2_000_000


def disjunctive_limits(shop: OperationGraph) -> str | None:
    return too_many(shop.pairs(), MOST_MIP_BINARIES, "pairs of operations")


def enumeration_limits(shop: OperationGraph) -> str | None:
    if most_schedules(shop) > _MOST_SCHEDULES:
        return (
            f"it takes shops of up to {_MOST_SCHEDULES:,} schedules and {MOST_OPERATIONS} "
            "operations, and this one may have more"
        )
    return None


def patience(shop: OperationGraph) -> int:
    """The iterations without a better schedule after which a search gives up."""
    return 20 * shop.size**3
