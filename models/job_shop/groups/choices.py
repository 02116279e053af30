"""Which jobs are made, and where and how each operation is done."""

from collections.abc import Callable
from typing import Any

from shopwright.models.job_shop.groups import hints
from shopwright.models.job_shop.groups.model import ShopModel, is_never
from shopwright.models.shop.records import Choice


def made(model: ShopModel) -> None:
    """Of the jobs in a `one_of` group, exactly one is made."""
    shop, kept = model.shop, model.kept
    for j in sorted(shop.optional):
        first, name = shop.of_job[j][0], shop.job_names[j]
        if kept is None or all(i in kept.free for i in shop.of_job[j]):
            model.made[j] = model.binary("made", (name,), hints.is_done(first))
        else:
            model.made[j] = int(kept.timeline.choices[first] is not None)
    for group in shop.one_of:
        model.require("one_of", (shop.job_names[group[0]],), sum(model.made[j] for j in group) == 1)


def one_mode(model: ShopModel, i: int) -> None:
    """An operation that is done runs on exactly one machine, in exactly one mode."""
    shop, modes, present = model.shop, model.modes[i], model.present(i)
    name, on = shop.names[i], {mode.machine: present for mode in modes}
    if len(on) > 1:
        on = {
            m: model.binary("assigned", (*name, shop.machine_names[m]), hints.is_on(i, m))
            for m in on
        }
        model.require("one_machine", name, sum(on.values()) == present)
    chosen = [on[mode.machine] for mode in modes]
    for m in on if len(modes) > len(on) else ():
        if len(own := [k for k, mode in enumerate(modes) if mode.machine == m]) > 1:
            for k in own:
                chosen[k] = model.binary("mode", (*name, k + 1), hints.in_modes(i, [modes[k]]))
            one = sum(chosen[k] for k in own) == on[m]
            model.require("one_mode", (*name, shop.machine_names[m]), one)
    model.assignments.append(on)
    model.chosen.append(chosen)


def at_centre(model: ShopModel, i: int, name: str) -> Any:
    """Whether the operation is on any unit of the user's machine of that name."""
    machines = model.shop.machines
    if len(own := model.shop.work_centres[name]) == 1:
        return model.on(i, own[0])
    return model.among(i, lambda mode: machines[mode.machine].name == name)


def same_or_different(model: ShopModel) -> None:
    """A link puts two operations on one unit, next to one another there, or on two units."""
    shop = model.shop
    for number, link in enumerate(shop.links, 1):
        i, k = link[:2]
        for m, on in model.assignments[i].items() if link.machine else ():
            also = model.on(k, m) if m != shop.nowhere else 0
            if link.machine == "next" and not is_never(also):
                also = model.neighbours.get(m, {}).get((i, k), 0)
            index = number, shop.machine_names[m]
            if link.machine == "different":
                model.forbid("link_machine", index, on, also)
            else:
                model.forbid("link_machine", index, on, model.present(k), model.negated(also))


def costs(model: ShopModel, in_units: Callable[[int], Any]) -> list[Any]:
    """Of each operation's mode, and of each job that is left out."""
    of_modes = (model.total(i, lambda mode: in_units(mode.cost)) for i in range(model.shop.size))
    rejections = model.shop.reject_costs.items()
    return [*of_modes, *(in_units(cost) * (1 - model.made[j]) for j, cost in rejections)]


def chosen(model: ShopModel, i: int, value: Callable[[Any], float]) -> Choice | None:
    """The operation's choice for these values of the variables."""
    if not model.shop.is_certain(i) and value(model.present(i)) < 0.5:
        return None
    mode, *others = modes = model.modes[i]
    if others:
        values = list(map(value, model.chosen[i]))
        mode = modes[values.index(max(values))]
    if i not in model.loads:
        return Choice(mode)
    loads = ((r, round(value(load))) for r, load in sorted(model.loads[i].items()))
    return Choice(mode, tuple((r, amount) for r, amount in loads if amount))
