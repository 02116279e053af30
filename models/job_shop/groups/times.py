"""Windows, and the least and greatest times between operations."""

from collections import defaultdict

from shopwright.models.core.times import NEVER
from shopwright.models.job_shop.groups.model import ShopModel
from shopwright.models.shop.records import Arc, Mode


def window(model: ShopModel, i: int) -> None:
    """An operation keeps its deadline and its pinned start. If its job is left out, it is at 0."""
    shop, name, start = model.shop, model.shop.names[i], model.starts[i]
    if shop.deadlines[i] < model.last_date:
        model.require("deadline", name, model.ends[i] <= model.in_units(shop.deadlines[i]))
    if shop.latest_starts[i] < model.last_date and shop.operations[i].latest_start < NEVER:
        model.require("pinned", name, start <= model.in_units(shop.latest_starts[i]))
    if not shop.is_certain(i):
        model.require("release", name, start >= model.in_units(shop.heads[i]) * model.present(i))
        model.at_least("left_out", name, 0, start, 0, [model.negated(model.present(i))])


def precedence(model: ShopModel) -> None:
    """An arc's later operation starts within the arc's lags of the earlier one's end."""
    shop = model.shop
    for arc in shop.arcs:
        model.checkpoint()
        i, k = pair = arc[:2]
        index = *shop.names[i], shop.names[k][1]
        least = _overlap(model, arc) if arc.batches > 1 else arc.lag
        model.follows("precedence", index, pair, least, [model.present(i)])
        if arc.max_lag < NEVER:
            model.at_least(
                "precedence", (*index, "max"), model.ends[i], model.starts[k], -arc.max_lag
            )


def links(model: ShopModel) -> None:
    """If both jobs are made, the time between a link's two moments is within its limits."""
    for number, link in enumerate(model.shop.links, 1):
        model.checkpoint()
        first = (model.ends if link.from_end else model.starts)[link.first]
        second = (model.ends if link.to_end else model.starts)[link.second]
        both = model.present(link.first), model.present(link.second)
        if link.least > -NEVER:
            model.at_least("link", (number, "min"), second, first, link.least, both)
        if link.most < NEVER:
            model.at_least("link", (number, "max"), first, second, -link.most, both)


def _overlap(model: ShopModel, arc: Arc) -> int:
    """With transfer batches the lag depends on both modes. Returns the least of those lags."""
    shop, (i, k) = model.shop, arc[:2]
    lags = defaultdict(list)
    for mode, chosen in zip(model.modes[i], model.chosen[i], strict=True):
        for next_mode, next_chosen in zip(model.modes[k], model.chosen[k], strict=True):
            index = (
                *shop.names[i],
                shop.names[k][1],
                mode_label(model, i, mode),
                mode_label(model, k, next_mode),
            )
            lags[shop.lag(arc, mode, next_mode)].append((index, [chosen, next_chosen]))
    least, *others = sorted(lags)
    for lag in others:
        for index, given in lags[lag]:
            model.follows("precedence", index, (i, k), lag, given)
    return least


def mode_label(model: ShopModel, i: int, mode: Mode) -> str | int:
    """The mode's machine if that tells it from the others, or else its number."""
    if len(model.modes[i]) == len(model.assignments[i]):
        return model.shop.machine_names[mode.machine]
    return model.modes[i].index(mode) + 1
