"""A shop as a project: every machine, open job and crew is a resource with a capacity."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from shopwright.models.shop.allocation import all_uses
from shopwright.models.shop.instance import JobShopInstance
from shopwright.models.shop.records import Choice
from shopwright.solvers.job_shop.serial.priorities import forward_links
from shopwright.solvers.job_shop.serial.selection import ticks_for_a_cost
from shopwright.solvers.search.kernels import Floats, Indices, Ints
from shopwright.solvers.search.shop.routing import indices


class Precedences(NamedTuple):
    """In one direction. Operation `i` has the neighbours `other[at[i]:at[i + 1]]`."""

    at: Indices
    other: Indices
    lag: Ints


class Options(NamedTuple):
    """Operation `i` has the options `at[i]:at[i + 1]`, and option `o` the uses `use_at[o]:…`.

    A use holds `amount` of `resource`, from `setup` before the start. `stock` has a row for each
    option, and `delay` is its cost counted as time.
    """

    at: Indices
    time: Ints
    cost: Ints
    delay: Floats
    stock: Ints
    use_at: Indices
    resource: Indices
    amount: Ints
    setup: Ints


class Project(NamedTuple):
    """`topological` has each operation after its predecessors."""

    before: Precedences
    after: Precedences
    options: Options
    topological: Indices
    release: Ints
    deadline: Ints
    job: Indices
    due: Ints
    weight: Ints
    capacity: Ints
    stock: Ints


class Weights(NamedTuple):
    """Of the objective's aggregates."""

    max_completion: float = 0.0
    max_lateness: float = 0.0
    max_tardiness: float = 0.0
    total_completion: float = 0.0
    total_tardiness: float = 0.0
    total_tardy: float = 0.0
    total_cost: float = 0.0


def choices_of(shop: JobShopInstance) -> list[list[Choice]]:
    """Each operation's options: a mode, with one way to meet its demands."""
    known: dict[int, list[Choice]] = {}
    for modes in shop.modes:
        if id(modes) not in known:
            known[id(modes)] = [
                Choice(mode, uses)
                for mode in modes
                for uses in sorted(all_uses(mode.demands, shop.capacities))
            ]
    return [known[id(modes)] for modes in shop.modes]


def project_of(shop: JobShopInstance, choices: Sequence[Sequence[Choice]]) -> Project:
    """The resources are the shop's own, then its machines, then its jobs."""
    arcs = [*(arc[:3] for arc in shop.arcs), *((k.first, k.second, k.least) for k in shop.links)]
    capacities = [*shop.capacities, *(machine.units for machine in shop.machines)]
    stocks = [r for r, resource in enumerate(shop.resources) if resource.is_stock]
    return Project(
        before=_precedences(shop.size, [(k, i, lag) for i, k, lag in arcs]),
        after=_precedences(shop.size, arcs),
        options=_options(shop, choices, stocks),
        topological=indices(shop.along_links(forward_links(shop))),
        release=_ints(shop.releases),
        deadline=_ints(shop.deadlines),
        job=indices(shop.jobs),
        due=_ints(shop.objective.dues),
        weight=_ints(shop.objective.weights),
        capacity=_ints(capacities + [1] * len(shop.job_names)),
        stock=_ints([shop.capacities[r] for r in stocks]),
    )


def _options(
    shop: JobShopInstance, choices: Sequence[Sequence[Choice]], stocks: Sequence[int]
) -> Options:
    first_machine, open_jobs = len(shop.resources), set(shop.any_order)
    flat, uses = [(i, choice) for i, own in enumerate(choices) for choice in own], []
    for i, (mode, held) in flat:
        own = [(first_machine + mode.machine, 1, shop.setups[i])] * (mode.machine != shop.nowhere)
        own += [(first_machine + len(shop.machines) + shop.jobs[i], 1, 0)] * (
            shop.jobs[i] in open_jobs
        )
        uses.append(own + [(r, amount, 0) for r, amount in held if not shop.resources[r].is_stock])
    resource, amount, setup = _ints([use for own in uses for use in own]).reshape(-1, 3).T.copy()
    cost = _ints([choice.mode.cost for _, choice in flat])
    return Options(
        at=indices([0, *accumulate(map(len, choices))]),
        time=_ints([choice.mode.duration for _, choice in flat]),
        cost=cost,
        delay=cost.astype(np.float64) * ticks_for_a_cost(shop),
        stock=_ints([[dict(choice.uses).get(r, 0) for r in stocks] for _, choice in flat]),
        use_at=indices([0, *accumulate(map(len, uses))]),
        resource=indices(resource),
        amount=amount,
        setup=setup,
    )


def _precedences(size: int, arcs: Sequence[tuple[int, int, int]]) -> Precedences:
    own, other, lag = _ints(sorted(arcs)).reshape(-1, 3).T.copy()
    return Precedences(indices(np.searchsorted(own, np.arange(size + 1))), indices(other), lag)


def _ints(values: object) -> Ints:
    return np.array(values, np.int64)
