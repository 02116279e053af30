"""When a part leaves a machine whose buffer is limited."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from shopwright.models.core.times import NEVER
from shopwright.models.job_shop.groups.model import ShopModel, Task, is_never
from shopwright.models.job_shop.groups.sequencing import may_stay_for_setup
from shopwright.models.shop.allocation import Holding
from shopwright.models.shop.timeline import Timeline


def add(model: ShopModel, candidates: Sequence[Sequence[int]]) -> None:
    """No more parts wait in a work centre's buffer than it has places."""
    shop, leave = model.shop, cache(partial(_leave, model))
    for name, machines in shop.work_centres.items():
        if (places := shop.machines[machines[0]].buffer) < NEVER:
            parts = ((i, m) for m in machines for i in candidates[m] if shop.successors[i])
            stays = [_blocking(model, i, m, leave) for i, m in parts]
            model.cumulative("buffer", name, list(filter(None, stays)), places)


def _blocking(model: ShopModel, i: int, m: int, leave: Callable[[int], Any]) -> Task | None:
    """A part blocks its unit until its next operation starts, unless that is the unit's next one,
    or the part waits in the buffer. Returns that stay, if there are places."""
    model.checkpoint()
    shop, (k,), places = model.shop, model.shop.successors[i], model.shop.machines[m].buffer
    stays_on = model.neighbours[m].get((i, k), 0) if may_stay_for_setup(shop, i, m) else 0
    if not places and isinstance(stays_on, int):
        model.leaves[i, m] = model.ends[i] if stays_on else model.starts[k]
        return None
    model.leaves[i, m], stay = leave(i), partial(_stay, i, m)
    waits, index = model.on(i, m), (*shop.names[i], shop.machine_names[m])
    if not (model.ignores_empty_tasks and is_never(stays_on)):
        waits = model.binary("waits", index, lambda t: stay(t).amount) if places else 0
        given = model.on(i, m), model.negated(stays_on), model.negated(waits)
        model.at_least("blocking", index, leave(i), model.starts[k], 0, given)
    return Task(i, leave(i), model.starts[k], stay, waits, amount=waits) if places else None


def _leave(model: ShopModel, i: int) -> Any:
    """A part leaves between its end and the start of its next operation."""
    name, (k,) = model.shop.names[i], model.shop.successors[i]
    leave = model.moment("leave", name, lambda t: t.leaves[i])
    model.at_least("leaving", (*name, "from"), leave, model.ends[i], 0)
    model.at_least("leaving", (*name, "to"), model.starts[k], leave, 0)
    return leave


def _stay(i: int, machine: int, t: Timeline) -> Holding:
    (k,) = t.shop.successors[i]
    waits = t.machines[i] == machine and t.leaves[i] < t.starts[k]
    return Holding(t.leaves[i], t.starts[k], i, int(waits and (machine, i, k) not in t.neighbours))
