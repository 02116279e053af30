"""The ways to meet a mode's demands from resources that differ in when they work."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product

from shopwright.models.shop.allocation import shares
from shopwright.models.shop.records import Demand, Resource

# Each way to staff a resumable operation from people with different breaks is a mode.
MOST_CREWS = 2000


def crews(
    demands: Sequence[Demand], resources: Sequence[Resource]
) -> list[tuple[Demand, ...]] | None:
    """In each, a demand draws only on resources with the same breaks and shifts. There are none if
    the resources are too few, and the answer is `None` if there are too many."""
    splits = [list(islice(_split(demand, resources), MOST_CREWS + 1)) for demand in demands]
    found = list(islice(product(*splits), MOST_CREWS + 1))
    return None if len(found) > MOST_CREWS else list(dict.fromkeys(map(_merged, found)))


def _split(demand: Demand, resources: Sequence[Resource]) -> Iterator[list[Demand]]:
    groups: dict[object, tuple[int, ...]] = defaultdict(tuple)
    for r in demand.resources:
        groups[resources[r].breaks, resources[r].hours] += (r,)
    limits = [sum(sum(resources[r].members.values()) for r in own) for own in groups.values()]
    for parts in shares(demand.amount, limits):
        yield [Demand(*own) for own in zip(groups.values(), parts, strict=True) if own[1]]


def _merged(crew: Sequence[Sequence[Demand]]) -> tuple[Demand, ...]:
    amounts = Counter[tuple[int, ...]]()
    for resources, amount in chain(*crew):
        amounts[resources] += amount
    return tuple(Demand(*own) for own in sorted(amounts.items()))
