"""The Lagrangian bound on sums of completion times, tardiness and tardy jobs."""

from shopwright.models.core.objective import terms
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import too_many

SUMS = [terms.total(q) for q in (terms.COMPLETION, terms.TARDINESS, terms.TARDY)]

_MOST_CHOICES = 10_000
_MOST_MACHINES = 1000


def limits(shop: JobShopInstance) -> str | None:
    objective = shop.objective
    if not any(map(objective.factors.get, SUMS)):
        return "the objective has no total completion, total tardiness or tardy jobs"
    if objective.worst(8 * shop.horizon + 8, shop.size) >= 2**60:
        return "the times would overflow 64-bit integers"
    choices = too_many(sum(map(len, shop.times)), _MOST_CHOICES, "choices of a machine")
    return choices or too_many(len(shop.machines), _MOST_MACHINES, "machines")
