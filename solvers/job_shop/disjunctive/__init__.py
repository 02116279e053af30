"""Trees on the disjunctive graph: `branch_and_bound` on the orders of pairs of operations, which
proves sums, and `shaving`, which refutes values of a maximum from below."""

from math import comb

from shopwright.models.core.objective import terms
from shopwright.models.core.objective.terms import Aggregate
from shopwright.models.shop.instance import JobShopInstance
from shopwright.solvers.core.size_limits import too_many
from shopwright.solvers.job_shop.bounds import tasks_by_machine

MAXIMA = [terms.largest(q) for q in (terms.COMPLETION, terms.LATENESS, terms.TARDINESS)]
_CONVEX = {*MAXIMA, terms.total(terms.COMPLETION), terms.total(terms.TARDINESS)}

SUPPORTS = terms.objectives_where(lambda term: _CONVEX.issuperset(term.aggregates)) | {
    *("release", "deadline", "pins", "lag", "transfer_batches"),
    *("setup", "family", "changeovers", "resumable"),
}

# An operation's neighbours on its machine are the bits of one integer.
_LONGEST_QUEUE = 62
_MOST_ORDERED = 400
_MOST_WORDS = 30_000_000
_LONGEST_SHAVED_QUEUE = 100
_MOST_SHAVED = 2000


def limits(shop: JobShopInstance) -> str | None:
    if shop.flexible:
        return "an operation has a choice of machines"
    if reason := too_many(shop.size, _MOST_ORDERED, "operations"):
        return reason
    if not all(shop.shortest) and shop.longest_preparation:
        return "an operation of time 0 has to take its turn among setups or changeovers"
    queues = [len(own) for own in shop.candidates()]
    words = sum(comb(count, 2) for count in queues) * shop.size * len(shop.job_names)
    return (
        too_many(max(queues), _LONGEST_QUEUE, "operations on one machine")
        or too_many(words, _MOST_WORDS, "path lengths to keep")
        or _overflow(shop, len(shop.job_names) * sum(shop.objective.weights))
        or _detour(shop)
    )


def shaving_limits(shop: JobShopInstance) -> str | None:
    if shaved_maximum(shop) is None:
        return "the objective has no makespan, largest lateness or largest tardiness"
    if reason := too_many(shop.size, _MOST_SHAVED, "operations"):
        return reason
    if (longest := max(map(len, tasks_by_machine(shop).values()), default=0)) < 2:
        return "no two operations are sure to share a machine"
    changing = (
        own for own, table in zip(shop.candidates(), shop.changeovers, strict=True) if table
    )
    longest = max([longest, *map(len, changing)])
    too_long = too_many(longest, _LONGEST_SHAVED_QUEUE, "operations on one machine")
    return too_long or _overflow(shop, shop.size)


def shaved_maximum(shop: JobShopInstance) -> Aggregate | None:
    factors = shop.objective.factors
    return max((a for a in MAXIMA if factors.get(a)), key=factors.__getitem__, default=None)


def _overflow(shop: JobShopInstance, count: int) -> str | None:
    """For sums of `count` times, each with the objective's factors."""
    objective = shop.objective
    span = shop.horizon + max(map(abs, objective.dated.values()), default=0) + 1
    largest = (count + 2) * (sum(objective.factors.values()) + 1) * span
    if max(largest, objective.worst(shop.horizon, shop.size)) >= 2**58:
        return "the times would overflow 64-bit integers"
    return None


def _detour(shop: JobShopInstance) -> str | None:
    """An order between two operations has to imply their changeover, whatever runs between."""
    for m, own in enumerate(shop.candidates()):
        if table := shop.changeovers[m]:
            passages = {(shop.families[i], shop.setups[i] + shop.shortest[i]) for i in own}
            if any(
                table.get((a, via), 0) + passage + table.get((via, b), 0) < direct
                for (a, b), direct in table.items()
                for via, passage in passages
            ):
                return "a changeover takes longer than a detour by way of another operation"
    return None
