"""People and tools, which an operation holds while it runs, and stock, which it uses up."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from shopwright.models.job_shop.groups import demands
from shopwright.models.job_shop.groups.model import ShopModel, Task, is_never
from shopwright.models.shop.allocation import Holding, handovers
from shopwright.models.shop.calendar import Calendar
from shopwright.models.shop.timeline import Timeline


def add(model: ShopModel) -> None:
    for r, users in users_of(model).items():
        (stock if model.shop.resources[r].is_stock else _capacity)(model, r, users)
    _any_order(model)


def users_of(model: ShopModel) -> dict[int, dict[int, int]]:
    """Adds the operations' demands. By resource and operation, gives the most that it can take."""
    shop, users = model.shop, defaultdict[int, dict[int, int]](dict)
    for i, modes in enumerate(model.modes if shop.resources else ()):
        model.checkpoint()
        if any(mode.demands for mode in modes) and not is_never(model.present(i)):
            demands.add(model, i)
            for r, most in demands.largest_loads(model, i).items():
                users[r][i] = most
    return dict(sorted(users.items()))


def running(model: ShopModel, i: int, amount: Callable[[Timeline], int]) -> Task:
    """The task of an operation from its start to its end."""

    def held(t: Timeline) -> Holding:
        return Holding(t.starts[i], t.ends[i], i, amount(t))

    return Task(i, model.starts[i], model.ends[i], held, model.present(i), 0, model.length(i))


def stock(model: ShopModel, r: int, users: dict[int, int]) -> None:
    """No more is used than there is."""
    used = sum(model.loads[i][r] for i in users)
    model.require("stock", (model.shop.resources[r].name,), used <= model.shop.capacities[r])


def _capacity(model: ShopModel, r: int, users: dict[int, int]) -> None:
    """No more is held at any time than there is, and nothing during the resource's breaks."""
    shop, name = model.shop, model.shop.resources[r].name
    tasks = [holding(model, i, r, most) for i, most in users.items()]
    model.cumulative("capacity", name, tasks, shop.capacities[r])
    calendar = Calendar(shop.resources[r].breaks or ())
    for task in tasks if calendar else ():
        # The modes of a resumable operation say whose breaks it pauses over.
        if not shop.resumable[task.operation]:
            _breaks(model, task, r, calendar)
    if kept := model.kept:
        holdings = (
            own for own in kept.timeline.holdings.get(r, ()) if own.operation not in kept.free
        )
        for i, k in handovers(holdings, shop.capacities[r]):
            if i is not None:
                model.at_least("kept", (), model.starts[k], model.ends[i], 0)


def holding(model: ShopModel, i: int, r: int, most: int) -> Task:
    def amount(t: Timeline) -> int:
        return dict(choice.uses).get(r, 0) if (choice := t.choices[i]) else 0

    return running(model, i, amount)._replace(amount=model.loads[i][r], most=most)


def _breaks(model: ShopModel, task: Task, r: int, calendar: Calendar) -> None:
    """Where the mode leaves open whose breaks count, an operation avoids those of whom it takes."""
    shop, i, name = model.shop, task.operation, model.shop.resources[r].name
    drawn_on = {own for mode in model.modes[i] for own, _ in mode.demands if r in own}
    if len({shop.resources[other].breaks for own in drawn_on for other in own}) > 1:
        index = *shop.names[i], name
        takes: Any = model.binary("takes", index, lambda t: task.held(t).amount > 0)
        model.require("taken", index, task.amount <= task.most * takes)
        model.avoid(i, calendar, name, takes)


def _any_order(model: ShopModel) -> None:
    """The operations of an open job are done one at a time."""
    shop, kept = model.shop, model.kept
    for j in shop.any_order:
        own = [i for i in shop.of_job[j] if not is_never(model.present(i))]
        model.apart(j, [running(model, i, lambda _: 1) for i in own])
        if kept and (own := [i for i in own if i not in kept.free]):
            for i, k in pairwise(sorted(own, key=kept.timeline.turns.__getitem__)):
                model.at_least("kept", (), model.starts[k], model.ends[i], 0)
