"""Refusing a problem whose objective could have more digits than a float keeps."""

from collections.abc import Sequence

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.statement import StatedObjective, levels_of
from shopwright.models.core.times import Exact, Number, decimals, exact, require_exact


def require_exact_objective(
    objective: StatedObjective,
    span: Exact,
    places: int,
    weights: Sequence[Number],
    costs: Sequence[Number] = (),
    units: int = 1,
    parts: int = 1,
) -> None:
    """No time exceeds `span` or has more decimal `places`, the last of which has `parts` parts.

    `weights` are the jobs', and `units` counts the machines.
    """

    def size(name: str) -> tuple[Exact, int, str]:
        term = terms.TERMS[name]
        if term.is_weighted:
            largest = max(1, span) * sum(map(exact, weights))
            return largest, places + max(map(decimals, weights)), "the weighted times"
        if terms.total(terms.COST) in term.aggregates:
            return sum(map(exact, costs)), max(map(decimals, costs), default=0), "the cost"
        if terms.total(terms.IDLE) in term.aggregates:
            return span * units, places, "the idle time"
        return span, places, "the times"

    for level in levels_of(objective):
        sizes = [(weight, *size(name)) for name, weight in level.items()]
        for _, largest, own_places, what in sizes:
            require_exact(largest, own_places, what, parts)
        total = sum(exact(weight) * largest for weight, largest, *_ in sizes)
        finest = max(decimals(weight) + own_places for weight, _, own_places, _ in sizes)
        require_exact(total, finest, "the weighted terms", parts)
