"""Which jobs are made, and where and how each operation is done."""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from shopwright.models.job_shop.groups import hints
from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import ShopModel, is_never
from shopwright.models.shop.allocation import allocate
from shopwright.models.shop.records import Choice, Demand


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
            broken = (
                [also] if link.machine == "different" else [model.present(k), model.negated(also)]
            )
            model.forbid("link_machine", (number, shop.machine_names[m]), on, *broken)


def costs(model: ShopModel, in_units: Callable[[int], Any]) -> list[Any]:
    """Of each operation's mode, and of each job that is left out."""
    of_modes = (model.total(i, lambda mode: in_units(mode.cost)) for i in range(model.shop.size))
    rejections = model.shop.reject_costs.items()
    return [*of_modes, *(in_units(cost) * (1 - model.made[j]) for j, cost in rejections)]


def chosen(model: ShopModel, value: Callable[[Any], float]) -> list[Choice | None]:
    """The choices for these values of the variables."""
    found: list[Choice | None] = []
    for i, (modes, literals) in enumerate(zip(model.modes, model.chosen, strict=True)):
        values = [own if isinstance(own, int) else value(own) for own in literals]
        loads = ((r, round(value(load))) for r, load in sorted(model.loads.get(i, {}).items()))
        is_made = max(values) > 0.5 or model.shop.is_certain(i)
        choice = Choice(modes[values.index(max(values))], tuple(use for use in loads if use[1]))
        found.append(choice if is_made else None)
    return found


def demands_met(model: ShopModel, i: int) -> dict[int, int]:
    """The resources that can meet a demand give its amount between them.

    This sets the operation's `loads`, and returns the most that each can be.
    """
    shop, name, modes = model.shop, model.shop.names[i], model.modes[i]
    loads, most = defaultdict(list), Counter[int]()
    for number, demand in enumerate(dict.fromkeys(d for mode in modes for d in mode.demands), 1):
        places = [k for k, mode in enumerate(modes) if demand in mode.demands]
        is_needed = (
            model.present(i)
            if len(places) == len(modes)
            else sum(model.chosen[i][k] for k in places)
        )
        if len(demand.resources) == 1:
            loads[demand.resources[0]].append(demand.amount * is_needed)
            continue
        for r in demand.resources:
            index, limit = (
                (*name, number, resource_name(model, r)),
                min(demand.amount, shop.capacities[r]),
            )
            loads[r].append(model.whole("supplied", index, limit, _supply(i, demand, r)))
        given = sum(loads[r][-1] for r in demand.resources)
        model.require("demand", (*name, number), given == demand.amount * is_needed)
    for mode in modes:
        own = Counter[int]()
        for resources, amount in mode.demands:
            own.update(dict.fromkeys(resources, amount))
        most |= own
    model.loads[i] = {r: sum(own[1:], own[0]) for r, own in loads.items()}
    return most


def resource_name(model: ShopModel, r: int) -> str:
    """A pool goes by the name of its first member."""
    return next(iter(model.shop.resources[r].members))


def _supply(i: int, demand: Demand, r: int) -> Hint:
    def hint(t: Any) -> int:
        if (choice := t.choices[i]) is None or demand not in choice.mode.demands:
            return 0
        supply = allocate(choice.mode.demands, Counter(dict(choice.uses)))
        assert supply is not None
        return int(supply[choice.mode.demands.index(demand)][r])

    return hint
