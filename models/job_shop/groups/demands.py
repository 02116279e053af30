"""Who meets an operation's demands."""

from collections import Counter, defaultdict
from functools import partial
from typing import Any

from shopwright.models.job_shop.groups.model import Index, ShopModel
from shopwright.models.shop.allocation import allocate
from shopwright.models.shop.records import Demand
from shopwright.models.shop.timeline import Timeline


def add(model: ShopModel, i: int) -> None:
    """The operation's load on a resource is what that gives to the demands of the chosen mode."""
    modes, parts = model.modes[i], defaultdict(list)
    for number, demand in enumerate(dict.fromkeys(d for mode in modes for d in mode.demands), 1):
        chosen = [
            own for mode, own in zip(modes, model.chosen[i], strict=True) if demand in mode.demands
        ]
        amount = demand.amount * (model.present(i) if len(chosen) == len(modes) else sum(chosen))
        for r, part in _shared(model, i, demand, amount, (*model.shop.names[i], number)).items():
            parts[r].append(part)
    model.loads[i] = {r: sum(own[1:], own[0]) for r, own in parts.items()}


def largest_loads(model: ShopModel, i: int) -> Counter[int]:
    most = Counter[int]()
    for mode in model.modes[i]:
        own = Counter[int]()
        for resources, amount in mode.demands:
            own.update(dict.fromkeys(resources, amount))
        most |= own
    return most


def _shared(model: ShopModel, i: int, demand: Demand, amount: Any, index: Index) -> dict[int, Any]:
    """The resources that can meet a demand give its amount between them."""
    if len(demand.resources) == 1:
        return dict.fromkeys(demand.resources, amount)
    shop, parts = model.shop, {}
    for r in demand.resources:
        most, hint = min(demand.amount, shop.capacities[r]), partial(_supply, i, demand, r)
        parts[r] = model.whole("supplied", (*index, shop.resources[r].name), most, hint)
    model.require("demand", index, sum(parts.values()) == amount)
    return parts


def _supply(i: int, demand: Demand, r: int, t: Timeline) -> int:
    if (choice := t.choices[i]) is None or demand not in choice.mode.demands:
        return 0
    supply = allocate(choice.mode.demands, Counter(dict(choice.uses)))
    assert supply is not None
    return supply[choice.mode.demands.index(demand)][r]
