"""A machine's own clock, which stops during its breaks. Setups that avoid breaks run on it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import Any

from shopwright.models.job_shop.groups.hints import Hint
from shopwright.models.job_shop.groups.model import ShopModel


def add(model: ShopModel, m: int, operations: Sequence[int]) -> None:
    """On this clock an operation starts no later, and leaves no earlier, than it really does."""
    for i in operations:
        model.checkpoint()
        model.clocks[i, m] = _start(model, i, m), _leave(model, i, m)


def _start(model: ShopModel, i: int, m: int) -> Any:
    """Going by any one period between breaks, the clock shows at least the lesser of two times."""
    calendar, index = (
        model.shop.calendars[m],
        (*model.shop.names[i], model.shop.machine_names[m], "start"),
    )
    reading, periods = _reading(model, i, m, index, lambda t: t.starts[i], bisect_right)
    paused = sum(model.in_units(calendar.paused[k]) * own for k, own in periods.items())
    model.require("working_time", (*index, "time"), reading <= model.starts[i] - paused)
    for k, own in periods.items():
        if k < len(calendar.begins):
            closes = calendar.begins[k] - calendar.paused[k]
            model.at_least("working_time", (*index, k), 0, reading, -closes, [own])
    return reading


def _leave(model: ShopModel, i: int, m: int) -> Any:
    """And it shows at most the greater of two others."""
    calendar, index = (
        model.shop.calendars[m],
        (*model.shop.names[i], model.shop.machine_names[m], "leave"),
    )
    reading, periods = _reading(model, i, m, index, _leaving(model, i, m), bisect_left)
    paused = sum(model.in_units(calendar.paused[k]) * own for k, own in periods.items())
    opens = sum(
        model.in_units(calendar.ends[k - 1] - calendar.paused[k]) * own
        for k, own in periods.items()
        if k
    )
    model.require("working_time", (*index, "time"), reading >= model.leave(i, m) - paused)
    model.require("working_time", (*index, "period"), reading >= opens)
    return reading


def _leaving(model: ShopModel, i: int, m: int) -> Hint:
    """The value of the model's expression, which counts even if the operation is elsewhere."""
    leave, following = model.leave(i, m), model.shop.successors[i]
    if leave is model.ends[i]:
        return lambda t: t.ends[i]
    if leave is model.starts[following[0]]:
        return lambda t: t.starts[following[0]]
    return lambda t: t.leaves[i]


def _reading(
    model: ShopModel, i: int, m: int, index: tuple[str, ...], time: Hint, side: Any
) -> tuple[Any, dict[int, Any]]:
    """The clock's reading, and which period it goes by. Period k follows the first k breaks."""
    shop, calendar = model.shop, model.shop.calendars[m]
    edges = calendar.ends if side is bisect_right else calendar.begins
    first = side(edges, shop.heads[i] if shop.is_certain(i) else 0)
    last = max(first, side(edges, model.last_date))
    periods = {
        k: model.binary("period", (*index, k), lambda t, k=k: side(edges, time(t)) == k)  # type: ignore[misc]
        for k in range(first, last + 1)
    }
    model.require("working_time", (*index, "one"), sum(periods.values()) == 1)
    return model.moment("clock", index, lambda t: calendar.worked(time(t))), periods
